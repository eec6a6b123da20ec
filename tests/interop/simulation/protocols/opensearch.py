"""OpenSearch with results in Atom."""

from collections.abc import Iterable
from random import Random

from simulation.catalogue import Record, View
from simulation.formats import ABSTRACT
from simulation.messages import Reply, Request, error
from simulation.server import Server

OPENSEARCH = "http://a9.com/-/spec/opensearch/1.1/"
ATOM = "application/atom+xml"
DESCRIPTION = "application/opensearchdescription+xml"


class OpenSearch(Server):
    name = kind = "opensearch"
    path = "/start"

    def __init__(self, random: Random) -> None:
        super().__init__(random)
        self.has_total = self.choose("totalResults", True, False)
        self._has_next_links = self.choose("next links", True, False)
        self._starts_with_feed = self.choose("start", "description", "feed") == "feed"

    def requests(self, records: int) -> int:
        return 2 + self._starts_with_feed + records // self.page_size

    def answer(self, request: Request, view: View) -> Reply:
        records = self.ordered(view.records)
        match request.path:
            # A few records only; the rest are found through the description.
            case self.path if self._starts_with_feed:
                link = f'<link rel="search" type="{DESCRIPTION}" href="{request.origin}/description"/>'
                return _feed(link, records[: self.page_size])
            case self.path | "/description":
                template = f"{request.origin}/search?start={{startIndex?}}&amp;count={{count?}}"
                return Reply(
                    f'<OpenSearchDescription xmlns="{OPENSEARCH}"><ShortName>Sample search</ShortName>'
                    f'<Url type="{ATOM}" template="{template}"/></OpenSearchDescription>',
                    DESCRIPTION,
                )
            case "/search":
                start = int(request.query.get("start", 1))
                count = int(request.query.get("count", self.page_size))
                head = f"<os:totalResults>{view.total(records)}</os:totalResults>" if self.has_total else ""
                if self._has_next_links and start + count <= len(records):
                    following = f"{request.origin}/search?start={start + count}&amp;count={count}"
                    head += f'<link rel="next" type="{ATOM}" href="{following}"/>'
                return _feed(head, view.page(records, start - 1, count))
        return error(404)


def _feed(head: str, records: Iterable[Record]) -> Reply:
    entries = "".join(
        f"<entry><id>urn:sample:{record.key}</id><title>{record.title}</title>"
        f"<updated>{record.date}</updated><summary>{ABSTRACT}</summary></entry>"
        for record in records
    )
    return Reply(
        f'<feed xmlns="http://www.w3.org/2005/Atom" xmlns:os="{OPENSEARCH}">'
        f"<title>Sample feed</title>{head}{entries}</feed>",
        ATOM,
    )
