//! Lists whose pages are read whole and lead from one to the next, as those of OpenSearch and the OGC APIs do.

use std::collections::HashSet;

use isobroker_model::formats::{Document, Envelope, Part, Unreadable};
use isobroker_model::seams::{AccessError, Event, Harvest, Listing};
use url::Url;
use xxhash_rust::xxh3::xxh3_128;

use crate::outbox::{blocking, unreadable};
use crate::{FetchError, Fetcher, Request};

pub(crate) struct Page {
    pub(crate) documents: Vec<Document>,
    faults: Vec<Unreadable>,
    pub(crate) envelope: Envelope,
    /// Where the page says that the next one is.
    pub(crate) next: Option<Url>,
}

impl Page {
    pub(crate) async fn fetch(fetcher: &Fetcher, request: &Request) -> Result<Self, AccessError> {
        let reply = fetcher.fetch(request).await.map_err(|error| AccessError::at(request.shown(), error))?;
        let (status, url) = (reply.status, reply.url.clone());
        let read = blocking(move || {
            let (mut documents, mut faults) = (Vec::new(), Vec::new());
            let envelope = reply.read_parts(|part| {
                match part {
                    Part::Document(document) => documents.push(document),
                    Part::Unreadable(fault) => faults.push(fault),
                    _ => {}
                }
                true
            })?;
            match envelope.is_list || !documents.is_empty() {
                _ if status >= 300 => Err(FetchError::Status(status).into()),
                false => Err("the answer is not a list of records".into()),
                true => {
                    let next = envelope
                        .next_page
                        .as_deref()
                        .and_then(|link| url.join(link).ok())
                        .filter(|next| *next != url);
                    Ok::<_, isobroker_model::seams::Cause>(Self { documents, faults, envelope, next })
                }
            }
        });
        read.await?.map_err(|cause| AccessError::at(request.shown(), cause))
    }

    pub(crate) fn received(&self) -> u64 {
        (self.documents.len() + self.faults.len()) as u64
    }
}

/// Reports each record of some lists once, as an item of its own.
pub(crate) struct Reporter<'a> {
    harvest: &'a dyn Harvest,
    reported: HashSet<u128>,
    /// Why something may have been missed.
    pub(crate) gap: Option<String>,
}

impl<'a> Reporter<'a> {
    pub(crate) fn new(harvest: &'a dyn Harvest) -> Self {
        Self { harvest, reported: HashSet::new(), gap: None }
    }

    /// Returns a key for each document.
    pub(crate) async fn report(
        &mut self,
        documents: Vec<Document>,
        url: &Url,
    ) -> Result<Vec<u128>, AccessError> {
        let name = |document: Document| {
            let nameless = || format!("a record without identifier, {:x}", document.digest());
            (document.identifier().unwrap_or_else(nameless), document)
        };
        let (mut keys, mut events) = (Vec::new(), Vec::new());
        for (item, document) in blocking(move || documents.into_iter().map(name).collect::<Vec<_>>()).await? {
            let key = xxh3_128(item.as_bytes());
            keys.push(key);
            if self.reported.insert(key) {
                let url = Some(crate::http::without_credentials(url).into());
                events.extend([
                    Event::Document { item: item.clone(), document, url },
                    Event::Finished { item, stamp: None },
                ]);
            }
        }
        self.harvest.send(events).await.map(|()| keys)
    }

    /// Follows one list to its end. `guess` gives the request for what follows so many pages and records, for
    /// lists without links.
    pub(crate) async fn walk(
        &mut self,
        fetcher: &Fetcher,
        mut request: Request,
        guess: impl Fn(u64, u64) -> Option<Url> + Send + Sync,
    ) -> Result<(), AccessError> {
        let (mut listed, mut received, mut total) = (HashSet::new(), 0, None);
        let (mut is_linked, mut barren) = (false, 0);
        for pages in 1.. {
            let mut page = Page::fetch(fetcher, &request).await?;
            let (before, size) = (listed.len(), page.received());
            received += size;
            total = total.max(page.envelope.total);
            self.harvest.send(total.map(Event::Expected).into_iter().collect()).await?;
            listed.extend(self.report(std::mem::take(&mut page.documents), &request.shown()).await?);
            for fault in page.faults {
                self.gap.get_or_insert_with(|| {
                    format!("{}: a record cannot be identified: {fault}", request.shown())
                });
                self.harvest.send(unreadable("a record without identifier".to_owned(), fault).into()).await?;
            }
            barren = if listed.len() > before { 0 } else { barren + 1 };
            let has_all = total.is_some_and(|total| listed.len() as u64 >= total);
            let is_guessed = page.next.is_none();
            is_linked |= !is_guessed;
            let next =
                page.next.or_else(|| guess(pages, received).filter(|_| !is_linked && !has_all && size > 0));
            match next {
                Some(next) if barren < if is_guessed { 1 } else { 10 } => request = request.to(next),
                Some(_) if !has_all => {
                    self.gap
                        .get_or_insert_with(|| format!("{}: its pages repeat themselves", request.shown()));
                    break;
                }
                _ => break,
            }
        }
        if let Some(total) = total.filter(|total| (listed.len() as u64) < *total) {
            self.gap.get_or_insert(format!(
                "the server matches {total} records and gave {} distinct ones",
                listed.len()
            ));
        }
        Ok(())
    }

    pub(crate) fn listing(self) -> Listing {
        self.gap.map_or(Listing::Complete { cursor: None }, Listing::Incomplete)
    }
}
