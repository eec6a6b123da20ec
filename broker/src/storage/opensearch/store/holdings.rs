//! The items and copies that a source holds.

use std::collections::HashMap;

use isobroker_model::seams::{Run, Sweep};
use serde_json::json;

use super::Draft;
use super::sweep::{self, BATCH_SIZE};
use crate::storage::opensearch::rest::{View, dsl};
use crate::storage::opensearch::state::{Body, Entry, Holding, Item, Stored};
use crate::storage::opensearch::{Cluster, ClusterError, Index};
use crate::storage::{CopyKey, CopyPart, Deletion, MissingCopy, StoredItem, TextTest};

pub(super) async fn items(cluster: &Cluster, source: &str) -> Result<Vec<StoredItem>, ClusterError> {
    let state = Draft::new(cluster, source).await?.source;
    let items: Vec<Item> = sweep::view(cluster).await?.all(sweep::of_source(source), "key").await?;
    Ok(items
        .into_iter()
        .map(|item| StoredItem { last_stamp: item.last_stamp(&state), name: item.name })
        .collect())
}

async fn holdings_in(
    view: &View,
    source: &str,
    items: impl Iterator<Item = &String>,
) -> Result<Vec<Holding>, ClusterError> {
    let marks: Vec<_> = items.map(|item| Holding::mark(source, item, None)).collect();
    view.all(dsl::terms("marks", &marks), "key").await
}

pub(super) async fn copies(
    cluster: &Cluster,
    source: &str,
    items: &[String],
    limit: usize,
) -> Result<Vec<CopyPart>, ClusterError> {
    let view = sweep::view(cluster).await?;
    let mut copies = Vec::new();
    for items in items.chunks(BATCH_SIZE) {
        let mut room: HashMap<_, _> = items.iter().map(|item| (item, limit)).collect();
        let mut holdings = holdings_in(&view, source, items.iter()).await?;
        holdings.retain_mut(|holding| {
            holding.copies.retain(|copy| {
                let Some(left) = room.get_mut(&copy.item).filter(|left| **left > 0) else { return false };
                *left -= 1;
                true
            });
            !holding.copies.is_empty()
        });
        for holdings in holdings.chunks(BATCH_SIZE) {
            let mut draft = Draft::new(cluster, source).await?;
            draft.load_entries(holdings.iter().map(|holding| holding.identifier.as_str()).collect()).await?;
            for Holding { identifier, copies: held, .. } in holdings {
                for copy in held {
                    let body = draft.body(identifier, copy.serial).await?;
                    copies.push(CopyPart {
                        source: source.to_owned(),
                        item: copy.item.clone(),
                        reading: copy.reading,
                        record: body.record()?,
                        original: body.original()?,
                    });
                }
            }
        }
    }
    Ok(copies)
}

impl Draft<'_> {
    /// The body of one of the source's copies.
    async fn body(&mut self, identifier: &str, serial: u64) -> Result<&Body, ClusterError> {
        let served = self.entries.get(&Entry::id(identifier)).await?.filter(|entry| {
            entry.copies.first().is_some_and(|copy| copy.source == self.name && copy.serial == serial)
        });
        let body = match served {
            Some(entry) => entry.body.as_ref(),
            None => self.spares.get(&Body::spare_id(identifier, self.name, serial)).await?,
        };
        body.ok_or_else(|| ClusterError::Damaged(format!("a copy of the record {identifier} is missing")))
    }
}

pub(super) async fn missing(
    cluster: &Cluster,
    run: &Run,
    sweep: Sweep,
) -> Result<Vec<MissingCopy>, ClusterError> {
    let view = sweep::view(cluster).await?;
    let mut pages = view.walk(json!({ "query": sweep::affected(run, sweep), "sort": ["key"] }));
    let mut missing = Vec::new();
    while let Some(items) = pages.states::<Item>(BATCH_SIZE).await? {
        let items: HashMap<_, _> =
            items.iter().filter(|item| !item.is_withdrawn).map(|item| (&item.name, item)).collect();
        for holding in holdings_in(&view, &run.source, items.keys().copied()).await? {
            for copy in holding.copies {
                let Some(item) = items.get(&copy.item) else { continue };
                let is_listed = !sweep::is_gone(item, run, sweep);
                if !is_listed || copy.reading < item.reading {
                    missing.push(MissingCopy {
                        origin_identifier: copy
                            .origin_identifier
                            .unwrap_or_else(|| holding.identifier.clone()),
                        key: CopyKey { item: copy.item, identifier: holding.identifier.clone() },
                        lacked_by: is_listed.then_some(item.reading),
                    });
                }
            }
        }
    }
    Ok(missing)
}

