use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use isobroker_model::Limits;
use isobroker_model::seams::AccessError;
use url::Url;

use super::error::ConnectionError;
use super::guard::{self, PublicOnly};
use super::host::Host;
use super::{FetchError, Fetcher};
use crate::sync::lock;
use crate::{Connection, Location, Proxy, Source};

/// Returns the tracing headers for a request, such as `traceparent`.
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
    /// Creates an empty connection pool that enforces these limits.
    pub fn new(limits: Limits) -> Self {
        Self {
            shared: Arc::new(Shared { limits, usual: Arc::default(), hosts: Mutex::default() }),
            context: Vec::new,
        }
    }

    /// Calls `context` for each request to a configured server, and adds the headers that it returns.
    pub fn with_context(self, context: Context) -> Self {
        Self { context, ..self }
    }

    /// The limits that this value was created with.
    pub fn limits(&self) -> Limits {
        self.shared.limits
    }

    /// Creates the client for one source. Fails if the source is not on the web, or if its secrets or certificates are
    /// missing.
    pub fn fetcher(&self, source: &Source) -> Result<Fetcher, AccessError> {
        let failed = |cause: ConnectionError| AccessError::at(&source.location, cause);
        let Location::Url(url) = &source.location else {
            return Err(failed(ConnectionError::NotHttp));
        };
        let clients = match &source.connection {
            Connection { ca_file: None, proxy: Proxy::Environment, .. } => Arc::clone(&self.shared.usual),
            own => Arc::new(Clients::of(own).map_err(failed)?),
        };
        Fetcher::new(self.clone(), clients, url, source).map_err(failed)
    }

    pub(super) fn host(&self, url: &Url) -> Arc<Host> {
        let mut hosts = lock(&self.shared.hosts);
        // Drop unused hosts, because links can lead to any number of new hosts.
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

fn read_certificates(path: &Path) -> Result<Vec<reqwest::Certificate>, ConnectionError> {
    let text = std::fs::read(path).and_then(|bytes| isobroker_model::decode_text(&bytes));
    let text = text.map_err(|cause| ConnectionError::UnreadableCaFile { path: path.to_owned(), cause })?;
    let found = reqwest::Certificate::from_pem_bundle(text.trim_start_matches('\u{feff}').as_bytes());
    found.ok().filter(|all| !all.is_empty()).ok_or_else(|| ConnectionError::NoCertificate(path.to_owned()))
}

impl Clients {
    fn of(connection: &Connection) -> Result<Self, ConnectionError> {
        let certificates =
            connection.ca_file.as_deref().map(read_certificates).transpose()?.unwrap_or_default();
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

/// For the broker's own use of reqwest. These methods are not part of this crate's stable API.
#[doc(hidden)]
impl Connection {
    /// Builds a client with the proxy and certificates of this connection.
    pub fn client(&self) -> Result<reqwest::Client, String> {
        let clients = Clients::of(self).map_err(|error| error.to_string())?;
        clients.build(true, reqwest::Client::builder).map_err(|error| error.to_string())
    }

    /// The configured headers, and the `Authorization` header for this URL.
    pub fn headers_for(&self, url: &Url) -> Result<reqwest::header::HeaderMap, String> {
        super::credentials::headers(url, self).map_err(|error| error.to_string())
    }
}

/// Installs the TLS provider that reqwest needs. A crate that builds its own client must call this first.
pub fn install_cryptography() {
    // It fails only if a provider is installed already.
    #[allow(deprecated, reason = "ring builds with a C compiler alone")]
    let _ = rustls::crypto::ring::default_provider().install_default();
}
