use async_trait::async_trait;
use jiff::Timestamp;

use super::Cause;
use crate::Record;
use crate::formats::Original;
use crate::query::{FacetRequest, Filter, Property, Query, WordTest};

/// Read access to the records: the only view of them that a profiler (an outbound interface, such as CSW) has.
///
/// A profiler translates its protocol's request into a [`Query`], and writes the resulting [`Entry`] values in its own
/// format. It does not know which storage engine answers, so each interface works with each engine. [`Filter::matches`]
/// defines which records a filter selects, and every implementation must agree with it.
///
/// There are four ways to read:
///
/// - [`search`](Self::search) returns one page, with the total and the facets. Records may change between two calls.
/// - [`scan`](Self::scan) takes a snapshot of all results, for an export that must not skip or repeat a record.
/// - [`get`](Self::get) fetches records by identifier.
/// - [`changes`](Self::changes) lists changes in order, deletions included. A consumer stays in sync by storing the
///   last [`Change::sequence`] that it has seen.
#[async_trait]
pub trait Catalog: Send + Sync {
    /// Returns the page of results that the query's offset and limit select.
    async fn search(&self, query: Query) -> Result<Page, CatalogError>;

    /// Takes a snapshot of all results of a query. The query's offset and limit are ignored.
    async fn scan(&self, query: Query) -> Result<Box<dyn Scan>, CatalogError>;

    /// The records with these identifiers, in that order. Unknown ones are left out.
    async fn get(&self, identifiers: Vec<String>) -> Result<Vec<Entry>, CatalogError>;

    /// The last change of each record, deleted ones included, oldest first.
    ///
    /// Timestamps never decrease as the sequence number increases. The result includes changes dated before the call.
    async fn changes(&self, query: ChangeQuery) -> Result<Vec<Change>, CatalogError>;

    /// The distinct values of a property, most frequent first.
    async fn values(&self, property: Property, limit: usize) -> Result<Vec<FacetValue>, CatalogError> {
        let query =
            Query { limit: 0, facets: vec![FacetRequest::new(property, limit)], ..Query::new(Filter::All) };
        Ok(self.search(query).await?.facets.into_iter().flat_map(|facet| facet.values).collect())
    }

    /// For each test, whether some record has a word that passes it.
    #[doc(hidden)]
    async fn has_words(&self, tests: Vec<WordTest>) -> Result<Vec<bool>, CatalogError> {
        let mut found = Vec::new();
        for test in tests {
            found.push(self.search(Query { limit: 0, ..Query::new(Filter::Words(test)) }).await?.total > 0);
        }
        Ok(found)
    }

    /// The folded words of the catalogue that differ from this one by up to `edits` letters, which is 1 or 2.
    ///
    /// A best-match search corrects typos from them. The counts may be approximate. The default knows no words.
    async fn words_like(&self, _folded: String, _edits: u8) -> Result<Vec<FacetValue>, CatalogError> {
        Ok(Vec::new())
    }

    /// A number that changes whenever the results of a search may, if that is known without any I/O.
    fn version(&self) -> Option<u64> {
        None
    }
}

/// A snapshot of the results of a query. Later changes to the catalogue do not affect it.
#[async_trait]
pub trait Scan: Send + Sync {
    /// The number of results in the snapshot.
    fn total(&self) -> usize;

    /// The results at these positions, from 0.
    async fn entries(&self, positions: std::ops::Range<usize>) -> Result<Vec<Entry>, CatalogError>;
}

/// A record as it is served.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// The record in the common model.
    pub record: Record,
    /// The document that the record was read from. `None` when a search did not ask for it.
    pub original: Option<Original>,
}

impl Entry {
    /// Pairs a record with its original document.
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
    /// How many of them have all the words of [`Filter::Best`]. They come first. `None` if no match can be partial.
    pub complete: Option<u64>,
    /// The results on this page, in order.
    pub entries: Vec<Entry>,
    /// The facets that [`Query::facets`] asked for.
    pub facets: Vec<Facet>,
    /// A report for each live source that was queried.
    pub live: Vec<super::LiveReport>,
}

/// The most frequent values of a property among all results of a query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Facet {
    /// The property whose values were counted.
    pub property: Property,
    /// The values, most frequent first.
    pub values: Vec<FacetValue>,
}

/// One value of a [`Facet`], with its count.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FacetValue {
    /// The value as text.
    pub value: String,
    /// The number of records that have the value.
    pub count: u64,
}

/// Which changes to list.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChangeQuery {
    /// Only changes with a higher [`Change::sequence`].
    pub after: u64,
    /// The maximum number of changes to return.
    pub limit: usize,
    /// Only changes of records from the source with this name.
    pub source: Option<String>,
    /// Only the change of this record.
    pub identifier: Option<String>,
    /// Only changes at or after this time.
    pub from: Option<Timestamp>,
    /// Only changes at or before this time.
    pub until: Option<Timestamp>,
    /// Whether changes come with their records.
    pub with_entries: bool,
    /// Whether the records come with their original documents.
    pub with_originals: bool,
}

impl ChangeQuery {
    /// Asks for up to `limit` changes after a sequence number, with their records and originals.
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

/// The latest change of a record in this catalogue.
#[derive(Clone, Debug)]
pub struct Change {
    /// A number that increases with every change in the catalogue.
    pub sequence: u64,
    /// When the change happened in this catalogue.
    pub at: Timestamp,
    /// The identifier of the record.
    pub identifier: String,
    /// The name of the record's source.
    pub source: String,
    /// Whether the record was deleted, and not added or updated.
    pub is_deletion: bool,
    /// The record. `None` for a deletion, and when the query did not ask for it.
    pub entry: Option<Entry>,
}

/// Why the catalogue could not answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CatalogError {
    /// The search exceeded [`Limits::search_seconds`](crate::Limits::search_seconds), whose value is given.
    #[error("the search took longer than the limit search_seconds ({0})")]
    TimedOut(u64),
    /// The storage engine failed.
    #[error("the catalogue cannot be read: {0}")]
    Engine(Cause),
}
