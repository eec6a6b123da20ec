//! One record as it was received, and its mapping to the model.

use std::fmt;

use super::descriptor::Reading;
use super::{Format, Header, Original, RecordError, derived_id, excerpts, mapping};
use crate::text::one_line;
use crate::xml::Fragment;
use crate::{Record, is_global_identifier};

/// One record in its source format, not yet mapped to the model.
#[derive(Clone, Debug)]
pub struct Document {
    content: Content,
    header: Option<Header>,
    /// The part of the source within which its local identifier is unique.
    scope: Option<String>,
}

#[derive(Clone, Debug)]
enum Content {
    Xml(Fragment),
    Text(Excerpt),
}

/// One self-contained record, extracted from a file that is not XML.
#[derive(Clone, Debug)]
pub(super) struct Excerpt {
    /// The format of the file. An excerpt of any RDF is in N-Triples.
    pub(super) format: Format,
    pub(super) text: String,
    pub(super) line: usize,
    /// The identifier or title of the record in the file.
    pub(super) name: Option<String>,
    pub(super) warnings: Vec<String>,
}

impl From<Excerpt> for Document {
    fn from(excerpt: Excerpt) -> Self {
        Self { content: Content::Text(excerpt), header: None, scope: None }
    }
}

/// Where a document was found. It completes identifiers that are local or missing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Origin<'a> {
    /// The name of the source, which is kept in the record's provenance.
    pub source: &'a str,
    /// The prefix of local identifiers: the name that the source had when it was first harvested.
    pub prefix: &'a str,
    /// The file or the entry of the source's listing.
    pub item: &'a str,
    /// The index of the document among the documents of the item, from 0.
    pub position: u64,
}

impl<'a> Origin<'a> {
    /// The origin of the first document of an item. The name of the source is also the prefix.
    pub fn new(source: &'a str, item: &'a str) -> Self {
        Self { source, prefix: source, item, position: 0 }
    }
}

/// A document that has been read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mapped {
    /// The document, mapped to the model.
    pub record: Record,
    /// The text that the record was mapped from.
    pub original: Original,
    /// What had to be repaired, guessed or left out.
    pub warnings: Vec<String>,
    pub(super) is_anonymous: bool,
}

impl Mapped {
    /// A record that was read before, to be stored again.
    pub fn new(record: Record, original: Original) -> Self {
        Self { record, original, warnings: Vec::new(), is_anonymous: false }
    }

    /// The identifier of the record at its origin. `None` if the origin gives none and one was derived.
    pub fn stated_identifier(&self) -> Option<&str> {
        let stated = self.record.provenance.origin_identifier.as_ref().unwrap_or(&self.record.identifier);
        (!self.is_anonymous).then_some(stated.as_str())
    }
}

/// A record that cannot be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unreadable {
    /// The identifier of the record at its origin, if it could be determined.
    pub identifier: Option<String>,
    /// The line on which it starts, or 0.
    pub line: usize,
    /// The message that explains why the record cannot be read.
    pub cause: String,
}

impl Unreadable {
    /// An error for a record whose identifier and line are not known.
    pub fn because(cause: impl fmt::Display) -> Self {
        Self { identifier: None, line: 0, cause: cause.to_string() }
    }
}

impl fmt::Display for Unreadable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.identifier, self.line) {
            (Some(identifier), _) => write!(f, "record {identifier}: {}", self.cause),
            (None, 0) => f.write_str(&self.cause),
            (None, line) => write!(f, "the record at line {line}: {}", self.cause),
        }
    }
}

impl std::error::Error for Unreadable {}

impl Document {
    pub(super) fn new(fragment: Fragment, header: Option<Header>) -> Self {
        Self { content: Content::Xml(fragment), header, scope: None }
    }

    pub(super) fn with_header(self, header: Option<Header>) -> Self {
        Self { header, ..self }
    }

    /// The same document, with a local identifier that is unique only in this part of its source, such as one
    /// collection. Its record is identified as `SOURCE:SCOPE/ID`.
    pub fn in_scope(self, scope: impl Into<String>) -> Self {
        Self { scope: Some(scope.into()), ..self }
    }

    /// Adds a warning, which [`read`](Self::read) returns with its own warnings.
    pub fn warn(&mut self, warning: impl Into<String>) {
        match &mut self.content {
            Content::Xml(fragment) => fragment.warn(warning.into()),
            Content::Text(excerpt) => excerpt.warnings.push(warning.into()),
        }
    }

    /// Applies an edit to its text and to the names that came with it. `edit` returns `None` for a text that it
    /// leaves as it is, and must keep the syntax valid. Returns whether anything changed.
    pub fn edit(&mut self, edit: impl Fn(&str) -> Option<String>) -> bool {
        let mut texts = match &mut self.content {
            Content::Xml(fragment) => vec![fragment.text_mut()],
            Content::Text(excerpt) => [&mut excerpt.text]
                .into_iter()
                .chain(&mut excerpt.name)
                .chain(&mut excerpt.warnings)
                .collect(),
        };
        texts.extend(self.header.as_mut().map(|header| &mut header.identifier));
        texts.extend(&mut self.scope);
        let mut is_changed = false;
        for text in texts {
            if let Some(edited) = edit(text) {
                *text = edited;
                is_changed = true;
            }
        }
        is_changed
    }

