//! A named filter, served as a catalogue of its own.

use std::sync::Arc;

use async_trait::async_trait;
use isobroker_model::query::{Duplicates, Filter, Query, WordTest};
use isobroker_model::seams::{
    Catalog, CatalogError, Change, ChangeQuery, Entry, FacetValue, Fact, FactQuery, Federation, Links,
    Member, Page, Route, Scan,
};

use crate::{BaseUrl, Site};

/// The change feed is read in batches of a size in this range, because few of the changes may be in the view.
const MIN_CHANGE_BATCH_SIZE: usize = 50;
const MAX_CHANGE_BATCH_SIZE: usize = 500;

/// A subset of the catalogue that is served read-only, with all interfaces, below `/view/NAME`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct View {
    /// The path segment after `/view/`.
    pub name: String,
    /// Selects the records that are in the view.
    pub filter: Filter,
    /// The view's title. The default is the catalogue's title followed by the view's name.
    pub title: Option<String>,
    /// The view's description. The default is the catalogue's summary.
    pub summary: Option<String>,
}

impl View {
    /// Creates a view with the default title and summary.
    pub fn new(name: String, filter: Filter) -> Self {
        Self { name, filter, title: None, summary: None }
    }

    pub(crate) fn path(&self) -> String {
        format!("/view/{}", self.name)
    }

    /// Nothing can be written through a view.
    pub(crate) fn site(&self, whole: &Site) -> Site {
        let mut service = whole.service.clone();
        service.title = self.title.clone().unwrap_or_else(|| format!("{}: {}", service.title, self.name));
        service.summary = self.summary.clone().unwrap_or(service.summary);
        service.translations.clear();
        service.metadata_url = None;
        let base_url = BaseUrl::Below(Box::new(whole.base_url.clone()), self.path());
        let mut site = Site::new(Arc::new(self.over(&whole.catalog)), service, base_url, whole.limits);
        site.federation = whole.federation.as_ref().map(|federation| Arc::new(self.over(federation)) as _);
        site.links = whole.links.as_ref().map(|links| Arc::new(self.over(links)) as _);
        site.thesaurus = Arc::clone(&whole.thesaurus);
        site.matching = whole.matching;
        site.overview = whole.overview.clone();
        site.portal = whole.portal.clone();
        site.uses_openstreetmap = whole.uses_openstreetmap;
        site
    }

    fn over<T: ?Sized>(&self, whole: &Arc<T>) -> Filtered<T> {
        Filtered { whole: Arc::clone(whole), filter: self.filter.clone() }
    }
}

struct Filtered<T: ?Sized> {
    whole: Arc<T>,
    filter: Filter,
}

impl<T: ?Sized> Filtered<T> {
    fn query(&self, mut query: Query) -> Query {
        query.filter = Filter::And(vec![self.filter.clone(), query.filter]);
        query
    }

    fn kept(&self, mut entries: Vec<Entry>) -> Vec<Entry> {
        entries.retain(|entry| self.filter.matches(&entry.record));
        entries
    }
}

#[async_trait]
impl Catalog for Filtered<dyn Catalog> {
    async fn search(&self, query: Query) -> Result<Page, CatalogError> {
        self.whole.search(self.query(query)).await
    }

    async fn scan(&self, query: Query) -> Result<Box<dyn Scan>, CatalogError> {
        self.whole.scan(self.query(query)).await
    }

    async fn get(&self, identifiers: Vec<String>) -> Result<Vec<Entry>, CatalogError> {
        Ok(self.kept(self.whole.get(identifiers).await?))
    }

    async fn has_words(&self, tests: Vec<WordTest>) -> Result<Vec<bool>, CatalogError> {
        self.whole.has_words(tests).await
    }

    async fn words_like(&self, folded: String, edits: u8) -> Result<Vec<FacetValue>, CatalogError> {
        self.whole.words_like(folded, edits).await
    }

    fn version(&self) -> Option<u64> {
        self.whole.version()
    }

    /// We do not store which records used to be in the view. So a query with `from` reports every changed record
    /// outside the view as deleted. For other queries, such a record does not exist.
    async fn changes(&self, query: ChangeQuery) -> Result<Vec<Change>, CatalogError> {
        let mut batch = query.clone();
        let mut found = Vec::new();
        batch.with_entries = true;
        batch.limit = query.limit.clamp(MIN_CHANGE_BATCH_SIZE, MAX_CHANGE_BATCH_SIZE);
        batch.with_originals &= query.with_entries;
        while found.len() < query.limit {
            let changes = self.whole.changes(batch.clone()).await?;
            let Some(last) = changes.last() else { break };
            batch.after = last.sequence;
            for mut change in changes {
                let is_inside = change.entry.as_ref().is_some_and(|entry| self.filter.matches(&entry.record));
                if is_inside || query.from.is_some() || (change.is_deletion && query.identifier.is_some()) {
                    change.is_deletion = !is_inside;
                    if !is_inside || !query.with_entries {
                        change.entry = None;
                    }
                    found.push(change);
                }
            }
        }
        found.truncate(query.limit);
        Ok(found)
    }
}

#[async_trait]
impl Federation for Filtered<dyn Federation> {
    fn members(&self) -> Vec<Member> {
        self.whole.members()
    }

    async fn search(&self, local: &dyn Catalog, query: Query, route: &Route) -> Result<Page, CatalogError> {
        self.whole.search(local, self.query(query), route).await
    }

    async fn get(&self, identifiers: Vec<String>, route: &Route) -> Vec<Entry> {
        self.kept(self.whole.get(identifiers, route).await)
    }
}

#[async_trait]
impl Links for Filtered<dyn Links> {
    /// The link graphs cover the whole catalogue, so a view answers only queries about one subject.
    async fn facts(&self, query: FactQuery) -> Result<Vec<Fact>, CatalogError> {
        if query.subject.is_some() { self.whole.facts(query).await } else { Ok(Vec::new()) }
    }

    async fn duplicates(&self) -> Result<Arc<Duplicates>, CatalogError> {
        self.whole.duplicates().await
    }
}
