//! Reports each record of one or more lists once, as a separate item.
//!
//! An identifier is often unique only within its collection. The first record with an identifier becomes the item `ID`,
//! and later ones become `SCOPE/ID`. An item's stamp is its scope, so each record keeps its name between runs.

use std::collections::{HashMap, HashSet};

use isobroker_model::formats::{Document, Origin, Unreadable};
use isobroker_model::seams::{AccessError, Event, Harvest, Listing};
use url::Url;
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use crate::completeness::Completeness;
use crate::http::without_credentials;
use crate::outbox::{blocking, unreadable};

/// How many documents may wait in memory for the end of the listing.
const MAX_WAITING: usize = 10_000;

/// The scope within which a record's identifier is unique.
#[derive(Clone)]
pub(crate) enum Scope {
    Collection(String),
    /// A feed has no collections, so its entries are distinguished by their links.
    Feed,
}

struct Entry {
    document: Document,
    url: String,
    identifier: String,
    scope: String,
    /// Whether the scope stays the same when the record is edited.
    is_scope_stable: bool,
    is_in_collection: bool,
    /// A hash of the title and summary. It is the same for one record that is in two collections.
    content: u64,
    page: u64,
}

/// The record that has the item `ID` in this listing.
struct Holder {
    scope: u64,
    content: u64,
    page: u64,
}

fn key(item: &str) -> u128 {
    xxh3_128(item.as_bytes())
}

impl Entry {
    fn of(document: Document, url: String, scope: &Scope, page: u64) -> Self {
        let mapped = document.clone().read(&Origin::new("", ""));
        let identifier = match &mapped {
            Ok(mapped) => mapped.stated_identifier().map(str::to_owned),
            Err(fault) => fault.identifier.clone(),
        };
        let identifier =
            identifier.unwrap_or_else(|| format!("a record without identifier, {:x}", document.digest()));
        let record = mapped.ok().map(|mapped| mapped.record).unwrap_or_default();
        let content = xxh3_64(format!("{}\n{}", record.title.as_str(), record.summary.as_str()).as_bytes());
        let link = record.links.first().map(|link| xxh3_64(link.url.as_bytes()));
        let is_in_collection = matches!(scope, Scope::Collection(_));
        let scope = match scope {
            Scope::Collection(name) => name.clone(),
            Scope::Feed => format!("{:x}", link.unwrap_or(content)),
        };
        let is_scope_stable = is_in_collection || link.is_some();
        Self { document, url, identifier, scope, is_scope_stable, is_in_collection, content, page }
    }

    fn scoped_name(&self) -> String {
        format!("{}/{}", self.scope, self.identifier)
    }
}

pub(crate) struct Reporter<'a> {
    pub(crate) harvest: &'a dyn Harvest,
    pub(crate) completeness: Completeness,
    reported: HashMap<u128, Holder>,
    /// Records whose identifier belonged to another scope in the last run, with that scope. They have moved or are new.
    waiting: Vec<(Entry, String)>,
    finished_scopes: HashSet<String>,
    /// A few identifiers of each collection.
    samples: HashMap<String, Vec<String>>,
    pages: u64,
}

impl<'a> Reporter<'a> {
    const SAMPLE_SIZE: usize = 3;

    pub(crate) fn new(harvest: &'a dyn Harvest) -> Self {
        Self {
            harvest,
            completeness: Completeness::default(),
            reported: HashMap::new(),
            waiting: Vec::new(),
            finished_scopes: HashSet::new(),
            samples: HashMap::new(),
            pages: 0,
        }
    }

