use std::net::SocketAddr;
use std::sync::Arc;

use axum::http::uri::Authority;
use axum::http::{HeaderMap, header};
use isobroker_model::formats::rdf::Uris;
use isobroker_model::formats::{Format, ListInfo};
use isobroker_model::query::{Duplicates, Filter, Query};
use isobroker_model::seams::{Catalog, CatalogError, Entry, Federation, Links, Overview};
use isobroker_model::{Date, Limits, Thesaurus};

use crate::{Admin, PortalSettings, ServiceInfo, View};

/// What every profiler is given.
#[non_exhaustive]
pub struct Site {
    /// The records that are held here.
    pub catalog: Arc<dyn Catalog>,
    /// `None` without live sources.
    pub federation: Option<Arc<dyn Federation>>,
    pub views: Vec<View>,
    pub service: ServiceInfo,
    pub portal: PortalSettings,
    pub base_url: BaseUrl,
    pub limits: Limits,
    /// `None` until an admin token is set; nothing can be written without it.
    pub admin: Option<Admin>,
    /// What reconciliation found; `None` if it is switched off.
    pub links: Option<Arc<dyn Links>>,
    pub thesaurus: Arc<Thesaurus>,
    /// How the sources are doing.
    pub overview: Option<Arc<dyn Overview>>,
    /// Whether some places were found in OpenStreetMap, whose licence asks for credit.
    pub uses_openstreetmap: bool,
    pub(crate) started: Date,
}

impl Site {
    pub fn new(catalog: Arc<dyn Catalog>, service: ServiceInfo, base_url: BaseUrl, limits: Limits) -> Self {
        Self {
            catalog,
            service,
            base_url,
            limits,
            portal: PortalSettings::default(),
            admin: None,
            links: None,
            thesaurus: Arc::default(),
            overview: None,
            uses_openstreetmap: false,
            federation: None,
            views: Vec::new(),
            started: jiff::Timestamp::now().into(),
        }
    }

    pub(crate) async fn count(&self, filter: Filter) -> Result<u64, CatalogError> {
        let mut query = Query::new(filter);
        query.limit = 0;
        Ok(self.catalog.search(query).await?.total)
    }

    /// The groups of records that are the same; none if reconciliation is off.
    pub(crate) async fn duplicates(&self) -> Result<Arc<Duplicates>, CatalogError> {
        match &self.links {
            Some(links) => links.duplicates().await,
            None => Ok(Arc::default()),
        }
    }

    /// What a list of these records says of the catalogue.
    pub(crate) async fn list_info(
        &self,
        format: Format,
        base: &str,
        entries: &[Entry],
    ) -> Result<ListInfo, CatalogError> {
        let mut info = ListInfo::default();
        info.title = self.service.title.clone();
        info.summary = Some(self.service.summary.clone());
        info.publisher = self.service.organisation.clone();
        info.uris = Uris::below(base);
        if format.links_records() {
            info.uris = crate::targets::resolve(&*self.catalog, &info.uris, entries).await?;
        }
        Ok(info)
    }
}

/// What links are built from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum BaseUrl {
    Configured(url::Url),
    /// Nothing is configured: links name the host that the client asked for, else this address.
    Listening(SocketAddr),
    /// A path below another base.
    Below(Box<BaseUrl>, String),
}

impl BaseUrl {
    /// The base for the links of one reply, without a final slash.
    pub fn of(&self, request: &HeaderMap) -> String {
        match self {
            Self::Configured(url) => url.as_str().trim_end_matches('/').to_owned(),
            Self::Below(base, path) => base.of(request) + path,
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
