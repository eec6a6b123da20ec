//! The source document of a record. It is kept so that fields which the model lacks are not lost.

use std::borrow::Cow;

use super::descriptor::{Edit, Originals};
use super::{Format, Mapped, RecordError, Unreadable, mapping};
use crate::Record;
use crate::text::one_line;
use crate::xml::{Element, Fragment, XmlWriter};

/// A record as it was received, converted to UTF-8 and well-formed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Original {
    format: Format,
    text: String,
}

impl Original {
    /// An original from a store. The text must be that of an earlier [`Mapped::original`].
    pub fn new(format: Format, text: String) -> Self {
        Self { format, text }
    }

    /// The format of the text. A record from any RDF syntax is kept as N-Triples.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The text of the record.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Maps the original with the current crosswalk. The identifier and the provenance are copied from `earlier`.
    pub fn read_again(self, earlier: &Record) -> Result<Mapped, Unreadable> {
        let mut warnings = Vec::new();
        let read = if self.format.is_xml() {
            let parsed = self.fragment().parse(|root| mapping::read_root(root, &mut warnings));
            parsed.map_err(RecordError::from).flatten().map(|(_, reading)| reading.record)
        } else {
            mapping::read_text(self.format, &self.text, &mut warnings)
        };
        let mut record = read.map_err(Unreadable::because)?;
        record.identifier.clone_from(&earlier.identifier);
        record.provenance.clone_from(&earlier.provenance);
        record.modified = record.modified.or(earlier.modified);
        Ok(Mapped { record, original: self, warnings, is_anonymous: false })
    }

    fn fragment(&self) -> Fragment {
        Fragment::trusted(self.text.clone())
    }

    /// Writes the original exactly as it is stored. Its format must be [XML](Format::is_xml).
    pub fn write_untouched(&self, xml: &mut XmlWriter) {
        xml.verbatim(&self.text);
    }

    /// The text to serve in the original's own format. `None` if clients would not recognise it as that format.
    ///
    /// The text is changed only where a client would otherwise lose the record: the identifier that we assigned is
    /// inserted, and the classes of a national ISO profile get their ISO names.
    pub(super) fn servable(&self, record: &Record) -> Option<Cow<'_, str>> {
        if self.is_plainly_servable(record) {
            return Some(Cow::Borrowed(&self.text));
        }
        let rules = self.rules()?;
        let mut edits = self.fragment().parse(|root| (rules.edits)(&self.text, root, record)).ok()??;
        edits.sort_by_key(|(range, _)| range.start);
        let mut text = String::with_capacity(self.text.len() + 256);
        let mut copied = 0;
        for (range, replacement) in edits {
            text.extend([self.text.get(copied..range.start)?, &replacement]);
            copied = range.end;
        }
        text.push_str(self.text.get(copied..)?);
        Some(Cow::Owned(text))
    }

    /// Whether the original is served unchanged, as far as is known without parsing. Only the record's identifier is
    /// used.
    pub fn is_plainly_servable(&self, record: &Record) -> bool {
        self.rules().is_some_and(|rules| (rules.is_ready)(&self.text, record))
    }

    fn rules(&self) -> Option<&'static Originals> {
        self.format.writer()?.originals.as_ref()
    }
}

/// Whether the child with this name holds the identifier under which the record is served.
pub(super) fn states_identifier(root: Element<'_>, name: &str, record: &Record) -> bool {
    root.text_of(name).is_some_and(|own| one_line(&own) == record.identifier)
}

/// An edit that puts a text before an element.
pub(super) fn insertion(before: Element<'_>, text: String) -> Edit {
    let start = before.range().start;
    (start..start, text)
}
