//! Wraps an accessor, so that no secret reaches the broker in a record, a name or a message.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use async_trait::async_trait;
use isobroker_model::formats::{Document, Format};
use isobroker_model::seams::{
    AccessError, Accessor, Doubt, Event, Harvest, HeldItem, Listing, LivePage, LiveQuery, Mode, Presence,
    Route,
};

use super::Secrets;

const WARNING: &str = "the record quoted a secret of the source, which was removed; a parameter that is no secret belongs in public_parameters";
const IDENTIFIER_WARNING: &str = "some identifiers hold a secret of the source, which was removed from them; a parameter that is no secret belongs in public_parameters";

pub(crate) struct Guarded {
    pub(crate) accessor: Box<dyn Accessor>,
    pub(crate) secrets: Arc<Secrets>,
}

struct GuardedHarvest<'a> {
    harvest: &'a dyn Harvest,
    secrets: &'a Secrets,
    has_warned: AtomicBool,
}

impl Secrets {
    fn clean_name(&self, name: &mut String) {
        if let Some(cleaned) = self.remove_from_document(name) {
            *name = cleaned;
        }
    }

    fn clean_message(&self, message: &mut String) {
        if let Some(cleaned) = self.remove_from_message(message) {
            *message = cleaned;
        }
    }

    fn clean_names(&self, names: &[String]) -> Vec<String> {
        names.iter().map(|name| self.remove_from_document(name).unwrap_or_else(|| name.clone())).collect()
    }

    fn clean_document(&self, document: &mut Document) {
        if document.edit(|text| self.remove_from_document(text)) {
            document.warn(WARNING);
        }
    }

    /// The cause keeps its type unless its text must change.
    pub(crate) fn clean_error(&self, mut error: AccessError) -> AccessError {
        if let AccessError::Source { location, cause } = &mut error {
            self.clean_message(location);
            if let Some(cleaned) = self.remove_from_message(&cause.to_string()) {
                *cause = cleaned.into();
            }
        }
        error
    }

    /// Returns whether the event may be forwarded.
    fn clean_event(&self, event: &mut Event) -> bool {
        match event {
            Event::Document { item, document, url } => {
                self.clean_name(item);
                self.clean_document(document);
                if let Some(url) = url {
                    self.clean_name(url);
                }
            }
            Event::Unreadable { item, fault } => {
                self.clean_name(item);
                if let Some(identifier) = &mut fault.identifier {
                    self.clean_name(identifier);
                }
                self.clean_message(&mut fault.cause);
            }
            Event::Finished { item, stamp } => {
                self.clean_name(item);
                if let Some(stamp) = stamp {
                    self.clean_name(stamp);
                }
            }
            Event::Unchanged { item } | Event::Deleted { item } => self.clean_name(item),
            Event::Warning(warning) => self.clean_message(warning),
            // A checkpoint that contains a secret is dropped, because it would not work without the secret.
            Event::Checkpoint(checkpoint) => return self.remove_from_document(checkpoint).is_none(),
            _ => {}
        }
        true
    }
}

#[async_trait]
impl Harvest for GuardedHarvest<'_> {
    fn mode(&self) -> &Mode {
        self.harvest.mode()
    }

    async fn stamps(&self, items: &[String]) -> Result<Vec<Option<String>>, AccessError> {
        self.harvest.stamps(&self.secrets.clean_names(items)).await
    }

    async fn last_stamps(&self, items: &[String]) -> Result<Vec<Option<String>>, AccessError> {
        self.harvest.last_stamps(&self.secrets.clean_names(items)).await
    }

    async fn held_format(&self, item: &str) -> Result<Option<Format>, AccessError> {
        self.harvest.held_format(self.secrets.remove_from_document(item).as_deref().unwrap_or(item)).await
    }

    async fn send(&self, mut events: Vec<Event>) -> Result<(), AccessError> {
        let has_secret_identifier = |event: &Event| {
            let Event::Document { document, .. } = event else { return false };
            let holds_secret = |text: &str| self.secrets.remove_from_document(text).is_some();
            // Parse only the documents that contain a secret.
            document.clone().edit(|text| self.secrets.remove_from_document(text))
                && document.identifier().is_some_and(|identifier| holds_secret(&identifier))
        };
        if !self.has_warned.load(Ordering::Relaxed) && events.iter().any(has_secret_identifier) {
            self.has_warned.store(true, Ordering::Relaxed);
            events.push(Event::Warning(IDENTIFIER_WARNING.to_owned()));
        }
        events.retain_mut(|event| self.secrets.clean_event(event));
        self.harvest.send(events).await
    }
}

impl Guarded {
    fn guard<'a>(&'a self, harvest: &'a dyn Harvest) -> GuardedHarvest<'a> {
        GuardedHarvest { harvest, secrets: &self.secrets, has_warned: AtomicBool::new(false) }
    }

    fn checked<T>(&self, result: Result<T, AccessError>) -> Result<T, AccessError> {
        result.map_err(|error| self.secrets.clean_error(error))
    }
}

#[async_trait]
impl Accessor for Guarded {
    async fn harvest(&self, harvest: &dyn Harvest) -> Result<Listing, AccessError> {
        let mut listing = self.checked(self.accessor.harvest(&self.guard(harvest)).await)?;
        if let Listing::Incomplete(reason) | Listing::Doubtful { doubt: Doubt::Unclear(reason), .. } =
            &mut listing
        {
            self.secrets.clean_message(reason);
        }
        Ok(listing)
    }

    async fn look_up(&self, item: &HeldItem, harvest: &dyn Harvest) -> Result<Presence, AccessError> {
        // The source does not know the item by a name from which a secret was removed.
        if item.name.contains(super::MASK) {
            return Ok(Presence::Unsupported);
        }
        self.checked(self.accessor.look_up(item, &self.guard(harvest)).await)
    }

    async fn probe(&self) -> Result<String, AccessError> {
        let mut description = self.checked(self.accessor.probe().await)?;
        self.secrets.clean_name(&mut description);
        Ok(description)
    }

    async fn search(&self, query: &LiveQuery) -> Result<LivePage, AccessError> {
        let mut page = self.checked(self.accessor.search(query).await)?;
        page.documents.iter_mut().for_each(|document| self.secrets.clean_document(document));
        Ok(page)
    }

    async fn fetch(&self, identifier: &str, route: &Route) -> Result<Vec<Document>, AccessError> {
        let mut documents = self.checked(self.accessor.fetch(identifier, route).await)?;
        documents.iter_mut().for_each(|document| self.secrets.clean_document(document));
        Ok(documents)
    }
}
