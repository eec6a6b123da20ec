//! Searching an index, either in its current state or at a point in time.

use futures_util::{StreamExt, TryStreamExt, stream};
use reqwest::Method;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::{Value, json};

use super::Client;
use super::client::reason;
use super::documents::Source;
use crate::storage::opensearch::ClusterError;

/// How long a point in time lasts between two requests. It must be long enough for a client that reads a dump slowly.
const KEEP_ALIVE: &str = "5m";
const CONCURRENT_COUNTS: usize = 8;
const PAGE_SIZE: usize = 1000;
/// The default of `index.max_result_window`.
const MAX_PAGE_SIZE: usize = 10_000;

/// The values by which a hit is sorted.
pub(in crate::storage::opensearch) type Cursor = Vec<Value>;

pub(in crate::storage::opensearch) struct View {
    client: Client,
    index: String,
    point_in_time: Option<String>,
}

#[derive(Deserialize)]
struct Shards {
    total: u32,
    successful: u32,
    failed: u32,
    #[serde(default)]
    failures: Vec<Value>,
}

impl Shards {
    fn check(&self, is_complete: bool) -> Result<(), ClusterError> {
        let cause = || self.failures.first().map(|it| format!(" ({})", reason(&it["reason"])));
        let message =
            || format!("{} of {} shards{}", self.successful, self.total, cause().unwrap_or_default());
        if is_complete && self.failed == 0 { Ok(()) } else { Err(ClusterError::Partial(message())) }
    }

    fn check_all(&self) -> Result<(), ClusterError> {
        self.check(self.successful == self.total)
    }
}

#[derive(Deserialize)]
struct Acknowledged {
    _shards: Shards,
    pit_id: Option<String>,
}

#[derive(Deserialize)]
pub(in crate::storage::opensearch) struct Reply<T> {
    timed_out: bool,
    _shards: Shards,
    hits: Hits<T>,
    #[serde(default)]
    pub(in crate::storage::opensearch) aggregations: Value,
    #[serde(default)]
    pub(in crate::storage::opensearch) suggest: Value,
}

#[derive(Deserialize)]
struct Hits<T> {
    #[serde(default)]
    total: Value,
    hits: Vec<Hit<T>>,
}

#[derive(Deserialize)]
pub(in crate::storage::opensearch) struct Hit<T> {
    _source: Option<Source<T>>,
    #[serde(default)]
    pub(in crate::storage::opensearch) sort: Cursor,
}

impl<T> Hit<T> {
    pub(in crate::storage::opensearch) fn into_state(self) -> Option<T> {
        self._source?.state
    }
}

impl<T> Reply<T> {
    /// For a request with `track_total_hits`.
    pub(in crate::storage::opensearch) fn total(&self) -> Result<usize, ClusterError> {
        let total = &self.hits.total;
        let exact = total["value"].as_u64().filter(|_| total["relation"] == "eq");
        exact
            .map(|count| count as usize)
            .ok_or_else(|| ClusterError::Partial(format!("the count is {total}")))
    }

    pub(in crate::storage::opensearch) fn into_hits(self) -> Vec<Hit<T>> {
        self.hits.hits
    }
}

impl Client {
    /// Makes all earlier writes searchable.
    pub(in crate::storage::opensearch) async fn refresh(&self, index: &str) -> Result<(), ClusterError> {
        // An unassigned replica counts in the total, and is not a failure.
        let check = |reply: &Acknowledged| reply._shards.check(reply._shards.successful > 0);
        self.call(Method::POST, &format!("{index}/_refresh"), &Value::Null, check).await.map(drop)
    }
}

impl View {
    pub(in crate::storage::opensearch) fn current(client: &Client, index: String) -> Self {
        Self { client: client.clone(), index, point_in_time: None }
    }

    /// A point-in-time view. It is lost if any node that holds one of its shards is lost.
    pub(in crate::storage::opensearch) async fn point_in_time(
        client: &Client,
        index: String,
    ) -> Result<Self, ClusterError> {
        let path =
            format!("{index}/_search/point_in_time?keep_alive={KEEP_ALIVE}&allow_partial_pit_creation=false");
        let check = |reply: &Acknowledged| reply._shards.check_all();
        let point_in_time = client.call(Method::POST, &path, &Value::Null, check).await?.pit_id;
        let point_in_time = point_in_time
            .ok_or_else(|| ClusterError::Partial("the reply has no point-in-time id".to_owned()))?;
        Ok(Self { client: client.with_short_retries(), index, point_in_time: Some(point_in_time) })
    }

