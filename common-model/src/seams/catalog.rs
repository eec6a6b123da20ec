use async_trait::async_trait;
use jiff::Timestamp;

use super::Cause;
use crate::Record;
use crate::formats::Original;
use crate::query::{FacetRequest, Filter, Property, Query};

/// All that a profiler sees of the records.
#[async_trait]
pub trait Catalog: Send + Sync {
    async fn search(&self, query: Query) -> Result<Page, CatalogError>;

    /// All results of a query, whatever its offset and limit, as they are now.
    async fn scan(&self, query: Query) -> Result<Box<dyn Scan>, CatalogError>;

    /// The records with these identifiers, in that order. Unknown ones are left out.
    async fn get(&self, identifiers: Vec<String>) -> Result<Vec<Entry>, CatalogError>;

    /// The last change of each record, deleted ones included, oldest first.
    ///
    /// Times never fall as the sequence rises, and a change that is dated before the call is in the answer.
    async fn changes(&self, query: ChangeQuery) -> Result<Vec<Change>, CatalogError>;

    /// The distinct values of a property, commonest first.
    async fn values(&self, property: Property, limit: usize) -> Result<Vec<FacetValue>, CatalogError> {
        let query =
            Query { limit: 0, facets: vec![FacetRequest::new(property, limit)], ..Query::new(Filter::All) };
        Ok(self.search(query).await?.facets.into_iter().flat_map(|facet| facet.values).collect())
    }
}

/// The results of a query, which later changes do not disturb.
#[async_trait]
pub trait Scan: Send + Sync {
    fn total(&self) -> usize;

    /// The results at these positions, from 0.
    async fn entries(&self, positions: std::ops::Range<usize>) -> Result<Vec<Entry>, CatalogError>;
}

/// A record as it is served.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    pub record: Record,
    /// `None` when a search did not ask for it.
    pub original: Option<Original>,
}

impl Entry {
    pub fn new(record: Record, original: Option<Original>) -> Self {
        Self { record, original }
    }
}

/// The answer to a [`Query`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Page {
    /// How many records pass the filter.
    pub total: u64,
    pub entries: Vec<Entry>,
    pub facets: Vec<Facet>,
    /// Each live source that was asked.
    pub live: Vec<super::LiveReport>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Facet {
    pub property: Property,
    pub values: Vec<FacetValue>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FacetValue {
    pub value: String,
    /// How many records have it.
    pub count: u64,
}

/// Which changes to list.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChangeQuery {
    /// Only changes with a higher [`Change::sequence`].
    pub after: u64,
    pub limit: usize,
    pub source: Option<String>,
    /// Only the change of this record.
    pub identifier: Option<String>,
    /// Only changes at or after this time.
    pub from: Option<Timestamp>,
    /// Only changes at or before this time.
    pub until: Option<Timestamp>,
    /// Whether changes come with their records.
    pub with_entries: bool,
    /// Whether those come with their originals.
    pub with_originals: bool,
}

impl ChangeQuery {
    pub fn after(sequence: u64, limit: usize) -> Self {
        Self {
            after: sequence,
            limit,
            source: None,
            identifier: None,
            from: None,
            until: None,
            with_entries: true,
            with_originals: true,
        }
    }
}

/// The last thing that happened to a record here.
#[derive(Clone, Debug)]
pub struct Change {
    /// Rises with every change in the catalogue.
    pub sequence: u64,
    pub at: Timestamp,
    pub identifier: String,
    pub source: String,
    pub is_deletion: bool,
    /// `None` for a deletion, and when it was not asked for.
    pub entry: Option<Entry>,
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CatalogError {
    #[error("the search took longer than the limit search_seconds ({0})")]
    TimedOut(u64),
    #[error("the catalogue cannot be read: {0}")]
    Engine(Cause),
}
