//! What the profilers share in handling HTTP.

use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use isobroker_model::Limits;
use isobroker_model::formats::WebLink;
use isobroker_model::seams::CatalogError;

/// Writing more records than this takes long enough to hold up other requests.
pub(crate) const LIGHT_PAGE: usize = 20;
/// So does reading a request that is larger than this.
pub(crate) const LIGHT_REQUEST_BYTES: usize = 4096;

#[derive(Debug, thiserror::Error)]
pub(crate) enum BodyError {
    #[error("the request is larger than the limit request_bytes ({0})")]
    TooLarge(u64),
    #[error("the request took longer to arrive than the limit client_seconds ({0})")]
    TooSlow(u64),
    #[error("the request broke off")]
    Broken,
}

impl BodyError {
    pub(crate) fn status(&self) -> StatusCode {
        match self {
            Self::TooLarge(_) => StatusCode::PAYLOAD_TOO_LARGE,
            Self::TooSlow(_) => StatusCode::REQUEST_TIMEOUT,
            Self::Broken => StatusCode::BAD_REQUEST,
        }
    }
}

pub(crate) async fn read_body(body: Body, limits: Limits) -> Result<Bytes, BodyError> {
    let most = usize::try_from(limits.request_bytes).unwrap_or(usize::MAX);
    let read = tokio::time::timeout(limits.client_time(), axum::body::to_bytes(body, most)).await;
    read.map_err(|_| BodyError::TooSlow(limits.client_seconds))?.map_err(|error| {
        if error.into_inner().is::<http_body_util::LengthLimitError>() {
            BodyError::TooLarge(limits.request_bytes)
        } else {
            BodyError::Broken
        }
    })
}

pub(crate) fn content_type(headers: &HeaderMap) -> &str {
    headers.get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok()).unwrap_or_default()
}

/// Runs heavy work off the async threads. For light work the hand-over would cost more than the work.
pub(crate) async fn compute<T: Send + 'static>(
    is_heavy: bool,
    work: impl FnOnce() -> T + Send + 'static,
) -> T {
    if !is_heavy {
        return work();
    }
    match tokio::task::spawn_blocking(work).await.map_err(tokio::task::JoinError::try_into_panic) {
        Ok(result) => result,
        Err(Ok(panic)) => std::panic::resume_unwind(panic),
        // The runtime is shutting down, and will drop this request.
        Err(Err(_)) => std::future::pending().await,
    }
}

pub(crate) fn reply(status: StatusCode, media_type: &str, body: String) -> Response {
    (status, [(header::CONTENT_TYPE, format!("{media_type}; charset=UTF-8"))], body).into_response()
}

/// The status and the words for a failed search. The cause of an engine failure goes to the log only.
pub(crate) fn catalog_failure(error: &CatalogError) -> (StatusCode, String) {
    if let CatalogError::TimedOut(_) = error {
        return (StatusCode::SERVICE_UNAVAILABLE, error.to_string());
    }
    tracing::error!("{error}");
    (StatusCode::INTERNAL_SERVER_ERROR, "the catalogue cannot be read; the server's log says why".to_owned())
}

/// A failed search, in plain text.
pub(crate) fn failure(error: &CatalogError) -> Response {
    let (status, text) = catalog_failure(error);
    refusal(status, text)
}

/// A reply with an ETag, or a 304 if the client has it.
pub(crate) fn cacheable(request: &HeaderMap, media_type: &str, body: String) -> Response {
    let tag =
        format!("\"{:x}\"", xxhash_rust::xxh3::xxh3_128_with_seed(body.as_bytes(), media_type.len() as u64));
    let held = request.get_all(header::IF_NONE_MATCH).iter().filter_map(|value| value.to_str().ok());
    let is_held = held
        .flat_map(|tags| tags.split(','))
        .any(|held| held.trim() == "*" || held.trim().trim_start_matches("W/") == tag);
    let response = if is_held {
        StatusCode::NOT_MODIFIED.into_response()
    } else {
        reply(StatusCode::OK, media_type, body)
    };
    ([(header::ETAG, tag)], response).into_response()
}

/// The links of one page among those of a list, the page's own first. `address` ends where the number goes.
pub(crate) fn page_links(address: &str, page: usize, size: usize, total: u64) -> Vec<WebLink> {
    let last = (total as usize).div_ceil(size).max(1);
    let pages = [
        ("self", Some(page)),
        ("first", Some(1)),
        ("previous", (page > 1).then(|| last.min(page - 1))),
        ("next", (page < last).then(|| page + 1)),
        ("last", Some(last)),
    ];
    pages
        .into_iter()
        .filter_map(|(rel, page)| Some(WebLink::new(rel, format!("{address}{}", page?))))
        .collect()
}

pub(crate) fn refusal(status: StatusCode, cause: impl std::fmt::Display) -> Response {
    reply(status, "text/plain", format!("{cause}\n"))
}
