//! Walks the pages of a DCAT catalogue. Each dataset is an item, since datasets move between pages.

use std::collections::{BTreeSet, HashMap, HashSet};

use isobroker_model::formats::{Envelope, Part};
use isobroker_model::seams::{AccessError, Cause, Event, Harvest};
use serde::{Deserialize, Serialize};
use url::Url;
use xxhash_rust::xxh3::xxh3_128;

use super::linked;
use crate::completeness::{Completeness, Count};
use crate::http::{with_parameters, without_credentials};
use crate::outbox::{Outbox, pump, unreadable};
use crate::{Fetcher, Reply, Request};

/// No server has larger pages, so a larger reply is a single file. Requesting its page 2 would download it twice.
const MAX_PAGE_SIZE: u64 = 10_000;

/// The pages are assumed to loop when those without a new dataset outnumber the others by more than this.
const MAX_STALLED_PAGES: u64 = 10;

pub(super) struct Pages<'a> {
    fetcher: &'a Fetcher,
    harvest: &'a dyn Harvest,
    earlier: Paging,
    seen: Seen,
}

/// How a catalogue was paged.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Paging {
    /// How many pages had something new.
    pub(super) pages: u64,
    /// How many datasets the first page had.
    first_size: Option<u64>,
    /// What the server answered for the page past the last one, if that was asked for by its number.
    ending: Option<Ending>,
}

/// The features that distinguish one kind of reply without datasets from another.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Ending {
    status: u16,
    is_blank: bool,
    mentions_error: bool,
}

impl Ending {
    /// A longer body holds datasets, which may contain any word.
    const MAX_MESSAGE_BYTES: usize = 1024;

    fn of(reply: &Reply) -> Self {
        let body = reply.body.head().trim_ascii();
        let is_message = reply.status == 200 && body.len() < Self::MAX_MESSAGE_BYTES;
        Self {
            status: reply.status,
            is_blank: is_message && body.is_empty(),
            mentions_error: is_message && String::from_utf8_lossy(body).to_lowercase().contains("\"error"),
        }
    }
}

impl Paging {
    /// Whether a catalogue that had this paging, and now has a first page of this size, must have a second page.
    fn continues_after(self, first_size: Option<u64>) -> bool {
        // A much longer first page means that the catalogue has become one file.
        self.pages > 1 && self.first_size.zip(first_size).is_none_or(|(then, now)| now * 2 < then * 3)
    }
}

#[derive(Default)]
pub(super) struct Walk {
    pub(super) paging: Paging,
    pub(super) completeness: Completeness,
    pub(super) stamp: Option<String>,
}

#[derive(Default)]
struct Seen {
    /// The page on which each dataset was first seen.
    contents: HashMap<u128, u64>,
    names: HashMap<u128, u32>,
    nameless_faults: u64,
}

#[derive(Debug, thiserror::Error)]
#[error("the link to the next page cannot be followed: {0}")]
struct UnusableLink(String);

struct Page {
    url: Url,
    stamp: Option<String>,
    /// The link to the next page, if there is one.
    next: Option<Result<Url, UnusableLink>>,
    counts: PageCounts,
    envelope: Envelope,
}

#[derive(Default)]
struct PageCounts {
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

    fn read(
        &mut self,
        reply: Reply,
        page: u64,
        outbox: &mut Outbox,
    ) -> Result<(PageCounts, Envelope), Cause> {
        let url = String::from(without_credentials(&reply.url));
        let mut counts = PageCounts::default();
        let envelope = reply.read_parts(|part| {
            let digest = match &part {
                Part::Document(document) => document.digest(),
                Part::Unreadable(fault) => xxh3_128(fault.to_string().as_bytes()),
                _ => return true,
            };
            if let Some(first) = self.contents.get(&digest) {
                counts.repeated += u64::from(*first < page);
                return true;
            }
            self.contents.insert(digest, page);
            counts.new += 1;
            match part {
                Part::Document(document) => {
                    let item = self.item(document.name());
                    let finished = Event::Finished { item: item.clone(), stamp: None };
                    outbox.extend([Event::Document { item, document, url: Some(url.clone()) }, finished]);
                }
                Part::Unreadable(fault) => {
                    self.nameless_faults += u64::from(fault.identifier.is_none());
                    outbox.extend(unreadable(self.item(fault.identifier.as_deref()), fault));
                }
                _ => {}
            }
            outbox.is_open()
        });
        Ok((counts, envelope?))
    }
}

impl<'a> Pages<'a> {
    pub(super) fn new(fetcher: &'a Fetcher, harvest: &'a dyn Harvest, earlier: Paging) -> Self {
        Self { fetcher, harvest, earlier, seen: Seen::default() }
    }

    async fn page(&mut self, reply: Reply, number: u64) -> Result<Result<Page, Cause>, AccessError> {
        let url = reply.url.clone();
        let stamp = reply.stamp();
        let header_link = reply.next_link();
        let mut seen = std::mem::take(&mut self.seen);
        let (read, seen) = pump(self.harvest, move |outbox| (seen.read(reply, number, outbox), seen)).await?;
        self.seen = seen;
        Ok(read.map(|(counts, envelope)| {
            let follow = |link: &String| {
                url.join(link)
                    .ok()
                    .filter(|_| envelope.next_post.is_none())
                    .ok_or_else(|| UnusableLink(link.clone()))
            };
            let next = envelope.next_page.as_ref().map(follow).or(header_link.map(Ok));
            Page { url, stamp, next, counts, envelope }
        }))
    }

