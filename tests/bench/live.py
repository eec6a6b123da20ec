"""Times searches over 20 live sources, of which some hang, fail or send rubbish."""

import argparse
import contextlib
import json
import statistics
import tempfile
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import broker

DEADLINE = 0.5
MARGIN = 0.1
ROUNDS = 10
SEARCHES_A_ROUND = 3
"""More would find the failing sources switched off, and the replies quick."""
MANNERS = ["sound"] * 11 + ["hanging", "dribbling", "failing"] * 2 + ["rubbish", "endless", "late"]
DESCRIPTION = """<OpenSearchDescription xmlns="http://a9.com/-/spec/opensearch/1.1/">
<Url type="application/atom+xml" template="feed?q={searchTerms}"/></OpenSearchDescription>"""


class Source(BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        _, manner, number, rest = self.path.split("/", 3)
        entry = "<entry><id>urn:sample:{0}:{1}</id><title>Sample {1}</title><summary>{2}</summary></entry>"
        entries = "".join(entry.format(number, nth, "Made up. " * 50) for nth in range(50))
        body = f'<feed xmlns="http://www.w3.org/2005/Atom">{entries}</feed>' if rest else DESCRIPTION
        manner = manner if rest else "sound"
        time.sleep({"hanging": DEADLINE * 4, "late": DEADLINE * 0.9}.get(manner, 0))
        with contextlib.suppress(OSError):
            self.send_response(500 if manner == "failing" else 200)
            self.end_headers()
            for _ in range(200 if manner in ("dribbling", "endless") else 0):
                self.wfile.write(b" " * (1 if manner == "dribbling" else 200_000))
                time.sleep(0.01)
            self.wfile.write(b"\xff\x00<<{" if manner == "rubbish" else body.encode())

    def log_message(self, *_: object) -> None:
        pass


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="isobroker, built with --profile dist")
    binary, times = parser.parse_args().binary.resolve(), []
    ThreadingHTTPServer.request_queue_size = 128
    with ThreadingHTTPServer(("127.0.0.1", 0), Source) as sources, tempfile.TemporaryDirectory() as folder:
        threading.Thread(target=sources.serve_forever, daemon=True).start()
        config = Path(folder, "live.toml")
        config.write_text(
            "".join(
                f'[[source]]\nname = "{manner}-{number}"\ntype = "opensearch"\nmode = "live"\n'
                f'url = "http://127.0.0.1:{sources.server_port}/{manner}/{number}/"\n'
                f'deadline = "{DEADLINE * 1000:.0f}ms"\n'
                for number, manner in enumerate(MANNERS)
            )
        )
        for _ in range(ROUNDS):
            with broker.serving(binary, Path(folder), config) as server:
                for search in range(SEARCHES_A_ROUND):
                    connection, started = server.connect(), time.perf_counter()
                    connection.request("GET", f"/opensearch?format=geojson&q=word{search}")
                    reply = connection.getresponse().read()
                    times.append(time.perf_counter() - started)
                    for report in json.loads(reply)["liveSources"]:
                        manner = report["source"].split("-")[0]
                        if manner != "late" and (report["missing"] is None) != (manner == "sound"):
                            raise SystemExit(f"a source is misreported: {report}")
    median, worst = (figure(times) * 1000 for figure in (statistics.median, max))
    print(f"{len(times)} searches, deadline {DEADLINE} s: median {median:.0f} ms, worst {worst:.0f} ms")
    if max(times) > DEADLINE + MARGIN:
        raise SystemExit("a reply was late")


if __name__ == "__main__":
    main()
