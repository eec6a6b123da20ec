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

    /// The records with these identifiers, in that order. Unknown ones are left out.
    async fn get(&self, identifiers: Vec<String>) -> Result<Vec<Entry>, CatalogError>;

    /// The last change of each record, deleted ones included, oldest first.
    async fn changes(&self, query: ChangeQuery) -> Result<Vec<Change>, CatalogError>;

    /// The distinct values of a property, commonest first.
    async fn values(&self, property: Property, limit: usize) -> Result<Vec<FacetValue>, CatalogError> {
        let query =
            Query { limit: 0, facets: vec![FacetRequest { property, limit }], ..Query::new(Filter::All) };
        Ok(self.search(query).await?.facets.into_iter().flat_map(|facet| facet.values).collect())
    }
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
}

impl ChangeQuery {
    pub fn after(sequence: u64, limit: usize) -> Self {
        Self { after: sequence, limit, source: None }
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
    /// `None` for a tombstone.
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
