use std::sync::Arc;

use isobroker_model::formats::CROSSWALK_VERSION;
use isobroker_model::{Limits, Thesaurus};

use super::{Settings, key};

/// The settings, with the thesauri that they name.
pub(crate) struct Rules {
    pub(super) settings: Settings,
    pub(crate) thesaurus: Arc<Thesaurus>,
    /// Where this differs, the same catalogue could be linked differently.
    pub(crate) fingerprint: String,
}

impl Rules {
    /// Blocks.
    pub(crate) fn load(settings: Settings, limits: Limits) -> Result<Self, String> {
        let mut thesaurus = Thesaurus::default();
        let mut digests = Vec::new();
        for path in settings.thesauri.iter().filter(|_| settings.enabled) {
            let about =
                |cause: &dyn std::fmt::Display| format!("[reconcile] thesauri: {}: {cause}", path.display());
            let bytes = std::fs::read(path).map_err(|error| about(&error))?;
            if thesaurus.add(&bytes, limits).map_err(|error| about(&error))? == 0 {
                return Err(about(&"it has no SKOS labels or relations"));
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
