//! Walks the pages of a DCAT catalogue. Each dataset is an item, since datasets move between pages.

use std::collections::{HashMap, HashSet};

use isobroker_model::formats::{Envelope, Part};
use isobroker_model::seams::{AccessError, Cause, Event, Harvest};
use url::Url;
use xxhash_rust::xxh3::xxh3_128;

use crate::http::{with_parameters, without_credentials};
use crate::outbox::{Outbox, pump, unreadable};
use crate::{FetchError, Fetcher, Reply, Request};

/// No server has pages larger than this. Asking a file of this size for its page 2 would fetch it twice.
const LARGEST_PAGE: u64 = 10_000;

pub(super) struct Pages<'a> {
    fetcher: &'a Fetcher,
    harvest: &'a dyn Harvest,
    had_pages: bool,
    seen: Seen,
}

#[derive(Default)]
pub(super) struct Walk {
    /// How many pages had something new.
    pub(super) pages: u64,
    /// Whether every dataset was seen, so that one that was not is gone.
    pub(super) is_whole: bool,
    pub(super) gap: Option<String>,
    pub(super) stamp: Option<String>,
}

#[derive(Default)]
struct Seen {
    /// The page on which each dataset was first seen.
    contents: HashMap<u128, u64>,
    names: HashMap<u128, u32>,
    has_nameless_fault: bool,
}

#[derive(Default)]
struct Tally {
    new: u64,
    /// How many were on an earlier page.
    repeated: u64,
}

impl Seen {
    fn item(&mut self, name: Option<&str>) -> String {
        let name = name.unwrap_or("dataset");
        match *self.names.entry(xxh3_128(name.as_bytes())).and_modify(|count| *count += 1).or_insert(1) {
            1 => name.to_owned(),
            count => format!("{name} ({count})"),
        }
    }

    fn read(&mut self, reply: Reply, page: u64, outbox: &mut Outbox) -> Result<(Tally, Envelope), Cause> {
        let url = String::from(without_credentials(&reply.url));
        let mut tally = Tally::default();
        let envelope = reply.read_parts(|part| {
            let digest = match &part {
                Part::Document(document) => document.digest(),
                Part::Unreadable(fault) => xxh3_128(fault.to_string().as_bytes()),
                _ => return true,
            };
            if let Some(first) = self.contents.get(&digest) {
                tally.repeated += u64::from(*first < page);
                return true;
            }
            self.contents.insert(digest, page);
            tally.new += 1;
            match part {
                Part::Document(document) => {
                    let item = self.item(document.name());
                    let finished = Event::Finished { item: item.clone(), stamp: None };
                    outbox.extend([Event::Document { item, document, url: Some(url.clone()) }, finished]);
                }
                Part::Unreadable(fault) => {
                    self.has_nameless_fault |= fault.identifier.is_none();
                    outbox.extend(unreadable(self.item(fault.identifier.as_deref()), fault));
                }
                _ => {}
            }
            outbox.is_open()
        });
        Ok((tally, envelope?))
    }
}

impl<'a> Pages<'a> {
    pub(super) fn new(fetcher: &'a Fetcher, harvest: &'a dyn Harvest, had_pages: bool) -> Self {
        Self { fetcher, harvest, had_pages, seen: Seen::default() }
    }

    async fn page(
        &mut self,
        reply: Reply,
        number: u64,
    ) -> Result<Result<(Tally, Envelope), Cause>, AccessError> {
        let mut seen = std::mem::take(&mut self.seen);
        let (read, seen) = pump(self.harvest, move |outbox| (seen.read(reply, number, outbox), seen)).await?;
        self.seen = seen;
        Ok(read)
    }

    pub(super) async fn read(&mut self, first: Url, stamp: Option<String>) -> Result<Walk, AccessError> {
        let mut walk = Walk { is_whole: true, ..Walk::default() };
        let mut request = Request::get(first.clone()).unless_stamped(stamp);
        let (mut is_guess, mut visited, mut total) = (false, HashSet::from([first.clone()]), None);
        for number in 1_u64.. {
            // A file server may refuse a parameter that it does not know.
            let may_be_refused = is_guess && number == 2 && !self.had_pages;
            let (url, stamp, read) = match self.fetcher.fetch(&request).await {
                Ok(reply) if reply.status == 304 => return Ok(Walk::default()),
                Ok(reply) if is_guess && matches!(reply.status, 204 | 404) => break,
                Ok(reply) if may_be_refused && matches!(reply.status, 400 | 403 | 405 | 416 | 422) => break,
                Ok(reply) if is_guess && reply.status == 200 && reply.body.head().trim_ascii().is_empty() => {
                    break;
                }
                Ok(reply) if reply.status >= 300 => {
                    (reply.url, None, Err(FetchError::Status(reply.status).into()))
                }
                Ok(reply) => (reply.url.clone(), reply.stamp(), self.page(reply, number).await?),
                Err(error) => (first.clone(), None, Err(error.into())),
            };
            let (tally, envelope) = match read {
                Ok(read) => read,
                Err(cause) if number == 1 => return Err(AccessError::at(request.shown(), cause)),
                Err(cause) => return Ok(Walk { gap: Some(format!("{}: {cause}", request.shown())), ..walk }),
            };
            walk.pages += u64::from(tally.new > 0);
            // Pages that overlap have shifted while they were read, and one may have slipped between them.
            walk.is_whole &= tally.new == 0 || tally.repeated == 0;
            total = total.or(envelope.total);
            let next = envelope.next_page.as_deref().and_then(|link| url.join(link).ok());
            let is_one_file = number == 1 && next.is_none() && tally.new > LARGEST_PAGE
                || is_guess && number == 2 && tally.new == 0 && tally.repeated > 0;
            walk.stamp = stamp.filter(|_| is_one_file);
            let next = match next {
                Some(next)
                    if visited.insert(next.clone()) && (tally.new > 0 || number <= 2 * walk.pages + 10) =>
                {
                    next
                }
                // Some servers link the last page to itself.
                Some(next) if next == url => break,
                Some(_) => {
                    return Ok(Walk {
                        gap: Some(format!("{}: the pages go round in a circle", request.shown())),
                        ..walk
                    });
                }
                None if envelope.is_hydra || is_one_file || tally.new == 0 || number > 1 && !is_guess => {
                    break;
                }
                None => with_parameters(&first, &["page"], &[("page", &(number + 1).to_string())]),
            };
            is_guess = envelope.next_page.is_none();
            request = Request::get(next);
        }
        walk.is_whole &= !self.seen.has_nameless_fault
            && total.is_none_or(|total| self.seen.contents.len() as u64 >= total);
        Ok(walk)
    }
}
