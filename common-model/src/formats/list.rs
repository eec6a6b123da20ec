//! Any number of records out, as one document.

use super::rdf::Uris;
use super::{Detail, Format, Original, atom, bibtex, cerif, dcat, geojson, record_iri, write_record};
use crate::xml::{XmlWriter, ns};
use crate::{Date, Record};

const CSW_WRAPPER: &str = "csw:GetRecordByIdResponse";

/// What a list says of itself, in the formats that have a place for it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ListInfo {
    pub title: String,
    pub summary: Option<String>,
    pub publisher: Option<String>,
    /// What resources are called in DCAT.
    pub uris: Uris,
    /// Whether `data.json` is a bare list, with no catalogue object around it.
    pub is_bare: bool,
    pub links: Vec<WebLink>,
    /// `None` for a file, which is indented, and in which a single record stands alone.
    pub paging: Option<Paging>,
}

impl Default for ListInfo {
    fn default() -> Self {
        Self {
            title: "isobroker".to_owned(),
            summary: None,
            publisher: None,
            uris: Uris::default(),
            is_bare: false,
            links: Vec::new(),
            paging: None,
        }
    }
}

/// Where a page lies in the results of a search.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Paging {
    pub total: u64,
    /// From 1.
    pub start: u64,
    pub size: usize,
    pub returned: usize,
    pub search_terms: Option<String>,
    pub live: Vec<crate::seams::LiveReport>,
}

/// A link as RFC 8288 has it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WebLink {
    pub rel: &'static str,
    pub href: String,
    pub media_type: Option<String>,
    pub title: Option<String>,
}

impl WebLink {
    pub fn new(rel: &'static str, href: impl Into<String>) -> Self {
        Self { rel, href: href.into(), media_type: None, title: None }
    }

    pub fn of_type(self, media_type: &str) -> Self {
        Self { media_type: Some(media_type.to_owned()), ..self }
    }
}

/// Writes a list piece by piece.
///
/// ISO and Dublin Core have no list of their own and go in a `csw:GetRecordByIdResponse`; the
/// OpenAIRE profile goes in an OAI-PMH `ListRecords`. We and other catalogues read both back.
#[derive(Debug)]
pub struct ListWriter {
    format: Format,
    info: ListInfo,
    xml: XmlWriter,
    /// What is written, in the formats that are not XML.
    text: String,
    cerif: Option<cerif::Writer>,
    catalogue: Option<dcat::RdfCatalogue>,
    keys: bibtex::Keys,
    /// Held back until it is known whether others follow.
    first: Option<(Record, Option<Original>)>,
    is_open: bool,
    count: u64,
}

impl ListWriter {
    /// A list for a file.
    pub fn new(format: Format) -> Self {
        Self::with_info(format, ListInfo::default())
    }

    pub fn with_info(format: Format, info: ListInfo) -> Self {
        let xml = match (format.is_xml() && !format.is_rdf(), &info.paging) {
            (false, _) => XmlWriter::fragment(),
            (true, Some(_)) => XmlWriter::document(),
            (true, None) => XmlWriter::document().indented(),
        };
        Self {
            format,
            info,
            xml,
            text: String::new(),
            cerif: None,
            catalogue: None,
            keys: bibtex::Keys::default(),
            first: None,
            is_open: false,
            count: 0,
        }
    }

    /// Replaces what resources are called, for the records that follow.
    pub fn set_uris(&mut self, uris: Uris) {
        self.info.uris = uris;
    }

    /// Adds a record, and returns the next piece of the document.
    pub fn push(&mut self, record: &Record, original: Option<&Original>) -> String {
        self.push_linked(record, original, &[])
    }

    /// Adds a record with links to its other forms, and returns the next piece of the document.
    pub fn push_linked(&mut self, record: &Record, original: Option<&Original>, links: &[WebLink]) -> String {
        let is_wrapped = matches!(
            self.format,
            Format::Iso19139 | Format::CswRecord | Format::OaiDc | Format::CerifOpenAire
        );
        if is_wrapped && self.info.paging.is_none() && !self.is_open && self.first.is_none() {
            self.first = Some((record.clone(), original.cloned()));
            return String::new();
        }
        self.open();
        if let Some((record, original)) = self.first.take() {
            self.write(&record, original.as_ref(), &[]);
        }
        self.write(record, original, links);
        self.xml.take() + &std::mem::take(&mut self.text)
    }