    pub(super) fn text(&self) -> &str {
        match &self.content {
            Content::Xml(fragment) => fragment.as_str(),
            Content::Text(excerpt) => &excerpt.text,
        }
    }

    /// Whether it is an entry of a DCAT catalogue.
    pub fn is_dcat(&self) -> bool {
        matches!(&self.content, Content::Text(excerpt) if excerpt.format == Format::DcatJson || excerpt.format.is_rdf())
    }

    /// The identifier, else the title, of an entry in a DCAT catalogue or a bibliography. `None` for XML.
    pub fn name(&self) -> Option<&str> {
        match &self.content {
            Content::Xml(_) => None,
            Content::Text(excerpt) => excerpt.name.as_deref(),
        }
    }

    /// The identifier that the document states, if it can be determined.
    pub fn identifier(&self) -> Option<String> {
        match self.clone().read(&Origin::new("", "")) {
            Ok(mapped) => mapped.stated_identifier().map(str::to_owned),
            Err(fault) => fault.identifier,
        }
    }

    /// The OAI-PMH header that came with the document.
    pub fn header(&self) -> Option<&Header> {
        self.header.as_ref()
    }

    /// Its size in bytes.
    pub fn size(&self) -> usize {
        self.text().len()
    }

    /// A hash of its content.
    pub fn digest(&self) -> u128 {
        xxhash_rust::xxh3::xxh3_128(self.text().as_bytes())
    }

    /// Detects the format and maps the document into the model.
    pub fn read(mut self, origin: &Origin<'_>) -> Result<Mapped, Unreadable> {
        let mut warnings = Vec::new();
        let has_header = self.header.is_some();
        let read = match &mut self.content {
            Content::Xml(fragment) => {
                let parsed = fragment.parse(|root| {
                    let is_empty = !has_header
                        && root.namespace() != excerpts::NAMESPACE
                        && root.text_pieces().next().is_none();
                    if is_empty { Err(RecordError::Empty) } else { mapping::read_root(root, &mut warnings) }
                });
                parsed.map_err(RecordError::from).flatten()
            }
            Content::Text(excerpt) => mapping::read_text(excerpt.format, &excerpt.text, &mut warnings)
                .map(|record| (excerpt.format, record.into())),
        };
        let (format, Reading { mut record, has_file_identifier }) =
            read.map_err(|cause| self.unreadable(&cause))?;
        record.provenance.source = origin.source.to_owned();
        record.provenance.format = Some(format);
        record.modified = record.modified.or(self.header.as_ref().and_then(|header| header.datestamp));
        let is_anonymous = !self.identify(&mut record, has_file_identifier, origin);
        if is_anonymous {
            warnings.push("record has no identifier; one was derived from where it was found".to_owned());
        }
        let (text, mut repaired) = match self.content {
            Content::Xml(fragment) => fragment.into_parts(),
            Content::Text(excerpt) => (excerpt.text, excerpt.warnings),
        };
        let format = if format.is_rdf() { Format::NTriples } else { format };
        repaired.append(&mut warnings);
        crate::model::dedup(&mut repaired);
        Ok(Mapped { record, original: Original::new(format, text), warnings: repaired, is_anonymous })
    }

    /// Applies the rules of identity: see `docs/formats.md`. Returns whether the origin states an identifier.
    fn identify(&self, record: &mut Record, has_file_identifier: bool, origin: &Origin<'_>) -> bool {
        let own = Some(one_line(&record.identifier).into_owned()).filter(|own| !own.is_empty());
        let header = self.header.as_ref().map(|header| one_line(&header.identifier).into_owned());
        let header = header.filter(|header| !header.is_empty());
        record.identifier = match (&own, &header) {
            (Some(own), _) if has_file_identifier => own.clone(),
            (_, Some(given)) | (Some(given), None) if is_global_identifier(given) => given.clone(),
            (_, Some(local)) | (Some(local), None) => match &self.scope {
                Some(scope) => format!("{}:{}/{local}", origin.prefix, one_line(scope)),
                None => format!("{}:{local}", origin.prefix),
            },
            (None, None) => derived_id(&format!("{}\n{}\n{}", origin.prefix, origin.item, origin.position)),
        };
        let stated = header.or(own);
        record.provenance.origin_identifier = stated.clone().filter(|stated| *stated != record.identifier);
        stated.is_some()
    }

    fn unreadable(&self, cause: &RecordError) -> Unreadable {
        let header = self.header.as_ref().map(|header| header.identifier.clone());
        let (own, line) = match &self.content {
            Content::Xml(fragment) => (apparent_identifier(fragment.as_str()), fragment.line()),
            Content::Text(excerpt) => (excerpt.name.clone(), excerpt.line),
        };
        Unreadable { identifier: header.or(own), line, cause: cause.to_string() }
    }
}

/// The identifier of a record that cannot be parsed, so that the copy we hold can be kept.
fn apparent_identifier(text: &str) -> Option<String> {
    let start = ["fileIdentifier", "metadataIdentifier", "dc:identifier"]
        .into_iter()
        .find_map(|name| text.find(name))?;
    let before_any_end_tag = text[start..].split("</").next()?;
    let identifier = quick_xml::escape::unescape(before_any_end_tag.rsplit_once('>')?.1.trim()).ok()?;
    (!identifier.is_empty()).then(|| identifier.into_owned())
}
