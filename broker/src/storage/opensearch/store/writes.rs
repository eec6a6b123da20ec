//! Applies the writes of a harvest.

use std::collections::{BTreeSet, HashMap};

use isobroker_model::formats::Mapped;
use isobroker_model::seams::{Counts, Run, Write};

use super::Draft;
use crate::storage::opensearch::rest::{View, dsl};
use crate::storage::opensearch::state::{Body, Held, Holding, Item, Listed};
use crate::storage::opensearch::{Cluster, ClusterError, Index, blocking, unique_name};
use crate::storage::{self, Note, WARNINGS_PER_RECORD};

/// The body of a `Put`, and its digest.
type Encoded = Option<(Body, String)>;

fn encode(write: &Write) -> Result<Encoded, ClusterError> {
    let Write::Put { mapped, .. } = write else { return Ok(None) };
    let digest = storage::digest(&mapped.record, &mapped.original);
    Ok(Some((Body::encode(&mapped.record, &mapped.original)?, format!("{digest:x}"))))
}

pub(super) async fn write(cluster: &Cluster, run: &Run, writes: Vec<Write>) -> Result<Counts, ClusterError> {
    let encoded = blocking(move || writes.into_iter().map(|it| Ok((encode(&it)?, it))).collect());
    let writes: Vec<(Encoded, Write)> = encoded.await?;
    let stored = stored_copies(cluster, run, &writes).await?;
    loop {
        let draft = Draft::of(cluster, run).await?;
        let mut batch = Batch { draft, run, counts: Counts::default(), of_item: HashMap::new() };
        batch.load(&writes, &stored).await?;
        for (encoded, write) in &writes {
            batch.apply(write, encoded).await?;
        }
        if batch.draft.commit().await? {
            return Ok(batch.counts);
        }
    }
}

/// The holdings that rejections and deletions may affect. Only a search can find them.
async fn stored_copies(
    cluster: &Cluster,
    run: &Run,
    writes: &[(Encoded, Write)],
) -> Result<Vec<Holding>, ClusterError> {
    let marks = writes.iter().filter_map(|(_, write)| match write {
        Write::Reject { item, identifier: Some(origin), .. } => {
            Some(Holding::mark(&run.source, item, Some(origin)))
        }
        Write::Delete { item } => Some(Holding::mark(&run.source, item, None)),
        _ => None,
    });
    let marks: Vec<_> = marks.collect();
    if marks.is_empty() {
        return Ok(Vec::new());
    }
    cluster.caught_up(&cluster.0.background, Index::State).await?;
    View::current(&cluster.0.background, cluster.index(Index::State))
        .all(dsl::terms("marks", &marks), "key")
        .await
}

struct Batch<'a> {
    draft: Draft<'a>,
    run: &'a Run,
    counts: Counts,
    /// For each item, identifiers of which it may have copies.
    of_item: HashMap<&'a str, BTreeSet<&'a str>>,
}

impl<'a> Batch<'a> {
    fn item_id(&self, name: &str) -> String {
        Item::id(&self.run.source, name)
    }

    async fn load(
        &mut self,
        writes: &'a [(Encoded, Write)],
        stored: &'a [Holding],
    ) -> Result<(), ClusterError> {
        let mut items = Vec::new();
        for (_, write) in writes {
            let (item, identifier) = match write {
                Write::Put { item, mapped, .. } => (item, Some(&mapped.record.identifier)),
                Write::Reject { item, identifier, .. } => (item, identifier.as_ref()),
                Write::Finish { item, .. } | Write::Listed { item } => (item, None),
                Write::Withdraw { item } | Write::Delete { item } => (item, None),
                _ => continue,
            };
            items.push(self.item_id(item));
            self.of_item.entry(item).or_default().extend(identifier.map(String::as_str));
        }
        for (holding, copy) in stored.iter().flat_map(|it| it.copies.iter().map(move |copy| (it, copy))) {
            self.of_item.entry(&copy.item).or_default().insert(&holding.identifier);
        }
        let holding_id = |identifier: &str| Holding::id(&self.run.source, identifier);
        let holdings = self.of_item.values().flatten().map(|identifier| holding_id(identifier)).collect();
        tokio::try_join!(self.draft.items.load(items), self.draft.holdings.load(holdings))?;
        let changed = writes.iter().filter_map(|pair| {
            let (Some((_, digest)), Write::Put { item, mapped, .. }) = pair else { return None };
            let holding = self.draft.holdings.loaded(&holding_id(&mapped.record.identifier));
            let mut copies = holding.into_iter().flat_map(|holding| &holding.copies);
            (!copies.any(|it| it.item == *item && it.digest == *digest)).then_some(&*mapped.record.identifier)
        });
        let changed = changed.chain(stored.iter().map(|holding| holding.identifier.as_str())).collect();
        self.draft.load_entries(changed).await
    }

