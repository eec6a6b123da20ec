"""Generates the built-in table of regions from Natural Earth's 1:10m shapefiles (public domain).

The conda-forge package cartopy_offlinedata has them. This script needs the PyPI package pyshp.

    micromamba package extract cartopy_offlinedata-0.25.0-pyhd8ed1ab_0.conda data
    python tools/regions.py data
"""

import argparse
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import shapefile

TABLE = Path(__file__).resolve().parent.parent / "common-model/src/places/regions.tsv"
HEADER = """\
# Data from Natural Earth (https://www.naturalearthdata.com/), public domain,
# selected and rounded by tools/regions.py. Do not edit.
# Kind, country code, west,south,east,north in degrees, name, other names."""
LANGUAGES = ["en", "de", "fr", "es", "it", "nl", "pl", "pt", "sv"]
# The countries whose own script has a column.
SCRIPTS = {"GR": "el", "CY": "el", "RU": "ru", "UA": "uk", "JP": "ja", "CN": "zh", "TW": "zht", "KR": "ko"}
# Here Natural Earth lists provinces or counties, and names the first-level region that each is in.
GROUPED = {"BE", "ES", "FR", "GB", "IT"}
COMPASS = re.compile(r"(North|South|East|West|Central)(ern)?( (East|West)(ern)?)?")
# A word for the kind of a region, which people leave out.
KIND_WORDS = re.compile(
    r"^(Provinc\w+|Regi\w+|Departa?e?ment\w*|Distri\w+|Estado|[KC]anton|Freistaat|Land"
    r"|[Ww]ojew\w+|County|State)"
    r" (of |de la |del |de |di |do |da |du |d'|der )?"
    r"| (Region|Province|County|Voivodeship|Prefecture|Oblast|District|Department"
    r"|län|[Ff]ylke|[Kk]raj|megye)$"
)
# Usual names that Natural Earth lacks. The first is the name that is shown.
NAMES = {
    "Andalucía": "Andalusia",
    "Apulia": "Apulia|Puglia",
    "Bretagne": "Brittany",
    "Canary Is.": "Canary Islands|Canarias|Islas Canarias",
    "Capital Region": "Brussels-Capital Region",
    "Castilla y León": "Castile and León",
    "Castilla-La Mancha": "Castile-La Mancha",
    "Cataluña": "Catalonia|Catalunya",
    "Corse": "Corsica",
    "Flemish": "Flanders|Vlaanderen|Flandre",
    "Foral de Navarra": "Navarre|Navarra",
    "Islas Baleares": "Balearic Islands|Illes Balears",
    "Lombardia": "Lombardy",
    "Normandie": "Normandy",
    "Occitanie": "Occitania",
    "País Vasco": "Basque Country|Euskadi",
    "Piemonte": "Piedmont",
    "Sardegna": "Sardinia",
    "Sicily": "Sicily|Sicilia",
    "Toscana": "Tuscany",
    "Valenciana": "Valencian Community|Comunitat Valenciana|Comunidad Valenciana",
    "Valle d'Aosta": "Aosta Valley",
    "Walloon": "Wallonia|Wallonie",
    "Provence-Alpes-Côte-d'Azur": "Provence-Alpes-Côte d'Azur|Provence|PACA",
    "Adriatic Sea": "Adriatic Sea|Adriatic",
    "Aegean Sea": "Aegean Sea|Aegean",
    "Appennini": "Apennines",
    "Atlantic Ocean": "Atlantic Ocean|Atlantic",
    "Baltic Sea": "Baltic Sea|Baltic",
    "Caribbean Sea": "Caribbean Sea|Caribbean",
    "Carpathian Mountains": "Carpathian Mountains|Carpathians",
    "Caspian Sea": "Caspian Sea|Caspian",
    "English Channel": "English Channel|La Manche",
    "Grampian Mts.": "Grampian Mountains",
    "Mediterranean Sea": "Mediterranean Sea|Mediterranean|Méditerranée|Mediterraneo",
    "North Atlantic Ocean": "North Atlantic Ocean|North Atlantic",
    "North Pacific Ocean": "North Pacific Ocean|North Pacific",
    "Pacific Ocean": "Pacific Ocean|Pacific",
    "Rocky Mountains": "Rocky Mountains|Rockies",
    "South Atlantic Ocean": "South Atlantic Ocean|South Atlantic",
    "South Pacific Ocean": "South Pacific Ocean|South Pacific",
    "Ural Mountains": "Ural Mountains|Urals",
}
# The same for first-level regions, by ISO 3166-2 code.
REGION_NAMES = {
    "DE-NW": "North Rhine-Westphalia|NRW",
    "PL-MA": "Lesser Poland|Małopolska",
    "PL-WP": "Greater Poland|Wielkopolska",
    "US-DC": "District of Columbia",
    "US-NY": "New York|New York State",
    "US-WA": "Washington|Washington State",
}
# Regions that Natural Earth has only in parts, by the ISO 3166-2 codes of those.
MERGED = {
    "Alsace|Elsass": ["FR-67", "FR-68"],
    "Agder": ["NO-09", "NO-10"],
    "Innlandet": ["NO-04", "NO-05"],
    "Trøndelag": ["NO-16", "NO-17"],
    "Vestland": ["NO-12", "NO-14"],
}
# What lies outside these boxes is far overseas, and has a country code of its own.
HOMELANDS = {"FR": (-6, 41, 10, 52), "NL": (3, 50, 8, 54), "NO": (4, 57, 32, 72), "NZ": (-180, -53, 180, -29)}
# Natural Earth draws these parts separately from their whole.
PARTS = {
    "Adriatic Sea": "Mediterranean Sea",
    "Alboran Sea": "Mediterranean Sea",
    "Bay of Mecklenburg": "Baltic Sea",
    "Gulf of Bothnia": "Baltic Sea",
    "Gulf of Finland": "Baltic Sea",
    "Iceland": "Europe",
}

