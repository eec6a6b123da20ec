"""ISO to CERIF to ISO over the corpus. Both ends are written from the model, so their form is the same."""

import re
from collections.abc import Callable

import pytest

from support import inspire
from support.broker import Broker
from support.corpus import Converted
from support.prerequisites import PROJECT

# A file of the corpus, and one of its records before and after.
Trip = tuple[str, inspire.Elements, inspire.Elements]


@pytest.fixture(scope="module")
def trips(converted_corpus: Callable[[str], Converted], new_broker: Callable[[], Broker]) -> list[Trip]:
    iso, cerif = converted_corpus("iso19139").written, converted_corpus("cerif").written
    assert cerif.keys() == iso.keys()
    broker = new_broker()
    broker.run("convert", *cerif.values(), "--to", "iso19139", "--out", "back")
    return [
        (name, before, after)
        for name, path in iso.items()
        for before, after in zip(
            inspire.read(path), inspire.read(broker.folder / "back" / path.name), strict=True
        )
    ]


def documented() -> dict[str, str]:
    """The column "Kept", by element."""
    page = (PROJECT / "docs/cerif.md").read_text()
    return dict(re.findall(r"^\| \d+ \| ([^|]+) \|.*\| ?([^|]*?) \|$", page, re.MULTILINE))


def test_the_docs_list_the_same_28_elements() -> None:
    assert list(documented()) == list(inspire.ELEMENTS)
    assert len(inspire.ELEMENTS) == 28


@pytest.mark.parametrize("element", inspire.ELEMENTS)
def test_every_record_keeps(trips: list[Trip], element: str) -> None:
    having = [(name, before[element], after[element]) for name, before, after in trips if before[element]]
    changed = {name: (before - after, after - before) for name, before, after in having if before != after}

    assert not changed
    assert documented()[element] == f"{len(having)} of {len(having)}"
