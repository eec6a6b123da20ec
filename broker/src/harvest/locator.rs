//! Geocoding beyond the built-in table: a GeoNames dump, and a Nominatim-compatible service.

use std::collections::HashMap;
use std::io::{Read, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use isobroker_accessors::{Fetcher, Http, Location, Request, Source};
use isobroker_model::BoundingBox;
use isobroker_model::formats::Mapped;
use isobroker_model::places::{Accuracy, Gazetteer, Place};
use isobroker_model::seams::Cause;
use serde::{Deserialize, Serialize};
use tokio::sync::Mutex;
use tokio::time::Instant;

use crate::cluster::Cluster;
use crate::config::{Config, Interval};

/// After a failure the service is left alone for this long, so that it cannot hold up a harvest.
const REST_AFTER_FAILURE: Duration = Duration::from_secs(300);
const TOPIC: &str = "geocoded";

/// `[geocoding]` in the config.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Geocoding {
    pub(crate) geonames: Option<PathBuf>,
    /// The address of the service's search.
    nominatim: Option<url::Url>,
    /// The least time between two requests to it.
    nominatim_interval: Option<Interval>,
}

#[derive(Default)]
pub(crate) struct Locator {
    gazetteer: Option<Gazetteer>,
    service: Option<Mutex<Service>>,
    is_stopping: AtomicBool,
}

struct Service {
    fetcher: Fetcher,
    interval: Duration,
    next_request: Instant,
    resting_until: Option<Instant>,
    /// Every answer, "not found" included. The file has one as JSON on each line.
    answers: HashMap<String, Option<Place>>,
    file: PathBuf,
    /// It keeps the answers in place of the file.
    cluster: Option<Cluster>,
}

#[derive(Serialize, Deserialize)]
struct Memo {
    place: Option<Place>,
}

impl Locator {
    /// Blocks.
    pub(crate) fn open(config: &Config) -> Result<Self, String> {
        let Config { geocoding: settings, data_dir, limits, .. } = config;
        let load = |path: &PathBuf| {
            let text = std::fs::read(path)
                .and_then(|bytes| isobroker_model::decode_text(&bytes))
                .map_err(|error| error.to_string());
            text.and_then(|text| Gazetteer::with_dump(&text))
                .map_err(|cause| format!("[geocoding] geonames: {}: {cause}", path.display()))
        };
        let service = |url: &url::Url| {
            let fetcher = Http::new(*limits)
                .fetcher(&Source::new("nominatim", Location::Url(url.clone())))
                .map_err(|error| error.to_string())?;
            let file = data_dir.join("geocoded.jsonl");
            let answers = std::fs::read_to_string(&file)
                .unwrap_or_default()
                .lines()
                .filter_map(|line| serde_json::from_str(line).ok())
                .collect();
            let interval =
                settings.nominatim_interval.as_ref().map_or(Duration::from_secs(1), |interval| interval.0);
            let cluster = config.cluster.as_ref().map(|settings| Cluster::connect(settings, *limits));
            Ok::<_, String>(Mutex::new(Service {
                fetcher,
                interval,
                next_request: Instant::now(),
                resting_until: None,
                answers,
                file,
                cluster: cluster.transpose().map_err(|error| error.to_string())?,
            }))
        };
        Ok(Self {
            gazetteer: settings.geonames.as_ref().map(load).transpose()?,
            service: settings.nominatim.as_ref().map(service).transpose()?,
            ..Self::default()
        })
    }

    pub(super) fn stop(&self) {
        self.is_stopping.store(true, Ordering::Relaxed);
    }

    /// Places a record's affiliations again, by the dump; and those that still have no city, by the service.
    pub(super) async fn refine(&self, mapped: &mut Mapped) {
        let record = &mut mapped.record;
        if let Some(gazetteer) = &self.gazetteer {
            record.locate_affiliations(|text| gazetteer.locate(text));
        }
        let Some(service) = &self.service else { return };
        let mut asked = Vec::new();
        record.locate_affiliations(|text| {
            asked.push(text.to_owned());
            None
        });
        let placed = record
            .parties
            .iter()
            .flat_map(|party| party.organisations())
            .filter(|it| it.place.as_ref().is_some_and(|place| place.precision >= Accuracy::City));
        placed.for_each(|organisation| asked.retain(|text| *text != organisation.whereabouts()));
        let mut found = HashMap::new();
        for text in asked {
            match service.lock().await.answer(&text, &self.is_stopping).await {
                Ok(place) => found.extend(place.map(|place| (text, place))),
                Err(cause) => mapped
                    .warnings
                    .push(format!("the geocoding service was not asked about `{text}`, or failed: {cause}")),
            }
        }
        record.locate_affiliations(|text| found.get(text).cloned());
    }
}

impl Service {
    async fn answer(&mut self, text: &str, is_stopping: &AtomicBool) -> Result<Option<Place>, Cause> {
        if let Some(known) = self.answers.get(text) {
            return Ok(known.clone());
        }
        if let Some(cluster) = &self.cluster
            && let Some(Memo { place }) = cluster.recall(TOPIC, text).await?
        {
            return Ok(self.answers.entry(text.to_owned()).or_insert(place).clone());
        }
        if is_stopping.load(Ordering::Relaxed)
            || self.resting_until.is_some_and(|until| Instant::now() < until)
        {
            return Err("it failed a moment ago, or the harvest is stopping".into());
        }
        tokio::time::sleep_until(self.next_request).await;
        let asked = self.ask(text).await;
        self.next_request = Instant::now() + self.interval;
        let place = asked.inspect_err(|_| self.resting_until = Some(Instant::now() + REST_AFTER_FAILURE))?;
        if let Some(cluster) = &self.cluster {
            cluster.remember(TOPIC, text, &Memo { place: place.clone() }).await?;
        } else {
            let line = serde_json::to_string(&(text, &place))? + "\n";
            std::fs::File::options()
                .append(true)
                .create(true)
                .open(&self.file)?
                .write_all(line.as_bytes())?;
        }
        self.answers.insert(text.to_owned(), place.clone());
        Ok(place)
    }

    async fn ask(&self, text: &str) -> Result<Option<Place>, Cause> {
        let mut url = self.fetcher.home().clone();
        url.query_pairs_mut().extend_pairs([("q", text), ("format", "jsonv2"), ("limit", "1")]);
        let mut body = Vec::new();
        self.fetcher
            .fetch(&Request::get(url).once())
            .await?
            .success()?
            .body
            .take(1 << 20)
            .read_to_end(&mut body)?;
        let results: Vec<serde_json::Value> = serde_json::from_slice(&body)?;
        Ok(results.first().and_then(|result| {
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
        }))
    }
}
