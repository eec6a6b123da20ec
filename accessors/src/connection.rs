//! Connection settings for a source on the web.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};

/// Credentials, proxy, TLS and rate settings. A secret is given as the name of an environment variable, which is read
/// when a harvest starts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Connection {
    /// The user name for HTTP basic authentication.
    pub username: Option<String>,
    /// The environment variable that holds the password for HTTP basic authentication.
    pub password_env: Option<String>,
    /// The environment variable that holds a bearer token. The token is used instead of basic authentication.
    pub token_env: Option<String>,
    /// Extra request headers. They are sent only to the source's own server.
    pub headers: BTreeMap<String, String>,
    /// Headers with secret values: each header name maps to the environment variable that holds its value.
    pub headers_env: BTreeMap<String, String>,
    /// A file of PEM certificates to trust in addition to those of the system.
    pub ca_file: Option<PathBuf>,
    /// The proxy that requests go through.
    pub proxy: Proxy,
    /// The minimum time between the starts of two requests.
    pub delay: Duration,
    /// The maximum number of attempts for a request. `None` means 3.
    pub attempts: Option<u32>,
    /// URL parameters whose values may be shown. All others are secret, except the protocol's own parameters.
    pub public_parameters: Vec<String>,
    /// Secrets that are neither parameters nor headers, such as a key in the URL path.
    pub secret_values: SecretValues,
}

/// Strings that must never be shown. The `Debug` output gives only their number.
#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SecretValues(pub(crate) Vec<String>);

impl From<Vec<String>> for SecretValues {
    fn from(values: Vec<String>) -> Self {
        Self(values)
    }
}

impl std::fmt::Debug for SecretValues {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} values", self.0.len())
    }
}

/// Which HTTP proxy to use for a source.
#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Proxy {
    /// Use the environment variables `HTTP_PROXY`, `HTTPS_PROXY` and `NO_PROXY`.
    #[default]
    Environment,
    /// Connect directly, and ignore the proxy variables.
    None,
    /// Send all requests through the proxy at this URL.
    At(url::Url),
}

impl std::fmt::Debug for Proxy {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Environment => f.write_str("Environment"),
            Self::None => f.write_str("None"),
            Self::At(url) => write!(f, "At({})", crate::http::without_credentials(url)),
        }
    }
}

/// Workarounds for server behaviour that cannot be detected automatically.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Quirks {
    /// CSW: whether to send GetRecords by POST.
    pub post: Option<bool>,
    /// CSW: whether to ask for identifier order.
    pub sorted: Option<bool>,
    /// CSW: ignore the URLs that the capabilities advertise.
    pub ignores_advertised_urls: bool,
    /// CSW: bounding boxes in filters have longitude first, contrary to the standard.
    pub is_longitude_first: bool,
    /// OAI-PMH: send dates with day granularity, whatever the repository declares.
    pub knows_only_days: bool,
}
