use std::sync::Arc;
use std::time::Instant;

use axum::Router;
use axum::extract::{MatchedPath, Request};
use axum::http::{Method, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use isobroker_model::query::{Filter, Query};
use isobroker_model::seams::{Cause, Store};
use isobroker_profilers::{BaseUrl, Profilers, Site};
use tower::ServiceExt;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::cors::{Any, CorsLayer};

use crate::telemetry;

/// The profilers, with health checks and metrics beside them.
pub(crate) fn routes(profilers: &Profilers, site: Site, store: Arc<dyn Store>) -> Router {
    let base_path = match &site.base_url {
        BaseUrl::Configured(url) => url.path().trim_end_matches('/').to_owned(),
        BaseUrl::Listening(_) => String::new(),
    };
    let catalog = Arc::clone(&site.catalog);
    let ready = async move || {
        let mut query = Query::new(Filter::All);
        query.limit = 0;
        plain(catalog.search(query).await.map(|_| "ready\n".to_owned()).map_err(Cause::from))
    };
    let metrics = async move || plain(async { Ok(telemetry::render(&store.sources().await?)?) }.await);
    let cors = CorsLayer::new().allow_origin(Any).allow_methods([Method::GET, Method::POST]).allow_headers([
        header::CONTENT_TYPE,
        header::ACCEPT,
        header::IF_NONE_MATCH,
    ]);
    let routes = profilers
        .routes(site)
        .route("/healthz", get(async || "ok\n"))
        .route("/readyz", get(ready))
        .route("/metrics", get(metrics))
        .layer(CatchPanicLayer::new())
        .layer(middleware::from_fn(measure))
        .layer(cors.expose_headers(Any));
    // A proxy may pass the base URL's path on, or take it off.
    let below_base = routes.clone().fallback(async || {
        (StatusCode::NOT_FOUND, "There is nothing here; the front page lists the interfaces.\n")
    });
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
    let route = request.extensions().get::<MatchedPath>().map(|path| path.as_str().to_owned());
    let mut response = next.run(request).await;
    response
        .headers_mut()
        .insert(header::X_CONTENT_TYPE_OPTIONS, header::HeaderValue::from_static("nosniff"));
    // An original is served as it came, and a browser would run a script element in it.
    let policy =
        header::HeaderValue::from_static("default-src 'none'; style-src 'unsafe-inline'; img-src data:");
    response.headers_mut().entry(header::CONTENT_SECURITY_POLICY).or_insert(policy);
    telemetry::record_request(route.unwrap_or_default(), response.status().as_u16(), started.elapsed());
    response
}