    pub(in crate::storage::opensearch) async fn search<T: DeserializeOwned>(
        &self,
        mut request: Value,
    ) -> Result<Reply<T>, ClusterError> {
        let mut path = "_search?allow_partial_search_results=false&request_cache=false".to_owned();
        match &self.point_in_time {
            Some(id) => request["pit"] = json!({ "id": id, "keep_alive": KEEP_ALIVE }),
            None => path = format!("{}/{path}", self.index),
        }
        let check = |reply: &Reply<T>| {
            if reply.timed_out {
                Err(ClusterError::Partial("the search timed out".to_owned()))
            } else {
                reply._shards.check_all()
            }
        };
        match self.client.call(Method::POST, &path, &request, check).await {
            Err(error)
                if self.point_in_time.is_some()
                    && (error.is_transient() || error.mentions("context_missing")) =>
            {
                Err(ClusterError::ViewLost(error.into()))
            }
            reply => reply,
        }
    }

    pub(in crate::storage::opensearch) async fn count(&self, query: &Value) -> Result<usize, ClusterError> {
        self.search::<IgnoredAny>(json!({ "query": query, "size": 0, "track_total_hits": true }))
            .await?
            .total()
    }

    /// Counts a few queries at a time, so that a long search does not fill the cluster's queues.
    pub(in crate::storage::opensearch) async fn count_each(
        &self,
        queries: Vec<Value>,
    ) -> Result<Vec<usize>, ClusterError> {
        let counts = stream::iter(queries).map(|query| async move { self.count(&query).await });
        counts.buffered(CONCURRENT_COUNTS).try_collect().await
    }

    /// Pages through the hits of a request. Its `sort` must be unique for each hit.
    pub(in crate::storage::opensearch) fn walk(&self, mut request: Value) -> Walk<'_> {
        request["track_total_hits"] = false.into();
        Walk { view: self, request, is_over: false }
    }

    /// The states of all documents that match a query, sorted by a unique field.
    pub(in crate::storage::opensearch) async fn all<T: DeserializeOwned>(
        &self,
        query: Value,
        order: &str,
    ) -> Result<Vec<T>, ClusterError> {
        let mut walk = self.walk(json!({ "query": query, "sort": [order] }));
        let mut all = Vec::new();
        while let Some(states) = walk.states(PAGE_SIZE).await? {
            all.extend(states);
        }
        Ok(all)
    }
}

impl Drop for View {
    fn drop(&mut self) {
        if let Some((id, runtime)) = self.point_in_time.take().zip(tokio::runtime::Handle::try_current().ok())
        {
            let client = self.client.clone();
            let body = json!({ "pit_id": [id] }).to_string().into();
            // If this fails, the point in time expires by itself.
            runtime.spawn(async move {
                client.send::<IgnoredAny>(&Method::DELETE, "_search/point_in_time", &body).await
            });
        }
    }
}

pub(in crate::storage::opensearch) struct Walk<'a> {
    view: &'a View,
    request: Value,
    is_over: bool,
}

impl Walk<'_> {
    pub(in crate::storage::opensearch) fn after(mut self, cursor: Option<Cursor>) -> Self {
        if let Some(cursor) = cursor {
            self.request["search_after"] = cursor.into();
        }
        self
    }

    /// The next hits, at least one and at most [`MAX_PAGE_SIZE`].
    pub(in crate::storage::opensearch) async fn hits<T: DeserializeOwned>(
        &mut self,
        limit: usize,
    ) -> Result<Option<Vec<Hit<T>>>, ClusterError> {
        if self.is_over {
            return Ok(None);
        }
        let size = limit.clamp(1, MAX_PAGE_SIZE);
        self.request["size"] = size.into();
        let hits = self.view.search(self.request.clone()).await?.into_hits();
        self.is_over = hits.len() < size;
        let Some(last) = hits.last() else { return Ok(None) };
        self.request["search_after"] = last.sort.clone().into();
        Ok(Some(hits))
    }

    pub(in crate::storage::opensearch) async fn states<T: DeserializeOwned>(
        &mut self,
        limit: usize,
    ) -> Result<Option<Vec<T>>, ClusterError> {
        Ok(self.hits(limit).await?.map(|hits| hits.into_iter().filter_map(Hit::into_state).collect()))
    }
}
