//! Writes one record.

use super::rdf::{self, RdfWriter, Uris};
use super::{Format, Original, dublin_core, iso};
use crate::Record;
use crate::xml::{Fragment, XmlWriter};

/// How much of a record is written: CSW's element sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    /// The identifier, the title, the type and the box.
    Brief,
    /// Also the abstract, the keywords and the other fields of CSW's summary.
    Summary,
    /// Every field.
    Full,
}

/// Writes a `csw:Record` that has only the elements with these names, such as `dc:title`.
pub fn write_elements(xml: &mut XmlWriter, record: &Record, names: &[String]) {
    let mut full = XmlWriter::fragment();
    dublin_core::write_csw(&mut full, record, Detail::Full);
    let text = full.finish();
    xml.tag("csw:Record").declare(&dublin_core::CSW_PREFIXES).with(|xml| {
        // What we have just written is well-formed.
        let _ = Fragment::trusted(text.clone()).parse(|root| {
            let wanted =
                root.children().filter(|child| names.iter().any(|name| name == child.qualified_name()));
            wanted.for_each(|child| xml.verbatim(&text[child.range()]));
        });
    });
}

/// A record as a GeoJSON feature, with these links before its own.
pub fn write_feature(record: &Record, links: &[super::WebLink]) -> String {
    super::geojson::feature(record, links).to_string()
}

/// Writes a record as DCAT, in one `rdf:RDF` element.
pub fn write_dcat(xml: &mut XmlWriter, record: &Record, uris: &Uris) {
    let mut writer = RdfWriter::new(Format::RdfXml);
    let text = writer.push(&rdf::describe_as_dcat(record, uris), None) + &writer.finish();
    xml.verbatim(text.split_once("?>").map_or(text.as_str(), |(_, element)| element).trim());
}

/// Writes a record as one XML element that declares its own namespaces.
///
/// The original is written if it is given, is in `format`, and `detail` is full. Only ISO 19139 and `csw:Record` have
/// less than full detail. A format that is not written as XML gives ISO 19139.
pub fn write_record(
    xml: &mut XmlWriter,
    record: &Record,
    original: Option<&Original>,
    format: Format,
    detail: Detail,
) {
    write_linked_record(xml, record, original, format, detail, &Uris::default());
}

/// The same as [`write_record`], with the URIs for a format that [links records](Format::links_records).
pub fn write_linked_record(
    xml: &mut XmlWriter,
    record: &Record,
    original: Option<&Original>,
    format: Format,
    detail: Detail,
    uris: &Uris,
) {
    let own = original.filter(|original| original.format() == format && detail == Detail::Full);
    if let Some(text) = own.and_then(|original| original.servable(record)) {
        return xml.verbatim(&text);
    }
    match format.writer().and_then(|writer| writer.element) {
        Some(write) => write(xml, record, detail, uris),
        None => iso::write(xml, record, detail),
    }
}
