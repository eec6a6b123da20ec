//! Removes secrets from stored data. An earlier version may have stored them, or they were declared as secrets later.

use std::collections::HashMap;
use std::sync::Arc;

use isobroker_accessors::{Location, Secrets, Source};
use isobroker_model::formats::{Format, Mapped, Original};
use isobroker_model::seams::StoreError;
use url::Url;

use super::holdings::{Holding, Holdings, Rewrite};
use super::locks::{HarvestLock, HarvestLocks};
use crate::config::PUBLISHED;
use crate::storage::{HarvestStore, SourceHistory, StorageEngine};

/// Paging creates new parameters for each page, so the cache of their patterns is limited.
const MAX_CACHED_REQUESTS: usize = 256;

/// Whether what is stored of a source may hold one of its secrets.
fn is_due(history: &SourceHistory, source: Option<&Source>) -> bool {
    match &history.state.removed_secrets {
        None => history.location.contains("://") || history.name == PUBLISHED,
        Some(removed) => source.is_some_and(|source| !Secrets::of(source).fingerprints().is_subset(removed)),
    }
}

fn configured<'a>(sources: &'a [Source], name: &str) -> Option<&'a Source> {
    sources.iter().find(|source| source.name == name)
}

async fn histories(store: &dyn HarvestStore) -> Result<Vec<SourceHistory>, StoreError> {
    let mut histories = Vec::new();
    for status in store.sources().await? {
        histories.extend(store.history(&status.source.name).await?);
    }
    Ok(histories)
}

/// Whether [`clean_all`] has work to do.
pub(crate) async fn needs_cleaning(
    store: &dyn StorageEngine,
    sources: &[Source],
) -> Result<bool, StoreError> {
    Ok(histories(store).await?.iter().any(|history| is_due(history, configured(sources, &history.name))))
}

/// Cleans every source that no other broker is harvesting. Returns whether unused parts of the store may still
/// hold secrets.
pub(crate) async fn clean_all(store: &dyn StorageEngine, sources: &[Source]) -> Result<bool, StoreError> {
    let locks = HarvestLocks::new(store.leases());
    let mut has_residue = false;
    for history in histories(store).await? {
        let source = configured(sources, &history.name);
        has_residue |= history.state.has_residue;
        if is_due(&history, source)
            && let Some(lock) = locks.take(&history.name).await?
        {
            has_residue |= clean(store, &lock, &history.name, source).await?;
        }
    }
    locks.wait_for_all().await;
    Ok(has_residue)
}

/// Cleans one source, if that is due. Returns whether a secret was found.
pub(super) async fn clean(
    store: &dyn HarvestStore,
    lock: &HarvestLock,
    name: &str,
    source: Option<&Source>,
) -> Result<bool, StoreError> {
    let Some(mut history) = store.history(name).await?.filter(|history| is_due(history, source)) else {
        return Ok(false);
    };
    let mut cleaner = Cleaner::new(&history, source);
    let had_residue = std::mem::replace(&mut history.state.has_residue, true);
    let mut rewrite = None;
    let mut count = 0;
    let mut holdings = Holdings::of(store, name).await?;
    while let Some(mut batch) = holdings.next().await? {
        let mut replaced = Vec::new();
        batch.retain_mut(|holding| {
            let name = holding.name.clone();
            let is_changed = cleaner.clean_holding(holding);
            if is_changed {
                replaced.push(name);
            }
            is_changed
        });
        if !batch.is_empty() {
            count += batch.iter().map(|holding| holding.records.len()).sum::<usize>();
            let rewrite = match &mut rewrite {
                Some(rewrite) => rewrite,
                None => rewrite.insert(Rewrite::begin(store, lock, &history).await?),
            };
            rewrite.store(replaced, batch).await?;
        }
    }
    let all = cleaner.of_source.clone();
    let erased = store.erase_tombstones(
        name,
        Arc::new(move |it| all.iter().any(|secrets| secrets.remove_from_document(it).is_some())),
    );
    let is_found = erased.await? > 0 || rewrite.is_some();
    if let Some(rewrite) = rewrite {
        rewrite.finish().await?;
        tracing::warn!(
            source = name,
            "secrets were removed from {count} stored records; visitors may have seen them, so change the keys of this source"
        );
    }
    let is_found = cleaner.clean_history(&mut history) || is_found;
    history.state.has_residue = had_residue || is_found;
    let removed = history.state.removed_secrets.get_or_insert_default();
    removed.extend(cleaner.of_source.iter().flat_map(Secrets::fingerprints).cloned());
    store.replace_history(&history).await.map(|()| is_found)
}

struct Cleaner {
    of_source: Vec<Secrets>,
    /// The source as an earlier version stored it, including API keys whose parameter names that version did not know.
    stored: Option<Source>,
    /// Set if the config may have changed since API keys were stored. Only the records can then reveal those keys.
    usual_names: Option<Secrets>,
    of_requests: HashMap<String, Secrets>,
    public_parameters: Vec<String>,
    /// The query of a file's address is part of its name, and is the server's own.
    is_folder: bool,
}

fn replace(text: &mut String, all: &[&Secrets], remove: fn(&Secrets, &str) -> Option<String>) -> bool {
    let mut is_changed = false;
    for secrets in all {
        if let Some(cleaned) = remove(secrets, text) {
            *text = cleaned;
            is_changed = true;
        }
    }
    is_changed
}

