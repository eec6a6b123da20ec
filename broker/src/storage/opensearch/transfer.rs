//! Exports and imports the whole catalogue of a cluster.

use std::collections::HashMap;

use serde_json::json;
use tokio::sync::mpsc::{Receiver, Sender};

use super::log::{Head, Journal};
use super::rest::{View, dsl};
use super::state::{Body, Entry, Held, Holding, Item, Listed, Notes, Source, Stored};
use super::{Cluster, ClusterError, Index, blocking, unique_name};
use crate::storage::{self, CopyPart, EntryPart, ItemPart, Lease as _, Part, SourceHistory};

/// No source can have this name.
const WORK: &str = "/move";
const BATCH_SIZE: usize = 500;
/// The version of imported documents. Later commits have higher versions.
const FIRST_COMMIT: u64 = 1;

/// The states of documents that must be there, by their ids.
async fn by_ids<T: Stored>(view: &View, ids: &[String]) -> Result<HashMap<String, T>, ClusterError> {
    let mut pages = view.walk(json!({ "query": dsl::terms("key", ids), "sort": ["key"] }));
    let mut found = HashMap::new();
    while let Some(hits) = pages.hits::<T>(if ids.is_empty() { 1 } else { BATCH_SIZE * 2 }).await? {
        found.extend(
            hits.into_iter()
                .filter_map(|hit| Some((hit.sort.first()?.as_str()?.to_owned(), hit.into_state()?))),
        );
    }
    Ok(found)
}

fn missing_part(what: &str) -> ClusterError {
    ClusterError::Damaged(format!("a part of {what} is missing"))
}

async fn item_parts(state: &View, items: Vec<Item>, sources: &[Source]) -> Result<Vec<Part>, ClusterError> {
    let ids: Vec<_> = items.iter().flat_map(|item| &item.notes).map(|(_, id)| id.clone()).collect();
    let mut notes = by_ids::<Notes>(state, &ids).await?;
    let part = |item: Item| {
        let is_own = |source: &&Source| source.history.as_ref().is_some_and(|it| it.name == item.source);
        let source = sources.iter().find(is_own).ok_or_else(|| missing_part(&item.source))?;
        let noted = item.notes.iter().filter_map(|(reading, id)| Some((*reading, notes.remove(id)?.notes)));
        Ok(Part::Item(ItemPart {
            notes: noted.collect(),
            has_stamp: item.stamp(source).is_some(),
            last_stamp: item.last_stamp(source),
            source: item.source,
            name: item.name,
            listing: item.listing,
            reading: item.reading,
            is_withdrawn: item.is_withdrawn,
            copies: item.copies,
        }))
    };
    items.into_iter().map(part).collect()
}

async fn entry_parts(state: &View, entries: Vec<Entry>) -> Result<Vec<Part>, ClusterError> {
    let copies = |skipped| {
        entries.iter().flat_map(move |it| it.copies.iter().skip(skipped).map(|copy| (&it.identifier, copy)))
    };
    let holdings: Vec<_> =
        copies(0).map(|(identifier, copy)| Holding::id(&copy.source, identifier)).collect();
    let spares: Vec<_> = copies(1).map(|(it, copy)| Body::spare_id(it, &copy.source, copy.serial)).collect();
    let (holdings, mut spares) =
        tokio::try_join!(by_ids::<Holding>(state, &holdings), by_ids::<Body>(state, &spares))?;
    let part = move |Entry { identifier, sequence, changed, source, copies, mut body }: Entry| {
        let copies = copies.into_iter().map(|copy| {
            let body = body
                .take()
                .or_else(|| spares.remove(&Body::spare_id(&identifier, &copy.source, copy.serial)));
            let holding = holdings.get(&Holding::id(&copy.source, &identifier));
            let held = holding.and_then(|it| it.copies.iter().find(|held| held.serial == copy.serial));
            let (body, held) = body.zip(held).ok_or_else(|| missing_part(&identifier))?;
            let record = body.record()?;
            let original = body.original()?;
            Ok(CopyPart { source: copy.source, item: copy.item, reading: held.reading, record, original })
        });
        let copies = copies.collect::<Result<_, ClusterError>>()?;
        Ok(Part::Entry(EntryPart {
            identifier,
            sequence,
            changed: changed.unwrap_or_default(),
            source,
            copies,
        }))
    };
    blocking(move || entries.into_iter().map(part).collect()).await
}

