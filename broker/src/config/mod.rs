//! The config file, and the variables that override it.

pub(crate) mod adding;
mod cluster;
pub(crate) mod edit;
mod environment;
mod error;
mod file;
mod geocoding;
mod invalid;
pub(crate) mod naming;
pub(crate) mod reconcile;
mod schedule;
mod source;
mod values;

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

pub(crate) use cluster::ClusterSettings;
pub(crate) use error::ConfigError;
use file::File;
use geocoding::Geocoding;
use invalid::SettingError;
use isobroker_accessors::{Location, Protocols, Source};
use isobroker_model::Limits;
use isobroker_model::search::Matching;
use isobroker_profilers::{PortalSettings, ServiceInfo, View};
pub(crate) use schedule::Schedule;
pub(crate) use values::{BaseUrl, Listen, Name};

/// The name and the type of the source that holds the records of CSW transactions.
pub(crate) const PUBLISHED: &str = "published";

/// With deeper nesting, walking a document could overflow a thread's stack.
const MAX_NESTING_DEPTH: usize = 512;

#[derive(Clone, Debug)]
pub(crate) struct Config {
    /// Where the file is, or would be.
    pub(crate) path: PathBuf,
    pub(crate) has_file: bool,
    pub(crate) listen: Listen,
    pub(crate) base_url: Option<BaseUrl>,
    pub(crate) data_dir: PathBuf,
    /// The value in the file, even if the command line overrides it.
    pub(crate) configured_data_dir: PathBuf,
    /// `None` for the embedded engine.
    pub(crate) cluster: Option<ClusterSettings>,
    /// Requests a second from one client.
    pub(crate) rate_limit: Option<NonZeroU32>,
    pub(crate) rate_burst: Option<NonZeroU32>,
    pub(crate) trusted_proxies: Vec<ipnet::IpNet>,
    pub(crate) service: ServiceInfo,
    pub(crate) portal: PortalSettings,
    /// How the words of a search are read if it does not say. The portal has its own default.
    pub(crate) matching: Matching,
    pub(crate) limits: Limits,
    pub(crate) reconcile: reconcile::Settings,
    pub(crate) geocoding: Geocoding,
    pub(crate) sources: Vec<ScheduledSource>,
    pub(crate) views: Vec<View>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ScheduledSource {
    pub(crate) source: Source,
    pub(crate) schedule: Schedule,
}

impl Config {
    /// Reads the file. A missing file gives the defaults.
    pub(crate) fn load(path: &Path, protocols: &Protocols) -> Result<Self, ConfigError> {
        Self::parse(path, &read_text(path)?, protocols)
    }

    pub(crate) fn parse(path: &Path, text: &str, protocols: &Protocols) -> Result<Self, ConfigError> {
        let mut file: File = toml::from_str(text).map_err(|error| ConfigError::toml(path, text, &error))?;
        environment::apply(&mut file, text)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let mut sources: Vec<ScheduledSource> = Vec::new();
        for table in file.source {
            let start = table.span().start;
            let at_table = |cause: SettingError| ConfigError::at(path, text, start, cause.to_string());
            let scheduled = table.into_inner().resolve(folder, protocols, file.limits).map_err(at_table)?;
            if sources.iter().any(|earlier| earlier.source.name == scheduled.source.name) {
                return Err(at_table(SettingError::DuplicateSource(scheduled.source.name)));
            }
            sources.push(scheduled);
        }
        let mut views: Vec<View> = Vec::new();
        for table in file.view {
            let start = table.span().start;
            let at_table = |cause: SettingError| ConfigError::at(path, text, start, cause.to_string());
            let view = table.into_inner().resolve(file.limits).map_err(at_table)?;
            if views.iter().any(|earlier| earlier.name == view.name) {
                return Err(at_table(SettingError::DuplicateView(view.name)));
            }
            views.push(view);
        }
        let in_file =
            |cause: SettingError| ConfigError::File { path: path.to_owned(), cause: cause.to_string() };
        check(&file.service, file.limits).map_err(in_file)?;
        let server = file.server;
        let service = file.service;
        let limits = file.limits;
        let mut reconcile = file.reconcile;
        let mut geocoding = file.geocoding;
        reconcile.check().map_err(in_file)?;
        let thesauri = reconcile.thesauri.iter_mut().filter_map(|file| match &mut file.0 {
            Location::Path(path) => Some(path),
            Location::Url(_) => None,
        });
        for file in thesauri.chain(&mut geocoding.geonames) {
            *file = folder.join(&*file);
        }
        let cluster = file.cluster.map(|table| table.resolve(folder)).transpose();
        let cluster = cluster.map_err(|cause| ConfigError::File {
            path: path.to_owned(),
            cause: format!("[cluster]: {cause}"),
        })?;
        let data_dir = folder.join(server.data_dir);
        Ok(Self {
            path: path.to_owned(),
            has_file: path.exists(),
            listen: server.listen,
            configured_data_dir: data_dir.clone(),
            rate_limit: NonZeroU32::new(server.rate_limit),
            rate_burst: server.rate_burst,
            trusted_proxies: server.trusted_proxies.into_iter().map(|network| network.0).collect(),
            base_url: server.base_url,
            data_dir,
            cluster,
            service,
            portal: file.portal,
            matching: file.search.matching,
            limits,
            reconcile,
            geocoding,
            sources,
            views,
        })
    }

