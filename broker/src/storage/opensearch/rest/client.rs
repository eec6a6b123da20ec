//! Requests to whichever node answers.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::body::Bytes;
use isobroker_accessors::Backoff;
use parking_lot::Mutex;
use reqwest::header::{CONTENT_TYPE, HeaderMap};
use reqwest::{Method, Url};
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::config::ClusterSettings;
use crate::storage::opensearch::ClusterError;

/// For this long after a failure, a node is used only if the other nodes have failed too.
const NODE_COOLDOWN: Duration = Duration::from_secs(15);
const BACKOFF: Backoff = Backoff::new(Duration::from_millis(20), Duration::from_secs(3));
/// In multiples of the timeout: how long a background request may take, and for how long it is retried.
const BACKGROUND_TIMEOUT_FACTOR: u32 = 6;
const BACKGROUND_RETRY_FACTOR: u32 = 18;
const SHORT_RETRY_DIVISOR: u32 = 10;
const MAX_REASON_BYTES: usize = 600;

struct Node {
    url: Url,
    credentials: HeaderMap,
    failed: Mutex<Option<Instant>>,
}

#[derive(Clone)]
pub(in crate::storage::opensearch) struct Client {
    http: reqwest::Client,
    nodes: Arc<[Node]>,
    timeout: Duration,
    retry_period: Duration,
}

/// The attempts at one request.
pub(in crate::storage::opensearch) struct Retries {
    failures: u32,
    until: Instant,
    /// Allows one attempt per node, even if the earlier attempts used up the time.
    min_attempts_left: usize,
}

impl Retries {
    /// Waits before the next attempt. Returns the error if no attempt is left or the error is permanent.
    pub(in crate::storage::opensearch) async fn after(
        &mut self,
        error: ClusterError,
    ) -> Result<(), ClusterError> {
        self.min_attempts_left = self.min_attempts_left.saturating_sub(1);
        if !error.is_transient() || (self.min_attempts_left == 0 && Instant::now() >= self.until) {
            return Err(error);
        }
        tracing::debug!("trying again: {error}");
        self.pause().await;
        Ok(())
    }

    pub(in crate::storage::opensearch) async fn pause(&mut self) {
        self.failures += 1;
        tokio::time::sleep(BACKOFF.pause(self.failures)).await;
    }
}

impl Client {
    pub(in crate::storage::opensearch) fn new(settings: &ClusterSettings) -> Result<Self, ClusterError> {
        let node = |url: &Url| {
            let credentials = settings.connection.headers_for(url).map_err(ClusterError::Settings)?;
            let mut url = url.clone();
            // Both fail only for a URL without a host.
            let _ = url.set_username("");
            let _ = url.set_password(None);
            Ok::<_, ClusterError>(Node { url, credentials, failed: Mutex::default() })
        };
        Ok(Self {
            http: settings.connection.client().map_err(ClusterError::Settings)?,
            nodes: settings.urls.iter().map(node).collect::<Result<_, _>>()?,
            timeout: settings.timeout,
            retry_period: settings.timeout,
        })
    }

    pub(in crate::storage::opensearch) fn background(&self) -> Self {
        Self {
            timeout: self.timeout * BACKGROUND_TIMEOUT_FACTOR,
            retry_period: self.timeout * BACKGROUND_RETRY_FACTOR,
            ..self.clone()
        }
    }

    /// For requests that no other copy of a shard can answer.
    pub(super) fn with_short_retries(&self) -> Self {
        Self { retry_period: self.retry_period / SHORT_RETRY_DIVISOR, ..self.clone() }
    }

    pub(in crate::storage::opensearch) fn retries(&self) -> Retries {
        Retries {
            failures: 0,
            until: Instant::now() + self.retry_period,
            min_attempts_left: self.nodes.len(),
        }
    }

    /// A random node that has not failed recently, or else the node whose failure is the oldest.
    fn node(&self) -> Option<&Node> {
        let nodes = self.nodes.iter().cycle().skip(fastrand::usize(..=self.nodes.len() * 8));
        nodes
            .take(self.nodes.len())
            .min_by_key(|node| node.failed.lock().filter(|at| at.elapsed() < NODE_COOLDOWN))
    }

    /// One attempt.
    pub(super) async fn send<T: DeserializeOwned>(
        &self,
        method: &Method,
        path: &str,
        body: &Bytes,
    ) -> Result<T, ClusterError> {
        let node = self.node().ok_or_else(|| ClusterError::Settings("`urls` is empty".to_owned()))?;
        let url = format!("{}/{path}", node.url.as_str().trim_end_matches('/'));
        let request = self.http.request(method.clone(), url).headers(node.credentials.clone());
        let request = request.header(CONTENT_TYPE, "application/json").timeout(self.timeout);
        let exchange = async {
            let reply = request.body(body.clone()).send().await?;
            Ok::<_, reqwest::Error>((reply.status(), reply.bytes().await?))
        };
        let result = match exchange.await {
            Ok((status, reply)) if status.is_success() => return Ok(serde_json::from_slice(&reply)?),
            Ok((status, reply)) => {
                let error = serde_json::from_slice(&reply).map(|mut all: Value| all["error"].take());
                let reason = error.ok().filter(|error| !error.is_null()).map(|error| reason(&error));
                let reason = reason.unwrap_or_else(|| status.canonical_reason().unwrap_or_default().into());
                ClusterError::Refused { status: status.as_u16(), reason }
            }
            Err(error) => ClusterError::Unreachable { url: node.url.to_string(), cause: root_cause(&error) },
        };
        if result.is_transient() {
            *node.failed.lock() = Some(Instant::now());
        }
        Err(result)
    }

    /// Retries until `check` accepts a reply. The request must be idempotent. A null `body` sends no body.
    pub(in crate::storage::opensearch) async fn call<T: DeserializeOwned>(
        &self,
        method: Method,
        path: &str,
        body: &Value,
        check: impl Fn(&T) -> Result<(), ClusterError>,
    ) -> Result<T, ClusterError> {
        let body = if body.is_null() { Bytes::new() } else { serde_json::to_vec(body)?.into() };
        let mut retries = self.retries();
        loop {
            let reply = self.send(&method, path, &body).await;
            match reply.and_then(|reply| check(&reply).map(|()| reply)) {
                Err(error) => retries.after(error).await?,
                reply => return reply,
            };
        }
    }
}

fn root_cause(error: &(dyn std::error::Error + 'static)) -> String {
    std::iter::successors(Some(error), |error| error.source()).last().unwrap_or(error).to_string()
}

/// The type and text of an OpenSearch error and of its causes.
pub(super) fn reason(error: &Value) -> String {
    let causes = std::iter::successors(Some(error), |error| error.get("caused_by"));
    let roots =
        error["root_cause"].get(0).into_iter().chain(error.pointer("/failed_shards/0/reason/caused_by"));
    let mut messages: Vec<String> = Vec::new();
    for cause in causes.chain(roots) {
        let text = match (cause["type"].as_str(), cause["reason"].as_str()) {
            (Some(kind), text) => format!("{kind}: {}", text.unwrap_or_default()),
            _ => cause.to_string(),
        };
        let text = text[..text.floor_char_boundary(MAX_REASON_BYTES)].to_owned();
        if !messages.contains(&text) {
            messages.push(text);
        }
    }
    messages.join("; ")
}
