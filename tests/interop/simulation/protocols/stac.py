"""STAC, where each collection is a record: an API in pages, or static files in subfolders."""

from posixpath import basename, dirname
from random import Random

from simulation.catalogue import Record, View
from simulation.formats import ABSTRACT
from simulation.messages import JSON, Reply, Request, as_json, error
from simulation.server import Server


class Stac(Server):
    name = "stac"
    kind = "ogc-records"
    path = "/stac/catalog.json"

    def __init__(self, random: Random) -> None:
        super().__init__(random)
        self._is_static = self.choose("form", "API", "static") == "static"
        if self._is_static:
            self.folders = ("", "north", "south", "south/coast")
        else:
            self.has_total = self.choose("numberMatched", True, False)

    def requests(self, records: int) -> int:
        return len(self.folders) + records if self._is_static else 2 + records // self.page_size

    def answer(self, request: Request, view: View) -> Reply:
        root = f"{request.origin}/stac"
        folder, _, name = request.path.removeprefix("/stac/").rpartition("/")
        if name == "catalog.json" and folder in self.folders:
            links = self._children(view, root, folder) if self._is_static else [_link("data", _list(root))]
            return as_json(_stac("Catalog", basename(folder) or "sample", links))
        if (folder, name) == ("", "collections") and not self._is_static:
            return self._page(view, root, int(request.query.get("offset", 0)))
        for record in view.records:
            if self._address(root, record) == request.origin + request.path:
                return as_json(self._collection(root, record))
        return error(404)

    def _children(self, view: View, root: str, folder: str) -> list[object]:
        records = self.ordered(record for record in view.records if record.folder == folder)
        urls = [f"{root}/{it}/catalog.json" for it in self.folders[1:] if dirname(it) == folder]
        urls += [self._address(root, record) for record in view.page(records, 0, len(records))]
        return [_link("child", url) for url in urls]

    def _page(self, view: View, root: str, offset: int) -> Reply:
        records, end = self.ordered(view.records), offset + self.page_size
        collections = [self._collection(root, it) for it in view.page(records, offset, self.page_size)]
        links = [_link("next", f"{_list(root)}?offset={end}")] if end < len(records) else []
        total = {"numberMatched": view.total(records)} if self.has_total else {}
        return as_json({"collections": collections, "links": links, **total})

    def _address(self, root: str, record: Record) -> str:
        if self._is_static:
            return "/".join(filter(None, [root, record.folder, record.key, "collection.json"]))
        return f"{_list(root)}/{record.key}"

    def _collection(self, root: str, record: Record) -> dict[str, object]:
        extent = {"spatial": {"bbox": [[0, 40, 10, 50]]}, "temporal": {"interval": [[record.date, None]]}}
        collection = _stac("Collection", record.key, [_link("self", self._address(root, record))])
        return collection | {"title": record.title, "license": "CC0-1.0", "extent": extent}


def _list(root: str) -> str:
    return f"{root}/collections"


def _stac(kind: str, identifier: str, links: list[object]) -> dict[str, object]:
    return {"type": kind, "stac_version": "1.0.0", "id": identifier, "description": ABSTRACT, "links": links}


def _link(relation: str, url: str) -> object:
    return {"rel": relation, "href": url, "type": JSON}
