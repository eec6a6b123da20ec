use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Head;
use crate::storage::opensearch::rest::{Action, Client, Outcome, View, dsl, in_runs};
use crate::storage::opensearch::state::{Entry, Stored};
use crate::storage::opensearch::{Cluster, ClusterError, Index, blocking, fields, now};

/// No broker is that long between storing a journal and committing it.
const FORGOTTEN_AFTER_MS: i64 = 7 * 24 * 3_600_000;

/// A journal is stored in parts of about this size. A larger entry is a part of its own, so that one that is too
/// large for the cluster is refused before it is committed.
const PART_BYTES: usize = 512 << 10;
/// The fields of a larger entry are left out.
const LARGEST_INDEXED: usize = 16 << 20;

/// A document with its index and id. `None` deletes.
type Other = (Index, String, Option<Value>);

/// The documents of one commit.
#[derive(Default, Deserialize)]
pub(in crate::storage::opensearch) struct Journal {
    /// How many sequence numbers it takes.
    #[serde(skip)]
    pub(in crate::storage::opensearch) changes: u64,
    /// In how many parts it is stored.
    parts: usize,
    pub(in crate::storage::opensearch) entries: Vec<Entry>,
    others: Vec<Other>,
}

fn part_ids(name: &str, parts: usize) -> Vec<String> {
    (0..parts).map(|part| format!("{name}-{part}")).collect()
}

fn in_parts<T: Serialize>(all: &[T]) -> Vec<&[T]> {
    in_runs(all, PART_BYTES, |one| serde_json::to_vec(one).map_or(0, |bytes| bytes.len()))
}

impl Journal {
    pub(in crate::storage::opensearch) fn add<T: Stored>(
        &mut self,
        id: String,
        state: Option<&T>,
    ) -> Result<(), ClusterError> {
        let document = state.map(|state| state.document(&id)).transpose()?;
        self.others.push((T::INDEX, id, document.or(T::LEAVES_TRACE.then(|| json!({})))));
        Ok(())
    }

    /// Deletes an entry, and leaves no tombstone.
    pub(in crate::storage::opensearch) fn erase_entry(&mut self, id: String) {
        self.others.push((Entry::INDEX, id, None));
    }

    /// The ids under which it is stored.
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
        cluster.0.patient.write(&actions).await.map(drop)
    }

    /// `None` unless all its parts are there.
    pub(super) async fn fetch(
        cluster: &Cluster,
        client: &Client,
        seen: &Head,
        name: &str,
    ) -> Result<Option<Self>, ClusterError> {
        let fetch = async |ids: &[String]| cluster.fetch_since::<Self>(client, seen, Index::State, ids).await;
        let Some(mut whole) = fetch(&part_ids(name, 1)).await?.pop().flatten() else { return Ok(None) };
        for part in fetch(&whole.ids(name).split_off(1)).await? {
            let Some(part) = part else { return Ok(None) };
            whole.entries.extend(part.entries);
            whole.others.extend(part.others);
        }
        Ok(Some(whole))
    }

    /// What a failure leaves is deleted once it is [forgotten](Self::delete_forgotten).
    pub(super) async fn delete(cluster: &Cluster, ids: &[String]) {
        let deleted = async {
            let delete = |id: &String| Action::put(&cluster.index(Index::State), id, 2, None::<&()>);
            cluster.0.quick.write(&ids.iter().map(delete).collect::<Result<Vec<_>, _>>()?).await
        };
        if let Err(error) = deleted.await {
            tracing::warn!("a journal is left to be deleted later: {error}");
        }
    }

    /// Deletes those that brokers left behind when they died.
    pub(in crate::storage::opensearch) async fn delete_forgotten(
        cluster: &Cluster,
    ) -> Result<(), ClusterError> {
        let client = &cluster.0.patient;
        let old = [dsl::term("kind", "journal"), dsl::bound("written", "lt", now() - FORGOTTEN_AFTER_MS)];
        let request = json!({ "query": dsl::all_of(old), "sort": ["key"], "_source": false, "size": 1000 });
        let hits =
            View::current(client, cluster.index(Index::State)).search::<()>(request).await?.into_hits();
        let head = cluster.head(client).await?;
        let names = hits.iter().filter_map(|hit| hit.sort.first()?.as_str());
        let unused = names.filter(|name| head.pending().all(|commit| !name.starts_with(&commit.journal)));
        Self::delete(cluster, &unused.map(str::to_owned).collect::<Vec<_>>()).await;
        Ok(())
    }

    /// `start` is the last change before this journal's, and the time of these.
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
                entry.sequence = start.0 + entry.sequence;
                entry.changed = Some(start.1);
            }
            let of_entries = entries.iter().map(|entry| match put(entry, fields::document(entry)?)? {
                action if action.bytes() > LARGEST_INDEXED => put(entry, fields::unindexed(entry)?),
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
        // One record that cannot be indexed must not hold up every later commit.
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
