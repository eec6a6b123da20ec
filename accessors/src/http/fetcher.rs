use std::sync::Arc;
use std::time::Duration;

use isobroker_model::seams::{AccessError, Cause, Route};
use isobroker_model::xml::Element;
use reqwest::header::{self, HeaderMap};
use tokio::sync::{Mutex, SemaphorePermit};
use tokio::time::Instant;
use tracing::Instrument;
use url::Url;

use super::clients::Clients;
use super::cookies::Cookies;
use super::error::ConnectionError;
use super::host::Host;
use super::{Body, FetchError, Http, Reply, credentials, guard, retry_after};
use crate::Source;

const DEFAULT_ATTEMPTS: u32 = 3;
/// The maximum number of attempts, and the maximum wait, when a server sends `Retry-After`.
const MAX_RETRY_AFTER_ATTEMPTS: u32 = 8;
const MAX_WAIT: Duration = Duration::from_secs(600);
const BACKOFF: crate::Backoff = crate::Backoff::new(Duration::from_millis(375), Duration::from_secs(48));
const MAX_REDIRECTS: usize = 10;

/// The body of a POST.
#[derive(Clone, Debug)]
struct Payload {
    media_type: &'static str,
    text: String,
}

/// An HTTP request for a [`Fetcher`], with its retry policy.
#[derive(Clone, Debug)]
pub struct Request {
    url: Url,
    payload: Option<Payload>,
    stamp: Option<String>,
    is_once: bool,
    is_urgent: bool,
    accept: Option<&'static str>,
    route: Option<String>,
}

impl Request {
    /// A GET request that is retried after transient failures.
    pub fn get(url: Url) -> Self {
        Self { url, payload: None, stamp: None, is_once: false, is_urgent: false, accept: None, route: None }
    }

    /// A POST of an XML document.
    pub fn post_xml(url: Url, xml: String) -> Self {
        Self { payload: Some(Payload { media_type: "application/xml", text: xml }), ..Self::get(url) }
    }

    /// A POST of a JSON document.
    pub fn post_json(url: Url, body: String) -> Self {
        Self::get(url).with_json(Some(body))
    }

    /// The same request as a POST of this JSON document, or with `None` as a GET.
    pub fn with_json(self, body: Option<String>) -> Self {
        Self { payload: body.map(|text| Payload { media_type: "application/json", text }), ..self }
    }

    /// Asks for a 304 if the resource still has the [stamp](Reply::stamp) of an earlier reply.
    pub(crate) fn unless_stamped(self, stamp: Option<String>) -> Self {
        Self { stamp, ..self }
    }

    /// Disables retries, unless the server sends `Retry-After`.
    pub fn once(self) -> Self {
        Self { is_once: true, ..self }
    }

    /// Disables all retries, and fails at once while the server has asked for a pause. Use it when a user is waiting.
    pub fn urgent(self) -> Self {
        Self { is_urgent: true, ..self }
    }

    /// Sets the `Accept` header.
    pub fn accepting(self, media_types: &'static str) -> Self {
        Self { accept: Some(media_types), ..self }
    }

    /// Tells the server, which may also be a broker, how far it may forward the request.
    pub fn along(self, route: &Route) -> Self {
        Self { route: Some(route.to_string()), ..self }
    }

    /// The same request to another address.
    pub fn to(self, url: Url) -> Self {
        Self { url, ..self }
    }

    /// The URL without credentials, for messages and logs.
    pub fn shown(&self) -> Url {
        guard::without_credentials(&self.url)
    }
}

/// The HTTP client of one source.
#[derive(Clone)]
pub struct Fetcher {
    http: Http,
    home: Url,
    clients: Arc<Clients>,
    /// For the configured server only.
    headers: HeaderMap,
    cookies: Arc<Cookies>,
    timeout: Duration,
    attempts: u32,
    delay: Duration,
    next_request: Arc<Mutex<Instant>>,
}

impl Fetcher {
    pub(super) fn new(
        http: Http,
        clients: Arc<Clients>,
        url: &Url,
        source: &Source,
    ) -> Result<Self, ConnectionError> {
        let mut home = url.clone();
        // These fail only for URLs that cannot have credentials.
        let _ = home.set_username("");
        let _ = home.set_password(None);
        Ok(Self {
            http,
            home,
            clients,
            headers: credentials::headers(url, &source.connection)?,
            cookies: Arc::default(),
            timeout: source.timeout,
            attempts: source.connection.attempts.unwrap_or(DEFAULT_ATTEMPTS),
            delay: source.connection.delay,
            next_request: Arc::new(Mutex::new(Instant::now())),
        })
    }

    /// The configured URL, without user and password.
    pub fn home(&self) -> &Url {
        &self.home
    }

