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

/// The records that this run has reported, with their datestamps and whether they are live.
#[derive(Default)]
pub(super) struct Reported(HashMap<u128, (Option<i64>, bool)>);

impl Reported {
    pub(super) fn has(&self, identifier: &str) -> bool {
        self.0.contains_key(&xxh3_128(identifier.as_bytes()))
    }

    /// Whether this is news: a record can come twice, and the second time it may have changed.
    /// A deletion must be newer to count: a record that moves between sets is deleted from one only.
    fn add(&mut self, header: &Header) -> bool {
        let key = xxh3_128(header.identifier.as_bytes());
        let version = (header.datestamp.map(|date| date.first_ms()), !header.deleted);
        let is_news = self.0.get(&key).is_none_or(|known| version > *known);
        if is_news {
            self.0.insert(key, version);
        }
        is_news
    }
}

pub(super) fn stamp(header: &Header) -> Option<String> {
    header.datestamp.map(|date| date.to_string())
}

#[derive(Default)]
pub(super) struct Page {
    pub(super) envelope: Envelope,
    /// A hash for each record or header, by which repeats are told.
    pub(super) received: Vec<u128>,
    /// Something could not be read that may be any of the records that we hold.
    pub(super) any_unidentified: bool,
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
    prefix: &str,
    reported: &mut Reported,
    harvest: &dyn Harvest,
) -> Result<Page, AccessError> {
    let request = Request::get(url);
    let reply =
        repository.fetcher.fetch(&request).await.map_err(|error| AccessError::at(request.shown(), error))?;
    let (repository, prefix, mut taken) = (repository.clone(), prefix.to_owned(), std::mem::take(reported));
    let work = pump(harvest, move |outbox| {
        let mut page = Page::default();
        let envelope = reply.read_parts(|part| {
            let identifier = identifier(&part);
            page.any_unidentified |= identifier.is_none();
            page.received.push(match (identifier, &part) {
                (None, Part::Document(document)) => xxh3_128(format!("{:x}", document.digest()).as_bytes()),
                _ => xxh3_128(identifier.unwrap_or_default().as_bytes()),
            });
            match part {
                Part::Header(header) if !header.deleted => page.headers.push(header),
                Part::Header(header) if taken.add(&header) => {
                    outbox.push(Event::Deleted { item: header.identifier })
                }
                Part::Context(header) if taken.add(&header) => {
                    outbox.push(Event::Finished { stamp: stamp(&header), item: header.identifier });
                }
                Part::Document(document) => {
                    match document.header().filter(|header| !header.identifier.is_empty()).cloned() {
                        Some(header) if taken.add(&header) => {
                            let url = Some(
                                without_credentials(&repository.record_url(&header.identifier, &prefix))
                                    .into(),
                            );
                            outbox.push(Event::Document { item: header.identifier.clone(), document, url });
                            outbox.push(Event::Finished { stamp: stamp(&header), item: header.identifier });
                        }
                        Some(_) => {}
                        None => {
                            let item = format!("a record without header, {:x}", document.digest());
                            outbox.extend([
                                Event::Document { item: item.clone(), document, url: None },
                                Event::Finished { item, stamp: None },
                            ]);
                        }
                    }
                }
                Part::Unreadable(fault) => {
                    let mut header = Header::default();
                    header.identifier =
                        fault.identifier.clone().unwrap_or_else(|| "a record without header".to_owned());
                    if taken.add(&header) {
                        outbox
                            .extend(unreadable(header.identifier, Unreadable { identifier: None, ..fault }));
                    }
                }
                _ => {}
            }
            outbox.is_open()
        });
        (envelope.map(|envelope| Page { envelope, ..page }), taken)
    });
    let page;
    (page, *reported) = work.await?;
    page.map_err(|cause| AccessError::at(request.shown(), cause))
}
