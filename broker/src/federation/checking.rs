//! Tests records against a client's filter. This can be slow, so it runs on a blocking thread with a deadline.

use isobroker_model::Limits;
use isobroker_model::query::{Deadline, Expired, Filter};
use isobroker_model::seams::{CatalogError, Entry};

/// Runs work on a blocking thread until `search_seconds` have passed, or this future is dropped.
pub(super) async fn with_deadline<T: Send + 'static>(
    limits: Limits,
    work: impl FnOnce(&Deadline) -> Result<T, Expired> + Send + 'static,
) -> Result<T, CatalogError> {
    let deadline = Deadline::after(limits.search_time());
    let _guard = deadline.guard();
    let done = tokio::task::spawn_blocking(move || work(&deadline)).await;
    done.map_err(|error| CatalogError::Engine(error.into()))?
        .map_err(|Expired| CatalogError::TimedOut(limits.search_seconds))
}

/// The entries that pass the filter.
pub(super) async fn matching(
    entries: Vec<Entry>,
    filter: &Filter,
    limits: Limits,
) -> Result<Vec<Entry>, CatalogError> {
    if entries.is_empty() {
        return Ok(entries);
    }
    let filter = filter.clone();
    with_deadline(limits, move |deadline| {
        let check = |entry: Entry| Ok(filter.matches_before(&entry.record, deadline)?.then_some(entry));
        entries.into_iter().map(check).filter_map(Result::transpose).collect()
    })
    .await
}
