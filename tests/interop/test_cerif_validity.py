"""CERIF that the broker writes is valid and whole, whatever the records came from."""

from collections.abc import Callable
from pathlib import Path

import pytest
from lxml import etree

from support.broker import Broker
from support.captures import local_name, parse
from support.corpus import ISO_FOLDERS, Converted
from support.schemas import CERIF, CSW_ISO, OPENAIRE, Schemas

LONGEST_ID = 128
RESULTS = ("cfResProd", "cfResPubl", "cfResPat")
OUTPUTS = ("Product", "Publication", "Patent")


def broken_references(path: Path) -> list[str]:
    """Ids that are too long, declared twice or never, which the schema does not all check."""
    root = parse(path)
    declared = [(local_name(entity), entity[0].text) for entity in root]
    declared += [
        ("cfClass", (it.getparent()[0].text, it[0].text))
        for it in root.iterfind("{*}cfClassScheme/{*}cfClass")
    ]
    known = set(declared)
    faults = [f"{path}: an entity is declared twice"] if len(known) < len(declared) else []
    for field in root.iterfind("*/*/*"):
        name, link = local_name(field).rstrip("12"), field.getparent()
        if not name.endswith("Id") or name == "cfFedId" or local_name(link) == "cfClass":
            continue
        key = (link.findtext("{*}cfClassSchemeId"), field.text) if name == "cfClassId" else field.text
        if (name.removesuffix("Id"), key) not in known:
            faults.append(f"{path}: {name} {key} leads nowhere")
    ids = (key[1] if kind == "cfClass" else key for kind, key in declared)
    return faults + [f"{path}: {it} is too long" for it in ids if len(it) > LONGEST_ID]


def convert(broker: Broker, inputs: list[Path], to: str) -> Path:
    """One document for all inputs, of which some may be no records."""
    written = broker.folder / f"{len(list(broker.folder.iterdir()))}-{to}.xml"
    written.write_text(broker.run("convert", *inputs, "--to", to, check=False).stdout, encoding="utf-8")
    return written


def count(path: Path, *names: str) -> int:
    """How many records a list has: the elements of these names that are inside no other such."""
    found = etree.parse(path).iter(*(f"{{*}}{name}" for name in names))
    return sum(not any(local_name(above) in names for above in it.iterancestors()) for it in found)


def test_a_dangling_reference_is_noticed(tmp_path: Path) -> None:
    link = "<cfProjId>p</cfProjId><cfClassId>c</cfClassId><cfClassSchemeId>s</cfClassSchemeId>"
    product = f"<cfResProd><cfResProdId>1</cfResProdId><cfProj_ResProd>{link}</cfProj_ResProd></cfResProd>"
    (tmp_path / "cerif.xml").write_text(f"<CERIF>{product}</CERIF>")

    assert len(broken_references(tmp_path / "cerif.xml")) == 3


def test_cerif_of_each_iso_file(converted_corpus: Callable[[str], Converted], schemas: Schemas) -> None:
    files = list(converted_corpus("cerif").written.values())

    assert schemas.faults_in_files(CERIF, files) == []
    assert [fault for path in files for fault in broken_references(path)] == []


def test_openaire_of_each_iso_file(converted_corpus: Callable[[str], Converted], schemas: Schemas) -> None:
    written = converted_corpus("cerif-openaire").written

    assert written.keys() == converted_corpus("iso19139").written.keys()
    assert schemas.faults_in_files(OPENAIRE, list(written.values())) == []


@pytest.mark.parametrize("folders", [ISO_FOLDERS, ("cerif",), ("oai",), ("csw",)], ids=lambda it: it[0])
def test_one_document_of_all_records(
    broker: Broker, corpus: Path, schemas: Schemas, folders: tuple[str, ...]
) -> None:
    inputs = [corpus / folder for folder in folders]
    records = count(convert(broker, inputs, "csw-record"), "Record")
    cerif, openaire = (convert(broker, inputs, to) for to in ("cerif", "cerif-openaire"))

    assert schemas.faults_in_files(CERIF, [cerif]) == []
    assert broken_references(cerif) == []
    assert count(convert(broker, [cerif], "csw-record"), "Record") == records > 0
    assert schemas.faults_in_files(OPENAIRE, [openaire]) == []
    assert count(openaire, *OUTPUTS) == records


def results_in(path: Path) -> int:
    root = parse(path)
    if local_name(root) == "CERIF":
        return len({(it.tag, it.findtext(f"{it.tag}Id")) for it in root if local_name(it) in RESULTS})
    return sum(local_name(it) in OUTPUTS for it in root.iterfind(".//{*}metadata/*"))


def test_results_of_the_cerif_corpus_become_valid_iso(broker: Broker, corpus: Path, schemas: Schemas) -> None:
    expected = {path: found for path in corpus.glob("cerif/*/*.xml") if (found := results_in(path))}
    written = {path: convert(broker, [path], "iso19139") for path in expected}

    assert {path: count(iso, "MD_Metadata") for path, iso in written.items()} == expected
    assert schemas.faults_in_files(CSW_ISO, list(written.values())) == []
