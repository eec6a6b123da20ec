//! One page of a catalogue: taken whole, or listed first so that only what changed is fetched.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use isobroker_model::Record;
use isobroker_model::formats::{Detail, Origin, Part, Unreadable};
use isobroker_model::seams::{AccessError, Event, Harvest};
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use super::dialect::Dialect;
use super::fallback;
use crate::http::without_credentials;
use crate::outbox::{Outbox, pump, unreadable};
use crate::{Fetcher, Request};

pub(super) const IDENTIFIERS_AT_A_TIME: usize = 20;
/// A date in a zone that we do not know may still be today for this long after its end in UTC.
const ZONE_MARGIN_MS: i64 = 12 * 3_600_000;

/// What a page said of itself and held.
#[derive(Clone, Copy, Debug)]
pub(super) struct PageSummary {
    pub(super) total: Option<u64>,
    pub(super) received: u64,
    pub(super) next_record: Option<u64>,
}

/// A record in a reply.
pub(super) struct Sighting {
    identifier: Option<String>,
    stamp: Option<String>,
    fault: Option<Unreadable>,
}

#[derive(Default)]
struct State {
    /// The items that have been reported, each with the last pass that met it.
    done: HashMap<u128, u32>,
    pass: u32,
    met_in_pass: u64,
    /// The records on which the server fails, and which it does not identify, with the cause.
    failing: Vec<(u64, String)>,
    /// The items that are listed and must be fetched, with the stamp that they were listed with.
    wanted: HashMap<String, Option<String>>,
    /// Why each record could not be read that may be any of those that we hold.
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

fn lock(state: &Mutex<State>) -> MutexGuard<'_, State> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}

impl State {
    /// Whether this is the first time.
    fn settle(&mut self, item: &str) -> bool {
        let earlier = self.done.insert(xxh3_128(item.as_bytes()), self.pass);
        self.met_in_pass += u64::from(earlier != Some(self.pass));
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

    /// Begins to go through a list, which may hold records that have been reported.
    pub(super) fn begin_pass(&self) {
        let mut state = lock(&self.state);
        state.pass += 1;
        state.met_in_pass = 0;
    }

    /// How many distinct records this pass has met.
    pub(super) fn met_in_pass(&self) -> u64 {
        lock(&self.state).met_in_pass
    }

    /// How many records came, or failed, without an identifier.
    pub(super) fn unidentified(&self) -> u64 {
        let state = lock(&self.state);
        (state.unidentified.len() + state.failing.len()) as u64
    }

    /// Before another way of listing, which notes again those that it cannot identify either.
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

    /// Reports the positions at which the server failed. That waits, since another pass may fill them.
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
        let any_anonymous = listed.iter().any(|sighting| sighting.identifier.is_none());
        self.report_unchanged(dialect, listed).await?;

        // Each way of fetching may fail or leave records out; the next then tries for the rest.
        if !any_anonymous && self.wanted().len() as u64 * 2 <= summary.received {
            for identifiers in self.wanted().chunks(IDENTIFIERS_AT_A_TIME) {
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
                failure.unwrap_or_else(|| "it is listed, but the server does not return it".to_owned()),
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
        if let Some(identifier) = listed.unwrap_or_default().pop().and_then(|sighting| sighting.identifier) {
            return self.give_up(identifier, cause).await;
        }
        lock(&self.state).failing.push((position, cause));
        Ok(())
    }

    pub(super) async fn give_up(&self, item: String, cause: String) -> Result<(), AccessError> {
        self.forget(&item);
        let is_new = lock(&self.state).settle(&item);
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
        listed: Vec<Sighting>,
    ) -> Result<(), AccessError> {
        let (items, stamps): (Vec<_>, Vec<_>) =
            listed.into_iter().filter_map(|it| Some((it.identifier?, in_schema(it.stamp, dialect)))).unzip();
        let known = self.harvest.stamps(&items).await?;
        let mut events = Vec::new();
        for ((item, stamp), known) in items.into_iter().zip(stamps).zip(known) {
            let mut state = lock(&self.state);
            if state.done.contains_key(&xxh3_128(item.as_bytes())) {
                state.settle(&item);
            } else if stamp.is_some() && stamp == known {
                state.settle(&item);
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

    pub(super) async fn list(&self, request: &Request) -> Result<(PageSummary, Vec<Sighting>), AccessError> {
        self.read(request, Vec::new(), |listed, part, _| listed.push(sight(&part))).await
    }

    /// Returns why it failed, if it did.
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
            let Sighting { identifier, stamp, fault } = sight(&part);
            let url =
                identifier.as_ref().map(|identifier| without_credentials(&dialect.link(identifier)).into());
            let item = match (identifier, fault, &part) {
                (Some(identifier), ..) => identifier,
                // It cannot count as listed: it may be any of the records that we hold.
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
            let is_new = lock(state).settle(&item);
            if let (true, Part::Document(document)) = (is_new, part) {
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

fn sight(part: &Part) -> Sighting {
    let document = match part {
        Part::Document(document) => document,
        Part::Unreadable(fault) => {
            return Sighting { identifier: None, stamp: None, fault: Some(fault.clone()) };
        }
        _ => return Sighting { identifier: None, stamp: None, fault: None },
    };
    match document.clone().read(&Origin::new("", "")) {
        Ok(mapped) => Sighting {
            stamp: stamp(&mapped.record),
            identifier: mapped.stated_identifier().map(str::to_owned),
            fault: None,
        },
        Err(fault) => Sighting { identifier: fault.identifier.clone(), stamp: None, fault: Some(fault) },
    }
}

/// A record held as Dublin Core is fetched again once the server gives ISO, though it has not changed.
fn in_schema(stamp: Option<String>, dialect: &Dialect) -> Option<String> {
    stamp.map(|stamp| format!("{:x}", xxh3_64(format!("{stamp} {}", dialect.schema).as_bytes())))
}

/// What a summary shows of a change. A record without a date, or dated today, could change unseen.
fn stamp(record: &Record) -> Option<String> {
    let modified = record.modified?;
    let settled =
        modified.has_time() || modified.last_ms() + ZONE_MARGIN_MS < jiff::Timestamp::now().as_millisecond();
    let shown = format!("{modified}\n{}\n{}", record.title.as_str(), record.summary.as_str());
    settled.then(|| format!("{:x}", xxh3_64(shown.as_bytes())))
}
