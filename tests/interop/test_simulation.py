"""Sources that change and fail by seeded schedules. `python -m simulation` runs more, or replays one."""

from dataclasses import replace

import pytest

from simulation import protocols, report
from simulation.catalogue import Change, View
from simulation.invariants import Invariant, lost
from simulation.lockstep import BATCH_SIZE, simulate
from simulation.messages import Reply, Request
from simulation.protocols.csw import Csw
from simulation.protocols.wms import Wms
from simulation.schedule import Kind, Run, draw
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
