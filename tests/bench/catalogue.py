"""A seeded catalogue of made-up ISO 19139 records, about 7 KB each."""

import functools
import itertools
import random
import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

VOCABULARY_SIZE = 30_000
FILES_PER_FOLDER = 1000
RECORDS_PER_SERVICE = 50
SYLLABLES = [
    first + second for first in "bcdfghklmnprstvz" for second in ("a", "e", "i", "o", "u", "an", "er")
]
TOPICS = [
    "biota",
    "elevation",
    "environment",
    "farming",
    "inlandWaters",
    "oceans",
    "society",
    "transportation",
]
CODE_LISTS = "http://standards.iso.org/iso/19139/resources/gmxCodelists.xml"

Box = tuple[float, float, float, float]
"""West, south, east, north."""


@dataclass(frozen=True)
class Sample:
    identifier: str
    title: str
    abstract: str
    keywords: list[str]
    lineage: str
    organisation: str
    topic: str
    year: int
    box: Box
    serves: list[str]
    """The identifiers of a service's datasets. A dataset has none."""

    def words(self) -> str:
        """All text that is drawn from the vocabulary."""
        return " ".join([self.title, self.abstract, *self.keywords, self.lineage]).lower()


def vocabulary() -> list[str]:
    """Pronounceable words, commonest first."""
    rng = random.Random(1)
    words: dict[str, None] = {}
    while len(words) < VOCABULARY_SIZE:
        words["".join(rng.choices(SYLLABLES, k=rng.randint(2, 4)))] = None
    return list(words)


def random_box(rng: random.Random, sizes: list[float]) -> Box:
    width = rng.choice(sizes) * rng.uniform(0.5, 1)
    west, south = rng.uniform(-180, 180 - width), rng.uniform(-85, 85 - width / 2)
    return round(west, 2), round(south, 2), round(west + width, 2), round(south + width / 2, 2)


def samples(count: int) -> Iterator[Sample]:
    """The same records at every call, with words drawn by Zipf's law."""
    rng, words = random.Random(2), vocabulary()
    weights = list(itertools.accumulate(1 / rank for rank in range(1, len(words) + 1)))

    def draw(least: int, most: int) -> list[str]:
        return rng.choices(words, cum_weights=weights, k=rng.randint(least, most))

    identifiers: list[str] = []
    for number in range(1, count + 1):
        identifiers.append(str(uuid.UUID(int=rng.getrandbits(128), version=4)))
        yield Sample(
            identifier=identifiers[-1],
            title=" ".join(draw(4, 9)).capitalize(),
            abstract=" ".join(draw(50, 130)).capitalize(),
            keywords=draw(3, 7),
            lineage=" ".join(draw(10, 30)).capitalize(),
            organisation=f"Sample Agency {rng.randrange(500)}",
            topic=rng.choice(TOPICS),
            year=rng.randint(1990, 2020),
            box=random_box(rng, [0.1, 0.1, 0.5, 2, 2, 10, 40, 200]),
            serves=[] if number % RECORDS_PER_SERVICE else identifiers[-6:-1],
        )


@functools.cache
def _tags(path: str) -> tuple[str, str]:
    names = [name if ":" in name else f"gmd:{name}" for name in path.split("/")]
    return "".join(f"<{name}>" for name in names), "".join(f"</{name}>" for name in names[::-1])


def _nest(path: str, inner: object) -> str:
    start, end = _tags(path)
    return f"{start}{inner}{end}\n"


def _string(path: str, value: str) -> str:
    return _nest(f"{path}/gco:CharacterString", value)


@functools.cache
def _code(path: str, kind: str, value: str) -> str:
    name = kind if ":" in kind else f"gmd:{kind}"
    code_list = f"{CODE_LISTS}#{name.split(':')[1]}"
    return _nest(path, f'<{name} codeList="{code_list}" codeListValue="{value}">{value}</{name}>')


@functools.cache
def _party(path: str, organisation: str, role: str) -> str:
    address = _string("contactInfo/CI_Contact/address/CI_Address/electronicMailAddress", "desk@example.org")
    details = _string("organisationName", organisation) + address + _code("role", "CI_RoleCode", role)
    return _nest(f"{path}/CI_ResponsibleParty", details)


