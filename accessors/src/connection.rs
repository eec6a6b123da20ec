//! How a source on the web is reached.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};

/// Credentials, routes and manners. Secrets are named by their variables, and read when a harvest starts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Connection {
    /// For basic authentication.
    pub username: Option<String>,
    pub password_env: Option<String>,
    /// For a bearer token.
    pub token_env: Option<String>,
    /// Sent to the source's own server only.
    pub headers: BTreeMap<String, String>,
    /// Headers whose values are secrets, with the variable of each.
    pub headers_env: BTreeMap<String, String>,
    /// PEM certificates to trust beside the system's.
    pub ca_file: Option<PathBuf>,
    pub proxy: Proxy,
    /// The least time between the starts of two requests.
    pub delay: Duration,
    /// How often a request is tried.
    pub attempts: Option<u32>,
    /// Parameters of the address whose values may be shown. All others are secret, except the protocol's own.
    pub public_parameters: Vec<String>,
    /// Secrets that are no parameter and no header, such as a key in the path of the address.
    pub secret_values: SecretValues,
}

/// Texts that must never be shown.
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

#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Proxy {
    /// As `HTTP_PROXY`, `HTTPS_PROXY` and `NO_PROXY` say.
    #[default]
    Environment,
    None,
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

/// What a provider needs said, where it cannot be found out by asking.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Quirks {
    /// CSW: whether to send GetRecords by POST.
    pub post: Option<bool>,
    /// CSW: whether to ask for identifier order.
    pub sorted: Option<bool>,
    /// CSW: the addresses in the capabilities are not to be used.
    pub ignores_advertised_urls: bool,
    /// CSW: boxes in filters have longitude first, against the standard.
    pub is_longitude_first: bool,
    /// OAI-PMH: dates are sent as days, whatever the repository declares.
    pub knows_only_days: bool,
}
