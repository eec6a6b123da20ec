use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use isobroker_model::Limits;
use isobroker_model::seams::AccessError;
use tokio::sync::Semaphore;
use url::Url;

use super::guard::PublicOnly;
use super::{FetchError, Fetcher};
use crate::{Location, Source};

/// Requests in flight to one host, over all sources.
pub(crate) const PER_HOST: usize = 4;

/// The connections and limits that all sources share.
#[derive(Clone, Debug)]
pub struct Http(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    limits: Limits,
    /// Built on first use, so that local sources need no TLS set-up.
    home: OnceLock<reqwest::Client>,
    foreign: OnceLock<reqwest::Client>,
    hosts: Mutex<HashMap<String, Arc<Semaphore>>>,
}

impl Http {
    pub fn new(limits: Limits) -> Self {
        Self(Arc::new(Shared {
            limits,
            home: OnceLock::new(),
            foreign: OnceLock::new(),
            hosts: Mutex::default(),
        }))
    }

    pub fn limits(&self) -> Limits {
        self.0.limits
    }

    /// The client for one source. It fails for a source that is not on the web.
    pub fn fetcher(&self, source: &Source) -> Result<Fetcher, AccessError> {
        match &source.location {
            Location::Url(url) => Ok(Fetcher::new(self.clone(), url, source.timeout)),
            Location::Path(_) => {
                Err(AccessError::at(&source.location, "this type of source needs an http or https URL"))
            }
        }
    }

    /// The client for a configured server, or the one that reaches public addresses only.
    pub(super) fn client(&self, is_home: bool) -> Result<&reqwest::Client, FetchError> {
        let cell = if is_home { &self.0.home } else { &self.0.foreign };
        if let Some(client) = cell.get() {
            return Ok(client);
        }
        // It fails only if a provider is installed already.
        #[allow(deprecated, reason = "ring builds with a C compiler alone")]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let builder = || {
            let builder = reqwest::Client::builder()
                .user_agent(concat!("isobroker/", env!("CARGO_PKG_VERSION")))
                .redirect(reqwest::redirect::Policy::none());
            if is_home { builder } else { builder.dns_resolver(PublicOnly) }
        };
        // On a machine without CA certificates plain HTTP must still work.
        let client = builder().build().or_else(|_| builder().tls_certs_only([]).build())?;
        Ok(cell.get_or_init(|| client))
    }

    pub(super) fn host_slots(&self, url: &Url) -> Arc<Semaphore> {
        let mut hosts = self.0.hosts.lock().unwrap_or_else(PoisonError::into_inner);
        hosts
            .entry(url.origin().ascii_serialization())
            .or_insert_with(|| Arc::new(Semaphore::new(PER_HOST)))
            .clone()
    }
}
