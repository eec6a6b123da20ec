//! A read-only [SPARQL 1.1](https://www.w3.org/TR/sparql11-protocol/) endpoint, evaluated over the catalogue.

mod blocking_runtime;
mod budget;
mod cache;
mod dataset;
mod describer;
mod description;
mod execution;
mod functions;
mod link_graphs;
mod loader;
mod lookup;
mod matcher;
mod nesting;
mod plan;

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::body::Body;
use axum::extract::RawQuery;
use axum::http::{HeaderMap, StatusCode};
use axum::response::Response;
use axum::routing::get;
use budget::Signal;
use execution::Execution;
use tokio::sync::{Semaphore, oneshot};

use crate::http::{content_type, error_response, read_body};
use crate::negotiation::vary_on_accept;
use crate::parameters::Parameters;
use crate::{Endpoint, Profiler, Site};

const PATH: &str = "/sparql";
/// The parser and the evaluator recurse once for each term of a chain. Only the used part of the stack takes memory.
const STACK_BYTES: usize = 512 << 20;
const QUERIES_PER_CORE: usize = 2;

pub(crate) struct Sparql;

impl Profiler for Sparql {
    fn endpoints(&self) -> Vec<Endpoint> {
        vec![Endpoint { name: "SPARQL", example: PATH }]
    }

    fn routes(&self, site: Arc<Site>) -> Router {
        let cores = std::thread::available_parallelism().map_or(2, usize::from);
        let endpoint =
            Arc::new(Service { site, permits: Arc::new(Semaphore::new(cores * QUERIES_PER_CORE)) });
        let own = Arc::clone(&endpoint);
        let by_get = async move |RawQuery(query): RawQuery, headers: HeaderMap| {
            own.answer(headers, Parameters::parse(query.unwrap_or_default().as_bytes()), None).await
        };
        let by_post = async move |RawQuery(query): RawQuery, headers: HeaderMap, body: Body| {
            endpoint.answer_post(headers, query.unwrap_or_default(), body).await
        };
        Router::new().route(PATH, get(by_get).post(by_post))
    }
}

struct Service {
    site: Arc<Site>,
    /// Limits the number of concurrent queries, because each may use memory up to its limit.
    permits: Arc<Semaphore>,
}

fn read_only() -> Response {
    error_response(StatusCode::BAD_REQUEST, "this endpoint is read-only: it takes queries, and no update")
}

impl Service {
    async fn answer_post(&self, headers: HeaderMap, in_url: String, body: Body) -> Response {
        let body = match read_body(body, self.site.limits).await {
            Ok(body) => body,
            Err(error) => return error_response(error.status(), error),
        };
        match content_type(&headers)
            .split(';')
            .next()
            .unwrap_or_default()
            .trim()
            .to_ascii_lowercase()
            .as_str()
        {
            "application/x-www-form-urlencoded" => {
                self.answer(
                    headers,
                    Parameters::parse(&[in_url.as_bytes(), b"&", &body].concat()),
                    Some(None),
                )
                .await
            }
            "application/sparql-query" => {
                self.answer(
                    headers,
                    Parameters::parse(in_url.as_bytes()),
                    Some(isobroker_model::decode_text(&body).ok()),
                )
                .await
            }
            "application/sparql-update" => read_only(),
            _ => error_response(
                StatusCode::UNSUPPORTED_MEDIA_TYPE,
                "post application/sparql-query or application/x-www-form-urlencoded",
            ),
        }
    }

    /// `posted` is set for a POST, and holds the body if that is the query.
    async fn answer(
        &self,
        headers: HeaderMap,
        parameters: Parameters,
        posted: Option<Option<String>>,
    ) -> Response {
        let base = self.site.base_url.of(&headers);
        let mut queries: Vec<_> =
            posted.clone().flatten().into_iter().chain(parameters.all("query").map(str::to_owned)).collect();
        if parameters.get("update").is_some() {
            return vary_on_accept(read_only());
        }
        let response = match queries.pop() {
            None if posted.is_none() => description::answer(&self.site, &base, &headers, &parameters).await,
            Some(text) if queries.is_empty() => {
                self.run(Execution { site: Arc::clone(&self.site), base, headers, parameters, text }).await
            }
            _ => error_response(StatusCode::BAD_REQUEST, "query: give exactly one"),
        };
        vary_on_accept(response)
    }

    async fn run(&self, execution: Execution) -> Response {
        let seconds = self.site.limits.sparql_seconds;
        let signal = Signal::default();
        let runtime =
            blocking_runtime::BlockingRuntime::new(tokio::runtime::Handle::current(), signal.clone());
        // On a timeout or a client disconnect, dropping this guard stops the query.
        let _stop = signal.stop_on_drop();
        let work = async {
            let permit = Arc::clone(&self.permits).acquire_owned().await;
            let (sender, receiver) = oneshot::channel();
            let thread = std::thread::Builder::new().name("sparql".to_owned()).stack_size(STACK_BYTES);
            let run = move || {
                _ = sender.send(execution.run(runtime, signal));
                drop(permit);
            };
            thread.spawn(run).ok()?;
            receiver.await.ok()
        };
        match tokio::time::timeout(Duration::from_secs(seconds), work).await {
            Ok(Some(response)) => response,
            Ok(None) => error_response(StatusCode::INTERNAL_SERVER_ERROR, "the query could not be run"),
            Err(_) => error_response(
                StatusCode::SERVICE_UNAVAILABLE,
                format_args!("the query took longer than the limit sparql_seconds ({seconds})"),
            ),
        }
    }
}
