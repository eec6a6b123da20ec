use super::{is_root, original};
use crate::formats::Interface::{Csw, OaiPmh, OpenSearch, RecordPage, ResultsPage};
use crate::formats::descriptor::{Descriptor, Originals, Reader, Reading, Writer, XmlReader, is_below};
use crate::xml::{Element, ns};

pub(in crate::formats) static ISO_19139: Descriptor = Descriptor {
    other_extensions: &["gmd"],
    namespace: Some(ns::GMD),
    schema: Some("http://www.isotc211.org/2005/gmd/gmd.xsd"),
    has_namespace: |uri| is_below(uri, ns::GMD) || is_below(uri, ns::GMI) || uri.contains("iso/19115/-2/gmi"),
    // Servers lose more when they convert 19139 to 19115-3 than the other way.
    richness: 9,
    writer: Some(Writer {
        originals: Some(Originals { is_ready: original::is_ready, edits: original::edits }),
        ..Writer::of_elements(|xml, record, detail, _| super::write(xml, record, detail))
    }),
    offers: &[
        Csw.at(2),
        OaiPmh.at(2),
        OpenSearch.at(5).of_type("application/vnd.iso.19139+xml"),
        RecordPage.at(1),
        ResultsPage.at(4),
    ],
    ..Descriptor::new("ISO 19139", Reader::Xml(XmlReader::new(is_root_of_19139, read)))
};

pub(in crate::formats) static ISO_19115_3: Descriptor = Descriptor {
    namespace: Some("http://standards.iso.org/iso/19115/-3/mdb/2.0"),
    has_namespace: |uri| uri.contains("19115/-3/md"),
    richness: 8,
    ..Descriptor::new("ISO 19115-3", Reader::Xml(XmlReader::new(is_root_of_19115_3, read)))
};

fn is_root_of_19115_3(name: &str, namespace: &str) -> bool {
    is_root(name) && namespace.contains("19115/-3")
}

fn is_root_of_19139(name: &str, namespace: &str) -> bool {
    is_root(name) && !is_root_of_19115_3(name, namespace)
}

fn read(root: Element<'_>, warnings: &mut Vec<String>) -> Reading {
    Reading { record: super::read::read(root, warnings), has_file_identifier: true }
}
