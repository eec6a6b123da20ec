//! The document behind a record, kept so that nothing the model lacks is lost.

use std::borrow::Cow;
use std::ops::Range;

use super::{Format, Mapped, Unreadable, document};
use crate::Record;
use crate::xml::{Element, Fragment, XmlWriter, ns};

/// A record as it came, in UTF-8 and well-formed.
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

    pub fn format(&self) -> Format {
        self.format
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Maps the original with today's crosswalk. Identity and provenance stay those of `earlier`.
    pub fn read_again(self, earlier: &Record) -> Result<Mapped, Unreadable> {
        let mut warnings = Vec::new();
        let mut record = match self.format.is_xml() {
            true => self
                .fragment()
                .parse(|root| document::read_root(root, &mut warnings).0)
                .map_err(Unreadable::because)?,
            false => {
                document::read_text(self.format, &self.text, &mut warnings).map_err(Unreadable::because)?
            }
        };
        record.identifier.clone_from(&earlier.identifier);
        record.provenance.clone_from(&earlier.provenance);
        record.modified = record.modified.or(earlier.modified);
        Ok(Mapped { record, original: self, warnings, is_anonymous: false })
    }

    fn fragment(&self) -> Fragment {
        Fragment::trusted(self.text.clone())
    }

    /// Writes the original exactly as it is held. Its format must be [XML](Format::is_xml).
    pub fn write_untouched(&self, xml: &mut XmlWriter) {
        xml.verbatim(&self.text);
    }

    /// The text to serve as the original's own format; `None` if clients would not know it as that.
    ///
    /// It is changed only where a client would otherwise lose the record: an identifier that we
    /// gave is put in, and the classes of a national ISO profile get their ISO names.
    pub(super) fn servable(&self, record: &Record) -> Option<Cow<'_, str>> {
        if self.is_plainly_servable(record) {
            return Some(Cow::Borrowed(&self.text));
        }
        let mut edits = self.fragment().parse(|root| self.edits(root, record)).ok()??;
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

    /// Whether it is served unchanged, as far as that can be told without parsing. Only the identifier counts.
    pub fn is_plainly_servable(&self, record: &Record) -> bool {
        let Some((start_tag, content)) = self.text.split_once('>') else { return false };
        let usual_root = |prefix: &str, name: &str| {
            let declaration = format!("xmlns:{prefix}=\"{}\"", ns::conventional(prefix).unwrap_or_default());
            start_tag.starts_with(&format!("<{prefix}:{name}")) && start_tag.contains(&declaration)
        };
        let states_identifier = || content.contains(&format!(">{}<", record.identifier));
        match self.format {
            Format::Iso19139 => {
                (usual_root("gmd", "MD_Metadata") || usual_root("gmi", "MI_Metadata")) && states_identifier()
            }
            _ => false,
        }
    }

    fn edits(&self, root: Element<'_>, record: &Record) -> Option<Vec<(Range<usize>, String)>> {
        let states = |name| {
            root.text_of(name).is_some_and(|own| crate::query::text::one_line(&own) == record.identifier)
        };
        let first_child = root.children().next()?;
        let before_first_child = first_child.range().start..first_child.range().start;
        let mut identifier = XmlWriter::fragment();
        match (self.format, root.namespace(), root.name()) {
            (Format::OaiDc, ns::OAI_DC, "dc") => {
                let is_bare = root.raw_text().trim_ascii().is_empty()
                    && root.attributes().all(|(name, _)| name.ends_with(":schemaLocation"));
                (is_bare && root.children().all(is_simple_dublin_core)).then(Vec::new)
            }
            (Format::CerifOpenAire, ns::OPENAIRE, _) => Some(Vec::new()),
            (Format::CswRecord, ns::CSW, "Record") if states("identifier") => Some(Vec::new()),
            (Format::CswRecord, ns::CSW, "Record") => {
                identifier.tag("dc:identifier").declare(&["dc"]).text(&record.identifier);
                Some(vec![(before_first_child, identifier.finish())])
            }
            (Format::Iso19139, namespace, _) if root.children().any(|child| child.namespace() == ns::GMD) => {
                let mut edits = Vec::new();
                if ![ns::GMD, ns::GMI].contains(&namespace) {
                    root.descendants().try_for_each(|element| self.rename_to_iso(element, &mut edits))?;
                }
                if !states("fileIdentifier") {
                    identifier.tag("gmd:fileIdentifier").declare(&["gmd", "gco"]).with(|xml| {
                        xml.tag("gco:CharacterString").text(&record.identifier);
                    });
                    let place = root.child("fileIdentifier").map_or(before_first_child, Element::range);
                    edits.push((place, identifier.finish()));
                }
                Some(edits)
            }
            _ => None,
        }
    }

    /// Gives the root, or a class that names its ISO base in `gco:isoType`, the name of that base.
    fn rename_to_iso(&self, element: Element<'_>, edits: &mut Vec<(Range<usize>, String)>) -> Option<()> {
        let stated = element.attribute("isoType").and_then(|name| name.rsplit(':').next());
        let base = match stated {
            _ if element.parent().is_none() => "MD_Metadata",
            Some(base) if base.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'_') => {
                base.trim_end_matches("_Type")
            }
            _ => return Some(()),
        };
        let prefix = if base.starts_with("SV_") { "srv" } else { "gmd" };
        let declaration = match element.resolve_prefix(Some(prefix)) {
            None => format!(" xmlns:{prefix}=\"{}\"", ns::conventional(prefix)?),
            Some(bound) if Some(bound) == ns::conventional(prefix) => String::new(),
            Some(_) => return None,
        };
        let range = element.range();
        let text = self.text.get(range.clone()).filter(|_| !base.is_empty())?;
        let name_end = text.find(|c: char| c.is_whitespace() || c == '/' || c == '>')?;
        edits.push((range.start + 1..range.start + name_end, format!("{prefix}:{base}{declaration}")));
        if !text.ends_with("/>") {
            edits.push((range.start + text.rfind("</")?..range.end, format!("</{prefix}:{base}>")));
        }
        Some(())
    }
}

/// Whether `oai_dc` allows the element. Harvesters that validate refuse a whole page for one that it does not.
fn is_simple_dublin_core(element: Element<'_>) -> bool {
    const NAMES: &str = "title creator subject description publisher contributor date type format identifier \
                         source language relation coverage rights";
    let is_language_tag = |tag: &str| {
        tag.split('-')
            .all(|part| (1..=8).contains(&part.len()) && part.bytes().all(|it| it.is_ascii_alphanumeric()))
    };
    element.namespace() == ns::DC
        && NAMES.split(' ').any(|name| name == element.name())
        && element.children().next().is_none()
        && element.attributes().all(|(name, value)| name == "xml:lang" && is_language_tag(value))
}
