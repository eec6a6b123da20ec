//! The secrets of all open sources, so that logs and traces can hide them.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Arc, PoisonError, RwLock};

use super::Secrets;
use crate::Source;

/// The secrets of the sources that this process has opened, by source name.
static REGISTRY: RwLock<BTreeMap<String, Arc<Secrets>>> = RwLock::new(BTreeMap::new());

/// Removes the secrets of all sources that this process has opened from a text. Use it for logs and traces.
pub fn hide_secrets(text: &str) -> Cow<'_, str> {
    let registry = REGISTRY.read().unwrap_or_else(PoisonError::into_inner);
    registry
        .values()
        .fold(text.into(), |text, secrets| secrets.remove_from_document(&text).map_or(text, Cow::Owned))
}

impl Secrets {
    /// Collects the secrets of a source, and registers them for [`hide_secrets`].
    pub(crate) fn register(source: &Source) -> Arc<Self> {
        let secrets = Arc::new(Self::of(source));
        if !secrets.is_empty() {
            REGISTRY
                .write()
                .unwrap_or_else(PoisonError::into_inner)
                .insert(source.name.clone(), Arc::clone(&secrets));
        }
        secrets
    }
}
