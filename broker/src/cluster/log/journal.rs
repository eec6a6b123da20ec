use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::cluster::rest::{Action, Client, Outcome, View, dsl};
use crate::cluster::state::{Entry, Stored};
use crate::cluster::{Cluster, ClusterError, Index, blocking, fields, now};

/// No broker is that long between storing a journal and committing it.
const FORGOTTEN_AFTER_MS: i64 = 7 * 24 * 3_600_000;

/// The documents of one commit.
#[derive(Default, Serialize, Deserialize)]
pub(in crate::cluster) struct Journal {
    /// How many sequence numbers it takes.
    pub(in crate::cluster) changes: u64,
    pub(in crate::cluster) entries: Vec<Entry>,
    /// With their ids. `None` deletes.
    others: Vec<(Index, String, Option<Value>)>,
}

impl Journal {
    pub(in crate::cluster) fn add<T: Stored>(
        &mut self,
        id: String,
        state: Option<&T>,
    ) -> Result<(), ClusterError> {
        let document = state.map(|state| state.document(&id)).transpose()?;
        self.others.push((T::INDEX, id, document.or(T::LEAVES_TRACE.then(|| json!({})))));
        Ok(())
    }

    pub(super) async fn store(&self, cluster: &Cluster, name: &str) -> Result<(), ClusterError> {
        #[derive(Serialize)]
        struct Document<'a> {
            kind: &'a str,
            key: &'a str,
            written: i64,
            state: &'a Journal,
        }
        let document = Document { kind: "journal", key: name, written: now(), state: self };
        let action = Action::put(&cluster.index(Index::State), name, 1, Some(&document))?;
        cluster.0.patient.write(&[action]).await.map(drop)
    }

    pub(super) async fn fetch(
        cluster: &Cluster,
        client: &Client,
        name: &str,
    ) -> Result<Option<Self>, ClusterError> {
        Ok(client.latest(&cluster.index(Index::State), name).await?.doc)
    }

    pub(super) async fn delete(
        cluster: &Cluster,
        client: &Client,
        names: &[String],
    ) -> Result<(), ClusterError> {
        let delete = |name: &String| Action::put(&cluster.index(Index::State), name, 2, None::<&()>);
        client.write(&names.iter().map(delete).collect::<Result<Vec<_>, _>>()?).await.map(drop)
    }

    /// Deletes those that brokers left behind when they died.
    pub(in crate::cluster) async fn delete_forgotten(cluster: &Cluster) -> Result<(), ClusterError> {
        let client = &cluster.0.patient;
        let old = [dsl::term("kind", "journal"), dsl::bound("written", "lt", now() - FORGOTTEN_AFTER_MS)];
        let request = json!({ "query": dsl::all_of(old), "sort": ["key"], "_source": false, "size": 1000 });
        let hits =
            View::current(client, cluster.index(Index::State)).search::<()>(request).await?.into_hits();
        let head = cluster.head(client).await?.doc;
        let names = hits.iter().filter_map(|hit| hit.sort.first()?.as_str());
        let unused = names.filter(|name| head.pending().all(|commit| commit.journal != *name));
        Self::delete(cluster, client, &unused.map(str::to_owned).collect::<Vec<_>>()).await
    }

    /// `start` is the last change before this journal's, and the time of these.
    pub(in crate::cluster) async fn write_documents(
        self,
        cluster: &Cluster,
        client: &Client,
        version: u64,
        start: (u64, i64),
    ) -> Result<(), ClusterError> {
        let (names, Self { mut entries, others, .. }) = (cluster.clone(), self);
        let records = cluster.index(Index::Records);
        let put = move |entry: &Entry, document| {
            Action::put(&records, &Entry::id(&entry.identifier), version, Some(&document))
        };
        let (entries, of_entries, of_others, put) = blocking(move || {
            for entry in entries.iter_mut().filter(|entry| entry.changed.is_none()) {
                (entry.sequence, entry.changed) = (start.0 + entry.sequence, Some(start.1));
            }
            let of_entries = entries.iter().map(|entry| put(entry, fields::document(entry)?));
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
