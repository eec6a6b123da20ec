//! Replies that are written while they are sent.

use std::sync::Arc;

use axum::body::Body;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use futures_util::{Stream, TryStreamExt};
use isobroker_model::formats::rdf::Uris;
use isobroker_model::seams::{CatalogError, Entry, Scan};

use crate::http::compute;
use crate::{Site, targets};

const RECORDS_AT_A_TIME: usize = 200;

/// Turns records into the pieces of one document.
pub(crate) trait Pieces: Send + 'static {
    fn push(&mut self, entries: &[Entry], uris: Uris) -> String;

    fn finish(self) -> String;
}

/// The pieces for every result of a scan.
pub(crate) fn records(
    site: Arc<Site>,
    scan: Box<dyn Scan>,
    uris: Uris,
    pieces: impl Pieces,
) -> impl Stream<Item = Result<String, CatalogError>> + Send {
    let shared = Arc::new((site, scan, uris));
    futures_util::stream::try_unfold(Some((pieces, 0)), move |state| {
        let shared = Arc::clone(&shared);
        async move {
            let (Some((mut pieces, start)), (site, scan, uris)) = (state, &*shared) else { return Ok(None) };
            if start >= scan.total() {
                return Ok(Some((pieces.finish(), None)));
            }
            let read = async {
                let entries = scan.entries(start..start + RECORDS_AT_A_TIME).await?;
                Ok::<_, CatalogError>((targets::resolve(&*site.catalog, uris, &entries).await?, entries))
            };
            let (uris, entries) = read.await?;
            let written = compute(true, move || {
                (pieces.push(&entries, uris), Some((pieces, start + RECORDS_AT_A_TIME)))
            });
            Ok::<_, CatalogError>(Some(written.await))
        }
    })
}

/// A failure breaks the connection, so that a part never passes for the whole.
pub(crate) fn reply(
    media_type: &str,
    pieces: impl Stream<Item = Result<String, CatalogError>> + Send + 'static,
) -> Response {
    let body = Body::from_stream(pieces.inspect_err(|error| tracing::error!("{error}")));
    ([(header::CONTENT_TYPE, format!("{media_type}; charset=UTF-8"))], body).into_response()
}
