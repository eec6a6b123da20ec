"""Sources that change and fail by seeded schedules. `python -m simulation` runs more, or replays one."""

import re
from dataclasses import replace

import pytest

from simulation import protocols, report
from simulation.catalogue import Catalogue, Change, View
from simulation.invariants import Invariant, lost
from simulation.lockstep import BATCH_SIZE, simulate
from simulation.messages import Reply, Request
from simulation.protocols.csw import Csw
from simulation.protocols.wms import Wms
from simulation.schedule import Kind, Run, draw
from simulation.server import Server
from support import opensearch
from support.broker import Broker


def check(broker: Broker, seeds: range) -> None:
    results = simulate(broker, [draw(seed, protocols.of_seed(seed)) for seed in seeds])
    failures = [report.failure(result) for result in results if result.violations]
    if failures:
        pytest.fail("\n".join([*failures, report.table(results)]), pytrace=False)


@pytest.mark.parametrize("first", range(0, 300, BATCH_SIZE))
def test_the_embedded_engine(broker: Broker, first: int) -> None:
    check(broker, range(first, first + BATCH_SIZE))


def test_the_cluster_engine(broker: Broker, search_node: str) -> None:
    check(opensearch.on([search_node], broker), range(300, 320))


class HidesEditedRecords(Wms):
    def answer(self, request: Request, view: View) -> Reply:
        unedited = tuple(record for record in view.records if record.version == 1)
        return super().answer(request, replace(view, records=unedited))


class ShowsDeletedRecords(Wms):
    def answer(self, request: Request, view: View) -> Reply:
        return super().answer(request, replace(view, records=view.records + view.tombstones))


class HidesEdits(Wms):
    def answer(self, request: Request, view: View) -> Reply:
        stale = tuple(replace(record, version=1) for record in view.records)
        return super().answer(request, replace(view, records=stale))


def test_the_checker_can_fail(broker: Broker) -> None:
    """A server that always lies makes any broker violate the invariants."""
    schedules = []
    for seed, protocol in enumerate([Wms, HidesEditedRecords, ShowsDeletedRecords, HidesEdits]):
        schedule = draw(seed, protocol, calm=True)
        changes = (Change("edit", schedule.records[0]), Change("delete", schedule.records[1]))
        schedules.append(replace(schedule, runs=(Run(Kind.FIRST), Run(Kind.INCREMENTAL, changes))))
    honest, lacking, lingering, stale = simulate(broker, schedules)
    assert honest.violations == {}
    assert "was deleted" in lacking.violations[Invariant.KEPT]
    assert "lacks" in lacking.violations[Invariant.CONVERGES]
    assert list(lingering.violations) == list(stale.violations) == [Invariant.CONVERGES]
    assert "still holds" in lingering.violations[Invariant.CONVERGES]
    assert "version 2" in stale.violations[Invariant.CONVERGES]
    assert "--seeds 1 --protocol ogc-service" in report.failure(lacking)


def test_an_identifier_may_change_only_to_that_of_the_richest_format() -> None:
    schedule = next(it for seed in range(20) if (it := draw(seed, Csw)).server.traits["ISO"])
    record = schedule.records[0]
    best = schedule.server.best_identifier(record)
    rich, poor = {best: record.title}, {"other": record.title}
    assert lost(schedule, [record], poor, rich) == []
    assert lost(schedule, [record], rich, poor) == [f"{best} became other"]


@pytest.mark.parametrize(
    ("protocol", "target", "gone"),
    [
        ("csw", "/csw?request=GetRecordById&id={key},urn:sample:{key}", '"></csw:GetRecordByIdResponse>'),
        (
            "oai-pmh",
            "/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:sample.example:{key}",
            'idDoesNotExist|status="deleted"',
        ),
        ("ogc-records", "/api/collections/{folder}/items/{key}", "^404"),
        ("stac", "/stac/{place}/collection.json /stac/collections/{key}", "^404 Sample error 404\n404"),
        ("waf", "/files/{place}.xml", "^404"),
    ],
)
def test_a_server_answers_for_one_record(protocol: str, target: str, gone: str) -> None:
    """Without this, a broker could pass on listings alone while its lookups were never tried."""
    for seed in range(10):
        schedule = draw(seed, protocols.BY_NAME[protocol], calm=True)
        record, catalogue = schedule.records[0], Catalogue(schedule.records)
        targets = target.format(key=record.key, folder=record.folder, place=record).split()
        before = answers(schedule.server, targets, catalogue.view())
        catalogue.apply(Change("delete", record))
        after = answers(schedule.server, targets, catalogue.view())
        assert record.title in before
        assert record.title not in after
        assert re.search(gone, after, re.DOTALL)


def answers(server: Server, targets: list[str], view: View) -> str:
    replies = (server.answer(Request("GET", target, {"host": "127.0.0.1"}), view) for target in targets)
    return "".join(f"{reply.status} {reply.body}" for reply in replies)
