//! The admin API: sources, their runs and rejected records, and the config.

mod description;
mod token;

use std::sync::Arc;

use axum::Router;
use axum::body::Body;
use axum::extract::{FromRequestParts, Path, RawQuery, State};
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use isobroker_model::seams::{Operator, OperatorError, Severity, SourceState};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
pub use token::Admin;

use crate::http::{content_type, read_body, reply};
use crate::parameters::Parameters;
use crate::{Site, api_viewer};

const DEFAULT_PAGE_SIZE: usize = 100;

/// Returns an empty router if no admin token is set.
pub(crate) fn routes(site: Arc<Site>) -> Router {
    if site.admin.is_none() {
        return Router::new();
    }
    let describe = async |State(site): State<Arc<Site>>, headers: HeaderMap| {
        answer(StatusCode::OK, &description::document(&site.base_url.of(&headers)))
    };
    let view = async |State(site): State<Arc<Site>>, headers: HeaderMap| {
        api_viewer::page(&site.base_url.of(&headers), "Admin API", "/admin/openapi.json")
    };
    Router::new()
        .route("/admin", get(view))
        .route("/admin/openapi.json", get(describe))
        .route("/admin/sources", get(sources).post(add))
        .route("/admin/sources/{name}", get(source).delete(remove))
        .route("/admin/sources/{name}/runs", get(runs))
        .route(
            "/admin/sources/{name}/rejected",
            get(async |request, name, query| findings(request, name, query, Severity::Rejected).await),
        )
        .route(
            "/admin/sources/{name}/warnings",
            get(async |request, name, query| findings(request, name, query, Severity::Warning).await),
        )
        .route("/admin/sources/{name}/harvest", post(start).delete(cancel))
        .route("/admin/reload", post(reload))
        .with_state(site)
}

struct ApiError(StatusCode, String);

type HandlerResult = Result<Response, ApiError>;

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        let challenge =
            (self.0 == StatusCode::UNAUTHORIZED).then_some([(header::WWW_AUTHENTICATE, "Bearer")]);
        (challenge, answer(self.0, &json!({ "error": self.1 }))).into_response()
    }
}

pub(crate) fn status_of(error: &OperatorError) -> StatusCode {
    match error {
        OperatorError::UnknownSource(_) => StatusCode::NOT_FOUND,
        OperatorError::Conflict(_) => StatusCode::CONFLICT,
        OperatorError::Refused(_) => StatusCode::UNPROCESSABLE_ENTITY,
        _ => StatusCode::INTERNAL_SERVER_ERROR,
    }
}

impl From<OperatorError> for ApiError {
    fn from(error: OperatorError) -> Self {
        Self(status_of(&error), error.to_string())
    }
}

fn answer(status: StatusCode, value: &Value) -> Response {
    ([(header::CACHE_CONTROL, "no-store")], reply(status, "application/json", format!("{value:#}\n")))
        .into_response()
}

/// A request that carries the correct admin token.
struct AdminRequest {
    site: Arc<Site>,
    operator: Arc<dyn Operator>,
    headers: HeaderMap,
}

impl FromRequestParts<Arc<Site>> for AdminRequest {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, site: &Arc<Site>) -> Result<Self, ApiError> {
        let operator = site.admin.as_ref().and_then(|admin| admin.operator(&token::bearer(&parts.headers)?));
        let operator = operator.ok_or_else(|| {
            ApiError(StatusCode::UNAUTHORIZED, "this needs the admin token, as a bearer token".to_owned())
        })?;
        Ok(Self { site: Arc::clone(site), operator, headers: parts.headers.clone() })
    }
}

impl AdminRequest {
    async fn source(&self, name: &str) -> Result<SourceState, ApiError> {
        let found = self.operator.sources().await?.into_iter().find(|it| it.status.source.name == name);
        Ok(found.ok_or_else(|| OperatorError::UnknownSource(name.to_owned()))?)
    }

    /// Parses the JSON body. An empty body is read as `{}`.
    async fn read<T: DeserializeOwned>(&self, body: Body) -> Result<T, ApiError> {
        let bytes = read_body(body, self.site.limits)
            .await
            .map_err(|error| ApiError(error.status(), error.to_string()))?;
        serde_json::from_slice(if bytes.is_empty() { b"{}" } else { &bytes }).map_err(|error| {
            let hint = if content_type(&self.headers).contains("json") { "" } else { "; it must be JSON" };
            ApiError(StatusCode::BAD_REQUEST, format!("the body cannot be read: {error}{hint}"))
        })
    }
}

async fn sources(request: AdminRequest) -> HandlerResult {
    Ok(answer(StatusCode::OK, &json!({ "sources": request.operator.sources().await? })))
}

async fn source(request: AdminRequest, Path(name): Path<String>) -> HandlerResult {
    Ok(answer(StatusCode::OK, &json!(request.source(&name).await?)))
}

async fn runs(request: AdminRequest, Path(name): Path<String>) -> HandlerResult {
    Ok(answer(StatusCode::OK, &json!({ "runs": request.source(&name).await?.status.runs })))
}

async fn findings(
    request: AdminRequest,
    Path(name): Path<String>,
    RawQuery(query): RawQuery,
    severity: Severity,
) -> HandlerResult {
    let parameters = Parameters::parse(query.unwrap_or_default().as_bytes());
    let number = |name: &str, default: usize| {
        let wrong = |_| ApiError(StatusCode::BAD_REQUEST, format!("{name} must be a whole number"));
        parameters.get(name).map_or(Ok(default), |written| written.parse().map_err(wrong))
    };
    let offset = number("offset", 0)?;
    let limit = number("limit", DEFAULT_PAGE_SIZE)?.min(request.site.limits.page_size);
    request.source(&name).await?;
    let mut all = request.operator.findings(&name).await?;
    all.retain(|finding| finding.severity == severity);
    let page: Vec<_> = all.iter().skip(offset).take(limit).collect();
    Ok(answer(StatusCode::OK, &json!({ "total": all.len(), "records": page })))
}

async fn add(request: AdminRequest, body: Body) -> HandlerResult {
    let name = request.operator.add(request.read(body).await?).await?;
    let address = format!("{}/admin/sources/{name}", request.site.base_url.of(&request.headers));
    Ok(([(header::LOCATION, address)], answer(StatusCode::CREATED, &json!(request.source(&name).await?)))
        .into_response())
}

async fn remove(request: AdminRequest, Path(name): Path<String>) -> HandlerResult {
    Ok(answer(StatusCode::OK, &json!({ "deleted": request.operator.remove(&name).await? })))
}

async fn start(
    request: AdminRequest,
    Path(name): Path<String>,
    RawQuery(query): RawQuery,
    body: Body,
) -> HandlerResult {
    if query.is_some_and(|query| !query.is_empty()) {
        return Err(ApiError(
            StatusCode::BAD_REQUEST,
            "the options go in a JSON body, not in the URL".to_owned(),
        ));
    }
    request.operator.start(&name, request.read(body).await?).await?;
    Ok(answer(StatusCode::ACCEPTED, &json!(request.source(&name).await?)))
}

async fn cancel(request: AdminRequest, Path(name): Path<String>) -> HandlerResult {
    request.operator.cancel(&name).await?;
    Ok(answer(StatusCode::OK, &json!(request.source(&name).await?)))
}

async fn reload(request: AdminRequest) -> HandlerResult {
    Ok(answer(StatusCode::OK, &json!({ "needs_restart": request.operator.reload().await? })))
}
