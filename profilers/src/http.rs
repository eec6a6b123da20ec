//! HTTP helpers that the profilers share.

use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use isobroker_model::Limits;
use isobroker_model::formats::WebLink;
use isobroker_model::seams::CatalogError;

/// Writing more records than this on an async thread would delay other requests.
pub(crate) const SMALL_PAGE_SIZE: usize = 20;
/// Parsing a larger request than this on an async thread would delay other requests.
pub(crate) const SMALL_REQUEST_BYTES: usize = 4096;

#[derive(Debug, thiserror::Error)]
pub(crate) enum BodyError {
    #[error("the request is larger than the limit request_bytes ({0})")]
    TooLarge(u64),
    #[error("the request took longer to arrive than the limit client_seconds ({0})")]
    TooSlow(u64),
    #[error("the request body was interrupted")]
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
    let max = usize::try_from(limits.request_bytes).unwrap_or(usize::MAX);
    let read = tokio::time::timeout(limits.client_time(), axum::body::to_bytes(body, max)).await;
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

/// Runs heavy work on a blocking thread. Light work runs inline, because switching threads would cost more.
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

/// The status and the message for a failed search. The cause of an engine failure is only logged.
pub(crate) fn catalog_error_status(error: &CatalogError) -> (StatusCode, String) {
    if let CatalogError::TimedOut(_) = error {
        return (StatusCode::SERVICE_UNAVAILABLE, error.to_string());
    }
    tracing::error!("{error}");
    (StatusCode::INTERNAL_SERVER_ERROR, "the catalogue cannot be read; the server's log says why".to_owned())
}

/// The plain-text response for a failed search.
pub(crate) fn catalog_error_response(error: &CatalogError) -> Response {
    let (status, text) = catalog_error_status(error);
    error_response(status, text)
}

/// A response with an ETag, or a 304 if the client's cached copy matches.
pub(crate) fn cacheable(request: &HeaderMap, media_type: &str, body: String) -> Response {
    let tag =
        format!("\"{:x}\"", xxhash_rust::xxh3::xxh3_128_with_seed(body.as_bytes(), media_type.len() as u64));
    let cached = request.get_all(header::IF_NONE_MATCH).iter().filter_map(|value| value.to_str().ok());
    let is_cached = cached
        .flat_map(|tags| tags.split(','))
        .any(|cached| cached.trim() == "*" || cached.trim().trim_start_matches("W/") == tag);
    let response = if is_cached {
        StatusCode::NOT_MODIFIED.into_response()
    } else {
        reply(StatusCode::OK, media_type, body)
    };
    ([(header::ETAG, tag)], response).into_response()
}

/// The pagination links of a page, with `self` first. The page number is appended to `address`.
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

pub(crate) fn error_response(status: StatusCode, cause: impl std::fmt::Display) -> Response {
    reply(status, "text/plain", format!("{cause}\n"))
}