impl Cluster {
    /// Sends a consistent snapshot of the catalogue. Stops early if the receiver is dropped.
    pub(crate) async fn export(&self, parts: Sender<Vec<Part>>) -> Result<(), ClusterError> {
        let ([records, state, control], head) = self.snapshot().await?;
        let sources: Vec<Source> = control.all(dsl::term("kind", Source::KIND), "key").await?;
        let histories =
            sources.iter().filter_map(|source| source.history.clone()).map(Box::new).map(Part::Source);
        let mut is_open = parts.send(histories.collect()).await.is_ok();
        let mut pages = state.walk(json!({ "query": dsl::term("kind", Item::KIND), "sort": ["key"] }));
        while is_open && let Some(items) = pages.states(BATCH_SIZE).await? {
            is_open = parts.send(item_parts(&state, items, &sources).await?).await.is_ok();
            // Keeps the point in time of the records from expiring while the items are read.
            records.count(&dsl::nothing()).await?;
        }
        let mut pages = records.walk(json!({ "query": dsl::everything(), "sort": ["sequence"] }));
        while is_open && let Some(entries) = pages.states(BATCH_SIZE).await? {
            is_open = parts.send(entry_parts(&state, entries).await?).await.is_ok();
        }
        let last_run = sources.iter().map(|source| source.run).max().unwrap_or(0);
        let _ = parts.send(vec![Part::End { last_run, crosswalk: head.crosswalk }]).await;
        Ok(())
    }

    /// Fills a catalogue that is new, or that an earlier move has left unfinished. No broker can use it until the last
    /// part has arrived. Returns the number of served records, or `None` if the last part did not arrive.
    pub(crate) async fn import(
        settings: &crate::config::ClusterSettings,
        limits: isobroker_model::Limits,
        parts: Receiver<Vec<Part>>,
    ) -> Result<Option<u64>, ClusterError> {
        let cluster = Self::connect(settings, limits)?;
        cluster.create_if_missing().await?;
        let lease = cluster.take_lease(WORK, None).await?.ok_or(ClusterError::Moving)?;
        let imported = tokio::select! {
            imported = cluster.fill(parts) => imported,
            () = lease.over() => Err(ClusterError::Fenced),
        };
        lease.release(false).await;
        imported
    }

    async fn fill(&self, mut parts: Receiver<Vec<Part>>) -> Result<Option<u64>, ClusterError> {
        let Some(mut batch) = parts.recv().await else { return Ok(None) };
        let client = &self.0.background;
        let mut is_again = false;
        let claim = |head: &mut Head| match head.commit {
            0 => {
                is_again = std::mem::replace(&mut head.is_moving, true);
                Ok(true)
            }
            _ => Err(ClusterError::Occupied(self.0.settings.prefix.clone())),
        };
        self.change_head(client, claim).await?;
        if is_again {
            for index in [Index::Records, Index::State] {
                self.delete_index(&self.index(index)).await?;
                self.create(index).await?;
            }
        }
        let mut state = ImportState::default();
        loop {
            let journal;
            (journal, state) = blocking(move || state.take(batch).map(|journal| (journal, state))).await?;
            journal.write_documents(self, client, FIRST_COMMIT, (0, 0)).await?;
            if let Some(crosswalk) = state.crosswalk {
                let open = |head: &mut Head| {
                    head.commit = FIRST_COMMIT;
                    head.sequence = state.sequence;
                    head.time = head.time.max(state.time);
                    head.crosswalk = crosswalk;
                    head.required.0 = head.required.0.max(crosswalk);
                    Ok(std::mem::take(&mut head.is_moving))
                };
                self.change_head(client, open).await?;
                return self.caught_up(client, Index::Records).await.map(|_| Some(state.records));
            }
            let Some(next) = parts.recv().await else { return Ok(None) };
            batch = next;
        }
    }
}

