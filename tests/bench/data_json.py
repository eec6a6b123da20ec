#!/usr/bin/env python3
"""Harvests a large data.json by URL, serves it again, and prints the time and peak memory of each."""

import argparse
import json
import os
import random
import re
import tempfile
import threading
import time
from contextlib import closing
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import broker

MARK = b'"dcat:Dataset"'


class QuietFiles(SimpleHTTPRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


def dataset(number: int, chance: random.Random, words: list[str]) -> dict[str, object]:
    def text(length: int) -> str:
        return " ".join(chance.choices(words, k=length))

    west, south = chance.randrange(-180, 170), chance.randrange(-90, 80)
    return {
        "@type": "dcat:Dataset",
        "identifier": f"urn:bench:{number}",
        "title": text(8),
        "description": text(150),
        "keyword": text(8).split(),
        "modified": f"{chance.randrange(2000, 2025)}-{chance.randrange(1, 13):02}-15",
        "publisher": {"name": f"Agency {number % 500}"},
        "contactPoint": {"fn": "Data desk", "hasEmail": "mailto:data@example.org"},
        "accessLevel": "public",
        "spatial": f"{west},{south},{west + 10},{south + 10}",
        "distribution": [
            {
                "title": text(4),
                "downloadURL": f"https://example.org/{number}/{part}.csv",
                "mediaType": "text/csv",
            }
            for part in range(3)
        ],
    }


def generate(path: Path, megabytes: float) -> int:
    chance = random.Random(1)
    words = ["".join(chance.choices("abcdefghilmnoprstu", k=chance.randrange(3, 12))) for _ in range(50_000)]
    count = 0
    with path.open("wb") as file:
        file.write(b'{"conformsTo":"https://project-open-data.cio.gov/v1.1/schema","dataset":[')
        while file.tell() < megabytes * 1e6:
            file.write((b"," if count else b"") + json.dumps(dataset(count, chance, words)).encode())
            count += 1
        file.write(b"]}")
    return count


def harvest(binary: Path, folder: Path) -> broker.Cost:
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietFiles, directory=str(folder / "site"))) as files:
        threading.Thread(target=files.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{files.server_port}/data.json"
        (folder / "isobroker.toml").write_text(f'[[source]]\nname = "bench"\nurl = "{url}"\ntype = "dcat"\n')
        try:
            return broker.run(binary, folder, "harvest")
        finally:
            files.shutdown()


def download(server: broker.Server) -> tuple[int, int]:
    """The number of bytes and of datasets in the whole catalogue."""
    size, count, tail = 0, 0, b""
    with closing(server.connect()) as connection:
        connection.request("GET", "/data.json")
        reply = connection.getresponse()
        while piece := reply.read(2**20):
            size, count = size + len(piece), count + (tail + piece).count(MARK)
            tail = (tail + piece)[1 - len(MARK) :]
    return size, count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--megabytes", type=float, default=500)
    options = parser.parse_args()
    binary = options.binary.resolve()
    os.environ["NO_PROXY"] = os.environ["no_proxy"] = "127.0.0.1"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "site").mkdir()
        count = generate(folder / "site/data.json", options.megabytes)
        print(f"data.json: {options.megabytes:g} MB, {count} datasets", flush=True)
        cost = harvest(binary, folder)
        print(f"Harvest: {cost.seconds:.1f} s, peak {cost.peak_megabytes:.0f} MiB", flush=True)
        with broker.serving(binary, folder) as server:
            started = time.perf_counter()
            size, served = download(server)
            seconds = time.perf_counter() - started
            peak = (
                int(re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{server.pid}/status").read_text())[0]) / 1024
            )
        print(f"Serving {size / 1e6:.0f} MB: {seconds:.1f} s, peak {peak:.0f} MiB")
        if served != count:
            raise SystemExit(f"{served} datasets were served, of {count}")


if __name__ == "__main__":
    main()
