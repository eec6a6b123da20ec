//! Finds records and makes their triples: the part of a query that runs on the async runtime.

use std::collections::HashSet;
use std::sync::Arc;

use isobroker_model::formats::rdf::{self, Kind, Uris};
use isobroker_model::query::{FacetRequest, Filter, Query};
use isobroker_model::seams::{Catalog, CatalogError, Entry, Links};
use oxrdf::Triple;

use super::lookup::LINKS;
use crate::http::compute;
use crate::{targets, things};

/// With fewer records for each key, one scan is used instead of a search for each key.
const MIN_RECORDS_PER_KEY: u64 = 4;
/// Each representative record needs a separate search.
const MAX_REPRESENTATIVES: usize = 3000;

/// The triples of one record.
pub(super) struct RecordTriples {
    pub(super) identifier: String,
    pub(super) graph: String,
    pub(super) triples: Vec<Triple>,
}

pub(super) type DescribeResult = Result<Vec<Arc<RecordTriples>>, CatalogError>;

pub(super) struct Describer {
    pub(super) catalog: Arc<dyn Catalog>,
    pub(super) links: Option<Arc<dyn Links>>,
    pub(super) uris: Uris,
    pub(super) only: Option<Vec<String>>,
}

impl Describer {
    pub(super) async fn describe(self: Arc<Self>, entries: Vec<Entry>) -> DescribeResult {
        let has_links =
            self.only.as_ref().is_none_or(|only| only.iter().any(|name| LINKS.contains(&name.as_str())));
        let uris = if has_links {
            targets::resolve(&*self.catalog, &self.uris, &entries).await?
        } else {
            self.uris.clone()
        };
        let is_heavy = entries.len() > crate::http::SMALL_PAGE_SIZE;
        let describe = move |Entry { record, .. }| {
            let triples = rdf::describe(&record, &uris, self.only.as_deref());
            Arc::new(RecordTriples {
                graph: uris.source_graph(&record.provenance.source),
                identifier: record.identifier,
                triples,
            })
        };
        Ok(compute(is_heavy, move || entries.into_iter().map(describe).collect()).await)
    }

    pub(super) async fn search(
        self: Arc<Self>,
        filter: Filter,
        limit: usize,
    ) -> Result<(Vec<Entry>, u64), CatalogError> {
        let mut query = Query::new(filter);
        query.limit = limit;
        self.catalog.search(query).await.map(|page| (page.entries, page.total))
    }

    /// One record for each key that contains `text`. Returns `None` if there are so many keys that a scan is cheaper.
    pub(super) async fn representatives(
        self: Arc<Self>,
        kinds: &[Kind],
        text: &str,
        filter: &Filter,
    ) -> Result<Option<Vec<Entry>>, CatalogError> {
        let mut query = Query::new(filter.clone());
        query.limit = 1;
        query.facets = kinds.iter().map(|kind| FacetRequest::new(things::key(*kind), usize::MAX)).collect();
        let page = self.catalog.search(query).await?;
        let keys =
            page.facets.iter().flat_map(|facet| facet.values.iter().map(|key| (facet.property, &key.value)));
        let keys: Vec<_> = keys.filter(|(_, key)| key.contains(text)).collect();
        if page.total <= 1 || keys.len() == 1 && !text.is_empty() && kinds.len() == 1 {
            return Ok(Some(page.entries));
        }
        if keys.len() as u64 * MIN_RECORDS_PER_KEY > page.total || keys.len() > MAX_REPRESENTATIVES {
            return Ok(None);
        }
        let mut entries = Vec::new();
        let mut seen = HashSet::new();
        for (property, key) in keys {
            let (first, _) = Arc::clone(&self).search(Filter::is(property, key), 1).await?;
            entries.extend(first.into_iter().filter(|entry| seen.insert(entry.record.identifier.clone())));
        }
        Ok(Some(entries))
    }
}
