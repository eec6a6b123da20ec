"""CSW requests with varying values, and their answers by a plain scan."""

import random
from dataclasses import dataclass

import catalogue
from catalogue import Box

COMBINED = "Like and BBOX, by title, 10 full ISO"

Scanned = tuple[str, str, Box, str]
"""What a scan needs of a sample: its identifier, its title, its box and its words."""


def scanned(records: int) -> list[Scanned]:
    return [(it.identifier, it.title.lower(), it.box, it.words()) for it in catalogue.samples(records)]


@dataclass(frozen=True)
class Question:
    word: str | None = None
    box: Box | None = None
    by_title: bool = False
    full_iso: bool = False
    start: int = 1
    size: int = 10

    def request(self) -> bytes:
        tests = []
        if self.word:
            tests.append(
                '<ogc:PropertyIsLike wildCard="%" singleChar="_" escapeChar="\\">'
                f"<ogc:PropertyName>csw:AnyText</ogc:PropertyName><ogc:Literal>%{self.word}%</ogc:Literal>"
                "</ogc:PropertyIsLike>"
            )
        if self.box:
            west, south, east, north = self.box
            tests.append(
                "<ogc:BBOX><ogc:PropertyName>ows:BoundingBox</ogc:PropertyName><gml:Envelope>"
                f"<gml:lowerCorner>{south} {west}</gml:lowerCorner>"
                f"<gml:upperCorner>{north} {east}</gml:upperCorner>"
                "</gml:Envelope></ogc:BBOX>"
            )
        test = f"<ogc:And>{''.join(tests)}</ogc:And>" if len(tests) > 1 else "".join(tests)
        constraint = (
            f'<csw:Constraint version="1.1.0"><ogc:Filter>{test}</ogc:Filter></csw:Constraint>'
            if test
            else ""
        )
        order = (
            "<ogc:SortBy><ogc:SortProperty><ogc:PropertyName>dc:title</ogc:PropertyName>"
            "</ogc:SortProperty></ogc:SortBy>"
        )
        schema = (
            "http://www.isotc211.org/2005/gmd" if self.full_iso else "http://www.opengis.net/cat/csw/2.0.2"
        )
        return (
            '<csw:GetRecords xmlns:csw="http://www.opengis.net/cat/csw/2.0.2" xmlns:ogc="http://www.opengis.net/ogc"'
            ' xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:ows="http://www.opengis.net/ows"'
            ' xmlns:gml="http://www.opengis.net/gml" service="CSW" version="2.0.2" resultType="results"'
            f' outputSchema="{schema}" startPosition="{self.start}" maxRecords="{self.size}">'
            '<csw:Query typeNames="csw:Record">'
            f"<csw:ElementSetName>{'full' if self.full_iso else 'summary'}</csw:ElementSetName>"
            f"{constraint}{order if self.by_title else ''}</csw:Query></csw:GetRecords>"
        ).encode()

    def scan(self, samples: list[Scanned]) -> tuple[int, list[str]]:
        """The count, and the identifiers of the page."""
        west, south, east, north = self.box or (-180, -90, 180, 90)
        found = sorted(
            (title if self.by_title else "", identifier)
            for identifier, title, box, words in samples
            if box[0] <= east and box[2] >= west and box[1] <= north and box[3] >= south
            if not self.word or self.word in words
        )
        return len(found), [identifier for _, identifier in found[self.start - 1 :][: self.size]]


def workloads(records: int, each: int, seed: int = 3) -> dict[str, list[Question]]:
    rng = random.Random(seed)
    # Shorter words also occur inside the fixed text of every record, which the scan does not look at.
    words = [word for word in catalogue.vocabulary()[:3000] if len(word) >= 7]

    def box() -> Box:
        return catalogue.random_box(rng, [2, 10, 40])

    return {
        "AnyText Like %word%, 10 summaries": [Question(word=rng.choice(words)) for _ in range(each)],
        "BBOX, 10 summaries": [Question(box=box()) for _ in range(each)],
        COMBINED: [
            Question(word=rng.choice(words), box=box(), by_title=True, full_iso=True) for _ in range(each)
        ],
        "100 full ISO from deep in the list": [
            Question(full_iso=True, start=rng.randint(records // 2, records), size=100) for _ in range(each)
        ],
    }