Box = tuple[float, float, float, float]
Fields = dict[str, str]


@dataclass
class Region:
    kind: str
    country: str
    names: list[str]
    boxes: list[Box]

    def row(self) -> str:
        bounds = ",".join(f"{edge:g}" for edge in enclosing(self.boxes))
        distinct = {name.casefold(): name for name in reversed(self.names)}
        names = dict.fromkeys(distinct[name.casefold()] for name in self.names)
        return "\t".join([self.kind, self.country, bounds, *names])


def enclosing(boxes: list[Box]) -> Box:
    """The box leaves out the widest gap in longitude, which need not be the one at the antimeridian."""
    boxes = sorted(boxes)
    west, east = boxes[0][0], max(box[2] for box in boxes)
    widest, reached = west + 360 - east, boxes[0][2]
    for box in boxes[1:]:
        if box[0] - reached > widest:
            widest, west, east = box[0] - reached, box[0], reached
        reached = max(reached, box[2])
    south, north = min(box[1] for box in boxes), max(box[3] for box in boxes)
    low = [math.floor(round(edge * 100, 3)) / 100 for edge in (west, south)]
    high = [math.ceil(round(edge * 100, 3)) / 100 for edge in (east, north)]
    return low[0], low[1], high[0], high[1]


def features(folder: Path, layer: str) -> Iterator[tuple[Fields, list[Box]]]:
    for feature in shapefile.Reader(next(folder.rglob(f"ne_10m_{layer}.shp"))).iterShapeRecords():
        fields = {key.lower(): str(value or "").strip() for key, value in feature.record.as_dict().items()}
        points = feature.shape.points
        rings = [
            list(zip(*points[a:b], strict=True)) for a, b in pairwise([*feature.shape.parts, len(points)])
        ]
        if fields["name"] and rings:
            yield fields, [(min(xs), min(ys), max(xs), max(ys)) for xs, ys in rings]


def usual(name: str) -> list[str]:
    return NAMES[name].split("|") if name in NAMES else []


def translations(fields: Fields, country: str = "") -> list[str]:
    names = [fields[f"name_{language}"] for language in [*LANGUAGES, SCRIPTS.get(country, "en")]]
    return [name for name in names if name]


