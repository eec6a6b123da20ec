"""The 28 INSPIRE elements of an ISO 19139 record, read by XPath alone."""

from pathlib import Path

from lxml import etree

from support.captures import local_name, parse

ABOUT = "identificationInfo/*"
CITATION = f"{ABOUT}/citation/*"
RULES = f"{ABOUT}/resourceConstraints/*"

# Named and ordered as in docs/cerif.md.
ELEMENTS = {
    "Title": f"{CITATION}/title",
    "Abstract": f"{ABOUT}/abstract",
    "Keyword": f"{ABOUT}/descriptiveKeywords/*",
    "Bounding box": f"{ABOUT}/extent//EX_GeographicBoundingBox",
    "Resource identifier": f"{CITATION}/identifier",
    "Resource type": "hierarchyLevel",
    "Metadata character set": "characterSet",
    "Responsible party": f"{ABOUT}/pointOfContact | {CITATION}/citedResponsibleParty",
    "Metadata point of contact": "contact",
    "Topic category": f"{ABOUT}/topicCategory",
    "Conformity": "dataQualityInfo//DQ_ConformanceResult",
    "Lineage": "dataQualityInfo/*/lineage",
    "Temporal extent": f"{ABOUT}/extent//EX_TemporalExtent",
    "Reference date": f"{CITATION}/date",
    "Metadata date stamp": "dateStamp",
    "Metadata language": "language",
    "Distribution format": "distributionInfo//MD_Format",
    "Online resource": "distributionInfo//onLine",
    "Conditions of use": f"{RULES}/useLimitation | {RULES}[useConstraints]",
    "Limits on access": f"{RULES}[accessConstraints] | {RULES}/classification",
    "Dataset language": f"{ABOUT}/language",
    "Dataset character set": f"{ABOUT}/characterSet",
    "File identifier": "fileIdentifier",
    "Metadata standard name": "metadataStandardName",
    "Metadata standard version": "metadataStandardVersion",
    "Reference system": "referenceSystemInfo",
    "Spatial representation type": f"{ABOUT}/spatialRepresentationType",
    "Spatial resolution": f"{ABOUT}/spatialResolution",
}
MEANINGFUL_ATTRIBUTES = ("codeListValue", "href", "uom", "locale")

# Every text and meaningful attribute below one occurrence, each with the path that leads to it.
Occurrence = frozenset[tuple[str, str]]
Elements = dict[str, set[Occurrence]]


def read(path: Path) -> list[Elements]:
    """The elements of each record in a file."""
    root = parse(path)
    for element in root.iter("*"):
        element.tag = local_name(element)
    return [
        {name: set(filter(None, map(_occurrence, record.xpath(xpath)))) for name, xpath in ELEMENTS.items()}
        for record in root.iter("MD_Metadata")
    ]


def _occurrence(element: etree._Element, above: str = "") -> Occurrence:
    path = f"{above}/{element.tag}"
    attributes = {etree.QName(name).localname: value for name, value in element.attrib.items()}
    values = [(element.text or "").strip(), *(attributes.get(name, "") for name in MEANINGFUL_ATTRIBUTES)]
    own = frozenset((path, value) for value in values if value)
    return own.union(*(_occurrence(child, path) for child in element))
