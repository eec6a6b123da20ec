use std::sync::Arc;
use std::time::Instant;

use axum::Router;
use axum::extract::{MatchedPath, Request};
use axum::http::{Method, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use isobroker_model::query::{Filter, Query};
use isobroker_model::seams::Cause;
use isobroker_profilers::{BaseUrl, Profilers, Site};
use tower::ServiceExt;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::predicate::SizeAbove;
use tower_http::compression::{CompressionLayer, CompressionLevel};
use tower_http::cors::{Any, CorsLayer};
use tracing::Instrument;

use super::admission::{self, Admission};
use crate::config::Config;
use crate::harvest::Harvester;
use crate::telemetry;

/// A smaller reply fits one packet anyway.
const MIN_COMPRESSED_BYTES: u64 = 1024;

/// The profilers, with health checks and metrics beside them.
pub(super) fn routes(
    profilers: &Profilers,
    site: Site,
    config: &Config,
    harvester: Arc<Harvester>,
) -> Router {
    let base_path = match &site.base_url {
        BaseUrl::Configured(url) => url.path().trim_end_matches('/').to_owned(),
        _ => String::new(),
    };
    let catalog = Arc::clone(&site.catalog);
    let ready = async move || {
        let mut query = Query::new(Filter::All);
        query.limit = 0;
        plain(catalog.search(query).await.map(|_| "ready\n".to_owned()).map_err(Cause::from))
    };
    let metrics = async move || {
        harvester.publish_gauges().await;
        plain(telemetry::render().map_err(Cause::from))
    };
    let cors = CorsLayer::new().allow_origin(Any).allow_methods([Method::GET, Method::POST]).allow_headers([
        header::CONTENT_TYPE,
        header::ACCEPT,
        header::IF_NONE_MATCH,
    ]);
    let routes = profilers
        .routes(site)
        // The routes below are answered however busy the server is.
        .layer(middleware::from_fn_with_state(Arc::new(Admission::new(config)), admission::admit))
        .route("/healthz", get(async || "ok\n"))
        .route("/readyz", get(ready))
        .route("/metrics", get(metrics))
        .layer(CatchPanicLayer::new())
        .layer(
            CompressionLayer::new()
                .quality(CompressionLevel::Fastest)
                .compress_when(SizeAbove::new(MIN_COMPRESSED_BYTES)),
        )
        .layer(middleware::from_fn(measure))
        .layer(cors.expose_headers(Any));
    // A proxy may keep or strip the path of the base URL.
    let below_base = routes.clone();
    routes.fallback_service(below_base.map_request(move |request| without_prefix(request, &base_path)))
}

fn without_prefix(mut request: Request, prefix: &str) -> Request {
    let rest = request.uri().path_and_query().and_then(|target| target.as_str().strip_prefix(prefix));
    let rest = rest.filter(|rest| rest.is_empty() || rest.starts_with(['/', '?']));
    if let Some(Ok(uri)) = rest.map(|rest| format!("/{}", rest.trim_start_matches('/')).parse()) {
        *request.uri_mut() = uri;
    }
    request
}

fn plain(result: Result<String, Cause>) -> Response {
    result.map(IntoResponse::into_response).unwrap_or_else(|error| {
        tracing::error!("{error}");
        (StatusCode::SERVICE_UNAVAILABLE, "not available; the server's log says why\n").into_response()
    })
}

async fn measure(request: Request, next: Next) -> Response {
    let started = Instant::now();
    let route =
        request.extensions().get::<MatchedPath>().map(|path| path.as_str().to_owned()).unwrap_or_default();
    let span = telemetry::request_span(&request, &route);
    let method = request.method().clone();
    let mut response = next.run(request).instrument(span.clone()).await;
    let status = response.status();
    let elapsed = started.elapsed();
    span.record("http.response.status_code", i64::from(status.as_u16()));
    span.record("otel.status_code", status.is_server_error().then_some("error"));
    tracing::debug!(target: "isobroker::requests", %method, route, status = status.as_u16(), seconds = elapsed.as_secs_f64(), "answered");
    telemetry::record_request(route, status.as_u16(), elapsed);
    add_headers(&mut response);
    response
}

fn add_headers(response: &mut Response) {
    // A strong ETag would promise the same bytes as the uncompressed response.
    if response.headers().contains_key(header::CONTENT_ENCODING)
        && let Some(tag) = response.headers_mut().get_mut(header::ETAG)
        && let Ok(weak) = header::HeaderValue::from_bytes(&[b"W/", tag.as_bytes()].concat())
    {
        *tag = weak;
    }
    response
        .headers_mut()
        .insert(header::X_CONTENT_TYPE_OPTIONS, header::HeaderValue::from_static("nosniff"));
    // An original document is served unchanged, and a browser would run a script element in it.
    let policy =
        header::HeaderValue::from_static("default-src 'none'; style-src 'unsafe-inline'; img-src data:");
    response.headers_mut().entry(header::CONTENT_SECURITY_POLICY).or_insert(policy);
}
