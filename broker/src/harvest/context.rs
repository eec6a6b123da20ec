use isobroker_accessors::Http;

use super::Locator;
use crate::config::Config;
use crate::reconcile::Rules;

/// What harvests work with, as far as it follows from the config. A run keeps those that it began with.
pub(crate) struct HarvestContext {
    pub(super) http: Http,
    pub(super) locator: Locator,
    /// The names of the sources in the config.
    pub(super) source_names: std::collections::HashSet<String>,
    pub(crate) rules: std::sync::Arc<Rules>,
}

impl HarvestContext {
    /// Reads the files that the config names. Blocks.
    pub(crate) fn open(config: &Config) -> Result<Self, String> {
        Ok(Self {
            http: crate::telemetry::traced_http(config.limits),
            locator: Locator::open(config)?,
            source_names: config.sources.iter().map(|scheduled| scheduled.source.name.clone()).collect(),
            rules: Rules::load(config.reconcile.clone(), config.limits)?.into(),
        })
    }
}
