//! Writes any number of records as one document.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::rdf::Uris;
use super::{Detail, Format, Original, write_record};
use crate::Record;
use crate::query::LiveReport;
use crate::xml::XmlWriter;

const CSW_WRAPPER: &str = "csw:GetRecordByIdResponse";

/// The metadata of a list itself, for the formats that can hold it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ListInfo {
    /// The title of the feed, collection or catalogue. CERIF uses it as the name of the source database.
    pub title: String,
    /// The description of a DCAT catalogue in RDF.
    pub summary: Option<String>,
    /// The publisher of a DCAT catalogue in RDF. The default is the title.
    pub publisher: Option<String>,
    /// The URIs of resources in DCAT.
    pub uris: Uris,
    /// Whether `data.json` is a bare list, with no catalogue object around it.
    pub is_bare: bool,
    /// The links of the list itself, such as `self` and `next`.
    pub links: Vec<WebLink>,
    /// `None` for a file. A file is indented, and in some formats a single record has no list around it.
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

/// The position of a page in the results of a search.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Paging {
    /// The number of records that match the search.
    pub total: u64,
    /// The position of the first record of the page, from 1.
    pub start: u64,
    /// The maximum number of records on a page.
    pub size: usize,
    /// The number of records on this page.
    pub returned: usize,
    /// The free text of the request, which an Atom feed repeats.
    pub search_terms: Option<String>,
    /// A report for each source that was searched live.
    pub live: Vec<LiveReport>,
    /// How the words and the place of the search were understood.
    pub understanding: crate::query::Understanding,
}

/// A web link, as defined by [RFC 8288](https://www.rfc-editor.org/rfc/rfc8288).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WebLink {
    /// The relation type, such as `self` or `next`.
    pub rel: &'static str,
    /// The URL of the target.
    pub href: String,
    /// The media type of the target.
    pub media_type: Option<String>,
    /// The text to display for the link.
    pub title: Option<String>,
}

impl WebLink {
    /// A link without a media type or a title.
    pub fn new(rel: &'static str, href: impl Into<String>) -> Self {
        Self { rel, href: href.into(), media_type: None, title: None }
    }

    /// Sets the media type of the target.
    pub fn of_type(self, media_type: &str) -> Self {
        Self { media_type: Some(media_type.to_owned()), ..self }
    }
}

/// Writes a list piece by piece.
///
/// ISO and Dublin Core have no list of their own and go in a `csw:GetRecordByIdResponse`; the
/// OpenAIRE profile goes in an OAI-PMH `ListRecords`. We and other catalogues read both back.
/// A format that is not [writable](Format::is_writable) gives ISO 19139.
///
/// ```
/// use isobroker_model::Record;
/// use isobroker_model::formats::{Format, ListWriter};
///
/// let mut record = Record::default();
/// record.identifier = "soils".to_owned();
/// record.title = "Sample soils".into();
///
/// let mut list = ListWriter::new(Format::GeoJson);
/// let json = list.push(&record, None) + &list.finish();
/// assert!(json.contains(r#""title":"Sample soils""#));
/// ```
#[derive(Debug)]
pub struct ListWriter {
    format: Format,
    info: ListInfo,
    output: ListOutput,
    /// `None` until the start of the list is written.
    frame: Option<Box<dyn Frame>>,
    /// Held back until it is known whether others follow.
    first: Option<(Record, Option<Original>)>,
    count: u64,
}

impl ListWriter {
    /// A list for a file.
    pub fn new(format: Format) -> Self {
        Self::with_info(format, ListInfo::default())
    }

    /// A list with the title, links and paging of `info`.
    pub fn with_info(format: Format, info: ListInfo) -> Self {
        let xml = if !format.is_xml() || format.is_rdf() {
            XmlWriter::fragment()
        } else if info.paging.is_some() {
            XmlWriter::document()
        } else {
            XmlWriter::document().indented()
        };
        Self {
            format,
            info,
            output: ListOutput { xml, text: String::new() },
            frame: None,
            first: None,
            count: 0,
        }
    }

