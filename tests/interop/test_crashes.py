"""kill -9 at random moments, and a full disk. KILL_ROUNDS sets how many rounds there are."""

import contextlib
import os
import random
import re
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
import requests

from support import prerequisites, processes
from support.broker import Broker

ROUNDS = int(os.environ.get("KILL_ROUNDS", "5"))
RECORDS = int(os.environ.get("KILL_RECORDS", "300"))
NAMESPACES = 'xmlns:csw="http://www.opengis.net/cat/csw/2.0.2" xmlns:dc="http://purl.org/dc/elements/1.1/"'


def record(name: str, title: str, subject: str = "") -> str:
    fields = f"<dc:identifier>urn:sample:{name}</dc:identifier><dc:title>{title}</dc:title>"
    return f"<csw:Record {NAMESPACES}>{fields}<dc:subject>{subject}</dc:subject></csw:Record>"


def titles(output: str) -> dict[str, str]:
    return dict(re.findall(r"<dc:identifier>urn:sample:([^<]+)</dc:identifier><dc:title>([^<]+)", output))


def stored(broker: Broker, *options: str) -> dict[str, str]:
    return titles(broker.run("export", "--to", "csw-record", *options).stdout)


def indexed(broker: Broker, *words: str) -> dict[str, str]:
    return titles(broker.run("search", "--format", "csw-record", "--limit", "1000000", *words).stdout)


def change(folder: Path, chance: random.Random, word: str) -> None:
    for number in range(RECORDS):
        file, fate = folder / f"{number}.xml", chance.random()
        if fate < 0.1:
            file.unlink(missing_ok=True)
        elif fate < 0.6 or not file.exists():
            file.write_text(record(str(number), word))


def write_pairs(url: str, word: str, confirmed: list[str]) -> None:
    """Each transaction inserts two records, until the server is gone."""
    with contextlib.suppress(requests.RequestException):
        while True:
            name = f"{word}-{len(confirmed)}"
            pair = record(f"{name}-a", word) + record(f"{name}-b", word)
            root = f'<csw:Transaction {NAMESPACES} service="CSW" version="2.0.2">'
            body = f"{root}<csw:Insert>{pair}</csw:Insert></csw:Transaction>"
            reply = requests.post(f"{url}/csw", data=body, headers={"Authorization": "Bearer sample"})
            assert "totalInserted>2<" in reply.text
            confirmed.append(name)


def test_a_kill_loses_nothing(new_broker: Callable[[], Broker], tmp_path: Path) -> None:
    chance, killed, undisturbed = random.Random(8), new_broker(), new_broker()
    for broker in (killed, undisturbed):
        broker.configure("folder", tmp_path)
    interrupted, written = 0, 0
    for word in (f"round{number}" for number in range(ROUNDS)):
        change(tmp_path, chance, word)
        started = time.monotonic()
        undisturbed.run("harvest")
        moment = chance.uniform(0, time.monotonic() - started)
        confirmed: list[str] = []
        with killed.process(ISOBROKER_ADMIN_TOKEN="sample") as (url, server):
            writer = threading.Thread(target=write_pairs, args=(url, word, confirmed))
            writer.start()
            time.sleep(moment)
            server.kill()
            writer.join()
        if "no catalogue" in killed.run("export", "--to", "bibtex", check=False).stderr:
            continue

        held = stored(killed)
        assert indexed(killed) == held, word
        assert indexed(killed, word) == {name: title for name, title in held.items() if title == word}, word
        firsts, seconds = ({name[:-2] for name in held if name.endswith(end)} for end in ("-a", "-b"))
        assert firsts == seconds >= set(confirmed), word
        interrupted += any(run["outcome"] == "interrupted" for run in killed.sources()["folder"]["runs"][:1])
        written += len(confirmed)

        killed.run("harvest")
        expected = stored(undisturbed)
        assert stored(killed, "--source", "folder") == indexed(killed, "--source", "folder") == expected, word
        assert len(expected) == len(list(tmp_path.iterdir()))
    print(f"{ROUNDS} rounds, {interrupted} of them in a harvest; {written} transactions were confirmed")


@pytest.fixture
def small_disk(broker: Broker) -> Iterator[Path]:
    data = broker.folder / "data"
    data.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", data]).returncode != 0:
        prerequisites.missing("the right to mount a tmpfs")
    yield data
    subprocess.run(["umount", "--lazy", data], check=True)


def test_a_full_disk_is_a_clear_error_and_what_is_held_is_served(
    broker: Broker, small_disk: Path, tmp_path: Path
) -> None:
    def found(url: str) -> int:
        return int(requests.get(f"{url}/opensearch?q=old").headers["x-total-count"])

    chance = random.Random(3)
    for number in range(50):
        (tmp_path / f"{number}.xml").write_text(record(str(number), "old"))
    broker.configure("folder", tmp_path, every="1s")
    broker.run("harvest")
    with broker.process() as (url, server):
        processes.wait_for("the records", lambda: found(url) == 50)
        with contextlib.suppress(OSError), (small_disk / "filler").open("wb", buffering=0) as filler:
            while filler.write(bytes(4096)):
                pass
        for number in range(50, 250):
            (tmp_path / f"{number}.xml").write_text(record(str(number), "new", chance.randbytes(2000).hex()))
        log = broker.folder / "server.log"
        processes.wait_for("the error", lambda: "disk of the data folder is full" in log.read_text())
        assert "No space left" in broker.run("harvest", check=False).stderr
        assert found(url) == 50
        server.kill()
    with broker.serve() as url:
        assert found(url) == 50
        (small_disk / "filler").unlink()
        broker.run("harvest")
        assert requests.get(f"{url}/opensearch").headers["x-total-count"] == "250"