    /// Reports the documents of one page. Returns a key for each, which is the same for a record that comes twice.
    pub(crate) async fn report(
        &mut self,
        documents: Vec<Document>,
        url: &Url,
        scope: &Scope,
    ) -> Result<Vec<u128>, AccessError> {
        self.pages += 1;
        let page = self.pages;
        let url = String::from(without_credentials(url));
        let scope = scope.clone();
        let read = move || {
            documents.into_iter().map(|it| Entry::of(it, url.clone(), &scope, page)).collect::<Vec<_>>()
        };
        let entries = blocking(read).await?;
        let names: Vec<_> = entries.iter().flat_map(|it| [it.identifier.clone(), it.scoped_name()]).collect();
        let mut stamps = self.harvest.last_stamps(&names).await?.into_iter();
        let mut keys = Vec::new();
        let mut events = Vec::new();
        for entry in entries {
            let owner = stamps.next().flatten().filter(|owner| *owner != entry.scope);
            let is_held_in_scope = stamps.next().flatten().is_some();
            self.take_sample(&entry);
            let is_taken = self.reported.contains_key(&key(&entry.identifier));
            match owner {
                Some(owner) if !is_taken && !is_held_in_scope && self.waiting.len() < MAX_WAITING => {
                    keys.push(key(&format!("{}/{:x}", entry.identifier, entry.content)));
                    self.waiting.push((entry, owner));
                }
                owner => {
                    let must_be_scoped =
                        is_held_in_scope || (owner.is_some() && !is_taken && entry.is_in_collection);
                    keys.push(self.place(entry, must_be_scoped, &mut events));
                }
            }
        }
        self.harvest.send(events).await.map(|()| keys)
    }

    fn take_sample(&mut self, entry: &Entry) {
        if entry.is_in_collection {
            let sample = self.samples.entry(entry.scope.clone()).or_default();
            if sample.len() < Self::SAMPLE_SIZE {
                sample.push(entry.identifier.clone());
            }
        }
    }

    /// Chooses the entry's item name, and reports the item unless it is already reported. Returns the item's key.
    fn place(&mut self, mut entry: Entry, must_be_scoped: bool, events: &mut Vec<Event>) -> u128 {
        let scope = xxh3_64(entry.scope.as_bytes());
        let is_scoped = match self.reported.get(&key(&entry.identifier)) {
            None => must_be_scoped,
            Some(holder) if holder.content == entry.content => false,
            Some(holder) if holder.scope == scope && holder.page == entry.page => {
                entry.scope = format!("{:x}", entry.content);
                true
            }
            // On a later page of the same list it may be the same record, edited in the meantime.
            Some(holder) => {
                must_be_scoped
                    || holder.page == entry.page
                    || (holder.scope != scope && entry.is_scope_stable)
            }
        };
        let item = if is_scoped { entry.scoped_name() } else { entry.identifier };
        let item_key = key(&item);
        if let std::collections::hash_map::Entry::Vacant(place) = self.reported.entry(item_key) {
            place.insert(Holder { scope, content: entry.content, page: entry.page });
            let document = if is_scoped { entry.document.in_scope(&entry.scope) } else { entry.document };
            events.push(Event::Document { item: item.clone(), document, url: Some(entry.url) });
            events.push(Event::Finished { item, stamp: Some(entry.scope) });
        }
        item_key
    }

    /// Reports a record that has an identifier and cannot be read. Returns its key.
    pub(crate) async fn report_fault(&mut self, fault: Unreadable) -> Result<u128, AccessError> {
        let item = fault.identifier.clone().unwrap_or_default();
        let item_key = key(&item);
        self.harvest.send(unreadable(item, fault).into()).await.map(|()| item_key)
    }

    /// Notes that all the records of a scope have been reported.
    pub(crate) fn finish_scope(&mut self, scope: &Scope) {
        if let Scope::Collection(name) = scope {
            self.finished_scopes.insert(name.clone());
        }
    }

    /// A few identifiers of each collection.
    pub(crate) fn take_samples(&mut self) -> HashMap<String, Vec<String>> {
        std::mem::take(&mut self.samples)
    }

    /// Reports the waiting records and ends the listing.
    pub(crate) async fn finish(mut self) -> Result<Listing, AccessError> {
        let mut events = Vec::new();
        for (entry, owner) in std::mem::take(&mut self.waiting) {
            // The earlier holder may be in a collection that could not be listed.
            let may_be_taken = entry.is_in_collection
                && self.completeness.may_lack_part()
                && !self.finished_scopes.contains(&owner);
            self.place(entry, may_be_taken, &mut events);
        }
        self.harvest.send(events).await?;
        Ok(self.completeness.into_listing(None))
    }
}
