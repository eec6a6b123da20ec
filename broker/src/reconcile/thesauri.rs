//! The thesauri that the config names. One with a URL is fetched, and a copy is kept in the data folder.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use isobroker_accessors::{Http, Location, Request, Secrets, Source};
use isobroker_model::seams::Cause;
use isobroker_model::{Limits, Thesaurus};
use url::Url;

use super::key;
use crate::config::Config;
use crate::ownership::give_to_owner_of;

/// A copy of this age is fetched again.
const MAX_AGE: Duration = Duration::from_hours(24);
const MEDIA_TYPES: &str =
    "application/rdf+xml, text/turtle, application/n-triples;q=0.9, application/ld+json;q=0.8, */*;q=0.1";

/// A thesaurus cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("[reconcile] thesauri: {location}: {cause}")]
pub(crate) struct ThesaurusError {
    location: Location,
    cause: Cause,
}

fn add(thesaurus: &mut Thesaurus, bytes: &[u8], limits: Limits) -> Result<(), Cause> {
    let statements = thesaurus.add(bytes, limits)?;
    if statements == 0 { Err("the file has no SKOS labels or relations".into()) } else { Ok(()) }
}

fn locations(config: &Config) -> impl Iterator<Item = &Location> {
    config.reconcile.thesauri.iter().map(|file| &file.0).filter(|_| config.reconcile.enabled)
}

/// All thesauri as one, and a digest of each file. One that has not been fetched yet is left out. Does blocking I/O.
pub(crate) fn load(config: &Config) -> Result<(Thesaurus, Vec<i64>), ThesaurusError> {
    let mut thesaurus = Thesaurus::default();
    let mut digests = Vec::new();
    for location in locations(config) {
        let mut read = |path: &Path| -> Result<(), Cause> {
            let bytes = std::fs::read(path)?;
            add(&mut thesaurus, &bytes, config.limits)?;
            digests.push(key(&bytes));
            Ok(())
        };
        let failed = |cause| ThesaurusError { location: location.clone(), cause };
        match location {
            Location::Path(path) => read(path).map_err(failed)?,
            Location::Url(url) => {
                let remote = RemoteThesaurus::new(url, config);
                if remote.fetched().is_some()
                    && let Err(cause) = read(&remote.copy)
                {
                    tracing::warn!("{}; the copy is damaged, and will be fetched again", failed(cause));
                    _ = std::fs::remove_file(&remote.copy);
                }
            }
        }
    }
    Ok((thesaurus, digests))
}

#[derive(Clone)]
pub(crate) struct RemoteThesaurus {
    url: Url,
    /// Where the last good copy is kept.
    pub(crate) copy: PathBuf,
    limits: Limits,
}

impl RemoteThesaurus {
    fn new(url: &Url, config: &Config) -> Self {
        let name = format!("thesaurus-{:016x}.skos", xxhash_rust::xxh3::xxh3_64(url.as_str().as_bytes()));
        Self { url: url.clone(), copy: config.data_dir.join(name), limits: config.limits }
    }

    pub(crate) fn all(config: &Config) -> Vec<Self> {
        let remote = locations(config).filter_map(|location| match location {
            Location::Url(url) => Some(Self::new(url, config)),
            Location::Path(_) => None,
        });
        remote.collect()
    }

    pub(crate) fn location(&self) -> Location {
        Location::Url(self.url.clone())
    }

    /// When the copy was made, if there is one.
    pub(crate) fn fetched(&self) -> Option<SystemTime> {
        self.copy.metadata().and_then(|metadata| metadata.modified()).ok()
    }

    pub(crate) fn is_due(&self) -> bool {
        self.fetched().and_then(|time| time.elapsed().ok()).is_none_or(|age| age >= MAX_AGE)
    }

    /// Fetches the file, and checks that it is a thesaurus.
    pub(crate) async fn fetch(&self, http: &Http) -> Result<Vec<u8>, ThesaurusError> {
        let source = Source::new("thesaurus", self.location());
        let secrets = Secrets::of(&source);
        let limits = self.limits;
        let fetched = async {
            let fetcher = http.fetcher(&source)?;
            let request = Request::get(fetcher.home().clone()).accepting(MEDIA_TYPES);
            let mut body = fetcher.fetch(&request).await?.success()?.body;
            let read = move || -> Result<_, Cause> {
                let mut bytes = Vec::new();
                body.read_to_end(&mut bytes)?;
                add(&mut Thesaurus::default(), &bytes, limits)?;
                Ok(bytes)
            };
            tokio::task::spawn_blocking(read).await?
        };
        let bytes = fetched.await.map_err(|cause| {
            let message = cause.to_string();
            self.failed(secrets.remove_from_message(&message).unwrap_or(message).into())
        })?;
        let cleaned = str::from_utf8(&bytes).ok().and_then(|text| secrets.remove_from_document(text));
        Ok(cleaned.map_or(bytes, String::into_bytes))
    }

    /// Replaces the copy. After a failure the old copy stays, and the error says so.
    pub(crate) async fn refresh(&self, http: &Http) -> Result<(), ThesaurusError> {
        let kept = async {
            let bytes = self.fetch(http).await.map_err(|error| error.cause)?;
            let copy = self.copy.clone();
            Ok(tokio::task::spawn_blocking(move || keep(&bytes, &copy)).await??)
        };
        kept.await.map_err(|cause: Cause| {
            let effect = if self.fetched().is_some() { "the earlier copy is used" } else { "it is not used" };
            self.failed(format!("{cause}; {effect}").into())
        })
    }

    fn failed(&self, cause: Cause) -> ThesaurusError {
        ThesaurusError { location: self.location(), cause }
    }
}

fn keep(bytes: &[u8], path: &Path) -> std::io::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    give_to_owner_of(&folder.metadata()?, file.as_file());
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|error| error.error)
}
