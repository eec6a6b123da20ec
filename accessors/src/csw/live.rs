//! Answers a live query.

use isobroker_model::formats::{Detail, Document};
use isobroker_model::query::{Property, SortKey};
use isobroker_model::seams::{AccessError, LivePage, LiveQuery, Route};

use super::dialect::Dialect;
use super::pager::is_fatal;
use super::translation::Translator;
use super::{Capabilities, Csw};
use crate::listing::Page;
use crate::{FetchError, Request};

/// Levels of how much of a query is sent. If a server refuses one level, the next level is tried.
const SORTED: usize = 0;
const UNFILTERED: usize = 2;
/// A server that fails on everything must not be asked in every dialect at every search.
const MAX_DIALECTS: usize = 6;

fn is_refusal(error: &AccessError) -> bool {
    let is_timeout =
        |cause: &isobroker_model::seams::Cause| matches!(cause.downcast_ref(), Some(FetchError::Timeout(_)));
    !is_fatal(error) && matches!(error, AccessError::Source { cause, .. } if !is_timeout(cause))
}

fn order(key: SortKey) -> Option<([&'static str; 2], bool)> {
    let names = match key.property() {
        Property::Identifier => ["dc:identifier", "apiso:Identifier"],
        Property::Title => ["dc:title", "apiso:Title"],
        Property::Modified => ["dct:modified", "apiso:Modified"],
        _ => return None,
    };
    Some((names, key.is_descending()))
}

impl Csw {
    async fn ask(&self, request: Request, route: &Route) -> Result<Page, AccessError> {
        Page::fetch(&self.fetcher, &request.urgent().along(route)).await
    }

    /// The best dialect in which the server answers at all.
    async fn dialect(&self) -> Result<&Dialect, AccessError> {
        let find = async || {
            let capabilities =
                self.fetcher.read(&self.capabilities_request().urgent(), Capabilities::read).await?;
            let schemas =
                self.source.format.clone().map_or_else(|| capabilities.schemas(), |schema| vec![schema]);
            let mut dialects = capabilities.dialects(self.fetcher.home(), &schemas, self.source.quirks);
            dialects.dedup_by(|a, b| {
                (&a.endpoint, a.post, &a.schema, a.type_name) == (&b.endpoint, b.post, &b.schema, b.type_name)
            });
            // The last dialect is the simplest.
            let last = dialects.pop();
            let mut first_error = None;
            let mut empty = None;
            for dialect in dialects.into_iter().take(MAX_DIALECTS - 1).chain(last) {
                let trial = Dialect { sorted: false, ..dialect.clone() }.page(1, 1, Detail::Brief);
                match self.ask(trial, &Route::direct()).await {
                    Ok(page) if page.received() > 0 => return Ok(dialect),
                    Ok(_) => {
                        empty.get_or_insert(dialect);
                    }
                    Err(error) => {
                        first_error.get_or_insert(error);
                    }
                }
            }
            empty.ok_or_else(|| first_error.unwrap_or(AccessError::Stopped))
        };
        self.live_dialect.get_or_try_init(find).await
    }

    pub(super) async fn search_live(&self, query: &LiveQuery) -> Result<LivePage, AccessError> {
        let dialect = self.dialect().await?;
        let translator = Translator {
            source: &self.source.name,
            type_name: dialect.type_name,
            is_longitude_first: self.source.quirks.is_longitude_first,
        };
        let resumed: Option<(u64, usize)> =
            query.cursor.as_ref().and_then(|cursor| serde_json::from_str(cursor).ok());
        let (position, mut level) = resumed.unwrap_or((1, SORTED));
        let page = loop {
            let asked = Dialect {
                sorted: dialect.sorted && level == SORTED,
                order: query.sort.and_then(order),
                constraint: translator.filter(&query.filter).filter(|_| level < UNFILTERED),
                hops: query.route.hops,
                ..dialect.clone()
            };
            match self.ask(asked.page(position, query.size, Detail::Full), &query.route).await {
                Err(error) if resumed.is_none() && level < UNFILTERED && is_refusal(&error) => {
                    tracing::debug!(
                        source = self.source.name,
                        "the server refuses the query; trying a simpler query: {error}"
                    );
                    level += 1;
                }
                page => break page?,
            }
        };
        let next = position + page.received();
        let total = page.envelope.total;
        let has_more = page.received() > 0
            && total.map_or(page.envelope.next_record.is_some_and(|it| it > 0), |total| next <= total);
        let mut found = LivePage::default();
        found.documents = page.documents;
        found.total = total;
        found.unchecked = query.filter.clone();
        found.next = serde_json::to_string(&(next, level)).ok().filter(|_| has_more);
        Ok(found)
    }

    pub(super) async fn fetch_live(
        &self,
        identifier: &str,
        route: &Route,
    ) -> Result<Vec<Document>, AccessError> {
        match self.ask(self.dialect().await?.records(&[identifier.to_owned()]), route).await {
            // Some servers answer with an error when they have no such record.
            Err(error) if is_refusal(&error) => Ok(Vec::new()),
            page => Ok(page?.documents),
        }
    }
}
