//! [OAI-PMH 2.0](https://www.openarchives.org/OAI/openarchivesprotocol.html) repositories.

mod format;
mod list;
mod position;
mod progress;
mod record;
mod repository;
mod run;

use async_trait::async_trait;
use isobroker_model::seams::{AccessError, Accessor, Harvest, HeldItem, Listing, Presence};
use record::Formats;
use repository::Repository;
use tokio::sync::Mutex;

use crate::{Http, Source};

pub(crate) fn open(source: &Source, http: &Http) -> Result<Box<dyn Accessor>, AccessError> {
    let fetcher = http.fetcher(source)?;
    // A pasted ListRecords URL can select the set and the format, as the config can.
    let pasted = |key: &str| {
        fetcher.home().query_pairs().find(|(name, _)| name == key).map(|(_, value)| value.into_owned())
    };
    let sets = if source.sets.is_empty() { pasted("set").into_iter().collect() } else { source.sets.clone() };
    let prefix = source.format.clone().or_else(|| pasted("metadataPrefix"));
    Ok(Box::new(Oai {
        repository: Repository { fetcher },
        sets,
        prefix,
        knows_only_days: source.quirks.knows_only_days,
        formats: Mutex::default(),
    }))
}

struct Oai {
    repository: Repository,
    sets: Vec<String>,
    /// The format that the operator chose.
    prefix: Option<String>,
    knows_only_days: bool,
    /// The formats of the last harvest.
    formats: Mutex<Option<Formats>>,
}

#[async_trait]
impl Accessor for Oai {
    async fn harvest(&self, harvest: &dyn Harvest) -> Result<Listing, AccessError> {
        run::harvest(self, harvest).await
    }

    async fn look_up(&self, item: &HeldItem, harvest: &dyn Harvest) -> Result<Presence, AccessError> {
        let formats = self.formats.lock().await.clone();
        match formats.filter(|_| !item.name.starts_with(list::WITHOUT_HEADER)) {
            Some(formats) => formats.look_up(&self.repository, &item.name, harvest).await,
            None => Ok(Presence::Unsupported),
        }
    }

    async fn probe(&self) -> Result<String, AccessError> {
        let identity = self.repository.identify(true).await?;
        Ok(identity.name.unwrap_or_else(|| "an OAI-PMH repository".to_owned()))
    }
}
