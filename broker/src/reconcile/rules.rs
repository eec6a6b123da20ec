use std::sync::Arc;

use isobroker_model::Thesaurus;
use isobroker_model::formats::CROSSWALK_VERSION;

use super::{Settings, ThesaurusError, key, thesauri};
use crate::config::Config;

/// The settings, with the thesauri that they name.
pub(crate) struct Rules {
    pub(super) settings: Settings,
    pub(crate) thesaurus: Arc<Thesaurus>,
    /// If two fingerprints differ, the same catalogue could be linked differently.
    pub(crate) fingerprint: String,
}

impl Rules {
    /// Does blocking I/O.
    pub(crate) fn load(config: &Config) -> Result<Self, ThesaurusError> {
        let settings = config.reconcile.clone();
        let (thesaurus, mut digests) = thesauri::load(config)?;
        // Another compiler or platform may hash the same value to another key.
        digests.push(key(&("sample", [Some(1_i16)].as_slice())));
        let fingerprint = format!(
            "{CROSSWALK_VERSION} {digests:?} {:?}",
            (&settings.same, &settings.different, &settings.rule)
        );
        Ok(Self { settings, thesaurus: Arc::new(thesaurus), fingerprint })
    }
}
