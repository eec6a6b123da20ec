use std::path::PathBuf;

use isobroker_accessors::Http;
use isobroker_model::seams::Cause;

use super::Geocoder;
use crate::config::Config;
use crate::reconcile::{Rules, ThesaurusError};

/// A file or a service that the config names cannot be opened.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ContextError {
    #[error("[geocoding] geonames: {path}: {cause}")]
    Geonames { path: PathBuf, cause: Cause },
    #[error(transparent)]
    Nominatim(Cause),
    #[error(transparent)]
    Thesaurus(#[from] ThesaurusError),
}

/// The resources that harvests use, built from the config. A run keeps the context that it began with.
pub(crate) struct HarvestContext {
    pub(super) http: Http,
    pub(super) locator: Geocoder,
    /// The names of the sources in the config.
    pub(super) source_names: std::collections::HashSet<String>,
    pub(crate) rules: std::sync::Arc<Rules>,
}

impl HarvestContext {
    /// Reads the files that the config names. Does blocking I/O.
    pub(crate) fn open(config: &Config) -> Result<Self, ContextError> {
        Ok(Self {
            http: crate::telemetry::traced_http(config.limits),
            locator: Geocoder::open(config)?,
            source_names: config.sources.iter().map(|scheduled| scheduled.source.name.clone()).collect(),
            rules: Rules::load(config)?.into(),
        })
    }
}
