//! Sources that are asked at the moment of a search.

use std::time::Duration;

use async_trait::async_trait;

use super::{Catalog, CatalogError, Entry, Page};
use crate::formats::Document;
use crate::query::{Filter, Query, SortKey};

/// All live sources, as a profiler sees them.
#[async_trait]
pub trait Federation: Send + Sync {
    fn members(&self) -> Vec<Member>;

    /// The results of `local` and of the live sources, in one order. A source that fails is named in [`Page::live`].
    async fn search(&self, local: &dyn Catalog, query: Query, route: &Route) -> Result<Page, CatalogError>;

    /// The live records with these identifiers, in that order. Those that no source gives are left out.
    async fn get(&self, identifiers: Vec<String>, route: &Route) -> Vec<Entry>;
}

/// A live source.
#[derive(Clone, Debug)]
pub struct Member {
    pub name: String,
    /// Without credentials.
    pub url: String,
}

/// How a request has travelled from broker to broker, and how much further it may.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Route {
    /// The brokers that it has passed.
    pub via: Vec<String>,
    /// CSW's `hopCount`: at 1, the receiver asks no other.
    pub hops: u32,
    /// How long the sender will wait.
    pub patience: Option<Duration>,
}

impl Default for Route {
    fn default() -> Self {
        Self { via: Vec::new(), hops: Self::MOST_HOPS, patience: None }
    }
}

impl Route {
    /// The HTTP header that carries it.
    pub const HEADER: &str = "isobroker-route";
    pub(crate) const MOST_HOPS: u32 = 4;

    /// The route of a harvest, which wants only what the receiver holds.
    pub fn direct() -> Self {
        Self { hops: 1, ..Self::default() }
    }

    /// Reads the header, passing over what it does not understand.
    pub fn parse(header: &str) -> Self {
        let mut route = Self::default();
        for (key, value) in header.split(';').filter_map(|part| part.trim().split_once('=')) {
            match key {
                "hops" => route.hops = value.parse().unwrap_or(1).min(Self::MOST_HOPS),
                "ms" => route.patience = value.parse().ok().map(Duration::from_millis),
                "via" if route.via.len() < 64 => {
                    route.via.push(value.chars().filter(char::is_ascii_alphanumeric).take(32).collect())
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
        self.patience.iter().try_for_each(|patience| write!(f, "; ms={}", patience.as_millis()))?;
        self.via.iter().try_for_each(|broker| write!(f, "; via={broker}"))
    }
}

/// A request for one page of a source's results.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LiveQuery {
    pub filter: Filter,
    /// A wish. Results are put in order where the source cannot do so.
    pub sort: Option<SortKey>,
    pub size: usize,
    /// [`LivePage::next`] of the page before.
    pub cursor: Option<String>,
    pub route: Route,
}

impl LiveQuery {
    pub fn new(filter: Filter, size: usize, route: Route) -> Self {
        Self { filter, sort: None, size, cursor: None, route }
    }
}

/// One page of a source's results. It may hold more than the filter asks for, and never less.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct LivePage {
    pub documents: Vec<Document>,
    /// What the source has not evaluated, and each result must still pass.
    pub unchecked: Filter,
    /// How many results the source counts.
    pub total: Option<u64>,
    /// `None` on the last page.
    pub next: Option<String>,
}
