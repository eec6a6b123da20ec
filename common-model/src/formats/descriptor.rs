//! The descriptor of a format. Detection, reading, writing and the offers of the interfaces derive from it.

use std::ops::Range;

use serde_json::Value;

use super::list::{Frame, ListOutput};
use super::offers::Listing;
use super::rdf::Uris;
use super::{Detail, Document, Envelope, Format, ListInfo, Part, ReadError, RecordError};
use crate::model::format::with_format_table;
use crate::xml::{Element, XmlWriter};
use crate::{Limits, Record};

pub(super) struct Descriptor {
    /// The display name.
    pub(super) label: &'static str,
    /// Its end, `xml` or `json`, also says which syntax the format has.
    pub(super) media_type: &'static str,
    /// The extension of files that are written.
    pub(super) extension: &'static str,
    /// Further extensions of files that are read.
    pub(super) other_extensions: &'static [&'static str],
    /// The URI that names the format in OAI-PMH.
    pub(super) namespace: Option<&'static str>,
    /// The address of its XML Schema.
    pub(super) schema: Option<&'static str>,
    /// Whether a namespace or a schema location from a server refers to this format.
    pub(super) has_namespace: fn(&str) -> bool,
    /// From 0 to 9. See [`Format::richness`].
    pub(super) richness: u8,
    /// Whether it is a syntax of RDF.
    pub(super) is_rdf: bool,
    /// Whether equal parties are all kept. Two authors of a paper may have the same name.
    pub(super) keeps_equal_parties: bool,
    /// How its records are found in a file, and mapped to the model.
    pub(super) reader: Reader,
    /// `None` for a format that is only read.
    pub(super) writer: Option<Writer>,
    /// The interfaces that serve it.
    pub(super) offers: &'static [Listing],
}

impl Descriptor {
    /// An XML format that is only read. Other formats replace what differs, with `..Descriptor::new(…)`.
    pub(super) const fn new(label: &'static str, reader: Reader) -> Self {
        Self {
            label,
            media_type: "application/xml",
            extension: "xml",
            other_extensions: &[],
            namespace: None,
            schema: None,
            has_namespace: |_| false,
            richness: 0,
            is_rdf: false,
            keeps_equal_parties: false,
            reader,
            writer: None,
            offers: &[],
        }
    }
}

/// Whether a URI starts with a namespace, which may lack its final slash.
pub(super) fn is_below(uri: &str, namespace: &str) -> bool {
    uri.trim().starts_with(namespace.trim_end_matches('/'))
}

pub(super) enum Reader {
    Xml(XmlReader),
    Text(TextReader),
}

/// Tests the local name and the namespace of an element.
pub(super) type NameTest = fn(&str, &str) -> bool;

