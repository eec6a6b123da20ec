use std::sync::Arc;

use axum::Router;
use axum::http::HeaderMap;
use axum::response::Redirect;
use axum::routing::get;

use crate::{Site, admin, api_viewer, csw, dcat, linked_data, oai, ogc_api, opensearch, portal, sparql};

/// An interface through which the catalogue is served.
pub trait Profiler: Send + Sync {
    /// The entry points of the interface, which the portal lists on its Connect page.
    fn endpoints(&self) -> Vec<Endpoint>;

    /// The routes that serve the interface. Paths are relative to the base URL.
    fn routes(&self, site: Arc<Site>) -> Router;
}

/// An entry point of an interface, as it is shown to users.
#[derive(Clone, Copy, Debug)]
pub struct Endpoint {
    /// The display name, such as `CSW`.
    pub name: &'static str,
    /// An example path and query string that work without changes.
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
    /// Adds an interface. Its routes must not overlap with those that are already registered.
    pub fn register(&mut self, profiler: impl Profiler + 'static) {
        self.0.push(Arc::new(profiler));
    }

    /// The entry points of all interfaces, in the order of registration.
    pub fn endpoints(&self) -> Vec<Endpoint> {
        self.0.iter().flat_map(|profiler| profiler.endpoints()).collect()
    }

    /// Builds one router with all interfaces and the portal. The same routes are also mounted below each view.
    pub fn routes(&self, site: Site) -> Router {
        let views: Vec<_> = site.views.iter().map(|view| (view.path(), view.site(&site))).collect();
        let site = Arc::new(site);
        let whole = self
            .site_routes(Arc::clone(&site))
            .fallback(async move |headers: HeaderMap| portal::not_found(&site, &headers));
        views.into_iter().fold(whole, |router, (path, site)| {
            let base_url = site.base_url.clone();
            let to_front =
                async move |headers: HeaderMap| Redirect::permanent(&(base_url.of(&headers) + "/"));
            router.nest(&format!("{path}/"), self.site_routes(Arc::new(site))).route(&path, get(to_front))
        })
    }

    fn site_routes(&self, site: Arc<Site>) -> Router {
        let front_page = portal::routes(Arc::clone(&site), self.endpoints())
            .merge(admin::routes(Arc::clone(&site)))
            .merge(api_viewer::routes());
        self.0.iter().fold(front_page, |router, profiler| router.merge(profiler.routes(Arc::clone(&site))))
    }
}
