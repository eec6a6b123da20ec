//! One page of a catalogue: taken whole, or listed first so that only what changed is fetched.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};

use isobroker_model::Record;
use isobroker_model::formats::{Detail, Origin, Part, Unreadable};
use isobroker_model::seams::{AccessError, Event, Harvest};
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use super::dialect::Dialect;
use super::fallback;
use crate::http::without_credentials;
use crate::outbox::{Outbox, pump, unreadable};
use crate::sync::lock;
use crate::{Fetcher, Request};

pub(super) const IDENTIFIER_BATCH_SIZE: usize = 20;
/// A date in a zone that we do not know may still be today for this long after its end in UTC.
const ZONE_MARGIN_MS: i64 = 12 * 3_600_000;

/// The counts that a page stated, and the number of records that it held.
#[derive(Clone, Copy, Debug)]
pub(super) struct PageSummary {
    pub(super) total: Option<u64>,
    pub(super) received: u64,
    pub(super) next_record: Option<u64>,
}

/// A record in a reply.
pub(super) struct ListedRecord {
    identifier: Option<String>,
    stamp: Option<String>,
    fault: Option<Unreadable>,
}

#[derive(Default)]
struct State {
    /// The items that have been reported, each with the last pass that saw it.
    done: HashMap<u128, u32>,
    pass: u32,
    seen_in_pass: u64,
    /// The records on which the server fails, and which it does not identify, with the cause.
    failing: Vec<(u64, String)>,
    /// The items that are listed and must be fetched, with the stamp that they were listed with.
    wanted: HashMap<String, Option<String>>,
    /// The errors of unreadable records without an identifier. Each may be any of the stored records.
    unidentified: HashSet<String>,
    /// The first record that came in the richest schema.
    first: Option<String>,
}

/// Reports each record of a catalogue once, however often pages repeat it.
pub(super) struct Records<'a> {
    fetcher: &'a Fetcher,
    pub(super) harvest: &'a dyn Harvest,
    state: Arc<Mutex<State>>,
}

impl State {
    /// Marks the item as reported. Returns whether this is the first time.
    fn mark_reported(&mut self, item: &str) -> bool {
        let earlier = self.done.insert(xxh3_128(item.as_bytes()), self.pass);
        self.seen_in_pass += u64::from(earlier != Some(self.pass));
        earlier.is_none()
    }

    fn note_answered(&mut self, item: &str, dialect: &Dialect) {
        if self.first.is_none() && dialect.richer.is_none() {
            self.first = Some(item.to_owned());
        }
    }
}

impl<'a> Records<'a> {
    pub(super) fn new(fetcher: &'a Fetcher, harvest: &'a dyn Harvest) -> Self {
        Self { fetcher, harvest, state: Arc::default() }
    }

    /// How many distinct records have been reported.
    pub(super) fn count(&self) -> u64 {
        lock(&self.state).done.len() as u64
    }

    /// Starts a pass through a list, which may hold records that are already reported.
    pub(super) fn begin_pass(&self) {
        let mut state = lock(&self.state);
        state.pass += 1;
        state.seen_in_pass = 0;
    }

    /// How many distinct records this pass has seen.
    pub(super) fn seen_in_pass(&self) -> u64 {
        lock(&self.state).seen_in_pass
    }

    /// How many records came, or failed, without an identifier.
    pub(super) fn unidentified(&self) -> u64 {
        let state = lock(&self.state);
        (state.unidentified.len() + state.failing.len()) as u64
    }

    /// Call this before another listing, which records again the positions that it cannot identify.
    pub(super) fn forget_failing_positions(&self) {
        lock(&self.state).failing.clear();
    }

    /// Whether the server still gives a record that it gave before, if there is one.
    pub(super) async fn still_answers(&self, dialect: &Dialect) -> bool {
        let Some(known) = lock(&self.state).first.clone() else { return true };
        self.list(&dialect.records(&[known])).await.is_ok_and(|(reply, _)| reply.received > 0)
    }

    pub(super) fn forget(&self, item: &str) {
        lock(&self.state).wanted.remove(item);
    }

    /// Reports the positions at which the server failed. This is deferred, because another pass may fill them.
    pub(super) async fn report_failing_positions(&self) -> Result<(), AccessError> {
        let events = |(position, cause): &(u64, String)| {
            unreadable(format!("the record at position {position}"), Unreadable::because(cause))
        };
        let events = lock(&self.state).failing.iter().flat_map(events).collect();
        self.harvest.send(events).await
    }