pub(super) async fn delete_copies(
    cluster: &Cluster,
    run: &Run,
    copies: &[MissingCopy],
) -> Result<u64, ClusterError> {
    let mut lost = 0;
    for some in copies.chunks(BATCH_SIZE) {
        lost += loop {
            if let Some(lost) = try_to_delete(cluster, run, some).await? {
                break lost;
            }
        };
    }
    Ok(lost)
}

/// `None` if the commit conflicts with that of another broker.
async fn try_to_delete(
    cluster: &Cluster,
    run: &Run,
    copies: &[MissingCopy],
) -> Result<Option<u64>, ClusterError> {
    let deletions = Deletion::by_item(copies);
    let item_id = |name: &str| Item::id(&run.source, name);
    let identifiers: Vec<_> = copies.iter().map(|copy| copy.key.identifier.as_str()).collect();
    let mut draft = Draft::of(cluster, run).await?;
    draft.items.load(deletions.keys().map(|name| item_id(name)).collect()).await?;
    draft.holdings.load(identifiers.iter().map(|it| Holding::id(&run.source, it)).collect()).await?;
    draft.load_entries(identifiers.clone()).await?;
    let mut lost = 0;
    for identifier in identifiers {
        for copy in draft.held(identifier).await?.to_vec() {
            let deletion = deletions.get(copy.item.as_str()).zip(draft.items.loaded(&item_id(&copy.item)));
            if deletion
                .is_some_and(|(deletion, item)| deletion.includes(identifier, copy.reading < item.reading))
            {
                lost += u64::from(draft.remove_copy(identifier, copy.serial).await?);
            }
        }
    }
    for (name, deletion) in &deletions {
        let id = item_id(name);
        if !deletion.is_item_listed && draft.items.loaded(&id).is_some_and(|item| item.copies.is_empty()) {
            draft.remove_item(&id).await?;
        }
    }
    Ok(draft.commit().await?.then_some(lost))
}

pub(super) async fn erase_tombstones(
    cluster: &Cluster,
    source: &str,
    is_unwanted: TextTest,
) -> Result<u64, ClusterError> {
    cluster.caught_up(&cluster.0.background, Entry::INDEX).await?;
    let view = View::current(&cluster.0.background, cluster.index(Index::Records));
    let request = json!({ "query": dsl::term("source", source), "sort": ["key"], "_source": Entry::parts(false, false) });
    let mut pages = view.walk(request);
    let mut erased = 0;
    while let Some(entries) = pages.states::<Entry>(BATCH_SIZE).await? {
        let unwanted = entries.iter().filter(|entry| is_unwanted(&entry.identifier));
        let ids: Vec<_> = unwanted.map(|entry| Entry::id(&entry.identifier)).collect();
        while !ids.is_empty() {
            let mut draft = Draft::new(cluster, source).await?;
            draft.entries.load(ids.clone()).await?;
            let is_tombstone =
                |id: &&String| draft.entries.loaded(id).is_some_and(|entry| entry.copies.is_empty());
            let tombstones: Vec<_> = ids.iter().filter(is_tombstone).cloned().collect();
            let count = tombstones.len() as u64;
            tombstones.into_iter().for_each(|id| draft.entries.set(id, None));
            if draft.commit().await? {
                erased += count;
                break;
            }
        }
    }
    if erased > 0 {
        // The change feed does not report an erased identifier, so the links must be rebuilt.
        cluster.outdate_links().await?;
    }
    Ok(erased)
}
