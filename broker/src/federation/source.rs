//! One live source, with its deadline, its circuit breaker and its short-lived caches.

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

use super::breaker::{Breaker, CircuitOpen};
use super::narrowing;
use super::results::{self, FetchContext, Results};

const PAGE_SIZE: usize = 50;
const MAX_CACHED_QUERIES: usize = 16;
/// Results that were shown are cached, so that they can be opened even if the source has no lookup by identifier.
const MAX_SHOWN_ENTRIES: usize = 200;
const SHOWN_ENTRY_TTL: Duration = Duration::from_secs(600);
/// The share of the deadline that a downstream broker may spend on its own sources.
const FORWARDED_TIME_SHARE: f64 = 0.8;
const MAX_MESSAGE_CHARS: usize = 300;
/// The time spent waiting for another client is rounded down to a multiple of this.
const WAIT_STEP_MS: u64 = 20;

type SharedResults = Arc<tokio::sync::Mutex<Results>>;

/// Why a live source gave no answer. Clients see this message.
#[derive(Debug, thiserror::Error)]
enum LiveError {
    #[error(transparent)]
    Paused(#[from] CircuitOpen),
    #[error("{public_cause}")]
    Failed { public_cause: String },
}

pub(super) struct Answer {
    pub(super) entries: Vec<Arc<Entry>>,
    pub(super) report: LiveReport,
}

pub(super) struct LiveSource {
    pub(super) source: Source,
    source_filter: Filter,
    protocols: Protocols,
    http: Http,
    accessor: OnceCell<Box<dyn Accessor>>,
    breaker: Breaker,
    /// The oldest first.
    queries: Mutex<VecDeque<(Instant, u128, SharedResults)>>,
    shown: Mutex<VecDeque<(Instant, Entry)>>,
}

/// The cause for clients to see. It omits the request, which only the log shows.
fn public_message(cause: &Cause) -> String {
    match cause.downcast_ref() {
        Some(AccessError::Source { cause, .. }) => cause.to_string(),
        _ => cause.to_string(),
    }
    .chars()
    .take(MAX_MESSAGE_CHARS)
    .collect()
}

impl LiveSource {
    pub(super) fn new(source: Source, protocols: Protocols, http: Http) -> Self {
        // The filter was validated when the config was loaded.
        let source_filter =
            source.filter.as_ref().and_then(|text| cql::read(text, &Prefixes::default(), http.limits()).ok());
        Self {
            source_filter: source_filter.unwrap_or_default(),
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

    /// The time limit for the source, and the route that passes the limit on.
    fn deadline(&self, route: &Route) -> (Duration, Route) {
        let time = route.patience.map_or(self.source.deadline, |patience| patience.min(self.source.deadline));
        let mut onward = route.clone();
        onward.patience = Some(time.mul_f64(FORWARDED_TIME_SHARE));
        (time, onward)
    }

    async fn guarded<T>(
        &self,
        time: Duration,
        work: impl Future<Output = Result<T, Cause>>,
    ) -> Result<T, LiveError> {
        self.breaker.admit(Instant::now())?;
        let result = tokio::time::timeout(time, work).await;
        // A client with a short deadline or an expensive filter must not open the circuit for everyone.
        let counts_for_breaker = match &result {
            Ok(Err(cause)) => !cause.is::<CatalogError>(),
            Ok(Ok(_)) => true,
            Err(_) => time >= self.source.deadline,
        };
        let result = result.unwrap_or_else(|_| {
            Err(format!("no answer within its deadline of {}", humantime::format_duration(time)).into())
        });
        let result = result
            .inspect_err(|cause| tracing::warn!(source = self.source.name, "a live request failed: {cause}"))
            .map_err(|cause| public_message(&cause));
        if counts_for_breaker {
            self.breaker.record(result.as_ref().err().map(String::as_str), Instant::now());
        }
        crate::telemetry::record_live(&self.source.name, result.is_ok());
        result.map_err(|public_cause| LiveError::Failed { public_cause })
    }

    fn results(&self, key: u128) -> SharedResults {
        let mut queries = self.queries.lock();
        queries.retain(|(made, ..)| made.elapsed() < self.source.cache);
        if let Some((.., results)) = queries.iter().find(|(_, known, _)| *known == key) {
            return Arc::clone(results);
        }
        if queries.len() >= MAX_CACHED_QUERIES {
            queries.pop_front();
        }
        Arc::clone(&queries.push_back_mut((Instant::now(), key, SharedResults::default())).2)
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
        let max_examined = self.http.limits().live_records;
        let wanted = query.offset.saturating_add(query.limit);
        // The same query may be in progress for another client.
        let Ok(mut results) = tokio::time::timeout(time, shared.lock()).await else {
            let report = Results::default()
                .report(name, Some("the source is still busy with the same query".to_owned()));
            return Some(Answer { entries: Vec::new(), report });
        };
        let mut missing = None;
        if results.needs_more(wanted, max_examined) {
            let mut request = LiveQuery::new(filter, self.source.page_size.unwrap_or(PAGE_SIZE), route);
            let by_identifier =
                || SortKey::new(Property::Identifier, false).ok().filter(|_| !query.filter.is_ranked());
            request.sort = query.sort.first().copied().or_else(by_identifier);
            let fill = async {
                let accessor = self.accessor().await?;
                results
                    .fill(
                        FetchContext {
                            accessor,
                            source: name,
                            source_filter: &self.source_filter,
                            local,
                            query,
                            request,
                            limits: self.http.limits(),
                        },
                        wanted,
                    )
                    .await
            };
            // Round the wait down, so that a request that did not wait keeps the full deadline.
            let waited =
                Duration::from_millis(started.elapsed().as_millis() as u64 / WAIT_STEP_MS * WAIT_STEP_MS);
            missing =
                self.guarded(time.saturating_sub(waited), fill).await.err().map(|error| error.to_string());
        }
        let is_past_limit = missing.is_none() && results.is_truncated(wanted);
        let missing = missing.or_else(|| {
            is_past_limit
                .then(|| format!("only the first results of the source are examined, because of the limit live_records ({max_examined})"))
        });
        Some(Answer { entries: results.entries(), report: results.report(name, missing) })
    }

    /// The source's own identifier for a record, if `identifier` has the source's name as a prefix.
    pub(super) fn strip_source_prefix<'a>(&self, identifier: &'a str) -> Option<&'a str> {
        identifier.strip_prefix(&self.source.name)?.strip_prefix(':')
    }

