//! One live source: its deadline, its breaker and its short memory.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use isobroker_accessors::{Http, Protocols, Source};
use isobroker_model::query::{Filter, Prefixes, Property, Query, SortKey, cql};
use isobroker_model::seams::{
    AccessError, Accessor, Catalog, CatalogError, Cause, Entry, LiveQuery, LiveReport, Route,
};
use parking_lot::Mutex;
use tokio::sync::OnceCell;

use super::breaker::Breaker;
use super::narrowing;
use super::results::{self, Asking, Results};

const PAGE_SIZE: usize = 50;
const QUERIES_KEPT: usize = 16;
/// Results that were shown stay openable for a while, even if the source cannot look one up.
const SHOWN_KEPT: usize = 200;
const SHOWN_LIFE: Duration = Duration::from_secs(600);
/// The share of our time that a broker which we ask may spend on its own sources.
const SHARE_PASSED_ON: f64 = 0.8;

type Shared = Arc<tokio::sync::Mutex<Results>>;

pub(super) struct Answer {
    pub(super) entries: Vec<Arc<Entry>>,
    pub(super) report: LiveReport,
}

pub(super) struct LiveSource {
    pub(super) source: Source,
    own_filter: Filter,
    protocols: Protocols,
    http: Http,
    accessor: OnceCell<Box<dyn Accessor>>,
    breaker: Breaker,
    /// The oldest first.
    queries: Mutex<VecDeque<(Instant, u128, Shared)>>,
    shown: Mutex<VecDeque<(Instant, Entry)>>,
}

/// The public is told the cause without the request, which the log has.
fn public(cause: &Cause) -> String {
    match cause.downcast_ref() {
        Some(AccessError::Source { cause, .. }) => cause.to_string(),
        _ => cause.to_string(),
    }
    .chars()
    .take(300)
    .collect()
}

impl LiveSource {
    pub(super) fn new(source: Source, protocols: Protocols, http: Http) -> Self {
        // The config has checked it.
        let own_filter =
            source.filter.as_ref().and_then(|text| cql::read(text, &Prefixes::default(), http.limits()).ok());
        Self {
            own_filter: own_filter.unwrap_or_default(),
            source,
            protocols,
            http,
            accessor: OnceCell::new(),
            breaker: Breaker::default(),
            queries: Mutex::default(),
            shown: Mutex::default(),
        }
    }

    async fn accessor(&self) -> Result<&dyn Accessor, AccessError> {
        let open = async || {
            let protocol = match self.source.kind.as_ref().and_then(|kind| self.protocols.get(kind)) {
                Some(stated) => stated,
                None => self.protocols.detect(&self.source, &self.http).await?,
            };
            protocol.accessor(&self.source, &self.http)
        };
        self.accessor.get_or_try_init(open).await.map(AsRef::as_ref)
    }

    /// How long the source may take, and the route that tells it so.
    fn deadline(&self, route: &Route) -> (Duration, Route) {
        let time = route.patience.map_or(self.source.deadline, |patience| patience.min(self.source.deadline));
        let mut onward = route.clone();
        onward.patience = Some(time.mul_f64(SHARE_PASSED_ON));
        (time, onward)
    }

    async fn guarded<T>(
        &self,
        time: Duration,
        work: impl Future<Output = Result<T, Cause>>,
    ) -> Result<T, String> {
        self.breaker.admit(Instant::now())?;
        let result = tokio::time::timeout(time, work).await;
        // A sender in a hurry, or with a costly filter, must not be able to shut the source off for everyone.
        let is_its_fault = match &result {
            Ok(Err(cause)) => !cause.is::<CatalogError>(),
            Ok(Ok(_)) => true,
            Err(_) => time >= self.source.deadline,
        };
        let result = result.unwrap_or_else(|_| {
            Err(format!("no answer within its deadline of {}", humantime::format_duration(time)).into())
        });
        let result = result
            .inspect_err(|cause| tracing::warn!(source = self.source.name, "a live request failed: {cause}"))
            .map_err(|cause| public(&cause));
        if is_its_fault {
            self.breaker.record(result.as_ref().err().map(String::as_str), Instant::now());
        }
        crate::telemetry::record_live(&self.source.name, result.is_ok());
        result
    }

