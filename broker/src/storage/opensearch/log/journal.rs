use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Head;
use crate::storage::opensearch::rest::{Action, Client, Outcome, View, chunks_by_size, dsl};
use crate::storage::opensearch::state::{Entry, Stored};
use crate::storage::opensearch::{Cluster, ClusterError, Index, blocking, fields, now};

/// An older journal is abandoned: no broker takes this long between storing a journal and committing it.
const ABANDONED_AFTER_MS: i64 = 7 * 24 * 3_600_000;
const DELETE_BATCH_SIZE: usize = 1000;

/// A journal is stored in parts of about this size. A larger entry gets its own part, so that an entry that is too
/// large for the cluster is rejected before the commit.
const PART_BYTES: usize = 512 << 10;
/// A larger entry is stored without its search fields.
const MAX_INDEXED_BYTES: usize = 16 << 20;

/// A document with its index and id. `None` deletes.
type Other = (Index, String, Option<Value>);

/// The documents of one commit.
#[derive(Default, Deserialize)]
pub(in crate::storage::opensearch) struct Journal {
    /// How many sequence numbers the commit uses.
    #[serde(skip)]
    pub(in crate::storage::opensearch) changes: u64,
    /// The number of stored parts.
    parts: usize,
    pub(in crate::storage::opensearch) entries: Vec<Entry>,
    others: Vec<Other>,
}

fn part_ids(name: &str, parts: usize) -> Vec<String> {
    (0..parts).map(|part| format!("{name}-{part}")).collect()
}

fn in_parts<T: Serialize>(all: &[T]) -> Vec<&[T]> {
    chunks_by_size(all, PART_BYTES, |one| serde_json::to_vec(one).map_or(0, |bytes| bytes.len()))
}

impl Journal {
    pub(in crate::storage::opensearch) fn add<T: Stored>(
        &mut self,
        id: String,
        state: Option<&T>,
    ) -> Result<(), ClusterError> {
        let document = state.map(|state| state.document(&id)).transpose()?;
        self.others.push((T::INDEX, id, document.or(T::KEEPS_PLACEHOLDER.then(|| json!({})))));
        Ok(())
    }

    /// Deletes an entry, and leaves no tombstone.
    pub(in crate::storage::opensearch) fn erase_entry(&mut self, id: String) {
        self.others.push((Entry::INDEX, id, None));
    }

    /// The ids of the stored parts.
    pub(super) fn ids(&self, name: &str) -> Vec<String> {
        part_ids(name, self.parts)
    }

    pub(super) async fn store(&mut self, cluster: &Cluster, name: &str) -> Result<(), ClusterError> {
        let entries = in_parts(&self.entries).into_iter().map(|entries| (entries, &[][..]));
        let parts: Vec<_> =
            entries.chain(in_parts(&self.others).into_iter().map(|others| (&[][..], others))).collect();
        self.parts = parts.len();
        let put = |(id, (entries, others)): (&String, (&[Entry], &[Other]))| {
            let mut document = json!({ "kind": "journal", "key": id, "written": now() });
            document["state"] = json!({ "parts": self.parts, "entries": entries, "others": others });
            Action::put(&cluster.index(Index::State), id, 1, Some(&document))
        };
        let actions = self.ids(name).iter().zip(parts).map(put).collect::<Result<Vec<_>, _>>()?;
        cluster.0.background.write(&actions).await.map(drop)
    }

    /// `None` unless all its parts are there.
    pub(super) async fn fetch(
        cluster: &Cluster,
        client: &Client,
        seen: &Head,
        name: &str,
    ) -> Result<Option<Self>, ClusterError> {
        let fetch =
            async |ids: &[String]| cluster.fetch_since::<Self>(client, seen.version, Index::State, ids).await;
        let Some(mut whole) = fetch(&part_ids(name, 1)).await?.pop().flatten() else { return Ok(None) };
        for part in fetch(&whole.ids(name).split_off(1)).await? {
            let Some(part) = part else { return Ok(None) };
            whole.entries.extend(part.entries);
            whole.others.extend(part.others);
        }
        Ok(Some(whole))
    }

    /// If this fails, [`Self::delete_abandoned`] deletes the journal later.
    pub(super) async fn delete(cluster: &Cluster, ids: &[String]) {
        let deleted = async {
            let delete = |id: &String| Action::put(&cluster.index(Index::State), id, 2, None::<&()>);
            cluster.0.interactive.write(&ids.iter().map(delete).collect::<Result<Vec<_>, _>>()?).await
        };
        if let Err(error) = deleted.await {
            tracing::warn!("cannot delete a journal; it will be deleted later: {error}");
        }
    }

    /// Deletes the journals that brokers left behind when they died.
    pub(in crate::storage::opensearch) async fn delete_abandoned(
        cluster: &Cluster,
    ) -> Result<(), ClusterError> {
        let client = &cluster.0.background;
        let old = [dsl::term("kind", "journal"), dsl::bound("written", "lt", now() - ABANDONED_AFTER_MS)];
        let query = dsl::all_of(old);
        let request = json!({ "query": query, "sort": ["key"], "_source": false, "size": DELETE_BATCH_SIZE });
        let hits =
            View::current(client, cluster.index(Index::State)).search::<()>(request).await?.into_hits();
        let head = cluster.head(client).await?;
        let names = hits.iter().filter_map(|hit| hit.sort.first()?.as_str());
        let unused = names.filter(|name| head.pending().all(|commit| !name.starts_with(&commit.journal)));
        Self::delete(cluster, &unused.map(str::to_owned).collect::<Vec<_>>()).await;
        Ok(())
    }

    /// `start` holds the sequence number of the last change before this journal, and the time of the journal's changes.
    pub(in crate::storage::opensearch) async fn write_documents(
        self,
        cluster: &Cluster,
        client: &Client,
        version: u64,
        start: (u64, i64),
    ) -> Result<(), ClusterError> {
        let names = cluster.clone();
        let Self { mut entries, others, .. } = self;
        let records = cluster.index(Index::Records);
        let put = move |entry: &Entry, document| {
            Action::put(&records, &Entry::id(&entry.identifier), version, Some(&document))
        };
        let (entries, of_entries, of_others, put) = blocking(move || {
            for entry in entries.iter_mut().filter(|entry| entry.changed.is_none()) {
                entry.sequence += start.0;
                entry.changed = Some(start.1);
            }
            let of_entries = entries.iter().map(|entry| match put(entry, fields::document(entry)?)? {
                action if action.bytes() > MAX_INDEXED_BYTES => put(entry, fields::unindexed(entry)?),
                action => Ok(action),
            });
            let of_others = others.iter().map(|(index, id, document)| {
                Action::put(&names.index(*index), id, version, document.as_ref())
            });
            let of_entries = of_entries.collect::<Result<Vec<_>, _>>()?;
            Ok((entries, of_entries, of_others.collect::<Result<Vec<_>, _>>()?, put))
        })
        .await?;
        let (outcomes, _) = tokio::try_join!(client.bulk(&of_entries), client.write(&of_others))?;
        // One record that cannot be indexed must not block every later commit.
        for (entry, outcome) in entries.iter().zip(outcomes) {
            if let Outcome::Invalid(cause) = outcome {
                tracing::error!(
                    source = entry.source,
                    record = entry.identifier,
                    "stored, but not indexed: {cause}"
                );
                client.write(&[put(entry, fields::unindexed(entry)?)?]).await?;
            }
        }
        Ok(())
    }
}
