//! One file of a folder: whether to read it, and what it holds.

use std::io::Read;

use isobroker_model::Limits;
use isobroker_model::formats::Format;
use isobroker_model::formats::{Envelope, Part, Parts, ReadError, Unreadable};
use isobroker_model::seams::Event;
use isobroker_model::xml::XmlError;

use super::linker::{History, Linker};
use crate::outbox::{Outbox, unreadable};

const MAX_EXTENSION_LENGTH: usize = 7;

/// What a file's name says about its content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ExpectedContent {
    /// The file should be metadata, so it is reported if it is not.
    Metadata,
    /// The name does not say; the content decides.
    Unknown,
}

/// Returns `None` for a file that is skipped: a hidden file, a backup, or a file of another type.
pub(super) fn expected_content(name: &str) -> Option<ExpectedContent> {
    if name.starts_with(['.', '~']) || name.ends_with('~') {
        return None;
    }
    let name = crate::gzip::plain_name(name);
    let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension).to_ascii_lowercase();
    // The text after the last dot in `10.5281-zenodo.1234` is not an extension.
    let is_extension = (1..=MAX_EXTENSION_LENGTH).contains(&extension.len())
        && extension.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && extension.bytes().any(|byte| byte.is_ascii_alphabetic());
    if Format::ALL.iter().flat_map(|format| format.extensions()).any(|known| known == extension) {
        Some(ExpectedContent::Metadata)
    } else {
        (!is_extension).then_some(ExpectedContent::Unknown)
    }
}

pub(super) struct File {
    pub(super) item: String,
    pub(super) expected_content: ExpectedContent,
    pub(super) stamp: Option<String>,
    pub(super) url: Option<String>,
    pub(super) history: History,
}

impl File {
    /// A warning if the file leads to more records, which only the accessor of its own protocol would fetch.
    fn unread_links(&self, envelope: &Envelope) -> Option<String> {
        let item = &self.item;
        let datasets = envelope.linked_datasets.len();
        if datasets > 0 {
            return Some(format!(
                "{item} lists {datasets} datasets by their addresses only; a source of the type dcat on the web reads them"
            ));
        }
        // For a page saved on disk, any other wanted pages are in the same folder.
        let has_next =
            self.url.is_some() && (envelope.next_page.is_some() || envelope.resumption_token.is_some());
        has_next.then(|| format!("{item} has a next page, which is not read from a folder or a file; give the source the type of its protocol"))
    }

    pub(super) fn read(self, content: impl Read, limits: Limits, linker: &Linker, outbox: &mut Outbox) {
        let mut linked = None;
        let mut is_whole = true;
        let read = Parts::new(content, limits).and_then(|parts| {
            let mut parts = parts.at(self.url.as_deref()).leaving_links();
            for part in parts.by_ref() {
                let item = self.item.clone();
                let part = part?;
                if !outbox.is_open() {
                    break;
                }
                match part {
                    Part::Document(document) => {
                        outbox.push(Event::Document { item, document, url: self.url.clone() })
                    }
                    Part::Unreadable(fault) => {
                        is_whole = false;
                        outbox.push(Event::Unreadable { item, fault });
                    }
                    Part::Tables(tables) => linked = Some(tables),
                    _ => {}
                }
            }
            if let Some(warning) = self.unread_links(parts.envelope()) {
                outbox.push(Event::Warning(warning));
            }
            Ok(())
        });
        if read.is_err() || !is_whole {
            linker.note_failure(self.history);
        }
        match (read, linked) {
            (Ok(()), Some(tables)) => linker.add(self, tables, limits, outbox),
            (Ok(()), None) => outbox.push(Event::Finished { item: self.item, stamp: self.stamp }),
            (Err(ReadError::WebPage | ReadError::Xml(XmlError::NotXml(_) | XmlError::Empty)), _)
                if self.expected_content == ExpectedContent::Unknown =>
            {
                outbox.push(Event::Unchanged { item: self.item });
            }
            (Err(error), _) => outbox.extend(unreadable(self.item, Unreadable::because(error))),
        }
    }
}

/// Checks that a single file starts with a record.
pub(super) fn probe(content: impl Read, limits: Limits) -> Result<String, ReadError> {
    Parts::new(content, limits)?.next().transpose()?;
    Ok("a file of metadata".to_owned())
}
