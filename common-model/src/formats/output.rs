//! Records out, one at a time or as a list.

use super::{Detail, Format, Original, dublin_core, iso};
use crate::Record;
use crate::xml::XmlWriter;

/// Writes a record as one XML element that declares its own namespaces.
///
/// In full and in its own format, that is the original, if it is given. A format that is only read
/// is written as its nearest writable one.
pub fn write_record(
    xml: &mut XmlWriter,
    record: &Record,
    original: Option<&Original>,
    format: Format,
    detail: Detail,
) {
    let own = original.filter(|original| original.format() == format && detail == Detail::Full);
    if let Some(text) = own.and_then(|original| original.servable(record)) {
        return xml.verbatim(&text);
    }
    match format {
        Format::Iso19139 | Format::Iso19115_3 => iso::write(xml, record, detail),
        Format::CswRecord => dublin_core::write_csw(xml, record, detail),
        Format::OaiDc => dublin_core::write_oai(xml, record),
    }
}

/// Writes any number of records as one document, piece by piece.
///
/// The formats that have no list of their own go in a `csw:GetRecordByIdResponse`, which we and
/// other catalogues read back. A single record stands alone.
#[derive(Debug)]
pub struct ListWriter {
    format: Format,
    xml: XmlWriter,
    /// Held back until it is known whether others follow.
    first: Option<(Record, Option<Original>)>,
    count: u64,
}

const WRAPPER: &str = "csw:GetRecordByIdResponse";

impl ListWriter {
    pub fn new(format: Format) -> Self {
        Self { format, xml: XmlWriter::document().indented(), first: None, count: 0 }
    }

    /// Adds a record, and returns the next piece of the document.
    pub fn push(&mut self, record: &Record, original: Option<&Original>) -> String {
        self.count += 1;
        if self.count == 1 {
            self.first = Some((record.clone(), original.cloned()));
            return String::new();
        }
        if self.count == 2 {
            self.xml.tag(WRAPPER).declare(&["csw"]).open();
            self.write_first();
        }
        write_record(&mut self.xml, record, original, self.format, Detail::Full);
        self.xml.take()
    }

    /// The rest of the document.
    pub fn finish(mut self) -> String {
        match self.count {
            0 => self.xml.tag(WRAPPER).declare(&["csw"]).empty(),
            1 => self.write_first(),
            _ => self.xml.close(WRAPPER),
        }
        self.xml.finish()
    }

    fn write_first(&mut self) {
        if let Some((record, original)) = self.first.take() {
            write_record(&mut self.xml, &record, original.as_ref(), self.format, Detail::Full);
        }
    }
}
