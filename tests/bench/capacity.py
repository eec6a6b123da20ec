"""INSPIRE's capacity test of a discovery service: 30 requests a second for a minute."""

import http.client
import math
import random
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass

import broker
import queries

REQUESTS_PER_SECOND = 30
SECONDS = 60


@dataclass(frozen=True)
class Outcome:
    first_byte_ms: float | None
    """None if no reply came."""
    fault: str | None


def ask(server: broker.Server, body: bytes, due: float) -> Outcome:
    """Asks on a new connection. Time counts from when the request was due, so a late start is not hidden."""
    first_byte_ms = None
    try:
        with closing(server.connect()) as connection:
            connection.request("POST", "/csw", body, {"Content-Type": "application/xml"})
            reply = connection.getresponse()
            first_byte_ms = (time.perf_counter() - due) * 1000
            content = reply.read()
    except (OSError, http.client.HTTPException) as error:
        return Outcome(first_byte_ms, repr(error))
    is_answer = reply.status == 200 and content.rstrip().endswith(b"GetRecordsResponse>")
    return Outcome(first_byte_ms, None if is_answer else f"HTTP {reply.status}: {content[:300]!r}")


def send_on_schedule(server: broker.Server, bodies: list[bytes]) -> list[Outcome]:
    """An open loop: each request leaves when it is due, however many are still unanswered."""
    with ThreadPoolExecutor(max_workers=len(bodies)) as pool:
        started, pending = time.perf_counter(), []
        for number, body in enumerate(bodies):
            due = started + number / REQUESTS_PER_SECOND
            time.sleep(max(0, due - time.perf_counter()))
            pending.append(pool.submit(ask, server, body, due))
    return [request.result() for request in pending]


def measure(server: broker.Server, records: int) -> None:
    count = REQUESTS_PER_SECOND * SECONDS
    # A seed of its own, so that the server has not just answered the same questions.
    workloads = queries.workloads(records, count, seed=4)
    questions = random.Random(5).sample([question for kind in workloads.values() for question in kind], count)
    outcomes = send_on_schedule(server, [question.request() for question in questions])
    faults = [outcome.fault for outcome in outcomes if outcome.fault]
    times = sorted(outcome.first_byte_ms for outcome in outcomes if outcome.first_byte_ms is not None)
    print(f"Capacity, {REQUESTS_PER_SECOND} a second for {SECONDS} s: {count} requests, {len(faults)} failed")
    if times:
        median, p99 = statistics.median(times), times[math.ceil(len(times) * 0.99) - 1]
        print(f"Time to first byte: median {median:.1f} ms, p99 {p99:.1f} ms, worst {times[-1]:.1f} ms")
    if faults:
        raise SystemExit(f"the first failure: {faults[0]}")