    /// Sends a request, retries it after transient failures, and follows redirects.
    ///
    /// A 429 or 503 with `Retry-After` delays every request of this [`Http`] to that server. While the remaining pause
    /// exceeds the maximum wait, requests fail with [`FetchError::Overloaded`] and are not sent.
    pub async fn fetch(&self, request: &Request) -> Result<Reply, FetchError> {
        let mut attempt = 0;
        loop {
            attempt += 1;
            let result = self.follow(request).await;
            let (is_transient, requested_wait) = match &result {
                Ok(reply) if matches!(reply.status, 429 | 503) => {
                    (true, retry_after::pause(reply.status, &reply.headers))
                }
                Ok(reply) => (matches!(reply.status, 408 | 502 | 504), None),
                Err(error) => (
                    matches!(
                        error,
                        FetchError::Connect(_) | FetchError::Timeout(_) | FetchError::Transfer(_)
                    ),
                    None,
                ),
            };
            let wait = match requested_wait {
                Some(wait)
                    if !request.is_urgent && attempt < MAX_RETRY_AFTER_ATTEMPTS && wait <= MAX_WAIT =>
                {
                    wait
                }
                Some(wait) => return Err(FetchError::Overloaded { status: result?.status, wait }),
                None if is_transient && attempt < self.attempts && !request.is_once && !request.is_urgent => {
                    BACKOFF.pause(attempt)
                }
                _ => return result,
            };
            tracing::debug!(url = %request.shown(), ?wait, "trying again");
            tokio::time::sleep(wait).await;
        }
    }

    /// Fetches a small XML document, and reads its root on a blocking thread.
    pub async fn read<T: Send + 'static>(
        &self,
        request: &Request,
        read: impl FnOnce(Element<'_>) -> Result<T, Cause> + Send + 'static,
    ) -> Result<T, AccessError> {
        let reply = self.fetch(request).await.map_err(|error| AccessError::at(request.shown(), error))?;
        crate::outbox::blocking(|| reply.read_root(read))
            .await?
            .map_err(|cause| AccessError::at(request.shown(), cause))
    }

    async fn follow(&self, request: &Request) -> Result<Reply, FetchError> {
        let mut request = request.clone();
        for _ in 0..=MAX_REDIRECTS {
            let span = tracing::info_span!(
                target: "isobroker::trace",
                "fetch",
                otel.kind = "client",
                url.full = %crate::hide_secrets(request.shown().as_str()),
                http.response.status_code = tracing::field::Empty,
            );
            let reply = self.exchange(&request).instrument(span.clone()).await?;
            span.record("http.response.status_code", i64::from(reply.status));
            if !matches!(reply.status, 301..=303 | 307 | 308) {
                return Ok(reply);
            }
            let target =
                reply.headers.get(header::LOCATION).map(|value| String::from_utf8_lossy(value.as_bytes()));
            request.url =
                target.and_then(|target| request.url.join(&target).ok()).ok_or(FetchError::Redirects)?;
            // A browser would turn a moved POST into a GET, which loses the query.
            if reply.status == 303 {
                request.payload = None;
            }
        }
        Err(FetchError::Redirects)
    }

    /// Waits until a request may be sent: for the server's pause, the source's delay and a free slot.
    async fn acquire_slot<'h>(
        &self,
        host: &'h Host,
        request: &Request,
    ) -> Result<Option<SemaphorePermit<'h>>, FetchError> {
        loop {
            host.wait(if request.is_urgent { Duration::ZERO } else { MAX_WAIT }).await?;
            if !self.delay.is_zero() {
                let mut next = self.next_request.lock().await;
                tokio::time::sleep_until(*next).await;
                *next = Instant::now() + self.delay;
            }
            let slot = host.slots.acquire().await.ok();
            // The previous holder of the slot may have received a `Retry-After`.
            if !host.is_paused() {
                return Ok(slot);
            }
        }
    }

    async fn exchange(&self, request: &Request) -> Result<Reply, FetchError> {
        let url = &request.url;
        let is_home = guard::is_home(url, &self.home);
        if !is_home {
            guard::check_foreign(url)?;
            guard::check_name_for_proxy(url, &self.clients.proxy_hosts()).await?;
        }
        let client = self.clients.get(is_home)?;
        let mut outgoing = match &request.payload {
            Some(Payload { media_type, text }) => {
                client.post(url.clone()).header(header::CONTENT_TYPE, *media_type).body(text.clone())
            }
            None => client.get(url.clone()),
        };
        outgoing = outgoing.header(header::ACCEPT_ENCODING, "gzip, deflate");
        for (name, value) in [("accept", request.accept), (Route::HEADER, request.route.as_deref())] {
            if let Some(value) = value {
                outgoing = outgoing.header(name, value);
            }
        }
        if is_home {
            outgoing = (self.http.context)()
                .into_iter()
                .fold(outgoing, |outgoing, (name, value)| outgoing.header(name, value))
                .headers(self.headers.clone());
        }
        let validators = request.stamp.iter().flat_map(|stamp| stamp.split('\n'));
        for (name, value) in [header::IF_NONE_MATCH, header::IF_MODIFIED_SINCE].into_iter().zip(validators) {
            if !value.is_empty() {
                outgoing = outgoing.header(name, value);
            }
        }
        let host = self.http.host(url);
        let _slot = self.acquire_slot(&host, request).await?;
        let configured = self.headers.get(header::COOKIE).filter(|_| is_home);
        if let Some(cookies) = self.cookies.header(url, configured) {
            outgoing = outgoing.headers(HeaderMap::from_iter([(header::COOKIE, cookies)]));
        }
        let sent = tokio::time::timeout(self.timeout, outgoing.send()).await;
        let mut response = sent.map_err(|_| FetchError::Timeout(self.timeout))??;
        let status = response.status().as_u16();
        if let Some(wait) = retry_after::pause(status, response.headers()) {
            host.pause(status, wait);
        }
        self.cookies.keep(url, response.headers());
        let limits = self.http.limits();
        let body = Body::receive(&mut response, self.timeout, limits.document_bytes).await?;
        let headers = std::mem::take(response.headers_mut());
        Ok(Reply { status, url: url.clone(), body, headers, limits })
    }
}