def physical(folder: Path, layer: str, kind: str) -> Iterator[Region]:
    # One sea may be several features.
    found: dict[str, Region] = {}
    for fields, boxes in features(folder, layer):
        if fields["featurecla"] in ("Dragons-be-here", "river", "Lake"):
            continue
        own = fields["name"].title() if fields["name"].isupper() else fields["name"]
        names = [*usual(own), *translations(fields), own]
        is_continent = fields["featurecla"] == "Continent"
        if kind == "sea" and own.endswith("Ocean") and own != fields["name_en"]:
            found[own] = Region(kind, "", usual(own), boxes)
            names = [*usual(fields["name_en"]), *translations(fields)]
        key = names[0] if kind == "sea" else fields["ne_id"]
        found.setdefault(key, Region("continent" if is_continent else kind, "", names, [])).boxes += boxes
    by_name = {region.names[0]: region for region in found.values()}
    for part, whole in PARTS.items():
        if whole in by_name:
            by_name[whole].boxes += by_name[part].boxes
    return iter(found.values())


def lakes(folder: Path) -> Iterator[Region]:
    great_lakes = Region("lake", "", ["Great Lakes", "Große Seen", "Grands Lacs", "Grandes Lagos"], [])
    for fields, boxes in features(folder, "lakes"):
        names = [fields["name"], *fields["name_alt"].split("|")]
        if fields["name_alt"] == great_lakes.names[0]:
            great_lakes.boxes += boxes
            names = names[:1]
        # The translations often lack the word for lake, so they are not shown.
        names.sort(key=lambda name: not name.startswith("Lake "))
        if fields["name_en"]:
            yield Region("lake", "", [*filter(None, names), *translations(fields)], boxes)
    yield great_lakes


def rivers(folder: Path) -> Iterator[Region]:
    # One river is several features, with a different name in each country.
    found: dict[str, Region] = {}
    for fields, boxes in features(folder, "rivers_lake_centerlines"):
        if (english := fields["name_en"]) and fields["wikidataid"]:
            names = [*translations(fields), f"{english} River", f"River {english}"]
            river = found.setdefault(fields["wikidataid"], Region("river", "", names, []))
            river.names.append(fields["name"])
            river.boxes += boxes
    return iter(found.values())


def administrative(folder: Path) -> Iterator[Region]:
    groups: dict[tuple[str, str], Region] = {}
    for fields, boxes in features(folder, "admin_1_states_provinces_lakes"):
        country, group = fields["iso_a2"], fields["region"]
        if not country.isalpha():
            continue
        if country in GROUPED and group and not COMPASS.fullmatch(group):
            names = [*usual(group), *([] if group in ("Flemish", "Walloon", "Capital Region") else [group])]
            groups.setdefault((country, group), Region("region", country, names, [])).boxes += boxes
        for merged in (names for names, codes in MERGED.items() if fields["iso_3166_2"] in codes):
            region = Region("region", country, merged.split("|"), [])
            groups.setdefault((country, merged), region).boxes += boxes
        # The other names of a province are often those of its region.
        others = (
            [] if country in GROUPED else [*fields["name_alt"].split("|"), *fields["name_local"].split("|")]
        )
        english = fields["name_en"] or fields["name"]
        names = [english, fields["name"], *translations(fields, country), *others, fields["gn_name"]]
        names = [name.strip() for name in names if name.strip() and "?" not in name]
        short = [KIND_WORDS.sub("", name) for name in names]
        preferred = REGION_NAMES.get(fields["iso_3166_2"], "").split("|")
        yield Region("region", country, [*filter(None, [*preferred, *names[:2], *short])], boxes)
    yield from groups.values()


def countries(folder: Path) -> Iterator[Region]:
    for fields, boxes in features(folder, "admin_0_countries"):
        code = fields["iso_a2_eh"]
        # A dependency may have the code of its country.
        if code.isalpha() and (fields["iso_a2"] == code or fields["homepart"] == "1"):
            west, south, east, north = HOMELANDS.get(code, (-180, -90, 180, 90))
            home = [box for box in boxes if west <= round(box[0]) <= east and south <= round(box[1]) <= north]
            short = ["Congo"] if code in ("CD", "CG") else []
            yield Region("country", code, [*translations(fields, code), *short], home)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    regions = [
        *countries(folder),
        *administrative(folder),
        *physical(folder, "geography_marine_polys", "sea"),
        *physical(folder, "geography_regions_polys", "natural"),
        *lakes(folder),
        *rivers(folder),
    ]
    TABLE.write_text("\n".join([HEADER, *sorted(region.row() for region in regions), ""]), encoding="utf-8")


if __name__ == "__main__":
    main()