    async fn apply(&mut self, write: &Write, encoded: &Encoded) -> Result<(), ClusterError> {
        match (write, encoded) {
            (Write::Put { item, reading, mapped }, Some(encoded)) => {
                self.put(item, *reading, mapped, encoded).await?
            }
            (Write::Reject { item, reading, identifier, message }, _) => {
                self.counts.failed += 1;
                let note =
                    Note { is_rejection: true, identifier: identifier.clone(), message: message.clone() };
                self.open(item, *reading, vec![note]).await?;
                for (own, copy) in self.copies_in(item).await? {
                    if identifier
                        .as_ref()
                        .is_some_and(|it| *it == own || copy.origin_identifier.as_ref() == Some(it))
                    {
                        self.draft.hold(&own, copy.serial, Some(Held { reading: *reading, ..copy })).await?;
                    }
                }
            }
            (Write::Finish { item, reading, whole, stamp }, _) => {
                let run = self.run.id;
                let item = self.open(item, *reading, Vec::new()).await?;
                item.has_stamp = stamp.is_some();
                item.last_stamp = stamp.clone().map(|stamp| (stamp, run)).or(item.last_stamp.take());
                if *whole {
                    item.reading = *reading;
                }
                let outdated: Vec<_> =
                    item.notes.extract_if(.., |(earlier, _)| *earlier < *reading).collect();
                outdated.into_iter().for_each(|(_, id)| self.draft.notes.set(id, None));
            }
            (Write::Listed { item }, _) => {
                let listing = self.run.listing;
                if let Some(item) = self.existing(item).await? {
                    item.listing = listing;
                    let unchanged = item.current_copies();
                    self.counts.unchanged += unchanged;
                }
            }
            (Write::Withdraw { item }, _) => {
                if let Some(item) = self.existing(item).await? {
                    item.is_withdrawn = true;
                    item.has_stamp = false;
                }
            }
            (Write::Delete { item }, _) => {
                for (identifier, copy) in self.copies_in(item).await? {
                    self.counts.deleted += u64::from(self.draft.remove_copy(&identifier, copy.serial).await?);
                }
                self.draft.remove_item(&self.item_id(item)).await?;
            }
            (Write::Checkpoint(checkpoint), _) => {
                if let Some(history) = &mut self.draft.source.history {
                    history.checkpoint.clone_from(checkpoint);
                }
            }
            _ => {
                return Err(
                    std::io::Error::other("the cluster engine does not know this kind of write").into()
                );
            }
        }
        Ok(())
    }

    async fn existing(&mut self, name: &str) -> Result<Option<&mut Item>, ClusterError> {
        let id = self.item_id(name);
        match self.draft.items.get(&id).await? {
            Some(_) => Ok(self.draft.items.edit(&id).await?.as_mut()),
            None => Ok(None),
        }
    }

    /// The copies in an item that this batch knows of.
    async fn copies_in(&mut self, item: &str) -> Result<Vec<(String, Held)>, ClusterError> {
        let mut found = Vec::new();
        for identifier in self.of_item.get(item).into_iter().flatten() {
            let copies = self.draft.held(identifier).await?.iter().filter(|copy| copy.item == item);
            found.extend(copies.map(|copy| ((*identifier).to_owned(), copy.clone())));
        }
        Ok(found)
    }

    /// Marks an item as listed. The item has no stamp until its reading ends, so an interrupted item is read again.
    async fn open(&mut self, name: &str, reading: u64, notes: Vec<Note>) -> Result<&mut Item, ClusterError> {
        let item = self.draft.items.edit(&self.item_id(name)).await?.get_or_insert_with(|| Item {
            source: self.run.source.clone(),
            name: name.to_owned(),
            ..Item::default()
        });
        item.listing = self.run.listing;
        item.has_stamp = false;
        item.is_withdrawn = false;
        if !notes.is_empty() {
            let is_open = |(of, id): &&(u64, String)| *of == reading && self.draft.notes.loaded(id).is_some();
            let id = item.notes.last().filter(is_open).map(|(_, id)| id.clone()).unwrap_or_else(|| {
                let id = unique_name();
                item.notes.push((reading, id.clone()));
                self.draft.notes.set(id.clone(), None);
                id
            });
            self.draft.notes.edit(&id).await?.get_or_insert_default().notes.extend(notes);
        }
        Ok(item)
    }

    async fn put(
        &mut self,
        item: &str,
        reading: u64,
        mapped: &Mapped,
        (body, digest): &(Body, String),
    ) -> Result<(), ClusterError> {
        let record = &mapped.record;
        let identifier = &mapped.record.identifier;
        let warnings = mapped.warnings.iter().take(WARNINGS_PER_RECORD).cloned();
        let notes = warnings.map(|message| Note {
            is_rejection: false,
            identifier: Some(identifier.clone()),
            message,
        });
        self.open(item, reading, notes.collect()).await?;
        let held = self.draft.held(identifier).await?;
        if let Some(same) = held.iter().find(|copy| copy.item == item && copy.digest == *digest).cloned() {
            // An identical record that occurs twice in one file counts once.
            self.counts.unchanged += u64::from(same.reading != reading);
            return self.draft.hold(identifier, same.serial, Some(Held { reading, ..same })).await;
        }

        let replaced = held.iter().find(|copy| copy.item == item && copy.reading != reading);
        let moved = held.iter().find(|copy| copy.item != item && !self.run.made(copy.reading));
        self.counts += storage::count_put(replaced.is_some(), moved.map(|copy| copy.digest == *digest));
        let serial =
            replaced.map_or_else(|| held.last().map_or(0, |copy| copy.serial + 1), |copy| copy.serial);
        let item = item.to_owned();
        let origin_identifier = record.provenance.origin_identifier.clone();
        let copy = Held { serial, item: item.clone(), origin_identifier, digest: digest.clone(), reading };
        self.draft.hold(identifier, serial, Some(copy)).await?;
        let source = self.run.source.clone();
        let modified = record.modified.map(|date| date.first_ms());
        let listed = Listed { source, serial, item, modified };
        self.draft.list(identifier, (&self.run.source, serial), Some((listed, body.clone()))).await
    }
}
