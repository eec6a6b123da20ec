"""Bibliographies, read and written, against pybtex."""

import html
import itertools
import re
import unicodedata
from pathlib import Path
from typing import Any

import pytest
import requests
from pybtex import errors
from pybtex.database import parse_string
from pylatexenc.latex2text import LatexNodes2Text

from support import prerequisites
from support.broker import Broker, Run
from support.corpus import ISO_FOLDERS
from support.nginx import Nginx
from support.records import iso_record, titles

FOLDER = prerequisites.CORPUS / "bibtex"
FILES = sorted(path.relative_to(FOLDER).as_posix() for path in FOLDER.rglob("*.bib"))
TWO = "@book{a, title = {Soils}}\n\n@book{b,\n  title = {Lakes}}\n"
LATEX = LatexNodes2Text()

# Entries that are malformed: an unpaired brace, a missing `=`, a missing brace.
REJECTED = {
    "better-bibtex/citation-js.bib": ["test"],
    "biblatex-crate/invalid/incorrect_syntax.bib": ["conigliocorbalan"],
    "publishers/ebsco_bib.bib": ["13362467620181001"],
}
APA = "better-bibtex/biblatex-apa-test-references.bib"
COMMENTS = "biblatex-crate/valid/comments.bib"
EXTENDED = "biblatex-crate/valid/extended_name_format.bib"
# Where ours differ and are right, by file and position.
OUR_TITLES = {
    # A volume with only a `booktitle` has that as its title.
    (APA, 170): "Theory of Cryptography",
    # pylatexenc drops the argument of `\textup`.
    (APA, 179): "The good place ends its Remarkable Second Season With Irrational Hope, "
    "Unexpected Gifts, and a Smile",
    # pybtex gives up at a comment inside an entry.
    (COMMENTS, 2): "Belief in moralizing gods",
}
OUR_NAMES = {
    (COMMENTS, 2): ["Roes", "Raymond"],
    # pybtex does not know BibLaTeX's `family=`.
    ("better-bibtex/stray-marker.bib", 0): ["Duchamp"],
    (EXTENDED, 0): ["vanAckooij", "DantiLopez", "Frangioni", "Lacalandra", "Tahanan"],
    (EXTENDED, 1): ["Godoy", "ValeroLara", "Anderson", "Lee", "Gainaru", "daSilva", "Vetter"],
    (EXTENDED, 2): [
        "Persson",
        "CarneyAlmroth",
        "Collins",
        "Cornell",
        "deWit",
        "Diamond",
        "Fantke",
        "Hassellöv",
        "MacLeod",
        "Ryberg",
        "SøgaardJørgensen",
        "VillarrubiaGómez",
        "Wang",
        "Hauschild",
    ],
}


def parse(text: str) -> list[Any]:
    """Strictly: any fault that pybtex finds is raised."""
    errors.set_strict_mode(True)
    return list(parse_string(text, "bibtex").entries.values())


def reference(path: Path) -> list[Any]:
    """With new keys, since pybtex drops an entry whose key is missing or repeated."""
    numbers = itertools.count()
    text = re.sub(r"(?m)^\s*%.*$", "", path.read_text(encoding="utf-8-sig"))
    # Scopus once put commas between authors.
    text = re.sub(r"(?m)^author=.*", lambda it: it[0].replace(" , ", " and "), text)
    start = r"(?im)^(\s*@(?!string|comment|preamble)\w+\s*\{)(?:[^,=\n]*,)?"
    with errors.capture():
        data = parse_string(re.sub(start, lambda it: f"{it[1]}{next(numbers)},", text), "bibtex")
    return list(data.entries.values())


def letters(latex: str) -> str:
    """With accents, but without spacing and punctuation, in which converters differ."""
    latex = re.sub(r"</?(i|sup)>", "", html.unescape(latex.replace("\\&", "&")))
    text = LATEX.latex_to_text(re.sub(r"(?<!\\)([%&])", r"\\\1", latex))
    text = unicodedata.normalize("NFKC", re.sub("\u0131(?=[\u0300-\u036f])", "i", text))
    return "".join(filter(str.isalnum, text))


def title(entry: Any) -> str:
    return letters(entry.fields.get("title", "") + entry.fields.get("subtitle", ""))


def families(entry: Any) -> list[str]:
    people = entry.persons.get("author", [])
    names = (letters(" ".join(person.prelast_names + person.last_names)) for person in people)
    return [name for name in names if name != "others"]