    pub(super) async fn get(&self, identifier: &str, route: &Route) -> Option<Entry> {
        let (time, route) = self.deadline(route);
        let fetch = async {
            let documents = self
                .accessor()
                .await?
                .fetch(self.strip_source_prefix(identifier).unwrap_or(identifier), &route)
                .await?;
            Ok(results::map_documents(
                documents,
                &self.source.name,
                self.source_filter.clone(),
                self.http.limits(),
            )
            .await?)
        };
        self.guarded(time, fetch).await.ok()?.into_iter().find(|entry| entry.record.identifier == identifier)
    }

    pub(super) fn remember(&self, page: &[Entry]) {
        let mut shown = self.shown.lock();
        for entry in page
            .iter()
            .filter(|entry| entry.record.provenance.source == self.source.name)
            .take(MAX_SHOWN_ENTRIES)
        {
            shown.retain(|(_, known)| known.record.identifier != entry.record.identifier);
            shown.push_front((Instant::now(), entry.clone()));
            shown.truncate(MAX_SHOWN_ENTRIES);
        }
    }

    pub(super) fn recall(&self, identifier: &str) -> Option<Entry> {
        let life = if self.source.cache.is_zero() { Duration::ZERO } else { SHOWN_ENTRY_TTL };
        let shown = self.shown.lock();
        shown
            .iter()
            .find(|(at, entry)| entry.record.identifier == identifier && at.elapsed() < life)
            .map(|(_, entry)| entry.clone())
    }
}
