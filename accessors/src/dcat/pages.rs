//! Walks the pages of a DCAT catalogue. Each dataset is an item, since datasets move between pages.

use std::collections::{BTreeSet, HashMap, HashSet};

use isobroker_model::formats::{Envelope, Part};
use isobroker_model::seams::{AccessError, Cause, Event, Harvest};
use serde::{Deserialize, Serialize};
use url::Url;
use xxhash_rust::xxh3::xxh3_128;

use super::linked;
use crate::http::{with_parameters, without_credentials};
use crate::outbox::{Outbox, pump, unreadable};
use crate::signs::{Count, Signs};
use crate::{Fetcher, Reply, Request};

/// No server has pages larger than this. Asking a file of this size for its page 2 would fetch it twice.
const LARGEST_PAGE: u64 = 10_000;

/// After this many pages without a new dataset, beyond one for each page with some, the pages go round in a circle.
const MOST_BARREN_PAGES: u64 = 10;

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

/// What tells one kind of answer without datasets from another.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Ending {
    status: u16,
    is_blank: bool,
    mentions_error: bool,
}

impl Ending {
    /// A longer body holds datasets, in which any word may stand.
    const LONGEST_MESSAGE: usize = 1024;

    fn of(reply: &Reply) -> Self {
        let body = reply.body.head().trim_ascii();
        let is_message = reply.status == 200 && body.len() < Self::LONGEST_MESSAGE;
        Self {
            status: reply.status,
            is_blank: is_message && body.is_empty(),
            mentions_error: is_message && String::from_utf8_lossy(body).to_lowercase().contains("\"error"),
        }
    }
}

impl Paging {
    /// Whether a catalogue that was paged so, and now starts with a page of this size, must have a second page.
    fn continues_after(self, first_size: Option<u64>) -> bool {
        // A much longer first page means that the catalogue has become one file.
        self.pages > 1 && self.first_size.zip(first_size).is_none_or(|(then, now)| now * 2 < then * 3)
    }
}

#[derive(Default)]
pub(super) struct Walk {
    pub(super) paging: Paging,
    pub(super) signs: Signs,
    pub(super) stamp: Option<String>,
}

#[derive(Default)]
struct Seen {
    /// The page on which each dataset was first seen.
    contents: HashMap<u128, u64>,
    names: HashMap<u128, u32>,
    nameless_faults: u64,
}

struct Page {
    url: Url,
    stamp: Option<String>,
    /// The link to the next page; as text if it cannot be followed.
    next: Option<Result<Url, String>>,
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
                url.join(link).ok().filter(|_| envelope.next_post.is_none()).ok_or(link.clone())
            };
            let next = envelope.next_page.as_ref().map(follow).or(header_link.map(Ok));
            Page { url, stamp, next, counts, envelope }
        }))
    }

    /// A list that has become shorter must end as it did before, or as a page that never existed does now.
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

    /// `None` if the catalogue still has this stamp.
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
                    walk.signs.gap(AccessError::at(request.shown(), cause));
                    break;
                }
            };
            let known_links = links.len();
            links.extend(envelope.linked_datasets);
            let has_news = counts.new > 0 || links.len() > known_links;
            walk.paging.pages += u64::from(has_news);
            walk.paging.first_size.get_or_insert(counts.new);
            count.has_repeats |= counts.new > 0 && counts.repeated > 0;
            count.note_total(envelope.total, !has_news);
            let is_one_file = number == 1 && next.is_none() && counts.new > LARGEST_PAGE
                || is_guess && number == 2 && counts.new == 0 && counts.repeated > 0;
            // The file may have changed since its first reading, whose stamp is the one that fits the records.
            walk.stamp = first_stamp.get_or_insert(stamp).clone().filter(|_| is_one_file && links.is_empty());
            let was_guess = std::mem::replace(&mut is_guess, next.is_none());
            let is_getting_on = has_news || number <= 2 * walk.paging.pages + MOST_BARREN_PAGES;
            request = Request::get(match next {
                Some(Ok(next)) if visited.insert(next.clone()) && is_getting_on => next,
                // Some servers link the last page to itself.
                Some(Ok(next)) if next == url => break,
                Some(Ok(_)) => {
                    walk.signs.gap(format!("{}: the pages go round in a circle", request.shown()));
                    break;
                }
                Some(Err(link)) => {
                    walk.signs.gap(format!(
                        "{}: its link to the next page cannot be followed: {link}",
                        request.shown()
                    ));
                    break;
                }
                None if envelope.is_hydra || is_one_file || counts.new == 0 || number > 1 && !was_guess => {
                    break;
                }
                None => with_parameters(&first, &["page"], &[("page", &(number + 1).to_string())]),
            });
        }
        if !self.has_true_end(&first, walk.paging).await {
            walk.signs.gap(format!(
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
        // Pages that overlap have shifted while they were read, and a dataset may have slipped between them.
        if count.has_repeats && !count.has_all() {
            walk.signs.shifted();
        }
        walk.signs.add_or_fail(&count);
        Ok(Some(walk))
    }
}

fn is_past_end(reply: &Reply) -> bool {
    matches!(reply.status, 204 | 404) || reply.status == 200 && reply.body.head().trim_ascii().is_empty()
}
