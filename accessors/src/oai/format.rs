//! Chooses the format in which a repository is harvested.

use isobroker_model::seams::{AccessError, Event, Harvest};

use super::Oai;
use super::position::Position;
use super::repository::{DUBLIN_CORE, Repository, is_refusal, unless_refused};
use crate::completeness::fetch_error;
use crate::outbox::blocking;
use crate::{FetchError, Request};

/// Returns the prefix to use, and whether Dublin Core is also offered (`None` if the repository does not say).
pub(super) async fn choose(oai: &Oai, harvest: &dyn Harvest) -> Result<(String, Option<bool>), AccessError> {
    if let Some(chosen) = &oai.prefix {
        return Ok((chosen.clone(), Some(false)));
    }
    let offered = unless_refused(oai.repository.prefixes().await)?.unwrap_or_default();
    let used = Position::read(harvest.mode().memory.as_ref()).map(|position| position.prefix);
    let has_dublin_core = offered.iter().any(|prefix| prefix == DUBLIN_CORE);
    let prefix = match (offered.first(), used) {
        // A transient error in the list of formats must not replace rich records by Dublin Core.
        (richest, Some(used)) if richest.is_none_or(|richest| richest == DUBLIN_CORE) => used,
        (Some(richest), _) => richest.clone(),
        (None, _) => DUBLIN_CORE.to_owned(),
    };
    let has_fallback = (!offered.is_empty()).then_some(has_dublin_core && prefix != DUBLIN_CORE);
    Ok((prefix, has_fallback))
}

/// Whether to fall back to Dublin Core, because the repository serves it but fails on the richer format that it offers.
/// Always false once records in a richer format are stored.
pub(super) async fn falls_back(
    repository: &Repository,
    prefix: &str,
    error: &AccessError,
    harvest: &dyn Harvest,
) -> Result<bool, AccessError> {
    let used = Position::read(harvest.mode().memory.as_ref());
    let is_formats_fault = is_refusal(error) || matches!(fetch_error(error), Some(FetchError::Status(500)));
    // The richer format is requested again after Dublin Core has worked, because the whole server may have been down.
    let falls_back = is_formats_fault
        && used.is_none_or(|used| used.prefix == DUBLIN_CORE)
        && lists(repository, DUBLIN_CORE).await
        && !lists(repository, prefix).await;
    if falls_back {
        let warning =
            format!("the repository offers {prefix} and fails on it, so {DUBLIN_CORE} was read: {error}");
        harvest.send(vec![Event::Warning(warning)]).await?;
    }
    Ok(falls_back)
}

async fn lists(repository: &Repository, prefix: &str) -> bool {
    let request = Request::get(repository.url("ListRecords", &[("metadataPrefix", prefix)]));
    let Ok(reply) = repository.fetcher.fetch(&request).await else { return false };
    blocking(|| reply.read_parts(|_| false).is_ok()).await.unwrap_or(false)
}

/// If the repository refuses a format that the broker chose, adds a hint on how to choose another format.
pub(super) fn with_hint(error: AccessError) -> AccessError {
    let is_refused = is_refusal(&error);
    match error {
        AccessError::Source { location, cause } if is_refused => AccessError::at(
            location,
            format!("{cause}; to take Dublin Core instead, set format = \"{DUBLIN_CORE}\""),
        ),
        other => other,
    }
}
