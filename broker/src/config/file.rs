//! The tables and keys of the file.

use std::num::NonZeroU32;
use std::path::PathBuf;

use isobroker_model::Limits;
use isobroker_model::query::{Prefixes, cql};
use isobroker_model::search::Matching;
use isobroker_profilers::{PortalSettings, ServiceInfo, View};
use serde::Deserialize;
use toml::Spanned;

use super::invalid::SettingError;
use super::source::SourceTable;
use super::values::{BaseUrl, Listen, Name, Network};

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct File {
    pub(super) server: Server,
    pub(super) cluster: Option<super::cluster::ClusterTable>,
    pub(super) service: ServiceInfo,
    pub(super) portal: PortalSettings,
    pub(super) search: Search,
    pub(super) limits: Limits,
    pub(super) reconcile: super::reconcile::Settings,
    pub(super) geocoding: super::Geocoding,
    pub(super) source: Vec<Spanned<SourceTable>>,
    pub(super) view: Vec<Spanned<ViewTable>>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Search {
    #[serde(rename = "match")]
    pub(super) matching: Matching,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ViewTable {
    name: String,
    filter: String,
    title: Option<String>,
    #[serde(rename = "abstract")]
    summary: Option<String>,
}

impl ViewTable {
    pub(super) fn resolve(self, limits: Limits) -> Result<View, SettingError> {
        let Name(name) = Name::parse_for("view", self.name.trim())?;
        let filter = cql::read(&self.filter, &Prefixes::default(), limits)
            .or_else(|error| cql::read_cql2(&self.filter, limits).map_err(|_| error));
        let mut view =
            View::new(name.clone(), filter.map_err(|cause| SettingError::ViewFilter { name, cause })?);
        view.title = self.title;
        view.summary = self.summary;
        Ok(view)
    }
}

#[derive(Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Server {
    pub(super) listen: Listen,
    pub(super) base_url: Option<BaseUrl>,
    pub(super) data_dir: PathBuf,
    /// 0 means no limit.
    pub(super) rate_limit: u32,
    pub(super) rate_burst: Option<NonZeroU32>,
    pub(super) trusted_proxies: Vec<Network>,
}

impl Default for Server {
    fn default() -> Self {
        Self {
            listen: Listen("127.0.0.1:8080".to_owned()),
            base_url: None,
            data_dir: "data".into(),
            rate_limit: 0,
            rate_burst: None,
            trusted_proxies: Vec::new(),
        }
    }
}
