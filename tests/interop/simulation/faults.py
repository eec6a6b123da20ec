"""The faults that a server of any protocol can have."""

from dataclasses import replace

from simulation.catalogue import View
from simulation.messages import Reply, error
from simulation.server import Exchange, Fault

MAINTENANCE_PAGE = Reply(
    "<!DOCTYPE html><html><head><title>Maintenance</title></head>"
    "<body><h1>Back soon</h1><p>This sample server is under maintenance.</p></body></html>",
    "text/html",
)


def _always(name: str, reply: Reply, is_lie: bool = False) -> Fault:
    return Fault(name, lambda _: reply, is_lie)


def _cut(exchange: Exchange) -> Reply | None:
    reply = exchange.reply
    if reply.status != 200:
        return None
    return replace(reply, cut_at=exchange.random.randrange(1, len(reply.body)))


def _cut_without_length(exchange: Exchange) -> Reply | None:
    reply = _cut(exchange)
    if reply is None or exchange.server.looks_whole(reply.body[: reply.cut_at]):
        return None
    return replace(reply, has_length=False)


def _answer_from(exchange: Exchange, view: View) -> Reply | None:
    reply = exchange.server.answer(exchange.request, view)
    return None if reply == exchange.reply else reply


def _lack_some(exchange: Exchange) -> Reply | None:
    kept = tuple(record for record in exchange.view.records if exchange.random.random() > 0.25)
    return _answer_from(exchange, replace(exchange.view, records=kept))


def _lack_all(exchange: Exchange) -> Reply | None:
    return _answer_from(exchange, replace(exchange.view, records=(), tombstones=()))


def _blank(exchange: Exchange) -> Reply | None:
    return _answer_from(exchange, replace(exchange.view, is_blank=True))


# What a broken folder answers. A 404 would say that the folder is gone.
LASTING = (
    _always("500", error(500)),
    _always("403", error(403)),
    _always("maintenance page", MAINTENANCE_PAGE),
)
# A lie, since 404 is also the word for "gone" and for "no more pages".
NOT_FOUND = _always("404", error(404), is_lie=True)
TRANSIENT = (
    *LASTING,
    _always("503", error(503)),
    _always("429", replace(error(429), headers={"Retry-After": "0"})),
    _always("dropped connection", Reply(is_dropped=True)),
    Fault("body cut short", _cut),
    Fault("body cut short, without Content-Length", _cut_without_length),
    NOT_FOUND,
    # To a request for one record, these two answer that it does not exist.
    Fault("some records are missing", _lack_some, is_lie=True),
    Fault("all records are missing", _lack_all, is_lie=True),
    Fault("empty page", _blank, is_lie=True),
)
