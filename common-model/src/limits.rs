use std::time::Duration;

use serde::Deserialize;

const MIB: u64 = 1 << 20;

/// The limits above which input is rejected. Field names are the keys of `[limits]` in the config.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Limits {
    /// The maximum size of the body of an incoming request.
    pub request_bytes: u64,
    /// The maximum nesting depth of XML and JSON.
    pub document_depth: usize,
    /// The maximum nesting depth of a filter.
    pub filter_depth: usize,
    /// The maximum number of terms in a filter. Each vertex of a geometry counts as a term.
    pub filter_terms: usize,
    /// The maximum number of records in one response.
    pub page_size: usize,
    /// The maximum size of one record.
    pub record_bytes: u64,
    /// The maximum size of one fetched document, after decompression.
    pub document_bytes: u64,
    /// The time that one search may take.
    pub search_seconds: u64,
    /// The time that one SPARQL query may take.
    pub sparql_seconds: u64,
    /// The memory that one SPARQL query may hold, its reply included.
    pub sparql_bytes: u64,
    /// The maximum number of triple patterns, paths and groups in one SPARQL query.
    pub sparql_patterns: usize,
    /// The maximum number of requests that are handled at the same time.
    pub concurrent_requests: usize,
    /// The time that a client may take to send its headers, to send its body, or without reading the response.
    pub client_seconds: u64,
    /// The maximum number of concurrent outgoing requests to one server, over all harvests.
    pub host_requests: usize,
    /// The maximum number of results of one live source that are examined for one query.
    pub live_records: usize,
}

impl Limits {
    /// [`client_seconds`](Self::client_seconds) as a duration.
    pub fn client_time(&self) -> Duration {
        // Timers overflow on far longer times.
        Duration::from_secs(self.client_seconds.min(u64::from(u32::MAX)))
    }

    /// [`search_seconds`](Self::search_seconds) as a duration.
    pub fn search_time(&self) -> Duration {
        Duration::from_secs(self.search_seconds)
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            request_bytes: 4 * MIB,
            document_depth: 256,
            filter_depth: 64,
            filter_terms: 10_000,
            page_size: 1000,
            record_bytes: 32 * MIB,
            document_bytes: 2048 * MIB,
            search_seconds: 30,
            sparql_seconds: 30,
            sparql_bytes: 512 * MIB,
            sparql_patterns: 200,
            concurrent_requests: 256,
            client_seconds: 30,
            host_requests: 4,
            live_records: 1000,
        }
    }
}

/// An input exceeds one of the [`Limits`]. Each variant holds the value of its limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LimitError {
    /// See [`Limits::record_bytes`].
    #[error("it is larger than the limit record_bytes ({0})")]
    RecordBytes(u64),
    /// See [`Limits::document_bytes`].
    #[error("it is larger than the limit document_bytes ({0})")]
    DocumentBytes(u64),
    /// See [`Limits::document_depth`].
    #[error("it nests deeper than the limit document_depth ({0})")]
    DocumentDepth(usize),
}
