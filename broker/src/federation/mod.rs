//! Queries the live sources concurrently, and merges their results with the local results.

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
/// Limits the requests that live sources get when a client asks for many unknown identifiers.
const MAX_LOOKUPS: usize = 20;

/// Identifies this process in a route, to detect a request that loops back.
static INSTANCE_ID: LazyLock<String> = LazyLock::new(|| format!("{:016x}", fastrand::u64(..)));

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

/// The route for outgoing requests. `None` if the request must not be forwarded.
fn onward(route: &Route) -> Option<Route> {
    let mut onward = route.clone();
    onward.hops = route.hops.checked_sub(1).filter(|hops| *hops > 0)?;
    onward.via.push(INSTANCE_ID.clone());
    Some(onward).filter(|_| !route.via.contains(&INSTANCE_ID))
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
            // A request that has looped back has this broker's records already.
            let mut query = query;
            if route.via.contains(&INSTANCE_ID) {
                query.filter = !Filter::All;
            }
            return local.search(query).await;
        };
        if let Some(identifier) = narrowing::sole_identifier(&query.filter) {
            let mut page = local.search(query.clone()).await?;
            let found =
                if page.total == 0 { self.get(vec![identifier.to_owned()], route).await } else { Vec::new() };
            for entry in checking::matching(found, &query.filter, self.limits).await? {
                let mut report = LiveReport::default();
                report.source = entry.record.provenance.source.clone();
                report.matched = 1;
                page.total = 1;
                page.live.push(report);
                if query.offset == 0 && query.limit > 0 {
                    page.entries.push(entry);
                }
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
            let owner = self.sources.iter().find(|live| live.strip_source_prefix(identifier).is_some());
            let asked = owner.map_or(self.sources.as_slice(), std::slice::from_ref);
            let lookups = asked
                .iter()
                .map(|live| Box::pin(async move { live.get(identifier, onward).await.ok_or(()) }));
            futures_util::future::select_ok(lookups).await.ok().map(|(entry, _)| entry)
        };
        join_all(identifiers.iter().take(MAX_LOOKUPS).map(find)).await.into_iter().flatten().collect()
    }
}
