//! Single records, by `GetRecord`.

use isobroker_model::formats::{Format, Unreadable};
use isobroker_model::seams::{AccessError, Harvest, Presence};

use super::list::{self, Reading, Reported};
use super::repository::{DUBLIN_CORE, Repository, error_code, is_refusal};
use crate::completeness::ends_harvest;
use crate::outbox::unreadable;

/// The formats in which a repository is asked.
#[derive(Clone)]
pub(super) struct Formats {
    pub(super) prefix: String,
    /// Whether records that do not exist in that format are taken as Dublin Core.
    pub(super) has_fallback: bool,
}

/// The result of a request for a record.
pub(super) enum Fetched {
    Reported,
    /// The repository does not give it, for this reason.
    Refused {
        cause: String,
        code: Option<String>,
    },
    /// The request failed, and may succeed later.
    Failed(AccessError),
}

impl Fetched {
    fn refused(cause: impl ToString) -> Self {
        Self::Refused { cause: cause.to_string(), code: None }
    }

    /// Whether the repository says that it has no such record.
    fn is_unknown(&self) -> bool {
        matches!(self, Self::Refused { code: Some(code), .. } if code == "idDoesNotExist")
    }
}

/// Whether the record is stored in any format other than `oai_dc`.
async fn is_held_richer(item: &str, harvest: &dyn Harvest) -> Result<bool, AccessError> {
    Ok(harvest.held_format(item).await?.is_some_and(|held| held != Format::OaiDc))
}

async fn ask(
    repository: &Repository,
    identifier: &str,
    reading: Reading,
    reported: &mut Reported,
    harvest: &dyn Harvest,
) -> Result<Fetched, AccessError> {
    let url = repository.record_url(identifier, &reading.prefix);
    Ok(match list::read(repository, url, reading, reported, harvest).await {
        Ok(_) if reported.has(identifier) => Fetched::Reported,
        Ok(mut page) => Fetched::refused(
            page.faults
                .pop()
                .map_or("the record is listed, but the repository does not return it".to_owned(), |it| {
                    it.cause
                }),
        ),
        Err(error) if ends_harvest(&error) => return Err(error),
        Err(error) if is_refusal(&error) => {
            Fetched::Refused { code: error_code(&error).map(str::to_owned), cause: error.to_string() }
        }
        Err(error) => Fetched::Failed(error),
    })
}

impl Formats {
    /// Asks for a record in the richest format in which it exists.
    pub(super) async fn fetch(
        &self,
        repository: &Repository,
        identifier: &str,
        reported: &mut Reported,
        harvest: &dyn Harvest,
    ) -> Result<Fetched, AccessError> {
        let rich = ask(repository, identifier, Reading::of(&self.prefix), reported, harvest).await?;
        let Fetched::Refused { cause, code } = &rich else { return Ok(rich) };
        if !self.has_fallback {
            return Ok(rich);
        }
        // A transient failure must not replace a rich record by Dublin Core.
        let is_kept =
            code.as_deref() != Some("cannotDisseminateFormat") && is_held_richer(identifier, harvest).await?;
        if is_kept && !rich.is_unknown() {
            return Ok(rich);
        }
        let reading = Reading { is_only_probe: is_kept, ..Reading::of(DUBLIN_CORE) };
        let plain = ask(repository, identifier, reading, reported, harvest).await?;
        Ok(match plain {
            Fetched::Refused { .. } if !plain.is_unknown() => Fetched::refused(cause),
            plain => plain,
        })
    }

    /// Deals with a record that a list gave in a form that cannot be read.
    pub(super) async fn replace_unreadable(
        &self,
        repository: &Repository,
        fault: Unreadable,
        reported: &mut Reported,
        harvest: &dyn Harvest,
    ) -> Result<(), AccessError> {
        let identifier = fault.identifier.unwrap_or_default();
        if reported.has(&identifier) {
            return Ok(());
        }
        if self.has_fallback && !is_held_richer(&identifier, harvest).await? {
            let warning =
                format!("it was taken as {DUBLIN_CORE}, because as {} {}", self.prefix, fault.cause);
            let reading = Reading { warning: Some(warning), ..Reading::of(DUBLIN_CORE) };
            if let Fetched::Reported = ask(repository, &identifier, reading, reported, harvest).await? {
                return Ok(());
            }
        }
        reported.add_unreadable(&identifier);
        harvest.send(unreadable(identifier, Unreadable { identifier: None, ..fault }).into()).await
    }

    pub(super) async fn look_up(
        &self,
        repository: &Repository,
        identifier: &str,
        harvest: &dyn Harvest,
    ) -> Result<Presence, AccessError> {
        let mut reported = Reported::default();
        match self.fetch(repository, identifier, &mut reported, harvest).await? {
            Fetched::Reported if reported.is_deleted(identifier) => Ok(Presence::Gone),
            Fetched::Reported => Ok(Presence::Found),
            fetched if fetched.is_unknown() => Ok(Presence::Gone),
            Fetched::Refused { .. } => Ok(Presence::Unsupported),
            Fetched::Failed(error) => Err(error),
        }
    }
}
