//! Best-match search for the interfaces: planning it, and saying how it was understood.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::http::{HeaderMap, HeaderValue};
use isobroker_model::formats::WebLink;
use isobroker_model::query::Understanding;
use isobroker_model::seams::{Catalog, CatalogError};
use isobroker_model::search::{self, Lexicon, Plan, Request};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use tokio::sync::Mutex;

use crate::Site;

/// A lexicon that is read within this time is read again at once after a change. A search waits for it.
const QUICK: Duration = Duration::from_millis(100);
/// Otherwise a lexicon is kept for this many times the time that it took to read.
const LIFETIME_FACTOR: u32 = 20;
/// Proxies reject long headers.
const MAX_HEADER_CHARS: usize = 200;
const HEADER_ESCAPES: &AsciiSet = &CONTROLS.add(b'%');

struct Learnt {
    lexicon: Arc<Lexicon>,
    version: Option<u64>,
    at: Instant,
    took: Duration,
}

impl Learnt {
    async fn from(catalog: &dyn Catalog) -> Result<Self, CatalogError> {
        let version = catalog.version();
        let started = Instant::now();
        let lexicon = Arc::new(Lexicon::read(catalog).await?);
        Ok(Self { lexicon, version, at: Instant::now(), took: started.elapsed() })
    }

    fn is_outdated(&self, version: Option<u64>) -> bool {
        let is_old = self.at.elapsed() > self.took * LIFETIME_FACTOR;
        match version {
            Some(_) => version != self.version && (is_old || self.took < QUICK),
            None => is_old,
        }
    }
}

/// The lexicon of a site's catalogue, which is read again when the records change.
#[derive(Default)]
pub(crate) struct LexiconCache(Arc<Mutex<Option<Learnt>>>);

impl Site {
    pub(crate) async fn lexicon(&self) -> Result<Arc<Lexicon>, CatalogError> {
        let mut cached = self.lexicon.0.lock().await;
        match cached.as_mut() {
            Some(known) if !known.is_outdated(self.catalog.version()) => Ok(Arc::clone(&known.lexicon)),
            Some(known) if known.took >= QUICK => {
                // This keeps the next searches from starting the same work.
                known.at = Instant::now();
                let cache = Arc::clone(&self.lexicon.0);
                let catalog = Arc::clone(&self.catalog);
                tokio::spawn(async move {
                    match Learnt::from(&*catalog).await {
                        Ok(learnt) => *cache.lock().await = Some(learnt),
                        Err(error) => {
                            tracing::warn!("the translations in the catalogue were not read again: {error}")
                        }
                    }
                });
                Ok(Arc::clone(&known.lexicon))
            }
            _ => Ok(Arc::clone(&cached.insert(Learnt::from(&*self.catalog).await?).lexicon)),
        }
    }

    /// `None` if there are neither words nor an area to rank by.
    pub(crate) async fn plan(&self, request: &Request) -> Result<Option<Plan>, CatalogError> {
        if request.text.is_empty() && request.area.is_empty() {
            return Ok(None);
        }
        let lexicon = if request.text.is_empty() { Arc::default() } else { self.lexicon().await? };
        search::plan(request, &*self.catalog, &self.thesaurus, &lexicon).await.map(Some)
    }
}

/// The link that a search for all words gives when it finds nothing.
pub(crate) fn link(address: String, media_type: &str) -> WebLink {
    let mut link = WebLink::new("related", address).of_type(media_type);
    link.title =
        Some("No record has all the words. With match=best, some words or other forms are enough".to_owned());
    link
}

/// The understanding as headers, for formats that cannot express it. Text that is not ASCII is percent-encoded.
pub(crate) fn headers(understanding: &Understanding) -> HeaderMap {
    let texts = [
        ("x-complete-count", understanding.complete.map(|count| count.to_string())),
        ("x-corrected-query", understanding.corrected.clone()),
        ("x-shortened-query", understanding.is_shortened.then(|| true.to_string())),
        ("x-place", understanding.places.first().map(ToString::to_string)),
    ];
    let mut headers = HeaderMap::new();
    for (name, text) in texts {
        let Some(text) = text.map(|text| text.chars().take(MAX_HEADER_CHARS).collect::<String>()) else {
            continue;
        };
        if let Ok(value) = HeaderValue::try_from(utf8_percent_encode(&text, HEADER_ESCAPES).to_string()) {
            headers.insert(name, value);
        }
    }
    headers
}
