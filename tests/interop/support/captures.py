"""Reads captured replies with lxml, as a check on the broker's own reading."""

from pathlib import Path

from lxml import etree

from support.prerequisites import CORPUS, corpus_names


def parse(path: Path) -> etree._Element:
    """The root of a file that may be ill-formed; an empty element if nothing can be made of it."""
    parser = etree.XMLParser(recover=True, remove_comments=True, remove_pis=True, resolve_entities=False)
    root = etree.fromstring(path.read_bytes().lstrip(), parser)
    return etree.Element("nothing") if root is None else root


def local_name(element: etree._Element) -> str:
    return str(element.tag).rpartition("}")[2].rpartition(":")[2]


def having(pattern: str, *roots: str) -> list[str]:
    """The corpus files with one of these root elements, as test parameters."""
    names = corpus_names(pattern)
    return [name for name in names if not CORPUS.exists() or local_name(parse(CORPUS / name)) in roots]
