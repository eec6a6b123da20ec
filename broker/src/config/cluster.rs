//! `[cluster]` in the config.

use std::num::NonZeroU16;
use std::path::{Path, PathBuf};
use std::time::Duration;

use isobroker_accessors::{Connection, Location, Proxy};
use serde::Deserialize;

use super::invalid::SettingError;
use super::values::{Interval, OneOrMany, Variable};

const DEFAULT_SHARDS: u16 = 3;
const DEFAULT_REPLICAS: u8 = 1;
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);
const DEFAULT_LEASE: Duration = Duration::from_secs(30);
const MIN_LEASE: Duration = Duration::from_secs(1);
pub(super) const MAX_PREFIX_LENGTH: usize = 100;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct ClusterTable {
    urls: Option<OneOrMany>,
    prefix: Option<String>,
    shards: Option<NonZeroU16>,
    replicas: Option<u8>,
    timeout: Option<Interval>,
    lease: Option<Interval>,
    username: Option<String>,
    password_env: Option<Variable>,
    token_env: Option<Variable>,
    ca_file: Option<PathBuf>,
}

#[derive(Clone, Debug)]
pub(crate) struct ClusterSettings {
    pub(crate) urls: Vec<url::Url>,
    /// The prefix of every index name.
    pub(crate) prefix: String,
    pub(crate) shards: u16,
    pub(crate) replicas: u8,
    pub(crate) timeout: Duration,
    pub(crate) lease: Duration,
    pub(crate) connection: Connection,
}

impl ClusterTable {
    pub(super) fn resolve(self, folder: &Path) -> Result<ClusterSettings, SettingError> {
        let OneOrMany(written) = self.urls.ok_or(SettingError::NoClusterUrls)?;
        // An environment variable gives the list as one comma-separated string.
        let written = written.iter().flat_map(|urls| urls.split(',')).filter(|url| !url.trim().is_empty());
        let urls = written.map(|url| match Location::parse(url.trim(), folder) {
            Ok(Location::Url(url)) if url.query().is_none() && url.fragment().is_none() => Some(url),
            _ => None,
        });
        let urls = urls.collect::<Option<Vec<_>>>().filter(|urls| !urls.is_empty());
        let prefix = self.prefix.as_deref().unwrap_or("isobroker").trim().to_ascii_lowercase();
        let is_name = prefix.starts_with(|c: char| c.is_ascii_alphanumeric())
            && prefix.chars().all(super::Name::is_allowed)
            && prefix.len() <= MAX_PREFIX_LENGTH;
        if !is_name {
            return Err(SettingError::ClusterPrefix);
        }
        let lease = self.lease.map_or(DEFAULT_LEASE, |lease| lease.0);
        if lease < MIN_LEASE {
            return Err(SettingError::LeaseTooShort);
        }
        let mut connection = super::source::authenticated_connection(
            folder,
            [self.password_env.as_ref(), self.token_env.as_ref()],
            self.username,
            self.ca_file.as_deref(),
        )?;
        // A proxy in the environment is meant for requests to sources, not to the cluster.
        connection.proxy = Proxy::None;
        Ok(ClusterSettings {
            urls: urls.ok_or(SettingError::ClusterUrls)?,
            prefix,
            shards: self.shards.map_or(DEFAULT_SHARDS, u16::from),
            replicas: self.replicas.unwrap_or(DEFAULT_REPLICAS),
            timeout: self.timeout.map_or(DEFAULT_TIMEOUT, |timeout| timeout.0),
            lease,
            connection,
        })
    }
}
