//! Searches and lookups that include the live sources.

use axum::http::{HeaderMap, HeaderValue};
use isobroker_model::query::Query;
use isobroker_model::seams::{CatalogError, Entry, LiveReport, Page, Route};

use crate::Site;

/// Limits for the `x-missing-sources` header, because proxies reject long headers.
const MAX_REASON_CHARS: usize = 80;
const MAX_MISSING_SOURCES: usize = 25;

/// The brokers that the request passed through, if another broker sent it.
pub(crate) fn route(request: &HeaderMap) -> Route {
    request.get(Route::HEADER).and_then(|header| header.to_str().ok()).map(Route::parse).unwrap_or_default()
}

impl Site {
    /// Searches the catalogue and the live sources.
    pub async fn search_everywhere(&self, query: Query, route: &Route) -> Result<Page, CatalogError> {
        match &self.federation {
            Some(federation) => federation.search(&*self.catalog, query, route).await,
            None => self.catalog.search(query).await,
        }
    }

    /// The records with these identifiers, in that order: from the catalogue, else from a live source.
    pub async fn get_anywhere(
        &self,
        identifiers: Vec<String>,
        route: &Route,
    ) -> Result<Vec<Entry>, CatalogError> {
        let Some(federation) = &self.federation else { return self.catalog.get(identifiers).await };
        let mut found = self.catalog.get(identifiers.clone()).await?;
        let is_unknown =
            |identifier: &&String| found.iter().all(|entry| entry.record.identifier != **identifier);
        let unknown: Vec<_> = identifiers.iter().filter(is_unknown).cloned().collect();
        if !unknown.is_empty() {
            found.extend(federation.get(unknown, route).await);
            found
                .sort_by_cached_key(|entry| identifiers.iter().position(|it| *it == entry.record.identifier));
        }
        Ok(found)
    }
}

/// Headers that report missing sources and estimated totals, for formats that cannot express them.
pub(crate) fn headers(reports: &[LiveReport]) -> HeaderMap {
    let mut headers = HeaderMap::new();
    let missing = reports.iter().filter_map(|report| {
        let is_plain = |c: &char| (c.is_ascii_graphic() || *c == ' ') && !"\"\\".contains(*c);
        let reason: String =
            report.missing.as_ref()?.chars().filter(is_plain).take(MAX_REASON_CHARS).collect();
        Some(format!("{}; reason=\"{reason}\"", report.source))
    });
    let missing = Some(missing.take(MAX_MISSING_SOURCES).collect::<Vec<_>>().join(", "))
        .filter(|list| !list.is_empty());
    if let Some(Ok(list)) = missing.map(HeaderValue::try_from) {
        headers.insert("x-missing-sources", list);
    }
    if reports.iter().any(|report| report.is_estimate) {
        headers.insert("x-total-is-estimate", HeaderValue::from_static("true"));
    }
    headers
}

/// One sentence for each source whose results are missing or whose count is an estimate.
pub(crate) fn remarks(reports: &[LiveReport]) -> impl Iterator<Item = String> {
    reports.iter().filter_map(|LiveReport { source, matched, is_estimate, missing, .. }| match missing {
        Some(reason) if *matched == 0 => Some(format!("The source {source} is missing: {reason}.")),
        Some(reason) => Some(format!("Some results of the source {source} are missing: {reason}.")),
        None => is_estimate.then(|| format!("The count of the source {source}, {matched}, is an estimate.")),
    })
}
