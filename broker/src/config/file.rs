//! The tables and keys of the file.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use isobroker_model::Limits;
use isobroker_profilers::ServiceInfo;
use serde::Deserialize;
use toml::Spanned;

use super::values::{BaseUrl, CronLine, Interval, Listen, Name, OneOrMany};

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct File {
    pub(super) server: Server,
    pub(super) service: ServiceInfo,
    pub(super) limits: Limits,
    pub(super) reconcile: crate::reconcile::Settings,
    pub(super) geocoding: crate::harvest::Geocoding,
    pub(super) source: Vec<Spanned<SourceTable>>,
}

#[derive(Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Server {
    pub(super) listen: Listen,
    pub(super) base_url: Option<BaseUrl>,
    pub(super) data_dir: PathBuf,
}

impl Default for Server {
    fn default() -> Self {
        Self { listen: Listen("127.0.0.1:8080".to_owned()), base_url: None, data_dir: "data".into() }
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SourceTable {
    pub(super) name: Name,
    pub(super) url: String,
    #[serde(rename = "type")]
    pub(super) kind: Option<String>,
    pub(super) every: Option<Interval>,
    pub(super) cron: Option<CronLine>,
    pub(super) mode: Option<String>,
    pub(super) timeout: Option<Interval>,
    pub(super) page_size: Option<NonZeroUsize>,
    #[serde(default, alias = "set")]
    pub(super) sets: OneOrMany,
    pub(super) format: Option<String>,
}
