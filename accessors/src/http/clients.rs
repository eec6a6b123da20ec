use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use isobroker_model::Limits;
use isobroker_model::seams::AccessError;
use url::Url;

use super::guard::{self, PublicOnly};
use super::host::Host;
use super::{FetchError, Fetcher};
use crate::{Connection, Location, Proxy, Source};

/// Gives the headers that tie a request to the work that causes it, such as `traceparent`.
type Context = fn() -> Vec<(String, String)>;

/// The connections and limits that all sources share.
#[derive(Clone, Debug)]
pub struct Http {
    shared: Arc<Shared>,
    pub(super) context: Context,
}

#[derive(Debug)]
struct Shared {
    limits: Limits,
    /// For the sources that have no proxy or certificates of their own.
    usual: Arc<Clients>,
    hosts: Mutex<HashMap<String, Arc<Host>>>,
}

impl Http {
    pub fn new(limits: Limits) -> Self {
        Self {
            shared: Arc::new(Shared { limits, usual: Arc::default(), hosts: Mutex::default() }),
            context: Vec::new,
        }
    }

    /// Adds to each request to a configured server the headers that `context` gives at that moment.
    pub fn with_context(self, context: Context) -> Self {
        Self { context, ..self }
    }

    pub fn limits(&self) -> Limits {
        self.shared.limits
    }

    /// The client for one source. It fails for a source that is not on the web, or whose secrets or
    /// certificates are missing.
    pub fn fetcher(&self, source: &Source) -> Result<Fetcher, AccessError> {
        let failed = |cause: String| AccessError::at(&source.location, cause);
        let Location::Url(url) = &source.location else {
            return Err(failed("this type of source needs an http or https URL".to_owned()));
        };
        let clients = match &source.connection {
            Connection { ca_file: None, proxy: Proxy::Environment, .. } => Arc::clone(&self.shared.usual),
            own => Arc::new(Clients::of(own).map_err(failed)?),
        };
        Fetcher::new(self.clone(), clients, url, source).map_err(failed)
    }

    pub(super) fn host(&self, url: &Url) -> Arc<Host> {
        let mut hosts = self.shared.hosts.lock().unwrap_or_else(PoisonError::into_inner);
        // Links lead to ever new hosts.
        hosts.retain(|_, host| Arc::strong_count(host) > 1 || host.is_paused());
        let new = || Arc::new(Host::new(self.limits().host_requests));
        Arc::clone(hosts.entry(url.origin().ascii_serialization()).or_insert_with(new))
    }
}

#[derive(Debug, Default)]
pub(super) struct Clients {
    certificates: Vec<reqwest::Certificate>,
    proxy: Proxy,
    /// Built on first use, so that local sources need no TLS set-up.
    home: OnceLock<reqwest::Client>,
    foreign: OnceLock<reqwest::Client>,
}

impl Clients {
    fn of(connection: &Connection) -> Result<Self, String> {
        let read = |path: &std::path::PathBuf| {
            let about = |cause: &dyn std::fmt::Display| format!("ca_file {}: {cause}", path.display());
            let text = std::fs::read(path).and_then(|bytes| isobroker_model::decode_text(&bytes));
            let text = text.map_err(|error| about(&error))?;
            let found = reqwest::Certificate::from_pem_bundle(text.trim_start_matches('\u{feff}').as_bytes());
            found
                .ok()
                .filter(|all| !all.is_empty())
                .ok_or_else(|| about(&"it holds no certificate in PEM form"))
        };
        let certificates = connection.ca_file.as_ref().map(read).transpose()?.unwrap_or_default();
        Ok(Self { certificates, proxy: connection.proxy.clone(), ..Self::default() })
    }

    /// The hosts of the proxies that requests may go through.
    pub(super) fn proxy_hosts(&self) -> Vec<String> {
        match &self.proxy {
            Proxy::Environment => guard::proxy_hosts(),
            Proxy::None => Vec::new(),
            Proxy::At(url) => url.host_str().map(str::to_owned).into_iter().collect(),
        }
    }

    /// The client for a configured server, or the one that reaches public addresses only.
    pub(super) fn get(&self, is_home: bool) -> Result<&reqwest::Client, FetchError> {
        let cell = if is_home { &self.home } else { &self.foreign };
        if let Some(client) = cell.get() {
            return Ok(client);
        }
        // reqwest would stop at the first member of a gzip reply, so `Body` unpacks it.
        let client = self.build(is_home, || reqwest::Client::builder().no_gzip())?;
        Ok(cell.get_or_init(|| client))
    }

    fn build(
        &self,
        is_home: bool,
        start: fn() -> reqwest::ClientBuilder,
    ) -> Result<reqwest::Client, FetchError> {
        install_cryptography();
        let builder = || {
            let builder = start()
                .user_agent(concat!("isobroker/", env!("CARGO_PKG_VERSION")))
                .redirect(reqwest::redirect::Policy::none());
            let builder = match &self.proxy {
                Proxy::Environment => builder,
                Proxy::None => builder.no_proxy(),
                Proxy::At(url) => builder.proxy(reqwest::Proxy::all(url.clone())?),
            };
            Ok::<_, reqwest::Error>(if is_home {
                builder
            } else {
                builder.dns_resolver(PublicOnly { proxies: self.proxy_hosts() })
            })
        };
        let own = || self.certificates.iter().cloned();
        // On a machine without CA certificates plain HTTP, and a private CA, must still work.
        Ok(builder()?.tls_certs_merge(own()).build().or_else(|_| builder()?.tls_certs_only(own()).build())?)
    }
}

/// For the broker's own use of reqwest, which is no part of this crate's promise.
#[doc(hidden)]
impl Connection {
    pub fn client(&self) -> Result<reqwest::Client, String> {
        Clients::of(self)?.build(true, reqwest::Client::builder).map_err(|error| error.to_string())
    }

    pub fn headers_for(&self, url: &Url) -> Result<reqwest::header::HeaderMap, String> {
        super::credentials::headers(url, self)
    }
}

/// Lets reqwest build clients. Any crate that builds its own must call this first.
pub fn install_cryptography() {
    // It fails only if a provider is installed already.
    #[allow(deprecated, reason = "ring builds with a C compiler alone")]
    let _ = rustls::crypto::ring::default_provider().install_default();
}
