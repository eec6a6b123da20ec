"""OAI-PMH 2.0. A token is `PREFIX,FROM,PLACE`, where the place is an offset or the last record's rank."""

from random import Random

from simulation.catalogue import Record, View, timestamp
from simulation.formats import DC_NAMESPACES, GMD, dublin_core, iso
from simulation.messages import Reply, Request
from simulation.server import Exchange, Fault, Server

NAMESPACES = {"oai_dc": "http://www.openarchives.org/OAI/2.0/oai_dc/", "iso19139": GMD}
ID_PREFIX = "oai:sample.example:"


def _reply(view: View, content: str) -> Reply:
    return Reply(
        '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">'
        f"<responseDate>{timestamp(view.now)}</responseDate>{content}</OAI-PMH>"
    )


def _error(view: View, code: str) -> Reply:
    return _reply(view, f'<error code="{code}"/>')


def _to_a_token(code: str) -> Fault:
    def spoil(exchange: Exchange) -> Reply | None:
        return _error(exchange.view, code) if "resumptiontoken" in exchange.request.query else None

    return Fault(f"{code} to a token", spoil)


class OaiPmh(Server):
    name = kind = "oai-pmh"
    path = "/oai"
    own_faults = (_to_a_token("noRecordsMatch"), _to_a_token("badResumptionToken"))

    def __init__(self, random: Random) -> None:
        super().__init__(random)
        self._has_offsets = self.choose("tokens", "offset", "keyset") == "offset"
        self._deletions = self.choose("deletedRecord", "no", "no", "persistent", "persistent", "transient")
        self._granularity = self.choose("granularity", "YYYY-MM-DDThh:mm:ssZ", "YYYY-MM-DD")
        self._prefixes = ("oai_dc", "iso19139") if self.choose("ISO", True, False) else ("oai_dc",)
        self.has_total = self.choose("completeListSize", True, False)
        self.hides_deletions = self._deletions == "transient"
        # A repository without deleted records has all its headers listed in each run.
        self.has_cursor = self._deletions != "no"

    def requests(self, records: int) -> int:
        return 4 + records // self.page_size

    def best_identifier(self, record: Record) -> str | None:
        return record.key if "iso19139" in self._prefixes else None

    def answer(self, request: Request, view: View) -> Reply:
        asked = request.query
        match verb := asked.get("verb"):
            case "Identify":
                content = (
                    "<repositoryName>Sample repository</repositoryName>"
                    f"<deletedRecord>{self._deletions}</deletedRecord>"
                    f"<granularity>{self._granularity}</granularity>"
                )
            case "ListMetadataFormats":
                content = "".join(
                    f"<metadataFormat><metadataPrefix>{prefix}</metadataPrefix>"
                    f"<metadataNamespace>{NAMESPACES[prefix]}</metadataNamespace></metadataFormat>"
                    for prefix in self._prefixes
                )
            case _ if asked.get("metadataprefix", "oai_dc") not in self._prefixes:
                return _error(view, "cannotDisseminateFormat")
            case "GetRecord":
                found = [it for it in self._known(view) if ID_PREFIX + it.key == asked["identifier"]]
                if not found:
                    return _error(view, "idDoesNotExist")
                content = self._record(found[0], asked["metadataprefix"])
            case "ListRecords" | "ListIdentifiers":
                token = asked.get("resumptiontoken") or f"{asked['metadataprefix']},{asked.get('from', '')},"
                content = self._list(view, token, has_metadata=verb == "ListRecords")
                if not content:
                    return _error(view, "noRecordsMatch")
            case _:
                return _error(view, "badVerb")
        return _reply(view, f"<{verb}>{content}</{verb}>")

    def _known(self, view: View) -> list[Record]:
        """The records, and the tombstones that the repository keeps: all, none or every other."""
        kept = {"persistent": view.tombstones, "transient": view.tombstones[::2], "no": ()}
        return self.ordered([*view.records, *kept[self._deletions]])

    def _list(self, view: View, token: str, has_metadata: bool) -> str:
        prefix, since, place = token.split(",")
        records = [record for record in self._known(view) if record.date >= since]
        offset = int(place or 0)
        if place and not self._has_offsets:
            offset = sum(self.rank(record) <= int(place) for record in records)
        if offset >= len(records):
            return ""
        end, following = offset + self.page_size, ""
        if end < len(records):
            following = f"{prefix},{since},{end if self._has_offsets else self.rank(records[end - 1])}"
        page = view.page(records, offset, self.page_size)
        items = "".join(self._record(it, prefix) if has_metadata else self._header(it) for it in page)
        size = f' completeListSize="{view.total(records)}"' if self.has_total else ""
        return f"{items}<resumptionToken{size}>{following}</resumptionToken>"

    def _header(self, record: Record) -> str:
        status = ' status="deleted"' if record.is_deleted else ""
        return (
            f"<header{status}><identifier>{ID_PREFIX}{record.key}</identifier>"
            f"<datestamp>{record.date[: len(self._granularity)]}</datestamp></header>"
        )

    def _record(self, record: Record, prefix: str) -> str:
        if record.is_deleted:
            return f"<record>{self._header(record)}</record>"
        if prefix == "oai_dc":
            elements = dublin_core(record, record.key)
            metadata = f'<o:dc xmlns:o="{NAMESPACES[prefix]}" {DC_NAMESPACES}>{elements}</o:dc>'
        else:
            metadata = iso(record, record.key)
        return f"<record>{self._header(record)}<metadata>{metadata}</metadata></record>"
