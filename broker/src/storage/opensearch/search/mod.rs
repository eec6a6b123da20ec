//! The cluster as a `Catalog`.

mod facets;
mod narrowing;
mod order;
mod scan;
mod selection;
mod translate;

use async_trait::async_trait;
use isobroker_model::query::Query;
use isobroker_model::seams::{Catalog, CatalogError, Change, ChangeQuery, Entry, Page, Scan};
use selection::Selection;
use translate::{ClauseBudget, translate};

use super::rest::View;
use super::{Cluster, ClusterError, Index, state};

/// A scan with no more results than this is read at once.
const SMALL_SCAN: usize = 100;

impl Cluster {
    async fn in_time<T>(
        &self,
        work: impl Future<Output = Result<T, ClusterError>>,
    ) -> Result<T, CatalogError> {
        self.unhindered()?;
        // Timers overflow on far longer times.
        let time = self.0.limits.search_time().min(std::time::Duration::from_secs(u32::MAX.into()));
        let done = tokio::time::timeout(time, work).await;
        Ok(done.map_err(|_| CatalogError::TimedOut(self.0.limits.search_seconds))??)
    }

    /// Answers in one search, if that can be exact. Most can.
    async fn page_at_once(
        &self,
        query: &Query,
        clause_budget: ClauseBudget,
    ) -> Result<Option<Page>, ClusterError> {
        let translation = translate(&query.filter, clause_budget);
        let is_plain = selection::is_near_the_start(query) && narrowing::duplicates(query).is_none();
        let Some(marks) = translation.doubtful_marks.filter(|_| is_plain) else { return Ok(None) };
        let view = View::current(&self.0.quick, self.index(Index::Records));
        let (page, doubtful) =
            Selection::new(view, translation.verdict.possible, query).await?.page(query, &marks).await?;
        Ok((doubtful == 0).then_some(page))
    }

    /// The results as they are at one moment, with every doubt settled.
    async fn select(&self, query: &Query, clause_budget: ClauseBudget) -> Result<Selection, ClusterError> {
        let view = View::frozen(&self.0.quick, self.index(Index::Records)).await?;
        let mut matches =
            narrowing::check(&view, &query.filter, translate(&query.filter, clause_budget).verdict).await?;
        if let Some(duplicates) = narrowing::duplicates(query) {
            matches = narrowing::fold(&view, matches, duplicates).await?;
        }
        Selection::new(view, matches, query).await
    }

    async fn page(&self, query: &Query, clause_budget: ClauseBudget) -> Result<Page, ClusterError> {
        match self.page_at_once(query, clause_budget).await? {
            Some(page) => Ok(page),
            None => Ok(self.select(query, clause_budget).await?.page(query, &[]).await?.0),
        }
    }

    async fn results(
        &self,
        query: &Query,
        clause_budget: ClauseBudget,
    ) -> Result<Box<dyn Scan>, ClusterError> {
        match self.page_at_once(query, clause_budget).await? {
            Some(page) if page.total <= SMALL_SCAN as u64 => Ok(Box::new(scan::Few(page.entries))),
            _ => Ok(Box::new(scan::Many::new(self.select(query, clause_budget).await?).await?)),
        }
    }
}

/// Tries again if the cluster finds a query too complex, and once if a node has taken its view with it.
async fn persistently<T, F: Future<Output = Result<T, ClusterError>>>(
    attempt: impl Fn(ClauseBudget) -> F,
) -> Result<T, ClusterError> {
    let mut clause_budget = ClauseBudget::Usual;
    let mut may_lose_view = true;
    loop {
        match attempt(clause_budget).await {
            Err(error) if error.is_too_complex() && clause_budget == ClauseBudget::Usual => {
                clause_budget = ClauseBudget::Reduced
            }
            Err(ClusterError::ViewLost(_)) if may_lose_view => may_lose_view = false,
            done => return done,
        }
    }
}

#[async_trait]
impl Catalog for Cluster {
    async fn search(&self, query: Query) -> Result<Page, CatalogError> {
        self.in_time(persistently(|clause_budget| self.page(&query, clause_budget))).await
    }

    async fn scan(&self, mut query: Query) -> Result<Box<dyn Scan>, CatalogError> {
        query.offset = 0;
        query.limit = SMALL_SCAN;
        query.facets = Vec::new();
        self.in_time(persistently(|clause_budget| self.results(&query, clause_budget))).await
    }

    async fn get(&self, identifiers: Vec<String>) -> Result<Vec<Entry>, CatalogError> {
        let ids: Vec<_> = identifiers.iter().map(|identifier| state::Entry::id(identifier)).collect();
        let found = self.in_time(self.0.quick.fetch(&self.index(Index::Records), &ids, "")).await?;
        Ok(selection::served(found.into_iter().filter_map(|entry| entry.doc).collect()).await?)
    }

    async fn changes(&self, query: ChangeQuery) -> Result<Vec<Change>, CatalogError> {
        self.in_time(self.changes_after(&query)).await
    }
}
