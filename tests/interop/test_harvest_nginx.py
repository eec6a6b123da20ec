"""Harvests a folder that a real nginx lists."""

import os

import pytest

from support.broker import Broker, Run
from support.nginx import Nginx
from support.records import iso_record, titles

# nginx escapes some of these in its links, and shortens the long one in the link's text.
NAMES = [
    "plain.xml",
    "two words.xml",
    "relevé.xml",
    "50% a&b #1?.xml",
    f"{'long' * 20}.xml",
    "2020/spring.xml",
    "2020/sub folder/deep.xml",
]
LONG_AGO = 1_600_000_000
TITLES = {f"urn:example:file:{number}": f"File {number}" for number in range(len(NAMES))}


@pytest.fixture(autouse=True)
def _harvested_once(broker: Broker, nginx: Nginx) -> None:
    folder = nginx.root / "records"
    for name, record in zip(NAMES, TITLES.items(), strict=True):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(iso_record(*record))
        # The broker does not trust the ETag of a file that changed a moment ago.
        os.utime(folder / name, (LONG_AGO, LONG_AGO))
    (folder / "readme.txt").write_text("Not a record.")
    (nginx.root / "outside.xml").write_bytes(iso_record("urn:example:outside", "Above the folder"))
    # Without the final slash, so that nginx redirects.
    broker.run("add", f"{nginx.url}/records", "--name", "folder")
    assert broker.harvest() == {"folder": Run(added=len(NAMES))}


def test_every_file_below_the_folder_arrives(broker: Broker) -> None:
    assert titles(broker.export("csw-record")) == TITLES


def test_a_second_harvest_downloads_no_record(broker: Broker, nginx: Nginx) -> None:
    earlier = len(nginx.answers())

    assert broker.harvest() == {"folder": Run(unchanged=len(NAMES))}
    assert [status for status, path in nginx.answers()[earlier:] if path.endswith(".xml")] == [304] * len(
        NAMES
    )


def test_an_edit_and_a_deletion_arrive(broker: Broker, nginx: Nginx) -> None:
    first, *_, last = TITLES
    (nginx.root / "records" / NAMES[0]).write_bytes(iso_record(first, "Revised"))
    (nginx.root / "records" / NAMES[-1]).unlink()

    assert broker.harvest() == {"folder": Run(updated=1, deleted=1, unchanged=len(NAMES) - 2)}
    kept = {identifier: title for identifier, title in TITLES.items() if identifier != last}
    assert titles(broker.export("csw-record")) == kept | {first: "Revised"}