    /// A list that has become shorter must end with the same reply as before, or with the reply that the server now
    /// gives for a page that never existed.
    async fn has_true_end(&self, first: &Url, now: Paging) -> bool {
        if now.pages >= self.earlier.pages || now.ending.is_none() || now.ending == self.earlier.ending {
            return true;
        }
        let beyond = with_parameters(first, &["page"], &[("page", &(self.earlier.pages + 1).to_string())]);
        self.fetcher
            .fetch(&Request::get(beyond))
            .await
            .is_ok_and(|reply| Some(Ending::of(&reply)) == now.ending)
    }

    /// Reads all pages. Returns `None` if the catalogue still has this stamp.
    pub(super) async fn read(
        &mut self,
        first: Url,
        stamp: Option<String>,
    ) -> Result<Option<Walk>, AccessError> {
        let mut walk = Walk::default();
        let mut count = Count::default();
        let mut links = BTreeSet::new();
        let mut request = Request::get(first.clone()).unless_stamped(stamp);
        let mut is_guess = false;
        let mut first_stamp = None;
        let mut visited = HashSet::from([first.clone()]);
        for number in 1_u64.. {
            // A file server may refuse a parameter that it does not know.
            let may_be_refused =
                is_guess && number == 2 && !self.earlier.continues_after(walk.paging.first_size);
            let fetched = self.fetcher.fetch(&request).await;
            walk.paging.ending = fetched.as_ref().ok().filter(|_| is_guess).map(Ending::of);
            let reply = match fetched {
                Ok(reply) if reply.status == 304 && number == 1 => return Ok(None),
                Ok(reply) if is_guess && is_past_end(&reply) => break,
                Ok(reply) if may_be_refused && matches!(reply.status, 400 | 403 | 405 | 416 | 422) => break,
                fetched => fetched.and_then(Reply::success),
            };
            let page = match reply {
                Ok(reply) => self.page(reply, number).await?,
                Err(error) => Err(error.into()),
            };
            let Page { url, stamp, next, counts, envelope } = match page {
                Ok(page) => page,
                Err(cause) if number == 1 => return Err(AccessError::at(request.shown(), cause)),
                Err(cause) => {
                    walk.completeness.gap(AccessError::at(request.shown(), cause));
                    break;
                }
            };
            let known_links = links.len();
            links.extend(envelope.linked_datasets);
            let has_new_datasets = counts.new > 0 || links.len() > known_links;
            walk.paging.pages += u64::from(has_new_datasets);
            walk.paging.first_size.get_or_insert(counts.new);
            count.has_repeats |= counts.new > 0 && counts.repeated > 0;
            count.note_total(envelope.total, !has_new_datasets);
            let is_one_file = number == 1 && next.is_none() && counts.new > MAX_PAGE_SIZE
                || is_guess && number == 2 && counts.new == 0 && counts.repeated > 0;
            // The file may have changed since it was first read. The stamp of the first read matches the records.
            walk.stamp = first_stamp.get_or_insert(stamp).clone().filter(|_| is_one_file && links.is_empty());
            let was_guess = std::mem::replace(&mut is_guess, next.is_none());
            let is_progressing = has_new_datasets || number <= 2 * walk.paging.pages + MAX_STALLED_PAGES;
            request = Request::get(match next {
                Some(Ok(next)) if visited.insert(next.clone()) && is_progressing => next,
                // Some servers link the last page to itself.
                Some(Ok(next)) if next == url => break,
                Some(Ok(_)) => {
                    walk.completeness.gap(format!("{}: the pages go round in a circle", request.shown()));
                    break;
                }
                Some(Err(error)) => {
                    walk.completeness.gap(format!("{}: {error}", request.shown()));
                    break;
                }
                None if envelope.is_hydra || is_one_file || counts.new == 0 || number > 1 && !was_guess => {
                    break;
                }
                None => with_parameters(&first, &["page"], &[("page", &(number + 1).to_string())]),
            });
        }
        if !self.has_true_end(&first, walk.paging).await {
            walk.completeness.gap(format!(
                "{}: this page had datasets, and now its answer differs from that of a page past the end",
                request.shown()
            ));
        }
        let described = self.seen.contents.len() as u64;
        links.retain(|link| !self.seen.names.contains_key(&xxh3_128(link.as_bytes())));
        // Some catalogues link to all their datasets from every page.
        if walk.paging.pages > 1 && links.len() as u64 <= described {
            links.clear();
        }
        count.unidentified = self.seen.nameless_faults;
        count.listed = described - count.unidentified + links.len() as u64;
        linked::read(self.fetcher, self.harvest, links).await?;
        // Overlapping pages mean that the list shifted while it was read, so a dataset may have been missed.
        if count.has_repeats && !count.has_all() {
            walk.completeness.shifted();
        }
        walk.completeness.add_or_fail(&count);
        Ok(Some(walk))
    }
}

fn is_past_end(reply: &Reply) -> bool {
    matches!(reply.status, 204 | 404) || reply.status == 200 && reply.body.head().trim_ascii().is_empty()
}
