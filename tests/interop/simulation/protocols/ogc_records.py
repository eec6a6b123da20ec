"""OGC API Records."""

import json
from random import Random

from simulation.catalogue import Record, View
from simulation.formats import ABSTRACT
from simulation.messages import JSON, Reply, Request, as_json, error
from simulation.server import Server

GEOJSON = "application/geo+json"


class OgcRecords(Server):
    name = kind = "ogc-records"
    path = "/api"

    def __init__(self, random: Random) -> None:
        super().__init__(random)
        self.folders = ("north", "south", "west")[: self.choose("collections", 1, 2, 3)]
        self.has_total = self.choose("numberMatched", True, False)
        self._next_method = self.choose("next", "GET", "GET", "POST")
        self._has_self_links = self.choose("self links", True, False)

    def requests(self, records: int) -> int:
        return 2 + len(self.folders) + records // self.page_size

    def answer(self, request: Request, view: View) -> Reply:
        url = f"{request.origin}{self.path}/collections"
        match request.path.strip("/").split("/")[1:]:
            case []:
                return as_json({"title": "Sample catalogue", "links": [_link("data", url, JSON)]})
            case ["collections"]:
                return as_json(
                    {"collections": [_collection(url, name) for name in self.folders], "links": []}
                )
            case ["collections", name] if name in self.folders:
                return as_json(_collection(url, name))
            case ["collections", name, "items"] if name in self.folders:
                return self._page(request, view, url, name)
            case ["collections", name, "items", key] if (record := view.find(key)) and record.folder == name:
                return as_json(self._feature(record, url), GEOJSON)
        return error(404)

    def _page(self, request: Request, view: View, url: str, name: str) -> Reply:
        asked = request.query | (json.loads(request.body) if request.body else {})
        offset, limit = int(asked.get("offset", 0)), int(asked.get("limit", self.page_size))
        records = self.ordered(record for record in view.records if record.folder == name)
        items, end = f"{url}/{name}/items", offset + limit
        links = []
        if end < len(records) and self._next_method == "POST":
            links = [_link("next", items) | {"method": "POST", "body": {"offset": end, "limit": limit}}]
        elif end < len(records):
            links = [_link("next", f"{items}?offset={end}&limit={limit}")]
        features = [self._feature(record, url) for record in view.page(records, offset, limit)]
        total = {"numberMatched": view.total(records)} if self.has_total else {}
        return as_json({"type": "FeatureCollection", "features": features, "links": links, **total}, GEOJSON)

    def _feature(self, record: Record, url: str) -> dict[str, object]:
        properties = {"type": "dataset", "title": record.title, "description": ABSTRACT}
        own = _link("self", f"{url}/{record.folder}/items/{record.key}")
        return {
            "type": "Feature",
            "id": record.key,
            "geometry": None,
            "properties": properties | {"updated": record.date},
            "links": [own] if self._has_self_links else [],
        }


def _collection(url: str, name: str) -> dict[str, object]:
    links = [_link("items", f"{url}/{name}/items")]
    return {"id": name, "title": f"Sample collection {name}", "itemType": "record", "links": links}


def _link(relation: str, url: str, media_type: str = GEOJSON) -> dict[str, object]:
    return {"rel": relation, "href": url, "type": media_type}
