use std::path::PathBuf;

use serde::Deserialize;

use super::values::Interval;

/// `[geocoding]` in the config.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Geocoding {
    pub(crate) geonames: Option<PathBuf>,
    /// The address of the service's search.
    pub(crate) nominatim: Option<url::Url>,
    /// The least time between two requests to it.
    pub(crate) nominatim_interval: Option<Interval>,
}
