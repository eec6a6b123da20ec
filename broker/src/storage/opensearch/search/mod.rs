//! The cluster as a `Catalog`.

mod best;
mod facets;
mod narrowing;
mod order;
mod scan;
mod selection;
mod translate;
mod vocabulary;

use async_trait::async_trait;
use isobroker_model::query::{Query, WordTest};
use isobroker_model::seams::{Catalog, CatalogError, Change, ChangeQuery, Entry, FacetValue, Page, Scan};
use selection::Selection;
use translate::{ClauseBudget, translate};

use super::rest::View;
use super::{Cluster, ClusterError, Index, state};

/// A scan with no more results than this is read at once.
const MAX_SMALL_SCAN: usize = 100;

impl Cluster {
    async fn with_timeout<T>(
        &self,
        work: impl Future<Output = Result<T, ClusterError>>,
    ) -> Result<T, CatalogError> {
        self.check_last_health()?;
        // Timers overflow on far longer times.
        let time = self.0.limits.search_time().min(std::time::Duration::from_secs(u32::MAX.into()));
        let done = tokio::time::timeout(time, work).await;
        Ok(done.map_err(|_| CatalogError::TimedOut(self.0.limits.search_seconds))??)
    }

    fn current_view(&self) -> View {
        View::current(&self.0.interactive, self.index(Index::Records))
    }

    /// Answers with a single search if the result is exact. This works for most queries.
    async fn page_in_one_search(
        &self,
        query: &Query,
        clause_budget: ClauseBudget,
    ) -> Result<Option<Page>, ClusterError> {
        let translation = translate(&query.filter, clause_budget);
        let is_plain = selection::is_near_the_start(query) && narrowing::duplicates(query).is_none();
        let Some(marks) = translation.doubtful_marks.filter(|_| is_plain) else { return Ok(None) };
        let view = self.current_view();
        let (page, doubtful) = Selection::new(view, translation.verdict.possible, query, clause_budget)
            .await?
            .page(query, &marks)
            .await?;
        Ok((doubtful == 0).then_some(page))
    }

    /// The results at a point in time, with every doubtful match checked against its record.
    async fn select(&self, query: &Query, clause_budget: ClauseBudget) -> Result<Selection, ClusterError> {
        let view = View::point_in_time(&self.0.interactive, self.index(Index::Records)).await?;
        let mut matches =
            narrowing::check(&view, &query.filter, translate(&query.filter, clause_budget).verdict).await?;
        if let Some(duplicates) = narrowing::duplicates(query) {
            matches = narrowing::fold(&view, matches, duplicates).await?;
        }
        Selection::new(view, matches, query, clause_budget).await
    }

    async fn page(&self, query: &Query, clause_budget: ClauseBudget) -> Result<Page, ClusterError> {
        match self.page_in_one_search(query, clause_budget).await? {
            Some(page) => Ok(page),
            None => Ok(self.select(query, clause_budget).await?.page(query, &[]).await?.0),
        }
    }

    async fn results(
        &self,
        query: &Query,
        clause_budget: ClauseBudget,
    ) -> Result<Box<dyn Scan>, ClusterError> {
        match self.page_in_one_search(query, clause_budget).await? {
            Some(page) if page.total <= MAX_SMALL_SCAN as u64 => {
                Ok(Box::new(scan::BufferedScan(page.entries)))
            }
            _ => Ok(Box::new(scan::PagedScan::new(self.select(query, clause_budget).await?).await?)),
        }
    }
}

/// Retries with fewer clauses if the cluster finds a query too complex, and once if the point in time is lost.
async fn with_retries<T, F: Future<Output = Result<T, ClusterError>>>(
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
        self.with_timeout(with_retries(|clause_budget| self.page(&query, clause_budget))).await
    }

    async fn scan(&self, mut query: Query) -> Result<Box<dyn Scan>, CatalogError> {
        query.offset = 0;
        query.limit = MAX_SMALL_SCAN;
        query.facets = Vec::new();
        self.with_timeout(with_retries(|clause_budget| self.results(&query, clause_budget))).await
    }

    async fn has_words(&self, tests: Vec<WordTest>) -> Result<Vec<bool>, CatalogError> {
        self.with_timeout(vocabulary::has_words(&self.current_view(), tests)).await
    }

    async fn words_like(&self, folded: String, edits: u8) -> Result<Vec<FacetValue>, CatalogError> {
        self.with_timeout(vocabulary::words_like(&self.current_view(), &folded, edits)).await
    }

    async fn get(&self, identifiers: Vec<String>) -> Result<Vec<Entry>, CatalogError> {
        let ids: Vec<_> = identifiers.iter().map(|identifier| state::Entry::id(identifier)).collect();
        let found =
            self.with_timeout(self.0.interactive.fetch(&self.index(Index::Records), &ids, "")).await?;
        Ok(selection::served(found.into_iter().filter_map(|entry| entry.doc).collect()).await?)
    }

    async fn changes(&self, query: ChangeQuery) -> Result<Vec<Change>, CatalogError> {
        self.with_timeout(self.changes_after(&query)).await
    }
}
