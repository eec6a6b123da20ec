use std::path::PathBuf;
use std::sync::Arc;

use isobroker_model::formats::CROSSWALK_VERSION;
use isobroker_model::seams::Cause;
use isobroker_model::{Limits, Thesaurus};

use super::{Settings, key};

/// The settings, with the thesauri that they name.
pub(crate) struct Rules {
    pub(super) settings: Settings,
    pub(crate) thesaurus: Arc<Thesaurus>,
    /// If two fingerprints differ, the same catalogue could be linked differently.
    pub(crate) fingerprint: String,
}

/// A thesaurus file cannot be used.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ThesaurusError {
    #[error("[reconcile] thesauri: {path}: {cause}")]
    Unreadable { path: PathBuf, cause: Cause },
    #[error("[reconcile] thesauri: {0}: the file has no SKOS labels or relations")]
    Empty(PathBuf),
}

impl Rules {
    /// Does blocking I/O.
    pub(crate) fn load(settings: Settings, limits: Limits) -> Result<Self, ThesaurusError> {
        let mut thesaurus = Thesaurus::default();
        let mut digests = Vec::new();
        for path in settings.thesauri.iter().filter(|_| settings.enabled) {
            let unreadable = |cause| ThesaurusError::Unreadable { path: path.clone(), cause };
            let bytes = std::fs::read(path).map_err(|error| unreadable(error.into()))?;
            if thesaurus.add(&bytes, limits).map_err(|error| unreadable(error.into()))? == 0 {
                return Err(ThesaurusError::Empty(path.clone()));
            }
            digests.push(key(&bytes));
        }
        // Another compiler or platform may hash the same value to another key.
        digests.push(key(&("sample", [Some(1_i16)].as_slice())));
        let fingerprint = format!(
            "{CROSSWALK_VERSION} {digests:?} {:?}",
            (&settings.same, &settings.different, &settings.rule)
        );
        Ok(Self { settings, thesaurus: Arc::new(thesaurus), fingerprint })
    }
}
