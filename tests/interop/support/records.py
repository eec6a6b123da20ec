"""Small ISO records for peers to hold, and what a list of records says."""

from lxml import etree

TEMPLATE = """<gmd:MD_Metadata xmlns:gmd="http://www.isotc211.org/2005/gmd"
    xmlns:gco="http://www.isotc211.org/2005/gco">
  <gmd:fileIdentifier><gco:CharacterString>{identifier}</gco:CharacterString></gmd:fileIdentifier>
  <gmd:hierarchyLevel><gmd:MD_ScopeCode codeList="" codeListValue="dataset"/></gmd:hierarchyLevel>
  <gmd:contact gco:nilReason="missing"/>
  <gmd:dateStamp><gco:DateTime>{modified}</gco:DateTime></gmd:dateStamp>
  <gmd:identificationInfo><gmd:MD_DataIdentification>
    <gmd:citation><gmd:CI_Citation>
      <gmd:title><gco:CharacterString>{title}</gco:CharacterString></gmd:title>
      <gmd:date gco:nilReason="missing"/>
    </gmd:CI_Citation></gmd:citation>
    <gmd:abstract><gco:CharacterString>{abstract}</gco:CharacterString></gmd:abstract>
    <gmd:language><gco:CharacterString>eng</gco:CharacterString></gmd:language>
  </gmd:MD_DataIdentification></gmd:identificationInfo>
</gmd:MD_Metadata>"""


def iso_record(
    identifier: str, title: str, modified: str = "2020-01-01T00:00:00Z", abstract: str = "A test record."
) -> bytes:
    return TEMPLATE.format(identifier=identifier, title=title, modified=modified, abstract=abstract).encode()


def titles(csw_records: str) -> dict[str, str]:
    """Titles by identifier, from output in the format `csw-record`."""
    records = etree.fromstring(csw_records.encode()).iter("{*}Record")
    return {record.findtext("{*}identifier"): record.findtext("{*}title") for record in records}