    pub(super) async fn expect(&self, total: u64) -> Result<(), AccessError> {
        self.harvest.send(vec![Event::Expected(total)]).await
    }

    pub(super) async fn page(
        &self,
        dialect: &Dialect,
        position: u64,
        size: usize,
    ) -> Result<PageSummary, AccessError> {
        if let Some(richer) = &dialect.richer {
            return fallback::page(self, dialect, richer, position, size).await;
        }
        let whole = dialect.page(position, size, Detail::Full);
        if self.harvest.mode().full {
            return self.take(dialect, &whole).await;
        }
        let (summary, listed) = match self.list(&dialect.page(position, size, Detail::Summary)).await {
            Err(AccessError::Source { .. }) => return self.take(dialect, &whole).await,
            listed => listed?,
        };
        let any_anonymous = listed.iter().any(|record| record.identifier.is_none());
        self.report_unchanged(dialect, listed).await?;

        // Each way of fetching may fail or leave records out; the next then tries for the rest.
        if !any_anonymous && self.wanted().len() as u64 * 2 <= summary.received {
            for identifiers in self.wanted().chunks(IDENTIFIER_BATCH_SIZE) {
                self.try_take(dialect, &dialect.records(identifiers)).await?;
            }
        }
        if any_anonymous || !self.wanted().is_empty() {
            self.try_take(dialect, &whole).await?;
        }
        for identifier in self.wanted() {
            let failure = self.try_take(dialect, &dialect.records(std::slice::from_ref(&identifier))).await?;
            self.give_up(
                identifier,
                failure
                    .unwrap_or_else(|| "the record is listed, but the server does not return it".to_owned()),
            )
            .await?;
        }
        Ok(summary)
    }

    /// Reports the record on which the server fails, by its identifier if the server can give that much.
    pub(super) async fn report_failing(
        &self,
        dialect: &Dialect,
        position: u64,
        cause: String,
    ) -> Result<(), AccessError> {
        let listed = self.list(&dialect.page(position, 1, Detail::Brief)).await.map(|(_, listed)| listed);
        if let Some(identifier) = listed.unwrap_or_default().pop().and_then(|record| record.identifier) {
            return self.give_up(identifier, cause).await;
        }
        lock(&self.state).failing.push((position, cause));
        Ok(())
    }

    pub(super) async fn give_up(&self, item: String, cause: String) -> Result<(), AccessError> {
        self.forget(&item);
        let is_new = lock(&self.state).mark_reported(&item);
        if is_new {
            self.harvest.send(unreadable(item, Unreadable::because(cause)).into()).await
        } else {
            Ok(())
        }
    }

    pub(super) fn wanted(&self) -> Vec<String> {
        let mut wanted: Vec<_> = lock(&self.state).wanted.keys().cloned().collect();
        wanted.sort_unstable();
        wanted
    }

    pub(super) async fn report_unchanged(
        &self,
        dialect: &Dialect,
        listed: Vec<ListedRecord>,
    ) -> Result<(), AccessError> {
        let (items, stamps): (Vec<_>, Vec<_>) =
            listed.into_iter().filter_map(|it| Some((it.identifier?, in_schema(it.stamp, dialect)))).unzip();
        let known = self.harvest.stamps(&items).await?;
        let mut events = Vec::new();
        for ((item, stamp), known) in items.into_iter().zip(stamps).zip(known) {
            let mut state = lock(&self.state);
            if state.done.contains_key(&xxh3_128(item.as_bytes())) {
                state.mark_reported(&item);
            } else if stamp.is_some() && stamp == known {
                state.mark_reported(&item);
                state.note_answered(&item, dialect);
                events.push(Event::Unchanged { item });
            } else {
                state.wanted.insert(item, stamp);
            }
        }
        self.harvest.send(events).await
    }

    pub(super) async fn is_answered(&self, request: &Request) -> bool {
        self.list(request).await.is_ok()
    }

    /// How many records a request matches, if the server answers and says so.
    pub(super) async fn matched(&self, request: &Request) -> Option<u64> {
        self.list(request).await.ok()?.0.total
    }

