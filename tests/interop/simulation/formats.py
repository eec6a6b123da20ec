"""A record in the formats that several protocols carry."""

from simulation.catalogue import Record

ABSTRACT = "Sample data, made up for a simulation."
GMD = "http://www.isotc211.org/2005/gmd"
DC_NAMESPACES = 'xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:dct="http://purl.org/dc/terms/"'


def iso(record: Record, identifier: str) -> str:
    return (
        f'<MD_Metadata xmlns="{GMD}" xmlns:gco="http://www.isotc211.org/2005/gco">'
        f"<fileIdentifier><gco:CharacterString>{identifier}</gco:CharacterString></fileIdentifier>"
        f"<dateStamp><gco:DateTime>{record.date}</gco:DateTime></dateStamp>"
        "<identificationInfo><MD_DataIdentification><citation><CI_Citation>"
        f"<title><gco:CharacterString>{record.title}</gco:CharacterString></title></CI_Citation></citation>"
        f"<abstract><gco:CharacterString>{ABSTRACT}</gco:CharacterString></abstract>"
        "</MD_DataIdentification></identificationInfo></MD_Metadata>"
    )


def dublin_core(record: Record, identifier: str) -> str:
    """The elements, without a root."""
    return (
        f"<dc:identifier>{identifier}</dc:identifier><dc:title>{record.title}</dc:title>"
        f"<dct:modified>{record.date}</dct:modified><dc:description>{ABSTRACT}</dc:description>"
    )
