"""DCAT: `data.json` as one file or in pages without links, or RDF/XML in pages with Hydra links."""

from collections.abc import Iterable
from random import Random

from simulation.catalogue import Record, View
from simulation.formats import ABSTRACT
from simulation.messages import Reply, Request, as_json, error
from simulation.server import VALIDATORS, Server, with_validators

NAMESPACES = (
    'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:dcat="http://www.w3.org/ns/dcat#" '
    'xmlns:dct="http://purl.org/dc/terms/" xmlns:hydra="http://www.w3.org/ns/hydra/core#"'
)


class Dcat(Server):
    name = kind = "dcat"
    path = "/catalogue"

    def __init__(self, random: Random) -> None:
        super().__init__(random)
        self._form = self.choose("form", "one file", "pages", "Hydra")
        if self._form == "one file":
            self._validators = self.choose("validators", *VALIDATORS)
            self.has_cursor = self._validators != "none"
        else:
            self.hides_deletions = self.choose("modified_since", True, False, False)
        self.has_total = self._form == "Hydra" and self.choose("totalItems", True, False)
        self._ends_with_404 = self._form == "pages" and self.choose("404 past the end", True, False)

    def requests(self, records: int) -> int:
        return 2 if self._form == "one file" else 2 + records // self.page_size

    def answer(self, request: Request, view: View) -> Reply:
        if request.path != self.path:
            return error(404)
        since = request.query.get("modified_since", "") if self.hides_deletions else ""
        records = self.ordered(record for record in view.records if record.date >= since)
        if self._form == "one file":
            return with_validators(request, _data_json(records), self._validators, view.last_change)
        number = int(request.query.get("page", 1))
        offset = (number - 1) * self.page_size
        page = view.page(records, offset, self.page_size)
        if self._form == "pages":
            is_past_end = number > 1 and offset >= len(records)
            return error(404) if is_past_end and self._ends_with_404 else _data_json(page)
        url = f"{request.origin}{self.path}?{f'modified_since={since}&amp;' if since else ''}page="
        paging = f"<hydra:itemsPerPage>{self.page_size}</hydra:itemsPerPage>"
        if self.has_total:
            paging += f"<hydra:totalItems>{view.total(records)}</hydra:totalItems>"
        if offset + self.page_size < len(records):
            paging += f"<hydra:nextPage>{url}{number + 1}</hydra:nextPage>"
        return Reply(
            f'<rdf:RDF {NAMESPACES}><dcat:Catalog rdf:about="https://sample.example/catalogue">'
            f"<dct:title>Sample catalogue</dct:title>{''.join(map(_rdf, page))}</dcat:Catalog>"
            f'<hydra:PagedCollection rdf:about="{url}{number}">{paging}</hydra:PagedCollection></rdf:RDF>',
            "application/rdf+xml",
        )


def _data_json(records: Iterable[Record]) -> Reply:
    datasets = [
        {"identifier": record.key, "title": record.title, "description": ABSTRACT, "modified": record.date}
        for record in records
    ]
    catalogue = {"conformsTo": "https://project-open-data.cio.gov/v1.1/schema", "dataset": datasets}
    return as_json(catalogue)


def _rdf(record: Record) -> str:
    return (
        f'<dcat:dataset><dcat:Dataset rdf:about="https://sample.example/dataset/{record.key}">'
        f"<dct:title>{record.title}</dct:title><dct:description>{ABSTRACT}</dct:description>"
        f"<dct:modified>{record.date}</dct:modified></dcat:Dataset></dcat:dataset>"
    )