def to_iso(sample: Sample) -> str:
    west, south, east, north = sample.box
    edges = {
        "westBoundLongitude": west,
        "eastBoundLongitude": east,
        "southBoundLatitude": south,
        "northBoundLatitude": north,
    }
    box = "".join(_nest(f"{name}/gco:Decimal", value) for name, value in edges.items())
    ends = _nest("gml:beginPosition", f"{sample.year}-01-01") + _nest(
        "gml:endPosition", f"{sample.year + 2}-12-31"
    )
    period = f'<gml:TimePeriod gml:id="t{sample.identifier}">{ends}</gml:TimePeriod>'
    date = _nest("date/gco:Date", f"{sample.year + 3}-02-01") + _code(
        "dateType", "CI_DateTypeCode", "publication"
    )
    citation = [
        _string("title", sample.title),
        _nest("date/CI_Date", date),
        _string("identifier/MD_Identifier/code", f"https://example.org/id/{sample.identifier}"),
    ]
    extent = [
        _nest("geographicElement/EX_GeographicBoundingBox", box),
        _nest("temporalElement/EX_TemporalExtent/extent", period),
    ]
    identification = [
        _nest("citation/CI_Citation", "".join(citation)),
        _string("abstract", sample.abstract),
        _party("pointOfContact", sample.organisation, "originator"),
        _nest(
            "descriptiveKeywords/MD_Keywords", "".join(_string("keyword", word) for word in sample.keywords)
        ),
        _string("resourceConstraints/MD_Constraints/useLimitation", "Sample data"),
    ]
    if sample.serves:
        level, kind = "service", "srv:SV_ServiceIdentification"
        identification += [
            _nest("srv:serviceType/gco:LocalName", "view"),
            _nest("srv:extent/EX_Extent", "".join(extent)),
            _code("srv:couplingType", "srv:SV_CouplingType", "tight"),
            '<srv:containsOperations gco:nilReason="missing"/>',
            *(f'<srv:operatesOn uuidref="{dataset}"/>' for dataset in sample.serves),
        ]
    else:
        level, kind = "dataset", "MD_DataIdentification"
        identification += [
            _code("language", "LanguageCode", "eng"),
            _nest("topicCategory/MD_TopicCategoryCode", sample.topic),
            _nest("extent/EX_Extent", "".join(extent)),
        ]
    link = "transferOptions/MD_DigitalTransferOptions/onLine/CI_OnlineResource/linkage/URL"
    scope = _code("scope/DQ_Scope/level", "MD_ScopeCode", level)
    data_format = _string("name", "GeoPackage") + _string("version", "1.3")
    distribution = [
        _nest("distributionFormat/MD_Format", data_format),
        _nest(link, f"https://example.org/data/{sample.identifier}.zip"),
    ]
    system = "referenceSystemInfo/MD_ReferenceSystem/referenceSystemIdentifier/RS_Identifier/code"
    top = [
        _string("fileIdentifier", sample.identifier),
        _code("language", "LanguageCode", "eng"),
        _code("characterSet", "MD_CharacterSetCode", "utf8"),
        _code("hierarchyLevel", "MD_ScopeCode", level),
        _party("contact", sample.organisation, "pointOfContact"),
        _nest("dateStamp/gco:Date", f"{sample.year + 4}-03-01"),
        _string("metadataStandardName", "ISO 19115"),
        _string("metadataStandardVersion", "2003/Cor.1:2006"),
        _string(system, "http://www.opengis.net/def/crs/EPSG/0/4326"),
        _nest(f"identificationInfo/{kind}", "".join(identification)),
        _nest("distributionInfo/MD_Distribution", "".join(distribution)),
        _nest(
            "dataQualityInfo/DQ_DataQuality", scope + _string("lineage/LI_Lineage/statement", sample.lineage)
        ),
    ]
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<gmd:MD_Metadata xmlns:gmd="http://www.isotc211.org/2005/gmd"'
        ' xmlns:srv="http://www.isotc211.org/2005/srv"'
        ' xmlns:gco="http://www.isotc211.org/2005/gco" xmlns:gml="http://www.opengis.net/gml/3.2">\n'
        f"{''.join(top)}</gmd:MD_Metadata>\n"
    )


def path_of(folder: Path, number: int, sample: Sample) -> Path:
    return folder / f"{number // FILES_PER_FOLDER:04}" / f"{sample.identifier}.xml"


def write(folder: Path, count: int) -> None:
    """Writes the catalogue, unless an earlier call has written the same records."""
    done, first = folder / ".complete", "".join(map(to_iso, samples(RECORDS_PER_SERVICE)))
    if done.exists() and done.read_text(encoding="utf-8") == first:
        return
    for number, sample in enumerate(samples(count)):
        path = path_of(folder, number, sample)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(to_iso(sample), encoding="utf-8")
    done.write_text(first, encoding="utf-8")