    /// The rest of the document.
    pub fn finish(mut self) -> String {
        if let Some((record, original)) = self.first.take() {
            write_record(&mut self.xml, &record, original.as_ref(), self.format, Detail::Full);
            return self.xml.finish();
        }
        self.open();
        if let Some(catalogue) = self.catalogue {
            return self.text + &catalogue.finish();
        }
        let xml = &mut self.xml;
        match (self.format, self.cerif.take()) {
            (Format::BibTex, _) => {}
            (Format::DcatJson, _) if self.info.is_bare => self.text.push_str("\n]\n"),
            (_, Some(cerif)) => cerif.finish(xml),
            (Format::Atom, _) => xml.close("feed"),
            (Format::GeoJson | Format::DcatJson, _) => self.text.push_str("\n]}\n"),
            (Format::CerifOpenAire, _) => {
                if self.count == 0 {
                    xml.tag("error").attr("code", "noRecordsMatch").empty()
                } else {
                    xml.close("ListRecords")
                }
                xml.close("OAI-PMH");
            }
            _ => xml.close(CSW_WRAPPER),
        }
        self.xml.finish() + &self.text
    }

    fn open(&mut self) {
        if std::mem::replace(&mut self.is_open, true) {
            return;
        }
        let xml = &mut self.xml;
        match self.format {
            Format::Cerif => self.cerif = Some(cerif::Writer::start(xml, &self.info.title)),
            Format::Atom => atom::start_feed(xml, &self.info),
            Format::BibTex => {}
            Format::DcatJson => self.text = dcat::start_json(&self.info),
            format if format.is_rdf() => {
                self.text =
                    self.catalogue.insert(dcat::RdfCatalogue::new(format, &self.info)).start(&self.info)
            }
            Format::GeoJson => self.text = geojson::start_collection(&self.info),
            Format::CerifOpenAire => {
                xml.tag("OAI-PMH").attr("xmlns", ns::OAI).open();
                xml.tag("responseDate").text(Date::from(jiff::Timestamp::now()));
                let own = self.info.links.iter().find(|link| link.rel == "self");
                xml.tag("request")
                    .text(own.map(|link| crate::uri::valid_iri(&link.href)).unwrap_or_default());
            }
            _ => xml.tag(CSW_WRAPPER).declare(&["csw"]).open(),
        }
    }

    fn write(&mut self, record: &Record, original: Option<&Original>, links: &[WebLink]) {
        self.count += 1;
        if let Some(catalogue) = &mut self.catalogue {
            return self.text.push_str(&catalogue.push(record, &self.info.uris));
        }
        let separator = if self.count > 1 { ",\n" } else { "\n" };
        let xml = &mut self.xml;
        match (self.format, &mut self.cerif) {
            (_, Some(cerif)) => cerif.push(xml, record),
            (Format::Atom, _) => atom::write_entry(xml, record, links, false),
            (Format::BibTex, _) => self.text.push_str(&bibtex::write(record, &mut self.keys)),
            (Format::DcatJson, _) => {
                self.text.extend([separator, &dcat::dataset(record, &self.info.uris).to_string()])
            }
            (Format::GeoJson, _) => {
                self.text.extend([separator, &geojson::feature(record, links).to_string()])
            }
            (Format::CerifOpenAire, _) => {
                if self.count == 1 {
                    xml.tag("ListRecords").open();
                }
                xml.tag("record").with(|xml| {
                    xml.tag("header").with(|xml| {
                        xml.tag("identifier").text(record_iri(&record.identifier));
                        let changed = record
                            .modified
                            .or(record.provenance.retrieved)
                            .unwrap_or_else(|| jiff::Timestamp::now().into());
                        xml.tag("datestamp").text(changed.first_second().truncated(crate::Precision::Day));
                    });
                    xml.tag("metadata")
                        .with(|xml| write_record(xml, record, original, self.format, Detail::Full));
                });
            }
            _ => write_record(xml, record, original, self.format, Detail::Full),
        }
    }
}
