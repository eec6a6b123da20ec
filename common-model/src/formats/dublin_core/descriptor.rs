use super::{original, read, write};
use crate::formats::Interface::{Csw, OaiPmh, OpenSearch, RecordPage};
use crate::formats::descriptor::{Descriptor, Match, Originals, Reader, Writer, XmlReader, is_below};
use crate::xml::ns;

pub(in crate::formats) static CSW_RECORD: Descriptor = Descriptor {
    namespace: Some(ns::CSW),
    schema: Some("http://schemas.opengis.net/csw/2.0.2/record.xsd"),
    has_namespace: |uri| is_below(uri, ns::CSW),
    richness: 3,
    writer: Some(Writer {
        originals: Some(Originals::new(original::csw_edits)),
        ..Writer::of_elements(|xml, record, detail, _| write::write_csw(xml, record, detail))
    }),
    offers: &[Csw.at(1), OaiPmh.at(3), OpenSearch.at(6), RecordPage.at(2)],
    ..Descriptor::new("Dublin Core", Reader::Xml(CSW_READER))
};

pub(in crate::formats) static OAI_DC: Descriptor = Descriptor {
    namespace: Some(ns::OAI_DC),
    schema: Some("http://www.openarchives.org/OAI/2.0/oai_dc.xsd"),
    has_namespace: |uri| is_below(uri, ns::OAI_DC),
    // Higher than MODS and MARCXML, of which we read only the Dublin Core fields. A repository maps its own data
    // better.
    richness: 2,
    writer: Some(Writer {
        originals: Some(Originals::new(original::oai_edits)),
        ..Writer::of_elements(|xml, record, _, _| write::write_oai(xml, record))
    }),
    offers: &[Csw.at(6), OaiPmh.at(1).named("oai_dc"), OpenSearch.at(7).of_type("application/dc+xml")],
    ..Descriptor::new("OAI Dublin Core", Reader::Xml(OAI_READER))
};

const CSW_READER: XmlReader = XmlReader {
    recognise: Some(|root| {
        Match::Namespace.only_if(root.namespace().starts_with(ns::CSW.trim_end_matches("/2.0.2")))
    }),
    ..XmlReader::new(is_csw_root, |root, warnings| read::read(root, true, warnings).into())
};

/// Dublin Core elements may be in a container of any name.
const OAI_READER: XmlReader = XmlReader {
    recognise: Some(|_| Match::Fallback),
    ..XmlReader::new(is_oai_root, |root, warnings| read::read(root, false, warnings).into())
};

fn is_csw_root(name: &str, namespace: &str) -> bool {
    matches!(name, "Record" | "SummaryRecord" | "BriefRecord") && namespace.contains("opengis.net/cat/csw")
}

fn is_oai_root(name: &str, namespace: &str) -> bool {
    name == "dc" && (namespace.is_empty() || is_below(namespace, ns::OAI_DC))
}
