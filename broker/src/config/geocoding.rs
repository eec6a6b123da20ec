use std::path::PathBuf;

use serde::Deserialize;

use super::values::Interval;

/// `[geocoding]` in the config.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Geocoding {
    pub(crate) geonames: Option<PathBuf>,
    /// The URL of the service's search endpoint.
    pub(crate) nominatim: Option<url::Url>,
    /// The minimum time between two requests to the service.
    pub(crate) nominatim_interval: Option<Interval>,
}
