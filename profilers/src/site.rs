use std::net::SocketAddr;
use std::sync::Arc;

use axum::http::uri::Authority;
use axum::http::{HeaderMap, header};
use isobroker_model::formats::rdf::Uris;
use isobroker_model::formats::{Format, ListInfo};
use isobroker_model::query::{Duplicates, Filter, Query};
use isobroker_model::seams::{Catalog, CatalogError, Entry, Federation, Links, Overview};
use isobroker_model::search::Matching;
use isobroker_model::{Date, Limits, Thesaurus};

use crate::best_match::LexiconCache;
use crate::{Admin, PortalSettings, ServiceInfo, View};

/// The catalogue, the settings and the services that every profiler receives.
#[non_exhaustive]
pub struct Site {
    /// The locally stored records.
    pub catalog: Arc<dyn Catalog>,
    /// Searches the live sources. `None` if there are none.
    pub federation: Option<Arc<dyn Federation>>,
    /// Filtered subsets of the catalogue. Each is served below `/view/NAME`.
    pub views: Vec<View>,
    /// The title, contact and other metadata of the catalogue itself.
    pub service: ServiceInfo,
    /// The settings of the web portal, such as its map tiles.
    pub portal: PortalSettings,
    /// The base of the links in responses.
    pub base_url: BaseUrl,
    /// The limits on the size and the duration of requests.
    pub limits: Limits,
    /// Write access. `None` if no admin token is set, in which case nothing can be written.
    pub admin: Option<Admin>,
    /// The links that reconciliation found. `None` if reconciliation is off.
    pub links: Option<Arc<dyn Links>>,
    /// Expands search words with synonyms, translations and narrower terms.
    pub thesaurus: Arc<Thesaurus>,
    /// How OpenSearch and OGC API Records read `q` if a request does not say.
    pub matching: Matching,
    /// Provides the harvest status of the sources for the portal.
    pub overview: Option<Arc<dyn Overview>>,
    /// Whether some places come from OpenStreetMap, whose licence requires attribution.
    pub uses_openstreetmap: bool,
    pub(crate) lexicon: LexiconCache,
    pub(crate) started: Date,
}

impl Site {
    /// Creates a read-only site without live sources, views or reconciliation links.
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
            matching: Matching::default(),
            lexicon: LexiconCache::default(),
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

    /// The groups of duplicate records. Empty if reconciliation is off.
    pub(crate) async fn duplicates(&self) -> Result<Arc<Duplicates>, CatalogError> {
        match &self.links {
            Some(links) => links.duplicates().await,
            None => Ok(Arc::default()),
        }
    }

    /// The metadata about the catalogue that a list of these records includes.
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

/// The base URL from which links in responses are built.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum BaseUrl {
    /// The public URL from the config.
    Configured(url::Url),
    /// No URL is configured. Links use the request's `Host` header, or else this listening address.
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
