//! Finds the records in a document, whatever its syntax.

use std::fmt;
use std::io::{BufRead, Read};

use super::descriptor::{PartIterator, TextFile, WholeFile};
use super::json_parts::JsonParts;
use super::syntax::Syntax;
use super::xml_parts::XmlParts;
use super::{Document, ReadError, Tables, Unreadable};
use crate::text::decode::Decoded;
use crate::xml::Element;
use crate::{Date, LimitError, Limits};

/// An OWS exception, a SOAP fault or an OAI-PMH error.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ServiceFault {
    /// The code of the error, such as `badArgument`, or `an error` if the reply has no code.
    pub code: String,
    /// The start of the error text, on one line. It may be empty.
    pub message: String,
}

impl ServiceFault {
    /// Reads the fault from the root of a reply. `None` if the reply is not a fault.
    pub fn of(root: Element<'_>) -> Option<Self> {
        const MAX_MESSAGE_WORDS: usize = 60;
        let report = match root.name() {
            "OAI-PMH" => root.child("error")?,
            "ExceptionReport" | "ServiceExceptionReport" => root.children().next().unwrap_or(root),
            "error" | "Fault" => root,
            _ => return None,
        };
        let code = report.attribute("exceptionCode").or(report.attribute("code")).unwrap_or("an error");
        let words: Vec<_> =
            report.text_pieces().flat_map(str::split_whitespace).take(MAX_MESSAGE_WORDS).collect();
        Some(Self { code: code.to_owned(), message: words.join(" ") })
    }
}

impl fmt::Display for ServiceFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{}", self.code, if self.message.is_empty() { "" } else { ": " }, self.message)
    }
}

/// The header of an OAI-PMH record.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Header {
    /// The identifier of the item in the repository.
    pub identifier: String,
    /// When the record was created, last changed or deleted in the repository.
    pub datestamp: Option<Date>,
    /// Whether the header has `status="deleted"`.
    pub deleted: bool,
}

/// One thing found in a document.
#[derive(Debug)]
#[non_exhaustive]
pub enum Part {
    /// A record, which [`Document::read`] maps to the model.
    Document(Document),
    /// An OAI-PMH header that comes without metadata: a deletion, or a line of `ListIdentifiers`.
    Header(Header),
    /// An OAI-PMH record that describes no resource, such as a person of a CRIS.
    Context(Header),
    /// CERIF rows whose links the caller must resolve. See [`Parts::leaving_links`].
    Tables(Tables),
    /// A record that cannot be read. The other records are not affected.
    Unreadable(Unreadable),
}

/// The information in a reply outside its records, such as paging. It is complete once the last part is read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Envelope {
    /// Whether the document is a list of records. A list without records is a valid reply.
    pub is_list: bool,
    /// `numberOfRecordsMatched`, `completeListSize`, `totalResults` or `numberMatched`.
    pub total: Option<u64>,
    /// CSW's `nextRecord`: the position at which the next page starts.
    pub next_record: Option<u64>,
    /// OAI-PMH's `resumptionToken`, which requests the next page.
    pub resumption_token: Option<String>,
    /// OAI-PMH's `responseDate`: the time of the reply by the server's clock.
    pub response_date: Option<Date>,
    /// Whether the document was read as DCAT.
    pub is_dcat: bool,
    /// Whether it is a page of a Hydra collection, which has a link if another page follows.
    pub is_hydra: bool,
    /// The URL of the next page, as the document gives it. It may be relative.
    pub next_page: Option<String>,
    /// Set if [`next_page`](Self::next_page) must be requested by POST.
    pub next_post: Option<PostLink>,
    /// Whether the reply is OAI-PMH's `noRecordsMatch`.
    pub matches_nothing: bool,
    /// The datasets that a DCAT catalogue lists by their IRIs and does not describe.
    pub linked_datasets: Vec<String>,
}

/// The body of a link that is followed by POST, as in
/// [STAC's paging](https://github.com/radiantearth/stac-api-spec/tree/main/item-search#pagination).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PostLink {
    /// The members of the JSON object to send.
    pub body: serde_json::Map<String, serde_json::Value>,
    /// Whether they are added to the members of the previous request.
    pub merge: bool,
}

enum Reader<R> {
    Xml(Box<XmlParts<R>>),
    Json(Box<JsonParts<R>>),
    Unread(&'static TextFile, Box<Decoded<R>>),
    Read(PartIterator),
}

/// The parts of a document, read as a stream. After an error there are no more.
pub struct Parts<R> {
    reader: Reader<R>,
    envelope: Envelope,
    base: Option<String>,
    limits: Limits,
    ended: bool,
}

impl<R: Read> Parts<R> {
    /// Reads the start of the input to detect its encoding and its syntax.
    pub fn new(input: R, limits: Limits) -> Result<Self, ReadError> {
        let mut input = Decoded::new(input)?;
        let reader = match Syntax::of(input.fill_buf()?) {
            Syntax::Xml => Reader::Xml(Box::new(XmlParts::new(input, limits))),
            Syntax::Json => Reader::Json(Box::new(JsonParts::new(input, limits))),
            Syntax::Text(file) => Reader::Unread(file.0, Box::new(input)),
        };
        Ok(Self { reader, envelope: Envelope::default(), base: None, limits, ended: false })
    }

    /// Yields a CERIF document as [`Part::Tables`], to be joined with others by [`Extracts`](super::Extracts).
    pub fn leaving_links(mut self) -> Self {
        if let Reader::Xml(xml) = &mut self.reader {
            xml.leaves_links = true;
        }
        self
    }

    /// Sets the URL of the document, so that relative IRIs in RDF can be resolved.
    pub fn at(mut self, url: Option<&str>) -> Self {
        self.base = url.map(str::to_owned);
        if let Reader::Xml(xml) = &mut self.reader {
            xml.base.clone_from(&self.base);
        }
        self
    }

    /// The paging and other information outside the records, as far as it has been read.
    pub fn envelope(&self) -> &Envelope {
        match &self.reader {
            Reader::Xml(xml) => &xml.envelope,
            _ => &self.envelope,
        }
    }

    fn advance(&mut self) -> Result<Option<Part>, ReadError> {
        let base = self.base.as_deref();
        let parts = match &mut self.reader {
            Reader::Xml(xml) => return xml.advance(),
            Reader::Json(json) => {
                let part = json.advance(&mut self.envelope, base);
                self.envelope.is_dcat = json.is_dcat();
                return part;
            }
            Reader::Read(parts) => return Ok(parts.next()),
            Reader::Unread(file, input) => {
                let mut text = String::new();
                input.by_ref().take(self.limits.document_bytes).read_to_string(&mut text)?;
                if !input.fill_buf()?.is_empty() {
                    return Err(LimitError::DocumentBytes(self.limits.document_bytes).into());
                }
                let text = text.trim_start_matches('\u{feff}');
                let whole = WholeFile { text, base, decoding_warning: input.warning(), limits: self.limits };
                (file.split)(whole, &mut self.envelope)?
            }
        };
        self.reader = Reader::Read(parts);
        self.advance()
    }
}

impl<R: Read> Iterator for Parts<R> {
    type Item = Result<Part, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let next = match self.advance().transpose() {
            // Some servers send the last metadata along with a deletion.
            Some(Ok(Part::Document(document))) if document.header().is_some_and(|header| header.deleted) => {
                document.header().cloned().map(|header| Ok(Part::Header(header)))
            }
            next => next,
        };
        self.ended = !matches!(next, Some(Ok(_)));
        next
    }
}