    fn results(&self, key: u128) -> Shared {
        let mut queries = self.queries.lock();
        queries.retain(|(made, ..)| made.elapsed() < self.source.cache);
        if let Some((.., results)) = queries.iter().find(|(_, known, _)| *known == key) {
            return Arc::clone(results);
        }
        if queries.len() >= QUERIES_KEPT {
            queries.pop_front();
        }
        Arc::clone(&queries.push_back_mut((Instant::now(), key, Shared::default())).2)
    }

    /// `None` if the filter rules the source out.
    pub(super) async fn search(&self, local: &dyn Catalog, query: &Query, route: &Route) -> Option<Answer> {
        let name = self.source.name.as_str();
        let started = Instant::now();
        let filter = narrowing::for_source(&query.filter, name)?;
        let shared = self.results(xxhash_rust::xxh3::xxh3_128(
            format!("{:?}", (&query.filter, &query.sort, &route.via, route.hops)).as_bytes(),
        ));
        let (time, route) = self.deadline(route);
        let most = self.http.limits().live_records;
        let wanted = query.offset.saturating_add(query.limit);
        // The same query may be on its way for another client.
        let Ok(mut results) = tokio::time::timeout(time, shared.lock()).await else {
            let report =
                Results::default().report(name, Some("it is still busy with the same query".to_owned()));
            return Some(Answer { entries: Vec::new(), report });
        };
        let mut missing = None;
        if results.lacks(wanted, most) {
            let mut request = LiveQuery::new(filter, self.source.page_size.unwrap_or(PAGE_SIZE), route);
            let by_identifier =
                || SortKey::new(Property::Identifier, false).ok().filter(|_| !query.filter.is_ranked());
            request.sort = query.sort.first().copied().or_else(by_identifier);
            let fill = async {
                let accessor = self.accessor().await?;
                results
                    .fill(
                        Asking {
                            accessor,
                            source: name,
                            own_filter: &self.own_filter,
                            local,
                            query,
                            request,
                            limits: self.http.limits(),
                        },
                        wanted,
                    )
                    .await
            };
            // What is left after waiting is rounded up, so that not having waited leaves the whole.
            let waited = Duration::from_millis(started.elapsed().as_millis() as u64 / 20 * 20);
            missing = self.guarded(time.saturating_sub(waited), fill).await.err();
        }
        let is_past_limit = missing.is_none() && results.is_cut_short(wanted);
        let missing = missing.or_else(|| {
            is_past_limit
                .then(|| format!("only its first results are looked at, by the limit live_records ({most})"))
        });
        Some(Answer { entries: results.entries(), report: results.report(name, missing) })
    }

    /// What the source calls a record, if the identifier has its name as a prefix.
    pub(super) fn own_part<'a>(&self, identifier: &'a str) -> Option<&'a str> {
        identifier.strip_prefix(&self.source.name)?.strip_prefix(':')
    }

    pub(super) async fn get(&self, identifier: &str, route: &Route) -> Option<Entry> {
        let (time, route) = self.deadline(route);
        let fetch = async {
            let documents =
                self.accessor().await?.fetch(self.own_part(identifier).unwrap_or(identifier), &route).await?;
            Ok(results::mapped(documents, &self.source.name, self.own_filter.clone(), self.http.limits())
                .await?)
        };
        self.guarded(time, fetch).await.ok()?.into_iter().find(|entry| entry.record.identifier == identifier)
    }

    pub(super) fn remember(&self, page: &[Entry]) {
        let mut shown = self.shown.lock();
        for entry in
            page.iter().filter(|entry| entry.record.provenance.source == self.source.name).take(SHOWN_KEPT)
        {
            shown.retain(|(_, known)| known.record.identifier != entry.record.identifier);
            shown.push_front((Instant::now(), entry.clone()));
            shown.truncate(SHOWN_KEPT);
        }
    }

    pub(super) fn recall(&self, identifier: &str) -> Option<Entry> {
        let life = if self.source.cache.is_zero() { Duration::ZERO } else { SHOWN_LIFE };
        let shown = self.shown.lock();
        shown
            .iter()
            .find(|(at, entry)| entry.record.identifier == identifier && at.elapsed() < life)
            .map(|(_, entry)| entry.clone())
    }
}
