//! A client for a Nominatim-compatible service. It follows the usage policy of OpenStreetMap's public service:
//! <https://operations.osmfoundation.org/policies/nominatim/>.
//!
//! Every future here may be dropped at any point. That loses at most one answer, and never shortens a pause.

use std::collections::HashMap;
use std::io::Read;
use std::time::Duration;

use isobroker_accessors::{Fetcher, Http, Location, Request, Source};
use isobroker_model::BoundingBox;
use isobroker_model::places::{Accuracy, Gazetteer, Place};
use isobroker_model::seams::Cause;
use parking_lot::Mutex;
use tokio::sync::watch;
use tokio::time::Instant;
use url::Url;

use crate::config::Config;
use crate::storage::{self, CachedPlace, PlaceCache};

const PUBLIC_DOMAINS: [&str; 2] = [".openstreetmap.org", ".osm.org"];
/// The public service allows one request a second at most.
const DEFAULT_INTERVAL: Duration = Duration::from_secs(1);
/// The public service allows four requests a minute to programs that run regularly, as harvests do.
const PUBLIC_INTERVAL: Duration = Duration::from_secs(15);
/// After a failure, requests pause for this long, so that the service cannot delay a harvest.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(300);
const MAX_RESPONSE_BYTES: u64 = 1 << 20;

/// The time of the last request. Only the holder of the lock may send a request. This is global because, after a
/// reload, runs with the old config and with the new config overlap.
static LAST_REQUEST: tokio::sync::Mutex<Option<Instant>> = tokio::sync::Mutex::const_new(None);

pub(super) struct Nominatim {
    fetcher: Fetcher,
    interval: Duration,
    paused_until: Mutex<Option<Instant>>,
    stopping: watch::Sender<bool>,
    /// The answers that this process has used, "not found" included.
    answers: Mutex<HashMap<String, CachedPlace>>,
    cache: Box<dyn PlaceCache>,
}

fn is_public(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_end_matches('.');
    PUBLIC_DOMAINS.iter().any(|domain| host.ends_with(domain))
}

/// The minimum time between two requests.
fn interval(url: &Url, configured: Option<Duration>) -> Duration {
    if is_public(url) {
        configured.unwrap_or(PUBLIC_INTERVAL).max(DEFAULT_INTERVAL)
    } else {
        configured.unwrap_or(DEFAULT_INTERVAL)
    }
}

/// Affiliations often end in an author's e-mail address, and the policy asks for no personal data.
fn without_email(text: &str) -> String {
    text.split_whitespace().filter(|word| !word.contains('@')).collect::<Vec<_>>().join(" ")
}

impl Nominatim {
    /// Does blocking I/O.
    pub(super) fn open(
        url: &Url,
        configured_interval: Option<Duration>,
        config: &Config,
    ) -> Result<Self, Cause> {
        let location = storage::locate(config);
        if is_public(url) && location.is_shared() {
            tracing::warn!(
                "[geocoding] nominatim: OpenStreetMap's service may be used from one machine only; \
                 a cluster of several brokers needs another"
            );
        }
        Ok(Self {
            fetcher: Http::new(config.limits)
                .fetcher(&Source::new("nominatim", Location::Url(url.clone())))?,
            interval: interval(url, configured_interval),
            paused_until: Mutex::default(),
            stopping: watch::Sender::new(false),
            answers: Mutex::default(),
            cache: location.open_place_cache()?,
        })
    }

    /// From now on, only cached answers are returned, and no caller waits for the service.
    pub(super) fn stop(&self) {
        self.stopping.send_replace(true);
    }

    /// Geocodes the text, from the cache or by a request.
    pub(super) async fn locate(&self, text: &str) -> Result<Option<Place>, Cause> {
        if let Some(CachedPlace { place }) = self.recall(text).await? {
            return Ok(place);
        }
        let mut stopping = self.stopping.subscribe();
        tokio::select! {
            biased;
            _ = stopping.wait_for(|is_stopping| *is_stopping) => Err("the harvest is stopping".into()),
            place = self.ask_rate_limited(text) => place,
        }
    }

    async fn ask_rate_limited(&self, text: &str) -> Result<Option<Place>, Cause> {
        let mut last_request = LAST_REQUEST.lock().await;
        // Another harvest may have asked the same meanwhile.
        if let Some(CachedPlace { place }) = self.recall(text).await? {
            return Ok(place);
        }
        if self.paused_until.lock().is_some_and(|until| Instant::now() < until) {
            return Err("requests are paused after a recent failure".into());
        }
        if let Some(last) = *last_request {
            tokio::time::sleep_until(last + self.interval).await;
        }
        // Also set before the request, because this future may be dropped while it waits for the answer.
        *last_request = Some(Instant::now());
        let asked = self.ask(text).await;
        *last_request = Some(Instant::now());
        let place =
            asked.inspect_err(|_| *self.paused_until.lock() = Some(Instant::now() + PAUSE_AFTER_FAILURE))?;
        self.remember(text, &place).await?;
        Ok(place)
    }