    pub(super) async fn list(
        &self,
        request: &Request,
    ) -> Result<(PageSummary, Vec<ListedRecord>), AccessError> {
        self.read(request, Vec::new(), |listed, part, _| listed.push(listed_record(&part))).await
    }

    /// Fetches and reports records. Returns the reason if the request failed.
    pub(super) async fn try_take(
        &self,
        dialect: &Dialect,
        request: &Request,
    ) -> Result<Option<String>, AccessError> {
        match self.take(dialect, request).await {
            Err(AccessError::Source { cause, .. }) => Ok(Some(cause.to_string())),
            other => other.map(|_| None),
        }
    }

    pub(super) async fn take(
        &self,
        dialect: &Dialect,
        request: &Request,
    ) -> Result<PageSummary, AccessError> {
        let context = (dialect.clone(), Arc::clone(&self.state));
        let taken = self.read(request, context, |(dialect, state), part, outbox| {
            let ListedRecord { identifier, stamp, fault } = listed_record(&part);
            let url =
                identifier.as_ref().map(|identifier| without_credentials(&dialect.link(identifier)).into());
            let item = match (identifier, fault, &part) {
                (Some(identifier), ..) => identifier,
                // The record cannot count as listed, because it may be any of the stored records.
                (None, Some(fault), _) => {
                    lock(state).unidentified.insert(fault.to_string());
                    return outbox.extend(unreadable("a record without identifier".to_owned(), fault));
                }
                (None, None, Part::Document(document)) => {
                    format!("a record without identifier, {:x}", document.digest())
                }
                (None, None, _) => return,
            };
            let stamp = lock(state).wanted.remove(&item).unwrap_or_else(|| in_schema(stamp, dialect));
            let is_new = lock(state).mark_reported(&item);
            if is_new && let Part::Document(document) = part {
                lock(state).note_answered(&item, dialect);
                outbox.extend([
                    Event::Document { item: item.clone(), document, url },
                    Event::Finished { item, stamp },
                ]);
            }
        });
        taken.await.map(|(summary, _)| summary)
    }

    async fn read<C: Send + 'static>(
        &self,
        request: &Request,
        mut context: C,
        visit: fn(&mut C, Part, &mut Outbox),
    ) -> Result<(PageSummary, C), AccessError> {
        let reply =
            self.fetcher.fetch(request).await.map_err(|error| AccessError::at(request.shown(), error))?;
        let read = pump(self.harvest, move |outbox| {
            let mut received = 0;
            let envelope = reply.read_parts(|part| {
                received += 1;
                visit(&mut context, part, outbox);
                outbox.is_open()
            });
            envelope.map(|envelope| {
                (PageSummary { total: envelope.total, received, next_record: envelope.next_record }, context)
            })
        });
        read.await?.map_err(|cause| AccessError::at(request.shown(), cause))
    }
}

fn listed_record(part: &Part) -> ListedRecord {
    let document = match part {
        Part::Document(document) => document,
        Part::Unreadable(fault) => {
            return ListedRecord { identifier: None, stamp: None, fault: Some(fault.clone()) };
        }
        _ => return ListedRecord { identifier: None, stamp: None, fault: None },
    };
    match document.clone().read(&Origin::new("", "")) {
        Ok(mapped) => ListedRecord {
            stamp: stamp(&mapped.record),
            identifier: mapped.stated_identifier().map(str::to_owned),
            fault: None,
        },
        Err(fault) => ListedRecord { identifier: fault.identifier.clone(), stamp: None, fault: Some(fault) },
    }
}

/// Adds the schema to a stamp, so that an unchanged Dublin Core record is fetched again once the server offers ISO.
fn in_schema(stamp: Option<String>, dialect: &Dialect) -> Option<String> {
    stamp.map(|stamp| format!("{:x}", xxh3_64(format!("{stamp} {}", dialect.schema).as_bytes())))
}

/// A hash of the summary fields that show a change. `None` for a record without a date, or dated today, because it
/// could change undetected.
fn stamp(record: &Record) -> Option<String> {
    let modified = record.modified?;
    let is_reliable =
        modified.has_time() || modified.last_ms() + ZONE_MARGIN_MS < jiff::Timestamp::now().as_millisecond();
    let shown = format!("{modified}\n{}\n{}", record.title.as_str(), record.summary.as_str());
    is_reliable.then(|| format!("{:x}", xxh3_64(shown.as_bytes())))
}