@pytest.mark.parametrize("name", FILES)
def test_a_file_of_the_corpus_agrees_with_pybtex(broker: Broker, corpus: Path, name: str) -> None:
    path = corpus / "bibtex" / name
    done = broker.run("convert", path, "--to", "bibtex", check=False)
    ours = parse(done.stdout)
    rejected = re.findall(r"(?m)^error: .*record (\S+): line \d+", done.stderr)
    theirs = reference(path)
    assert rejected == REJECTED.get(name, [])
    # pybtex keeps what it has of a malformed entry, which shifts the positions.
    assert len(ours) + len(rejected) == len(theirs)
    if rejected:
        assert {title(entry) for entry in ours} <= {title(entry) for entry in theirs}
        return
    for position, (own, other) in enumerate(zip(ours, theirs, strict=True)):
        assert title(own) == (letters(OUR_TITLES.get((name, position), "")) or title(other)), position
        assert families(own) == OUR_NAMES.get((name, position), families(other)), position


def test_a_harvest_keeps_every_entry_but_repeats_of_one_work(broker: Broker, corpus: Path) -> None:
    wanted = {}
    for number, name in enumerate(FILES):
        path = corpus / "bibtex" / name
        broker.configure(f"file{number}", path)
        written = broker.run("convert", path, "--to", "csw-record", check=False).stdout
        records = re.findall(
            r"(?s)<dc:identifier>(.*?)</dc:identifier>.*?<dc:title>(.*?)</dc:title>", written
        )
        # No two titles under one identifier, of which a harvest could keep only one.
        assert len(set(records)) == len(dict(records)), name
        wanted[f"file{number}"] = (len(titles(written)) if written else 0, len(REJECTED.get(name, [])))
    assert {name: (run.added, run.failed) for name, run in broker.harvest().items()} == wanted


def test_pybtex_reads_what_is_written_for_iso_records(broker: Broker, corpus: Path) -> None:
    folders = [corpus / folder for folder in ISO_FOLDERS]
    written = broker.run("convert", *folders, "--to", "bibtex", check=False).stdout
    records = broker.run("convert", *folders, "--to", "csw-record", check=False).stdout
    assert len(parse(written)) == records.count("</csw:Record>") > 0


def test_opensearch_writes_hostile_text_as_text(broker: Broker) -> None:
    path = broker.folder / "record.xml"
    path.write_bytes(iso_record("urn:example:1", "a}, note = {\\input{x}} 5%\n@book{b,"))
    with broker.serve(path) as url:
        broker.wait_for_harvests(1)
        reply = requests.get(f"{url}/opensearch?format=bibtex", timeout=30)
    assert reply.headers["Content-Type"].startswith("application/x-bibtex")
    (entry,) = parse(reply.content.decode())
    assert "note" not in entry.fields
    assert set(re.findall(r"\\(\w+|.)", entry.fields["title"])) == {
        "textbraceleft",
        "textbraceright",
        "textbackslash",
        "%",
    }


@pytest.mark.parametrize(
    "place", ["{root}/papers/a.bib", "{root}/papers", "{url}/papers/a.bib", "{url}/papers/"]
)
def test_a_file_a_folder_and_a_url_are_detected(broker: Broker, nginx: Nginx, place: str) -> None:
    (nginx.root / "papers").mkdir()
    (nginx.root / "papers/a.bib").write_text(TWO)
    broker.run("add", place.format(root=nginx.root, url=nginx.url), "--name", "lab")
    assert broker.harvest() == {"lab": Run(added=2)}
    assert titles(broker.export("csw-record")) == {"lab:a": "Soils", "lab:b": "Lakes"}
    assert broker.sources()["lab"]["type"] == ("bibtex" if place.endswith(".bib") else "waf")


def test_a_bad_entry_keeps_its_old_copy(broker: Broker) -> None:
    path = broker.folder / "a.bib"
    path.write_text(TWO)
    broker.configure("lab", path)
    broker.harvest()
    path.write_text(TWO.replace("Soils", "Sands").replace("title = {Lakes", "title {Lakes"))
    run = broker.harvest()["lab"]
    assert (run.updated, run.failed, run.deleted) == (1, 1, 0)
    assert titles(broker.export("csw-record")) == {"lab:a": "Sands", "lab:b": "Lakes"}
    assert "record b: line 4" in broker.run("status", check=False).stdout
