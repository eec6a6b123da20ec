//! `[cluster]` in the config.

use std::num::NonZeroU16;
use std::path::{Path, PathBuf};
use std::time::Duration;

use isobroker_accessors::{Connection, Location, Proxy};
use serde::Deserialize;

use super::values::{Interval, OneOrMany, Variable};

const SHORTEST_LEASE: Duration = Duration::from_secs(1);
const LONGEST_PREFIX: usize = 100;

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
    /// It starts the name of each index.
    pub(crate) prefix: String,
    pub(crate) shards: u16,
    pub(crate) replicas: u8,
    pub(crate) timeout: Duration,
    pub(crate) lease: Duration,
    pub(crate) connection: Connection,
}

impl ClusterTable {
    pub(super) fn resolve(self, folder: &Path) -> Result<ClusterSettings, String> {
        let OneOrMany(written) = self.urls.ok_or("`urls` is missing")?;
        // A variable gives the list as one text.
        let written = written.iter().flat_map(|urls| urls.split(',')).filter(|url| !url.trim().is_empty());
        let urls = written.map(|url| match Location::parse(url.trim(), folder) {
            Ok(Location::Url(url)) if url.query().is_none() && url.fragment().is_none() => Some(url),
            _ => None,
        });
        let urls = urls.collect::<Option<Vec<_>>>().filter(|urls| !urls.is_empty());
        let prefix = self.prefix.as_deref().unwrap_or("isobroker").trim().to_ascii_lowercase();
        let is_name = prefix.starts_with(|c: char| c.is_ascii_alphanumeric())
            && prefix.chars().all(super::Name::is_allowed)
            && prefix.len() <= LONGEST_PREFIX;
        if !is_name {
            return Err(format!(
                "`prefix` must start with a letter or digit, and have at most {LONGEST_PREFIX} of a-z, 0-9, `-`, `_` and `.`"
            ));
        }
        let lease = self.lease.map_or(Duration::from_secs(30), |lease| lease.0);
        if lease < SHORTEST_LEASE {
            return Err("`lease` must be at least 1s".to_owned());
        }
        let mut connection = super::source::access(
            folder,
            [self.password_env.as_ref(), self.token_env.as_ref()],
            self.username,
            self.ca_file.as_deref(),
        )?;
        // A proxy in the environment is meant for the way out to sources.
        connection.proxy = Proxy::None;
        Ok(ClusterSettings {
            urls: urls.ok_or("`urls` must be addresses such as http://127.0.0.1:9200")?,
            prefix,
            shards: self.shards.map_or(3, u16::from),
            replicas: self.replicas.unwrap_or(1),
            timeout: self.timeout.map_or(Duration::from_secs(10), |timeout| timeout.0),
            lease,
            connection,
        })
    }
}