impl Cleaner {
    fn new(history: &SourceHistory, source: Option<&Source>) -> Self {
        let is_upgrade = history.state.removed_secrets.is_none();
        let public_parameters = source.map(|it| it.connection.public_parameters.clone()).unwrap_or_default();
        let stored = Url::parse(&history.location).ok().filter(|_| is_upgrade).map(|url| {
            let mut stored =
                source.cloned().unwrap_or_else(|| Source::new(&history.name, Location::Url(url.clone())));
            stored.location = Location::Url(url);
            stored
        });
        Self {
            of_source: source
                .into_iter()
                .chain(&stored)
                .map(Secrets::of)
                .filter(|it| !it.is_empty())
                .collect(),
            stored,
            usual_names: is_upgrade.then(Secrets::of_usual_names),
            of_requests: HashMap::new(),
            public_parameters,
            is_folder: ["waf", "bibtex", PUBLISHED].contains(&history.kind.as_str()),
        }
    }

    /// Prepares the secrets in the address that a record came from. Returns their key in `of_requests`.
    fn learn_request(&mut self, mapped: &Mapped) -> Option<String> {
        let url = mapped
            .record
            .provenance
            .url
            .as_ref()
            .filter(|url| self.usual_names.is_some() && url.contains('?'))?;
        let url = Url::parse(url).ok()?;
        let key = Secrets::hidden_query(&url, &self.public_parameters);
        if self.of_requests.len() > MAX_CACHED_REQUESTS {
            self.of_requests.clear();
        }
        let of_request = || Secrets::of_request(&url, &self.public_parameters, self.is_folder);
        self.of_requests.entry(key.clone()).or_insert_with(of_request);
        Some(key)
    }

    fn clean_record(&mut self, mapped: &mut Mapped) -> bool {
        let request = self.learn_request(mapped);
        let format = mapped.original.format();
        // The server generates these formats for each request, and they repeat the request's API key.
        let usual_names =
            self.usual_names.as_ref().filter(|_| matches!(format, Format::Capabilities | Format::Thredds));
        let of_request = request.and_then(|key| self.of_requests.get(&key)).filter(|it| !it.is_empty());
        let all: Vec<_> = self.of_source.iter().chain(of_request).chain(usual_names).collect();
        if all.is_empty() {
            return false;
        }
        let mut original = mapped.original.as_str().to_owned();
        let is_original_changed = replace(&mut original, &all, Secrets::remove_from_document);
        mapped.original = Original::new(format, original);
        // The record is not mapped again, because that would lose the geocoding of its affiliations.
        let mut record = serde_json::to_value(&mapped.record).unwrap_or_default();
        let is_record_changed = clean_strings(&mut record, &all);
        if is_record_changed && let Ok(record) = serde_json::from_value(record) {
            mapped.record = record;
        }
        is_original_changed || is_record_changed
    }

    fn clean_holding(&mut self, holding: &mut Holding) -> bool {
        let mut is_changed = false;
        for mapped in &mut holding.records {
            is_changed |= self.clean_record(mapped);
        }
        let all: Vec<_> = self.of_source.iter().collect();
        let identifiers = holding.findings.iter_mut().filter_map(|finding| finding.identifier.as_mut());
        for name in [&mut holding.name].into_iter().chain(&mut holding.last_stamp).chain(identifiers) {
            is_changed |= replace(name, &all, Secrets::remove_from_document);
        }
        for finding in &mut holding.findings {
            is_changed |= replace(&mut finding.message, &all, Secrets::remove_from_message);
        }
        is_changed
    }

    fn clean_history(&self, history: &mut SourceHistory) -> bool {
        let all: Vec<_> =
            self.of_source.iter().chain(self.of_requests.values()).chain(&self.usual_names).collect();
        let mut is_changed = false;
        if let Some(stored) = self.stored.as_ref().filter(|stored| stored.address() != history.location) {
            // Hiding a parameter must not change the source's identity, because that would cause a full harvest.
            let mut without_hidden = stored.clone();
            without_hidden.location =
                Url::parse(&stored.address()).map_or(stored.location.clone(), Location::Url);
            if history.settings == without_hidden.selection() {
                history.settings = stored.selection();
            }
            history.location = stored.address();
            is_changed = true;
        }
        let state = &mut history.state;
        let names =
            state.missing.records.iter_mut().flat_map(|record| [&mut record.identifier, &mut record.item]);
        for name in names.chain([&mut history.location]) {
            is_changed |= replace(name, &all, Secrets::remove_from_document);
        }
        for message in history.runs.iter_mut().filter_map(|run| run.error.as_mut()).chain(&mut state.notices)
        {
            is_changed |= replace(message, &all, Secrets::remove_from_message);
        }
        is_changed
            | history.checkpoint.take_if(|it| replace(it, &all, Secrets::remove_from_document)).is_some()
    }
}

fn clean_strings(value: &mut serde_json::Value, all: &[&Secrets]) -> bool {
    let clean = |is_changed, inner| clean_strings(inner, all) | is_changed;
    match value {
        serde_json::Value::String(text) => replace(text, all, Secrets::remove_from_document),
        serde_json::Value::Array(values) => values.iter_mut().fold(false, clean),
        serde_json::Value::Object(members) => members.values_mut().fold(false, clean),
        _ => false,
    }
}
