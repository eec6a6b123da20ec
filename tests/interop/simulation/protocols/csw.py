"""CSW 2.0.2. It takes no notice of constraints or of the order that is asked for."""

from collections.abc import Iterable
from random import Random
from xml.etree import ElementTree

from simulation.catalogue import Record, View
from simulation.formats import DC_NAMESPACES, GMD, dublin_core, iso
from simulation.messages import Reply, Request, error
from simulation.server import Server

CSW = "http://www.opengis.net/cat/csw/2.0.2"


class Csw(Server):
    name = kind = "csw"
    path = "/csw"
    has_total = True

    def __init__(self, random: Random) -> None:
        super().__init__(random)
        self._schemas = (CSW, GMD) if self.choose("ISO", True, True, False) else (CSW,)
        self._takes_post = self.choose("POST", True, False)
        # The broker puts the source's name before a local identifier in Dublin Core, and not in ISO.
        self._prefix = self.choose("identifier prefix", "", "urn:sample:")

    def requests(self, records: int) -> int:
        return 3 + records // self.page_size

    def resource(self, request: Request) -> str:
        return GMD if _parameters(request).get("outputschema") == GMD else super().resource(request)

    def best_identifier(self, record: Record) -> str | None:
        return self._prefix + record.key if GMD in self._schemas else None

    def answer(self, request: Request, view: View) -> Reply:
        if request.method == "POST" and not self._takes_post:
            return error(405)
        asked = _parameters(request)
        schema = asked.get("outputschema", CSW)
        match asked.get("request"):
            case "GetCapabilities":
                return self._capabilities(request.origin + self.path)
            case _ if schema not in self._schemas:
                return _exception("InvalidParameterValue", "outputSchema")
            case "GetRecords":
                return self._page(view, schema, int(asked["startposition"]), int(asked["maxrecords"]))
            case "GetRecordById":
                wanted = asked["id"].split(",")
                found = self._written((it for it in view.records if self._prefix + it.key in wanted), schema)
                root = "csw:GetRecordByIdResponse"
                return Reply(f'<{root} xmlns:csw="{CSW}">{found}</{root}>')
        return _exception("OperationNotSupported", "request")

    def _capabilities(self, url: str) -> Reply:
        methods = f'<Get xlink:href="{url}"/>' + (f'<Post xlink:href="{url}"/>' if self._takes_post else "")
        schemas = "".join(f"<Value>{schema}</Value>" for schema in self._schemas)
        operations = "".join(
            f'<Operation name="{name}"><DCP><HTTP>{methods}</HTTP></DCP>'
            f'<Parameter name="outputSchema">{schemas}</Parameter></Operation>'
            for name in ("GetRecords", "GetRecordById")
        )
        return Reply(
            f'<csw:Capabilities xmlns:csw="{CSW}" xmlns="http://www.opengis.net/ows" version="2.0.2" '
            'xmlns:xlink="http://www.w3.org/1999/xlink">'
            f"<OperationsMetadata>{operations}</OperationsMetadata></csw:Capabilities>"
        )

    def _page(self, view: View, schema: str, start: int, size: int) -> Reply:
        records = self.ordered(view.records)
        page = view.page(records, start - 1, size)
        following = start + size if start + size <= len(records) else 0
        return Reply(
            f'<csw:GetRecordsResponse xmlns:csw="{CSW}"><csw:SearchResults nextRecord="{following}" '
            f'numberOfRecordsMatched="{view.total(records)}" numberOfRecordsReturned="{len(page)}">'
            f"{self._written(page, schema)}</csw:SearchResults></csw:GetRecordsResponse>"
        )

    def _written(self, records: Iterable[Record], schema: str) -> str:
        if schema == GMD:
            return "".join(iso(record, self._prefix + record.key) for record in records)
        elements = (dublin_core(record, self._prefix + record.key) for record in records)
        return "".join(f"<csw:Record {DC_NAMESPACES}>{some}</csw:Record>" for some in elements)


def _parameters(request: Request) -> dict[str, str]:
    """Those of a POST, as a GET would have them."""
    if request.method != "POST":
        return request.query
    root = ElementTree.fromstring(request.body)
    return {name.lower(): value for name, value in root.attrib.items()} | {
        "request": root.tag.rpartition("}")[2],
        "id": ",".join(element.text or "" for element in root.iter(f"{{{CSW}}}Id")),
    }


def _exception(code: str, locator: str) -> Reply:
    return Reply(
        '<ExceptionReport xmlns="http://www.opengis.net/ows" version="1.2.0">'
        f'<Exception exceptionCode="{code}" locator="{locator}"/></ExceptionReport>'
    )
