//! Reconciliation as the rest of the broker uses it, on any engine.

use std::path::Path;
use std::sync::Arc;

use isobroker_model::Thesaurus;
use isobroker_model::seams::{Catalog, Cause};
use parking_lot::Mutex;

use super::{Reconciler, Rules};
use crate::storage::{LinkMethod, LinkStore, Linker, StorageEngine};

pub(crate) struct Reconciliation {
    rules: CurrentRules,
    pub(crate) links: Arc<dyn LinkStore>,
}

impl Reconciliation {
    /// Does blocking I/O.
    pub(crate) fn open(engine: &dyn StorageEngine, rules: Arc<Rules>) -> Result<Self, Cause> {
        let rules = CurrentRules(Arc::new(Mutex::new(rules)));
        Ok(Self { links: engine.open_links(Arc::new(rules.clone()))?, rules })
    }

    /// The rules apply from the next [`LinkStore::catch_up`].
    pub(crate) fn set_rules(&self, rules: Arc<Rules>) {
        *self.rules.0.lock() = rules;
    }

    pub(crate) fn thesaurus(&self) -> Arc<Thesaurus> {
        Arc::clone(&self.rules.get().thesaurus)
    }
}

/// The rules of the latest config.
#[derive(Clone)]
pub(super) struct CurrentRules(Arc<Mutex<Arc<Rules>>>);

impl CurrentRules {
    pub(super) fn get(&self) -> Arc<Rules> {
        Arc::clone(&self.0.lock())
    }
}

impl LinkMethod for CurrentRules {
    fn fingerprint(&self) -> String {
        self.get().fingerprint.clone()
    }

    fn open(&self, database: &Path, catalog: Arc<dyn Catalog>) -> Result<Arc<dyn Linker>, Cause> {
        Ok(Arc::new(Reconciler::open(database, self.clone(), catalog)?))
    }
}
