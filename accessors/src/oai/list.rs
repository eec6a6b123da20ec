//! One request for records or headers, turned into events.

use std::collections::HashMap;

use isobroker_model::formats::{Envelope, Header, Part, Unreadable};
use isobroker_model::seams::{AccessError, Event, Harvest};
use url::Url;
use xxhash_rust::xxh3::xxh3_128;

use super::repository::Repository;
use crate::Request;
use crate::http::without_credentials;
use crate::outbox::{pump, unreadable};

/// The name prefix of an item that has no identifier in the repository.
pub(super) const WITHOUT_HEADER: &str = "a record without header";

/// Options for reading the records of a reply.
pub(super) struct Reading {
    pub(super) prefix: String,
    /// A warning to attach to each record.
    pub(super) warning: Option<String>,
    /// Only whether a record exists matters, and it is not reported.
    pub(super) is_only_probe: bool,
}

impl Reading {
    pub(super) fn of(prefix: &str) -> Self {
        Self { prefix: prefix.to_owned(), warning: None, is_only_probe: false }
    }
}

/// The records that this run has reported, with their datestamps and whether they are live.
#[derive(Default)]
pub(super) struct Reported(HashMap<u128, (Option<i64>, bool)>);

impl Reported {
    pub(super) fn has(&self, identifier: &str) -> bool {
        self.0.contains_key(&xxh3_128(identifier.as_bytes()))
    }

    pub(super) fn is_deleted(&self, identifier: &str) -> bool {
        self.0.get(&xxh3_128(identifier.as_bytes())).is_some_and(|(_, is_live)| !is_live)
    }

    /// Whether any record is dated within these milliseconds since 1970.
    pub(super) fn any_dated(&self, period: std::ops::RangeInclusive<i64>) -> bool {
        self.0.values().any(|(date, _)| date.is_some_and(|date| period.contains(&date)))
    }

    pub(super) fn add_unreadable(&mut self, identifier: &str) {
        self.0.entry(xxh3_128(identifier.as_bytes())).or_insert((None, true));
    }

    /// Returns whether the header is new or newer. A record can come twice, and may have changed in between. A deletion
    /// counts only if it is newer, because a record that moves between sets is deleted from one set only.
    fn add(&mut self, header: &Header) -> bool {
        let key = xxh3_128(header.identifier.as_bytes());
        let version = (header.datestamp.map(|date| date.first_ms()), !header.deleted);
        let is_newer = self.0.get(&key).is_none_or(|known| version > *known);
        if is_newer {
            self.0.insert(key, version);
        }
        is_newer
    }
}

pub(super) fn stamp(header: &Header) -> Option<String> {
    header.datestamp.map(|date| date.to_string())
}

#[derive(Default)]
pub(super) struct Page {
    pub(super) envelope: Envelope,
    /// A hash for each record or header, used to detect repeats.
    pub(super) received: Vec<u128>,
    /// The number of unreadable records without an identifier. Each may be any of the stored records.
    pub(super) unidentified: u64,
    /// The records that have an identifier and cannot be read. They are not reported yet.
    pub(super) faults: Vec<Unreadable>,
    /// The headers of live records that came without metadata.
    pub(super) headers: Vec<Header>,
}

fn identifier(part: &Part) -> Option<&str> {
    let identifier = match part {
        Part::Header(header) | Part::Context(header) => &header.identifier,
        Part::Document(document) => &document.header()?.identifier,
        Part::Unreadable(fault) => fault.identifier.as_ref()?,
        _ => return None,
    };
    Some(identifier.as_str()).filter(|identifier| !identifier.is_empty())
}

/// Reports the records and deletions in the reply to one request.
pub(super) async fn read(
    repository: &Repository,
    url: Url,
    reading: Reading,
    reported: &mut Reported,
    harvest: &dyn Harvest,
) -> Result<Page, AccessError> {
    let request = Request::get(url);
    let reply =
        repository.fetcher.fetch(&request).await.map_err(|error| AccessError::at(request.shown(), error))?;
    let repository = repository.clone();
    let mut updated = std::mem::take(reported);
    let work = pump(harvest, move |outbox| {
        let mut page = Page::default();
        let envelope = reply.read_parts(|part| {
            let identifier = identifier(&part);
            match (identifier, &part) {
                (Some(identifier), _) => page.received.push(xxh3_128(identifier.as_bytes())),
                (None, Part::Document(document)) => page.received.push(document.digest()),
                (None, _) => page.unidentified += 1,
            }
            match part {
                Part::Header(header) if !header.deleted => page.headers.push(header),
                Part::Header(header) if updated.add(&header) => {
                    outbox.push(Event::Deleted { item: header.identifier })
                }
                Part::Context(header) if updated.add(&header) => {
                    outbox.push(Event::Finished { stamp: stamp(&header), item: header.identifier });
                }
                Part::Document(_) if reading.is_only_probe => {}
                Part::Document(mut document) => {
                    if let Some(warning) = &reading.warning {
                        document.warn(warning);
                    }
                    match document.header().filter(|header| !header.identifier.is_empty()).cloned() {
                        Some(header) if updated.add(&header) => {
                            let url = Some(
                                without_credentials(
                                    &repository.record_url(&header.identifier, &reading.prefix),
                                )
                                .into(),
                            );
                            outbox.push(Event::Document { item: header.identifier.clone(), document, url });
                            outbox.push(Event::Finished { stamp: stamp(&header), item: header.identifier });
                        }
                        Some(_) => {}
                        None => {
                            let item = format!("{WITHOUT_HEADER}, {:x}", document.digest());
                            outbox.extend([
                                Event::Document { item: item.clone(), document, url: None },
                                Event::Finished { item, stamp: None },
                            ]);
                        }
                    }
                }
                Part::Unreadable(fault) if fault.identifier.as_ref().is_some_and(|it| !it.is_empty()) => {
                    page.faults.push(fault)
                }
                Part::Unreadable(fault) => {
                    outbox.extend(unreadable(
                        WITHOUT_HEADER.to_owned(),
                        Unreadable { identifier: None, ..fault },
                    ));
                }
                _ => {}
            }
            outbox.is_open()
        });
        (envelope.map(|envelope| Page { envelope, ..page }), updated)
    });
    let (page, updated) = work.await?;
    *reported = updated;
    page.map_err(|cause| AccessError::at(request.shown(), cause))
}
