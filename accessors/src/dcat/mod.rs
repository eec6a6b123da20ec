//! DCAT catalogues: `data.json` or RDF, whole or in pages.

mod linked;
mod pages;

use async_trait::async_trait;
use isobroker_model::formats::Part;
use isobroker_model::seams::{AccessError, Accessor, Event, Harvest, Listing};
use jiff::{SignedDuration, Timestamp};
use pages::{Pages, Paging};
use serde::{Deserialize, Serialize};
use url::Url;

use crate::http::with_parameters;
use crate::outbox::blocking;
use crate::{Fetcher, Http, Location, Request, Source, waf};

/// `modified_since` does not show deletions, so a full listing is made after this interval.
const FULL_LISTING_INTERVAL: SignedDuration = SignedDuration::from_hours(24);
/// Catalogues date changes by the day, and in their own time zone.
const MARGIN: SignedDuration = SignedDuration::from_hours(48);
/// No dataset is modified this far in the future, so a server that supports `modified_since` lists none.
const FAR_FUTURE: SignedDuration = SignedDuration::from_hours(24 * 3650);
/// A local file with one of these extensions is read as DCAT, even if the source does not state its type.
const EXTENSIONS: [&str; 4] = ["json", "jsonld", "ttl", "rdf"];

pub(crate) fn open(source: &Source, http: &Http) -> Result<Box<dyn Accessor>, AccessError> {
    if let Location::Url(_) = source.location {
        Ok(Box::new(Catalogue { fetcher: http.fetcher(source)? }))
    } else if source.has_type("dcat") || EXTENSIONS.iter().any(|it| source.has_extension(it)) {
        waf::open(source, http)
    } else {
        Err(AccessError::at(&source.location, "the name does not have a DCAT file extension"))
    }
}

struct Catalogue {
    fetcher: Fetcher,
}

/// What the last full listing found.
#[derive(Serialize, Deserialize)]
struct Cursor {
    listed: Timestamp,
    pages: u64,
    /// The validators of a catalogue that is one file.
    stamp: Option<String>,
}

impl Catalogue {
    fn modified_since(&self, time: Timestamp) -> Url {
        let day = time.strftime("%Y-%m-%d").to_string();
        with_parameters(self.fetcher.home(), &["modified_since"], &[("modified_since", &day)])
    }

    /// Whether the first thing at the address is an entry of a catalogue; `None` if it lists nothing.
    async fn starts_with_dataset(&self, url: Url) -> Result<Option<bool>, AccessError> {
        let request = Request::get(url);
        let reply = self.fetcher.fetch(&request).await.and_then(|reply| reply.success());
        let reply = reply.map_err(|error| AccessError::at(request.shown(), error))?;
        let is_json = reply.body.head().trim_ascii_start().starts_with(b"{");
        let read = blocking(move || {
            let mut first = None;
            let visit = |part: Part| {
                first = Some(match &part {
                    Part::Document(document) => document.is_dcat() && document.header().is_none(),
                    _ => is_json,
                });
                false
            };
            reply.read_parts(visit).map(|envelope| {
                let has_links = !envelope.linked_datasets.is_empty();
                first.or(has_links.then_some(true)).or((!envelope.is_dcat).then_some(false))
            })
        });
        read.await?.map_err(|cause| AccessError::at(request.shown(), cause))
    }

    /// A server that ignores the parameter would send everything, and its deletions would be missed.
    async fn honours_modified_since(&self) -> bool {
        let future = Timestamp::now() + FAR_FUTURE;
        matches!(self.starts_with_dataset(self.modified_since(future)).await, Ok(None))
    }
}

#[async_trait]
impl Accessor for Catalogue {
    async fn harvest(&self, harvest: &dyn Harvest) -> Result<Listing, AccessError> {
        let started = Timestamp::now();
        let mode = harvest.mode();
        let last: Option<Cursor> = mode
            .cursor
            .as_deref()
            .filter(|_| !mode.full)
            .and_then(|cursor| serde_json::from_str(cursor).ok());
        let unchanged = || Listing::Changes { cursor: mode.cursor.clone() };
        let paging: Paging =
            mode.memory.as_deref().and_then(|it| serde_json::from_str(it).ok()).unwrap_or_default();
        let mut pages = Pages::new(&self.fetcher, harvest, paging);
        let recent = last.as_ref().filter(|last| {
            last.stamp.is_none() && started.duration_since(last.listed) < FULL_LISTING_INTERVAL
        });
        if let Some(last) = recent
            && self.honours_modified_since().await
        {
            let walk = pages.read(self.modified_since(last.listed - MARGIN), None).await?;
            return Ok(match walk.map(|walk| walk.completeness.into_listing(None)) {
                Some(incomplete @ Listing::Incomplete(_)) => incomplete,
                _ => unchanged(),
            });
        }
        let Some(walk) = pages.read(self.fetcher.home().clone(), last.and_then(|last| last.stamp)).await?
        else {
            return Ok(unchanged());
        };
        if !walk.completeness.may_lack_part() || walk.paging.pages > paging.pages {
            harvest
                .send(serde_json::to_string(&walk.paging).map(Event::Remember).into_iter().collect())
                .await?;
        }
        let cursor = Cursor { listed: started, pages: walk.paging.pages, stamp: walk.stamp };
        Ok(walk.completeness.into_listing(serde_json::to_string(&cursor).ok()))
    }

    async fn probe(&self) -> Result<String, AccessError> {
        match self.starts_with_dataset(self.fetcher.home().clone()).await? {
            Some(false) => Err(AccessError::at(
                Request::get(self.fetcher.home().clone()).shown(),
                "the answer is not a DCAT catalogue",
            )),
            _ => Ok("a DCAT catalogue".to_owned()),
        }
    }
}
