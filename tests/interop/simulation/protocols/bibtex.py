"""One BibTeX file on a web server."""

import re
from dataclasses import replace
from random import Random

from simulation.catalogue import View
from simulation.formats import ABSTRACT
from simulation.messages import Reply, Request, error
from simulation.server import VALIDATORS, Exchange, Fault, Server, with_validators


def _cut_between_entries(exchange: Exchange) -> Reply | None:
    starts = [match.start() for match in re.finditer("@", exchange.reply.body)][1:]
    if not starts:
        return None
    return replace(exchange.reply, cut_at=exchange.random.choice(starts), has_length=False)


class Bibtex(Server):
    name = kind = "bibtex"
    path = "/sample.bib"
    own_faults = (Fault("cut between two entries", _cut_between_entries, is_lie=True),)

    def __init__(self, random: Random) -> None:
        super().__init__(random)
        self._validators = self.choose("validators", *VALIDATORS)
        self.has_cursor = self._validators != "none"

    def requests(self, records: int) -> int:
        return 1

    def looks_whole(self, start: str) -> bool:
        # Text between entries is a comment, and so is the start of an entry before its brace.
        return start.count("{") == start.count("}")

    def answer(self, request: Request, view: View) -> Reply:
        if request.path != self.path:
            return error(404)
        entries = "".join(
            f"@misc{{{record.key},\n  title = {{{record.title}}},\n  year = {{2020}}\n}}\n\n"
            for record in self.ordered(view.records)
        )
        reply = Reply(f"% {ABSTRACT}\n\n{entries}", "application/x-bibtex")
        return with_validators(request, reply, self._validators, view.last_change)
