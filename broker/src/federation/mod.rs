//! Asks the live sources side by side, and merges their results with the local ones.

mod breaker;
mod checking;
mod merge;
mod narrowing;
mod results;
mod source;

use std::sync::LazyLock;

use async_trait::async_trait;
use futures_util::future::join_all;
use isobroker_accessors::{Protocols, Source};
use isobroker_model::Limits;
use isobroker_model::query::{Filter, Query};
use isobroker_model::seams::{Catalog, CatalogError, Entry, Federation, LiveReport, Member, Page, Route};
use source::LiveSource;

/// Searches come in bursts, and must not queue for a server as harvests do.
const REQUESTS_PER_HOST: usize = 64;
/// A request for very many unknown identifiers must not become a flood for others.
const MOST_LOOKUPS: usize = 20;

/// By this a request that comes back to this process is known.
static OWN_NAME: LazyLock<String> = LazyLock::new(|| format!("{:016x}", fastrand::u64(..)));

pub(crate) struct LiveSources {
    sources: Vec<LiveSource>,
    limits: Limits,
}

impl LiveSources {
    /// `None` if none of the sources is live.
    pub(crate) fn of(sources: &[Source], protocols: &Protocols, mut limits: Limits) -> Option<Self> {
        // A page of results is held in memory.
        limits.document_bytes = limits.document_bytes.min(limits.record_bytes.saturating_mul(2));
        limits.host_requests = limits.host_requests.max(REQUESTS_PER_HOST);
        let http = crate::telemetry::traced_http(limits);
        let live = sources.iter().filter(|source| source.is_live);
        let live: Vec<_> =
            live.map(|source| LiveSource::new(source.clone(), protocols.clone(), http.clone())).collect();
        (!live.is_empty()).then_some(Self { sources: live, limits })
    }
}

/// The route for our own requests; `None` if the request may go no further.
fn onward(route: &Route) -> Option<Route> {
    let mut onward = route.clone();
    onward.hops = route.hops.checked_sub(1).filter(|hops| *hops > 0)?;
    onward.via.push(OWN_NAME.clone());
    Some(onward).filter(|_| !route.via.contains(&OWN_NAME))
}

#[async_trait]
impl Federation for LiveSources {
    fn members(&self) -> Vec<Member> {
        self.sources
            .iter()
            .map(|live| Member { name: live.source.name.clone(), url: live.source.address() })
            .collect()
    }

    async fn search(&self, local: &dyn Catalog, query: Query, route: &Route) -> Result<Page, CatalogError> {
        let Some(onward) = onward(route) else {
            // Come round in a circle, the request has our records already.
            let filter = if route.via.contains(&OWN_NAME) { !Filter::All } else { query.filter.clone() };
            let mut query = query;
            query.filter = filter;
            return local.search(query).await;
        };
        if let Some(identifier) = narrowing::sole_identifier(&query.filter) {
            let mut page = local.search(query.clone()).await?;
            let found =
                if page.total == 0 { self.get(vec![identifier.to_owned()], route).await } else { Vec::new() };
            for entry in checking::passing(found, &query.filter, self.limits).await? {
                let mut report = LiveReport::default();
                report.source = entry.record.provenance.source.clone();
                report.matched = 1;
                page.total = 1;
                page.live.push(report);
                page.entries.extend((query.offset == 0 && query.limit > 0).then_some(entry));
            }
            return Ok(page);
        }
        let answers = join_all(self.sources.iter().map(|live| live.search(local, &query, &onward))).await;
        let page = merge::page(local, query, answers.into_iter().flatten().collect()).await?;
        self.sources.iter().for_each(|live| live.remember(&page.entries));
        Ok(page)
    }

    async fn get(&self, identifiers: Vec<String>, route: &Route) -> Vec<Entry> {
        let Some(onward) = &onward(route) else { return Vec::new() };
        let find = async |identifier: &String| {
            if let Some(shown) = self.sources.iter().find_map(|live| live.recall(identifier)) {
                return Some(shown);
            }
            let owner = self.sources.iter().find(|live| live.own_part(identifier).is_some());
            let asked = owner.map_or(self.sources.as_slice(), std::slice::from_ref);
            let lookups = asked
                .iter()
                .map(|live| Box::pin(async move { live.get(identifier, onward).await.ok_or(()) }));
            futures_util::future::select_ok(lookups).await.ok().map(|(entry, _)| entry)
        };
        join_all(identifiers.iter().take(MOST_LOOKUPS).map(find)).await.into_iter().flatten().collect()
    }
}
