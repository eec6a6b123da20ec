use std::sync::Arc;

use axum::Router;

use crate::{Site, csw, dcat, landing, linked_data, oai, opensearch, sparql};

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
pub struct Profilers(Vec<Box<dyn Profiler>>);

impl Default for Profilers {
    fn default() -> Self {
        Self(vec![
            Box::new(csw::Csw),
            Box::new(opensearch::OpenSearch),
            Box::new(oai::OaiPmh),
            Box::new(dcat::Dcat),
            Box::new(linked_data::LinkedData),
            Box::new(sparql::Sparql),
        ])
    }
}

impl Profilers {
    pub fn register(&mut self, profiler: impl Profiler + 'static) {
        self.0.push(Box::new(profiler));
    }

    pub fn endpoints(&self) -> Vec<Endpoint> {
        self.0.iter().flat_map(|profiler| profiler.endpoints()).collect()
    }

    /// All interfaces as one service, with a front page that lists them.
    pub fn routes(&self, site: Site) -> Router {
        let site = Arc::new(site);
        let front_page = landing::routes(Arc::clone(&site), self.endpoints());
        self.0.iter().fold(front_page, |router, profiler| router.merge(profiler.routes(Arc::clone(&site))))
    }
}
