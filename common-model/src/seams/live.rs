//! Live sources, which are queried during a search and not harvested.

use std::time::Duration;

use async_trait::async_trait;

use super::{Catalog, CatalogError, Entry, Page};
use crate::formats::Document;
use crate::query::{Filter, Query, SortKey};

/// All live sources, as a profiler sees them.
///
/// A live source is not harvested. Each search is sent to its [`Accessor`](super::Accessor), and the results are merged
/// with those of the local [`Catalog`]. A source that cannot evaluate the whole filter returns more results, and the
/// broker applies the rest of the filter ([`LivePage::unchecked`]). Brokers may be live sources of each other, so each
/// request has a [`Route`] that prevents loops.
#[async_trait]
pub trait Federation: Send + Sync {
    /// The live sources that are configured.
    fn members(&self) -> Vec<Member>;

    /// The results of `local` and of the live sources, in one order. A source that fails is named in [`Page::live`].
    async fn search(&self, local: &dyn Catalog, query: Query, route: &Route) -> Result<Page, CatalogError>;

    /// The live records with these identifiers, in that order. Those that no source gives are left out.
    async fn get(&self, identifiers: Vec<String>, route: &Route) -> Vec<Entry>;
}

/// A live source.
#[derive(Clone, Debug)]
pub struct Member {
    /// The name of the source in the config.
    pub name: String,
    /// The address of the source, without credentials.
    pub url: String,
}

/// The brokers that a request has passed through, and how much further it may be forwarded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Route {
    /// The ids of the brokers that the request has passed through.
    pub via: Vec<String>,
    /// CSW's `hopCount`. At 1, the receiver does not forward the request.
    pub hops: u32,
    /// How long the sender will wait.
    pub patience: Option<Duration>,
}

impl Default for Route {
    fn default() -> Self {
        Self { via: Vec::new(), hops: Self::MAX_HOPS, patience: None }
    }
}

impl Route {
    /// The HTTP header that carries the route.
    pub const HEADER: &str = "isobroker-route";
    pub(crate) const MAX_HOPS: u32 = 4;
    const MAX_VIA_ENTRIES: usize = 64;
    const MAX_BROKER_ID_CHARS: usize = 32;

    /// The route of a harvest, which wants only what the receiver holds.
    pub fn direct() -> Self {
        Self { hops: 1, ..Self::default() }
    }

    /// Parses the header, and ignores the parts that it does not understand.
    pub fn parse(header: &str) -> Self {
        let mut route = Self::default();
        for (key, value) in header.split(';').filter_map(|part| part.trim().split_once('=')) {
            match key {
                "hops" => route.hops = value.parse().unwrap_or(1).min(Self::MAX_HOPS),
                "ms" => route.patience = value.parse().ok().map(Duration::from_millis),
                "via" if route.via.len() < Self::MAX_VIA_ENTRIES => {
                    let id = value.chars().filter(char::is_ascii_alphanumeric);
                    route.via.push(id.take(Self::MAX_BROKER_ID_CHARS).collect());
                }
                _ => {}
            }
        }
        route
    }
}

impl std::fmt::Display for Route {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "hops={}", self.hops)?;
        if let Some(timeout) = self.patience {
            write!(f, "; ms={}", timeout.as_millis())?;
        }
        self.via.iter().try_for_each(|broker| write!(f, "; via={broker}"))
    }
}

/// A request for one page of a source's results.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LiveQuery {
    /// The condition that results must meet.
    pub filter: Filter,
    /// The preferred order. The broker sorts the results if the source cannot.
    pub sort: Option<SortKey>,
    /// The number of results to ask for.
    pub size: usize,
    /// [`LivePage::next`] of the page before.
    pub cursor: Option<String>,
    /// The route to send with the request.
    pub route: Route,
}

impl LiveQuery {
    /// A request for the first page, in no particular order.
    pub fn new(filter: Filter, size: usize, route: Route) -> Self {
        Self { filter, sort: None, size, cursor: None, route }
    }
}

/// One page of a source's results. It may include records that do not match the filter, but omits none that do.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct LivePage {
    /// The results, not yet mapped to records.
    pub documents: Vec<Document>,
    /// The part of the filter that the source did not evaluate. Each result must still pass it.
    pub unchecked: Filter,
    /// How many results the source counts.
    pub total: Option<u64>,
    /// The cursor of the next page. `None` on the last page.
    pub next: Option<String>,
}