    /// Replaces the URIs of resources, for the records that follow.
    pub fn set_uris(&mut self, uris: Uris) {
        self.info.uris = uris;
    }

    /// Adds a record, and returns the next piece of the document.
    pub fn push(&mut self, record: &Record, original: Option<&Original>) -> String {
        self.push_linked(record, original, &[])
    }

    /// Adds a record with links to its other forms, and returns the next piece of the document.
    pub fn push_linked(&mut self, record: &Record, original: Option<&Original>, links: &[WebLink]) -> String {
        let may_be_bare = self.info.paging.is_none()
            && self.format.writer().is_some_and(|writer| writer.single_record_is_bare);
        if may_be_bare && self.frame.is_none() && self.first.is_none() {
            self.first = Some((record.clone(), original.cloned()));
            return String::new();
        }
        if let Some((record, original)) = self.first.take() {
            self.write(&record, original.as_ref(), &[]);
        }
        self.write(record, original, links);
        self.output.xml.take() + &std::mem::take(&mut self.output.text)
    }

    /// The rest of the document.
    pub fn finish(mut self) -> String {
        match self.first.take() {
            Some((record, original)) => {
                write_record(&mut self.output.xml, &record, original.as_ref(), self.format, Detail::Full);
            }
            None => self.take_frame().close(&mut self.output),
        }
        self.output.xml.finish() + &self.output.text
    }

    /// Writes the start of the list, if that has not been done.
    fn take_frame(&mut self) -> Box<dyn Frame> {
        self.frame.take().unwrap_or_else(|| match self.format.writer() {
            Some(writer) => (writer.open_list)(self.format, &mut self.output, &self.info),
            None => open_csw_reply(self.format, &mut self.output, &self.info),
        })
    }

    fn write(&mut self, record: &Record, original: Option<&Original>, links: &[WebLink]) {
        let mut frame = self.take_frame();
        let item = ListItem { record, original, links, uris: &self.info.uris, is_first: self.count == 0 };
        frame.push(&mut self.output, &item);
        self.count += 1;
        self.frame = Some(frame);
    }
}

/// What is written and not yet returned. A format uses one of the two fields.
#[derive(Debug)]
pub(super) struct ListOutput {
    pub(super) xml: XmlWriter,
    pub(super) text: String,
}

pub(super) struct ListItem<'a> {
    pub(super) record: &'a Record,
    pub(super) original: Option<&'a Original>,
    pub(super) links: &'a [WebLink],
    pub(super) uris: &'a Uris,
    pub(super) is_first: bool,
}

/// An open list in one format. The bounds are those that [`ListWriter`] has in the public API.
pub(super) trait Frame: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn push(&mut self, output: &mut ListOutput, item: &ListItem<'_>);

    fn close(self: Box<Self>, output: &mut ListOutput);
}

#[derive(Debug)]
struct CswReply(Format);

pub(super) fn open_csw_reply(format: Format, output: &mut ListOutput, _info: &ListInfo) -> Box<dyn Frame> {
    output.xml.tag(CSW_WRAPPER).declare(&["csw"]).open();
    Box::new(CswReply(format))
}

impl Frame for CswReply {
    fn push(&mut self, output: &mut ListOutput, item: &ListItem<'_>) {
        write_record(&mut output.xml, item.record, item.original, self.0, Detail::Full);
    }

    fn close(self: Box<Self>, output: &mut ListOutput) {
        output.xml.close(CSW_WRAPPER);
    }
}

/// A JSON array with one record on each line.
#[derive(Debug)]
pub(super) struct JsonArray {
    pub(super) write: fn(&ListItem<'_>) -> serde_json::Value,
    /// Whether an object around the array must be closed too.
    pub(super) is_in_object: bool,
}

impl Frame for JsonArray {
    fn push(&mut self, output: &mut ListOutput, item: &ListItem<'_>) {
        output.text.push_str(if item.is_first { "\n" } else { ",\n" });
        output.text.push_str(&(self.write)(item).to_string());
    }

    fn close(self: Box<Self>, output: &mut ListOutput) {
        output.text.push_str(if self.is_in_object { "\n]}\n" } else { "\n]\n" });
    }
}
