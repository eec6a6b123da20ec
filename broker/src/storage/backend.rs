use std::ops::Deref;
use std::sync::Arc;

use isobroker_model::seams::Catalog;

use super::HarvestStore;
use crate::cluster::Cluster;
use crate::engine::Engine;

pub(crate) trait Whole: Catalog + HarvestStore {}

impl<T: Catalog + HarvestStore> Whole for T {}

/// An open catalogue.
#[derive(Clone)]
pub(crate) enum Backend {
    Embedded(Engine),
    Cluster(Cluster),
}

impl Backend {
    pub(crate) fn shared(&self) -> Arc<dyn Whole> {
        match self.clone() {
            Self::Embedded(engine) => Arc::new(engine),
            Self::Cluster(cluster) => Arc::new(cluster),
        }
    }

    pub(crate) fn cluster(&self) -> Option<&Cluster> {
        if let Self::Cluster(cluster) = self { Some(cluster) } else { None }
    }
}

impl Deref for Backend {
    type Target = dyn Whole;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Embedded(engine) => engine,
            Self::Cluster(cluster) => cluster,
        }
    }
}
