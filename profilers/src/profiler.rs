use std::sync::Arc;

use axum::Router;
use axum::http::HeaderMap;
use axum::response::Redirect;
use axum::routing::get;

use crate::{Site, admin, api_viewer, csw, dcat, linked_data, oai, ogc_api, opensearch, portal, sparql};

/// An interface through which the catalogue is served.
pub trait Profiler: Send + Sync {
    /// Where a client starts.
    fn endpoints(&self) -> Vec<Endpoint>;

    /// The tower service that answers it. Paths are below the base URL.
    fn routes(&self, site: Arc<Site>) -> Router;
}

/// An address to show to people.
#[derive(Clone, Copy, Debug)]
pub struct Endpoint {
    pub name: &'static str,
    /// A path and query that work as they stand.
    pub example: &'static str,
}

/// The interfaces that a broker serves.
#[derive(Clone)]
pub struct Profilers(Vec<Arc<dyn Profiler>>);

impl Default for Profilers {
    fn default() -> Self {
        Self(vec![
            Arc::new(csw::Csw),
            Arc::new(opensearch::OpenSearch),
            Arc::new(ogc_api::OgcApi),
            Arc::new(oai::OaiPmh),
            Arc::new(dcat::Dcat),
            Arc::new(linked_data::LinkedData),
            Arc::new(sparql::Sparql),
        ])
    }
}

impl Profilers {
    pub fn register(&mut self, profiler: impl Profiler + 'static) {
        self.0.push(Arc::new(profiler));
    }

    pub fn endpoints(&self) -> Vec<Endpoint> {
        self.0.iter().flat_map(|profiler| profiler.endpoints()).collect()
    }

    /// All interfaces as one service, with the portal; and all again below each view.
    pub fn routes(&self, site: Site) -> Router {
        let views: Vec<_> = site.views.iter().map(|view| (view.path(), view.site(&site))).collect();
        let site = Arc::new(site);
        let whole = self
            .of_one(Arc::clone(&site))
            .fallback(async move |headers: HeaderMap| portal::not_found(&site, &headers));
        views.into_iter().fold(whole, |router, (path, site)| {
            let base_url = site.base_url.clone();
            let to_front =
                async move |headers: HeaderMap| Redirect::permanent(&(base_url.of(&headers) + "/"));
            router.nest(&format!("{path}/"), self.of_one(Arc::new(site))).route(&path, get(to_front))
        })
    }

    fn of_one(&self, site: Arc<Site>) -> Router {
        let front_page = portal::routes(Arc::clone(&site), self.endpoints())
            .merge(admin::routes(Arc::clone(&site)))
            .merge(api_viewer::routes());
        self.0.iter().fold(front_page, |router, profiler| router.merge(profiler.routes(Arc::clone(&site))))
    }
}