/// The totals of the parts that have arrived so far.
#[derive(Default)]
struct ImportState {
    histories: Vec<SourceHistory>,
    held: HashMap<String, u64>,
    records: u64,
    sequence: u64,
    time: i64,
    /// Set by the last part.
    crosswalk: Option<u32>,
}

impl ImportState {
    fn take(&mut self, parts: Vec<Part>) -> Result<Journal, ClusterError> {
        let mut journal = Journal::default();
        for part in parts {
            match part {
                Part::Source(history) => self.histories.push(*history),
                Part::Item(item) => add_item(&mut journal, item)?,
                Part::Entry(entry) => self.add_entry(&mut journal, entry)?,
                Part::End { last_run, crosswalk } => {
                    self.crosswalk = Some(crosswalk);
                    for history in std::mem::take(&mut self.histories) {
                        let id = Source::id(&history.name);
                        let held = self.held.remove(&history.name).unwrap_or(0);
                        journal.add(
                            id,
                            Some(&Source {
                                history: Some(history),
                                run: last_run,
                                held,
                                ..Source::default()
                            }),
                        )?;
                    }
                }
            }
        }
        Ok(journal)
    }

    fn add_entry(&mut self, journal: &mut Journal, part: EntryPart) -> Result<(), ClusterError> {
        let EntryPart { identifier, sequence, changed, source, copies } = part;
        self.sequence = self.sequence.max(sequence);
        self.time = self.time.max(changed);
        self.records += u64::from(!copies.is_empty());
        let mut entry =
            Entry { identifier, sequence, changed: Some(changed), source, copies: Vec::new(), body: None };
        let mut holdings: HashMap<String, Vec<Held>> = HashMap::new();
        // The serial numbers decrease, because the higher number wins a tie.
        for (serial, CopyPart { source, item, reading, record, original }) in
            (0..copies.len() as u64).rev().zip(copies)
        {
            let body = Body::encode(&record, &original)?;
            match entry.body {
                None => entry.body = Some(body),
                Some(_) => journal.add(Body::spare_id(&entry.identifier, &source, serial), Some(&body))?,
            }
            let digest = format!("{:x}", storage::digest(&record, &original));
            let modified = record.modified;
            let origin_identifier = record.provenance.origin_identifier;
            let held = Held { serial, item: item.clone(), origin_identifier, digest, reading };
            holdings.entry(source.clone()).or_default().insert(0, held);
            *self.held.entry(source.clone()).or_default() += 1;
            entry.copies.push(Listed {
                source,
                serial,
                item,
                modified: modified.map(|date| date.first_ms()),
            });
        }
        for (source, copies) in holdings {
            let id = Holding::id(&source, &entry.identifier);
            journal.add(id, Some(&Holding { source, identifier: entry.identifier.clone(), copies }))?;
        }
        journal.entries.push(entry);
        Ok(())
    }
}

fn add_item(journal: &mut Journal, part: ItemPart) -> Result<(), ClusterError> {
    let ItemPart {
        source,
        name,
        last_stamp,
        has_stamp,
        listing,
        reading,
        is_withdrawn,
        copies,
        notes: noted,
    } = part;
    let mut notes = Vec::new();
    for (reading, some) in noted {
        let id = unique_name();
        journal.add(id.clone(), Some(&Notes { notes: some }))?;
        notes.push((reading, id));
    }
    let id = Item::id(&source, &name);
    let last_stamp = last_stamp.map(|stamp| (stamp, 0));
    journal.add(
        id,
        Some(&Item { source, name, last_stamp, has_stamp, listing, reading, is_withdrawn, copies, notes }),
    )
}
