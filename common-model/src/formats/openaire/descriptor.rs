use super::{is_root, list, read, write};
use crate::formats::Interface::{Csw, OaiPmh, OpenSearch, RecordPage};
use crate::formats::descriptor::{Descriptor, Originals, Reader, Writer, XmlReader, is_below};
use crate::xml::ns;

pub(in crate::formats) static OPENAIRE: Descriptor = Descriptor {
    namespace: Some(ns::OPENAIRE),
    schema: Some("https://www.openaire.eu/schema/cris/1.2/openaire-cerif-profile.xsd"),
    has_namespace: |uri| is_below(uri, "https://www.openaire.eu/cerif-profile/1."),
    richness: 6,
    writer: Some(Writer {
        open_list: list::open,
        originals: Some(Originals::new(|_, root, _| {
            (root.namespace() == ns::OPENAIRE && root.children().next().is_some()).then(Vec::new)
        })),
        ..Writer::of_elements(|xml, record, _, _| write::write(xml, record))
    }),
    offers: &[
        Csw.at(5),
        OaiPmh.at(5).named("oai_cerif_openaire"),
        OpenSearch.at(3).of_type("application/cerif-openaire+xml"),
        RecordPage.at(4),
    ],
    ..Descriptor::new("OpenAIRE CERIF", Reader::Xml(READER))
};

const READER: XmlReader = XmlReader::new(is_root, |root, warnings| read::read(root, warnings).into());
