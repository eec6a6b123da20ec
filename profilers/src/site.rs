use std::net::SocketAddr;
use std::sync::Arc;

use axum::http::uri::Authority;
use axum::http::{HeaderMap, header};
use isobroker_model::seams::Catalog;
use isobroker_model::{Language, Limits};
use serde::Deserialize;

/// What every profiler is given.
#[non_exhaustive]
pub struct Site {
    pub catalog: Arc<dyn Catalog>,
    pub service: ServiceInfo,
    pub base_url: BaseUrl,
    pub limits: Limits,
}

impl Site {
    pub fn new(catalog: Arc<dyn Catalog>, service: ServiceInfo, base_url: BaseUrl, limits: Limits) -> Self {
        Self { catalog, service, base_url, limits }
    }
}

/// How the catalogue describes itself. Field names are the keys of `[service]` in the config.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ServiceInfo {
    pub title: String,
    #[serde(rename = "abstract")]
    pub summary: String,
    pub keywords: Vec<String>,
    /// Who runs it.
    pub organisation: Option<String>,
    pub contact_name: Option<String>,
    pub contact_email: Option<String>,
    pub fees: Option<String>,
    pub access_constraints: Option<String>,
    /// The first is the default.
    pub languages: Vec<Language>,
}

impl Default for ServiceInfo {
    fn default() -> Self {
        Self {
            title: "isobroker catalogue".to_owned(),
            summary: "Metadata from several catalogues, searchable as one.".to_owned(),
            keywords: Vec::new(),
            organisation: None,
            contact_name: None,
            contact_email: None,
            fees: None,
            access_constraints: None,
            languages: vec![Language::ENGLISH],
        }
    }
}

/// What links are built from.
#[derive(Clone, Debug)]
pub enum BaseUrl {
    Configured(url::Url),
    /// Nothing is configured: links name the host that the client asked for, else this address.
    Listening(SocketAddr),
}

impl BaseUrl {
    /// The base for the links of one reply, without a final slash.
    pub fn of(&self, request: &HeaderMap) -> String {
        match self {
            Self::Configured(url) => url.as_str().trim_end_matches('/').to_owned(),
            Self::Listening(address) => {
                let host =
                    request.get(header::HOST).and_then(|host| Authority::try_from(host.as_bytes()).ok());
                match host.filter(|host| !host.as_str().contains('@')) {
                    Some(host) => format!("http://{host}"),
                    None if address.ip().is_unspecified() => format!("http://localhost:{}", address.port()),
                    None => format!("http://{address}"),
                }
            }
        }
    }
}