    /// The keys that a reload cannot apply, with their values.
    pub(crate) fn needing_restart(&self) -> Vec<(&'static str, String)> {
        vec![
            ("server.listen", self.listen.0.clone()),
            ("server.data_dir", self.configured_data_dir.display().to_string()),
            ("cluster", format!("{:?}", self.cluster)),
            ("limits.search_seconds", self.limits.search_seconds.to_string()),
            ("reconcile.enabled", self.reconcile.enabled.to_string()),
        ]
    }

    pub(crate) fn all_sources(&self) -> Vec<Source> {
        self.sources.iter().map(|scheduled| scheduled.source.clone()).collect()
    }

    pub(crate) fn source(&self, name: &str) -> Option<&Source> {
        self.sources.iter().map(|scheduled| &scheduled.source).find(|source| source.name == name)
    }
}

/// The text of the file in whatever encoding it was saved, or `""` if there is none.
fn read_text(path: &Path) -> Result<String, ConfigError> {
    match std::fs::read(path).and_then(|bytes| isobroker_model::decode_text(&bytes)) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(String::new()),
        read => read.map_err(|error| ConfigError::File { path: path.to_owned(), cause: error.to_string() }),
    }
}

fn check(service: &ServiceInfo, limits: Limits) -> Result<(), SettingError> {
    let sizes = [
        limits.request_bytes,
        limits.record_bytes,
        limits.document_bytes,
        limits.search_seconds,
        limits.sparql_seconds,
        limits.sparql_bytes,
        limits.sparql_patterns as u64,
        limits.concurrent_requests as u64,
        limits.client_seconds,
        limits.host_requests as u64,
        limits.live_records as u64,
    ];
    let depths = [limits.document_depth, limits.filter_depth];
    if service.languages.is_empty() {
        Err(SettingError::NoLanguage)
    } else if sizes.contains(&0) || depths.contains(&0) || limits.page_size == 0 || limits.filter_terms == 0 {
        Err(SettingError::ZeroLimit)
    } else if depths.iter().any(|depth| *depth > MAX_NESTING_DEPTH) {
        Err(SettingError::DepthLimit)
    } else {
        Ok(())
    }
}

/// The registered spelling of a source type.
pub(crate) fn known_type(written: &str, protocols: &Protocols) -> Result<String, SettingError> {
    let found = protocols.get(written.trim()).map(|protocol| protocol.name.to_owned());
    found.ok_or_else(|| SettingError::UnknownType {
        written: written.to_owned(),
        known: protocols.names().join(", "),
    })
}

/// The candidate that is nearest in spelling.
pub(crate) fn nearest<'a>(written: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let similarity = |candidate: &str| strsim::jaro_winkler(&written.to_lowercase(), candidate);
    candidates.into_iter().max_by(|a, b| similarity(a).total_cmp(&similarity(b)))
}