    async fn recall(&self, text: &str) -> Result<Option<CachedPlace>, Cause> {
        if let Some(answer) = self.answers.lock().get(text) {
            return Ok(Some(answer.clone()));
        }
        let answer = self.cache.get(text).await?;
        if let Some(answer) = &answer {
            self.answers.lock().insert(text.to_owned(), answer.clone());
        }
        Ok(answer)
    }

    async fn remember(&self, text: &str, place: &Option<Place>) -> Result<(), Cause> {
        let answer = CachedPlace { place: place.clone() };
        // Cache in memory first, so that the request is not repeated if the write below fails or is dropped.
        self.answers.lock().insert(text.to_owned(), answer.clone());
        self.cache.put(text, &answer).await
    }

    async fn ask(&self, text: &str) -> Result<Option<Place>, Cause> {
        let text = without_email(text);
        if text.is_empty() {
            return Ok(None);
        }
        let mut url = self.fetcher.home().clone();
        url.query_pairs_mut().extend_pairs([("q", text.as_str()), ("format", "jsonv2"), ("limit", "1")]);
        // A second try would come sooner than the interval allows.
        let reply = self.fetcher.fetch(&Request::get(url).urgent()).await?.success()?;
        let mut body = Vec::new();
        reply.body.take(MAX_RESPONSE_BYTES).read_to_end(&mut body)?;
        let results: Vec<serde_json::Value> = serde_json::from_slice(&body)?;
        Ok(results.first().and_then(place))
    }
}

fn place(result: &serde_json::Value) -> Option<Place> {
    let degrees = |name: &str| result[name].as_f64().or_else(|| result[name].as_str()?.parse().ok());
    let point = BoundingBox::new(degrees("lon")?, degrees("lat")?, degrees("lon")?, degrees("lat")?)?;
    // Nominatim's ranks: 4 is a country, 8 a state, 16 a city and 26 a street.
    let precision = match result["place_rank"].as_u64() {
        Some(..=4) => Accuracy::Country,
        Some(..=12) => Accuracy::Region,
        Some(26..) => Accuracy::Address,
        _ => Accuracy::City,
    };
    let position = [point.west, point.south];
    let nearest = Gazetteer::built_in().nearest(position)?;
    Some(Place {
        position,
        precision,
        geonames: nearest.geonames.filter(|_| precision >= Accuracy::City),
        ..nearest
    })
}

#[cfg(test)]
mod tests {
    use tokio::net::TcpListener;

    use super::*;

    #[test]
    fn the_public_service_is_never_asked_more_often_than_its_policy_allows() {
        let millis = |url: &str, configured: Option<u64>| {
            interval(&url.parse().unwrap(), configured.map(Duration::from_millis)).as_millis()
        };
        assert_eq!(millis("https://nominatim.openstreetmap.org/search", None), 15_000);
        assert_eq!(millis("https://Nominatim.OpenStreetMap.org./search", Some(10)), 1000);
        assert_eq!(millis("https://nominatim.example.org/search", None), 1000);
        assert_eq!(millis("https://nominatim.example.org/search", Some(10)), 10);
    }

    #[tokio::test]
    async fn a_request_that_is_dropped_still_counts_for_the_interval_even_after_a_reload() {
        let silent = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url: Url = format!("http://{}/search", silent.local_addr().unwrap()).parse().unwrap();
        let interval = Duration::from_millis(500);
        let folder = tempfile::tempdir().unwrap();
        let config = Config::parse(&folder.path().join("isobroker.toml"), "", &Default::default()).unwrap();
        let started = Instant::now();
        for _ in 0..2 {
            let mut source = Source::new("nominatim", Location::Url(url.clone()));
            source.connection.proxy = isobroker_accessors::Proxy::None;
            let service = Nominatim {
                fetcher: Http::new(Default::default()).fetcher(&source).unwrap(),
                interval,
                paused_until: Mutex::default(),
                stopping: watch::Sender::new(false),
                answers: Mutex::default(),
                cache: storage::locate(&config).open_place_cache().unwrap(),
            };
            tokio::select! {
                answer = service.locate("Sample Hut") => panic!("{answer:?}"),
                _ = silent.accept() => {}
            }
        }
        assert!(started.elapsed() >= interval);
    }
}