pub(super) struct XmlReader {
    /// Whether such an element is a record, in whatever wrapper it is found.
    pub(super) is_root: NameTest,
    /// Replaces `is_root` for a record that is already extracted, if the name alone does not decide the format.
    pub(super) recognise: Option<fn(Element<'_>) -> Match>,
    pub(super) read: fn(Element<'_>, &mut Vec<String>) -> Reading,
    /// The texts of a record that a search must find, even if the model has no field for them.
    pub(super) search_texts: for<'a> fn(Element<'a>) -> Vec<&'a str>,
    /// For a format whose records depend on the document around them.
    pub(super) container: Option<Container>,
}

impl XmlReader {
    pub(super) const fn new(is_root: NameTest, read: fn(Element<'_>, &mut Vec<String>) -> Reading) -> Self {
        Self {
            is_root,
            recognise: None,
            read,
            search_texts: |root| root.text_pieces().collect(),
            container: None,
        }
    }

    pub(super) fn matches(&self, root: Element<'_>) -> Match {
        match self.recognise {
            Some(recognise) => recognise(root),
            None => Match::Name.only_if((self.is_root)(root.name(), root.namespace())),
        }
    }
}

/// The evidence that a record is in a format, weakest first. The format with the strongest match reads the record.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Match {
    None,
    /// The format can read any element.
    Fallback,
    Namespace,
    Content,
    Name,
}

impl Match {
    pub(super) fn only_if(self, condition: bool) -> Self {
        if condition { self } else { Self::None }
    }
}

/// A document that is parsed whole, and then cut into [excerpts](super::excerpts).
pub(super) struct Container {
    pub(super) is_root: NameTest,
    /// Takes the root and the address of the document.
    pub(super) cut: fn(Element<'_>, Option<&str>) -> Vec<Document>,
}

/// A record, with the identifier that its document states.
pub(super) struct Reading {
    pub(super) record: Record,
    /// Whether the identifier is an ISO file identifier, which never gets a prefix.
    pub(super) has_file_identifier: bool,
}

impl From<Record> for Reading {
    fn from(record: Record) -> Self {
        Self { record, has_file_identifier: false }
    }
}

/// Reads a format whose records are stored as text that is not XML.
pub(super) struct TextReader {
    pub(super) read: fn(&str, &mut Vec<String>) -> Result<Record, RecordError>,
    /// For a format with a syntax of its own.
    pub(super) file: Option<TextFile>,
    /// For a format in JSON. JSON that no format claims is read as DCAT.
    pub(super) json: Option<JsonRecords>,
}

impl TextReader {
    pub(super) const fn new(read: fn(&str, &mut Vec<String>) -> Result<Record, RecordError>) -> Self {
        Self { read, file: None, json: None }
    }
}

pub(super) type PartIterator = Box<dyn Iterator<Item = Part> + Send>;

/// A file that is read whole, because an early record may refer to its end.
pub(super) struct TextFile {
    /// Whether a line can only be of this syntax.
    pub(super) has_line: fn(&[u8]) -> bool,
    pub(super) split: fn(WholeFile<'_>, &mut Envelope) -> Result<PartIterator, ReadError>,
}

pub(super) struct WholeFile<'a> {
    pub(super) text: &'a str,
    pub(super) base: Option<&'a str>,
    /// Set if its encoding was guessed.
    pub(super) decoding_warning: Option<&'a str>,
    pub(super) limits: Limits,
}

/// How the records of a format are found in JSON.
pub(super) struct JsonRecords {
    /// The members of a root object that list records.
    pub(super) lists: &'static [&'static str],
    /// Whether the root object, or the first item of a list at the root, is a record.
    pub(super) is_record: fn(&Value) -> bool,
    /// Tests the first record. The same syntax may hold data that is no metadata.
    pub(super) is_metadata: fn(&Value) -> bool,
    /// The identifier or title of a record in the file.
    pub(super) name: fn(&Value) -> Option<String>,
    /// Reads the other members of the root object of a list.
    pub(super) read_envelope: fn(&Value, &mut Envelope),
}

pub(super) struct Writer {
    /// Writes a record as one XML element that declares its own namespaces.
    pub(super) element: Option<fn(&mut XmlWriter, &Record, Detail, &Uris)>,
    /// Writes the start of a list.
    pub(super) open_list: fn(Format, &mut ListOutput, &ListInfo) -> Box<dyn Frame>,
    /// Whether a file with one record holds only its element.
    pub(super) single_record_is_bare: bool,
    /// See [`Format::links_records`].
    pub(super) links_records: bool,
    /// For a format whose originals are served in place of what the model would give.
    pub(super) originals: Option<Originals>,
}

impl Writer {
    pub(super) const fn of_lists(
        open_list: fn(Format, &mut ListOutput, &ListInfo) -> Box<dyn Frame>,
    ) -> Self {
        Self { element: None, open_list, single_record_is_bare: false, links_records: false, originals: None }
    }

    /// A format without a list of its own. Several records go in a CSW reply.
    pub(super) const fn of_elements(element: fn(&mut XmlWriter, &Record, Detail, &Uris)) -> Self {
        Self {
            element: Some(element),
            single_record_is_bare: true,
            ..Self::of_lists(super::list::open_csw_reply)
        }
    }
}

/// A part of an original's text, and what replaces it.
pub(super) type Edit = (Range<usize>, String);

pub(super) struct Originals {
    /// Whether the text certainly needs no edit. This check avoids parsing.
    pub(super) is_ready: fn(&str, &Record) -> bool,
    /// The edits that a client needs in the text with this root. `None` if a client would not accept the original at
    /// all.
    pub(super) edits: fn(&str, Element<'_>, &Record) -> Option<Vec<Edit>>,
}

impl Originals {
    pub(super) const fn new(edits: fn(&str, Element<'_>, &Record) -> Option<Vec<Edit>>) -> Self {
        Self { is_ready: |_, _| false, edits }
    }
}

macro_rules! define_lookup {
    ($($variant:ident $name:literal $module:ident::$descriptor:ident $doc:literal,)*) => {
        impl Format {
            pub(super) fn descriptor(self) -> &'static Descriptor {
                match self {
                    $(Self::$variant => &super::$module::$descriptor,)*
                }
            }
        }
    };
}
with_format_table!(define_lookup);

pub(super) fn xml_readers() -> impl Iterator<Item = (Format, &'static XmlReader)> {
    Format::ALL.iter().filter_map(|format| match &format.descriptor().reader {
        Reader::Xml(reader) => Some((*format, reader)),
        Reader::Text(_) => None,
    })
}

pub(super) fn text_readers() -> impl Iterator<Item = (Format, &'static TextReader)> {
    Format::ALL.iter().filter_map(|format| match &format.descriptor().reader {
        Reader::Text(reader) => Some((*format, reader)),
        Reader::Xml(_) => None,
    })
}
