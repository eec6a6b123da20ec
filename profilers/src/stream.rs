//! Streamed responses.

use std::sync::Arc;

use axum::body::Body;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use futures_util::{Stream, TryStreamExt};
use isobroker_model::formats::rdf::Uris;
use isobroker_model::seams::{CatalogError, Entry, Scan};

use crate::http::compute;
use crate::{Site, targets};

const RECORD_BATCH_SIZE: usize = 200;

/// Serialises batches of records as consecutive chunks of one document.
pub(crate) trait ChunkWriter: Send + 'static {
    fn push(&mut self, entries: &[Entry], uris: Uris) -> String;

    fn finish(self) -> String;
}

/// The chunks for all results of a scan.
pub(crate) fn records(
    site: Arc<Site>,
    scan: Box<dyn Scan>,
    uris: Uris,
    chunks: impl ChunkWriter,
) -> impl Stream<Item = Result<String, CatalogError>> + Send {
    let shared = Arc::new((site, scan, uris));
    futures_util::stream::try_unfold(Some((chunks, 0)), move |state| {
        let shared = Arc::clone(&shared);
        async move {
            let Some((mut chunks, start)) = state else { return Ok(None) };
            let (site, scan, uris) = &*shared;
            if start >= scan.total() {
                return Ok(Some((chunks.finish(), None)));
            }
            let read = async {
                let entries = scan.entries(start..start + RECORD_BATCH_SIZE).await?;
                Ok::<_, CatalogError>((targets::resolve(&*site.catalog, uris, &entries).await?, entries))
            };
            let (uris, entries) = read.await?;
            let written = compute(true, move || {
                (chunks.push(&entries, uris), Some((chunks, start + RECORD_BATCH_SIZE)))
            });
            Ok::<_, CatalogError>(Some(written.await))
        }
    })
}

/// An error aborts the connection, so that a client cannot mistake a partial response for a complete one.
pub(crate) fn reply(
    media_type: &str,
    chunks: impl Stream<Item = Result<String, CatalogError>> + Send + 'static,
) -> Response {
    let body = Body::from_stream(chunks.inspect_err(|error| tracing::error!("{error}")));
    ([(header::CONTENT_TYPE, format!("{media_type}; charset=UTF-8"))], body).into_response()
}
