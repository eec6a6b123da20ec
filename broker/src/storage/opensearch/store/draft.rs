//! The documents that one commit has read, and what it makes of them.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use isobroker_model::seams::Run;
use tokio::sync::SemaphorePermit;

use crate::storage::opensearch::log::{Head, Journal, Keys};
use crate::storage::opensearch::state::{Body, Entry, Holding, Item, Notes, Source, Stored};
use crate::storage::opensearch::{Cluster, ClusterError};

/// Documents of one kind, by their ids.
pub(in crate::storage::opensearch) struct Table<'a, T> {
    cluster: &'a Cluster,
    seen: Arc<Head>,
    /// Each with whether it has been edited.
    rows: HashMap<String, (Option<T>, bool)>,
}

impl<'a, T: Stored> Table<'a, T> {
    fn new(cluster: &'a Cluster, seen: &Arc<Head>) -> Self {
        Self { cluster, seen: Arc::clone(seen), rows: HashMap::new() }
    }

    /// Fetches at once those that have not been.
    pub(in crate::storage::opensearch) async fn load(
        &mut self,
        mut ids: Vec<String>,
    ) -> Result<(), ClusterError> {
        ids.retain(|id| !self.rows.contains_key(id));
        let ids: Vec<_> = BTreeSet::from_iter(ids).into_iter().collect();
        let found = self.cluster.fetch_since(&self.cluster.0.patient, &self.seen, T::INDEX, &ids).await?;
        self.rows.extend(ids.into_iter().zip(found.into_iter().map(|it| (it, false))));
        Ok(())
    }

    /// One that has been loaded.
    pub(in crate::storage::opensearch) fn loaded(&self, id: &str) -> Option<&T> {
        self.rows.get(id)?.0.as_ref()
    }

    pub(in crate::storage::opensearch) async fn get(&mut self, id: &str) -> Result<Option<&T>, ClusterError> {
        self.load(vec![id.to_owned()]).await?;
        Ok(self.loaded(id))
    }

    pub(in crate::storage::opensearch) async fn edit(
        &mut self,
        id: &str,
    ) -> Result<&mut Option<T>, ClusterError> {
        self.load(vec![id.to_owned()]).await?;
        let (state, is_edited) = self.rows.entry(id.to_owned()).or_insert((None, false));
        *is_edited = true;
        Ok(state)
    }

    /// Whatever it was. `None` deletes it.
    pub(in crate::storage::opensearch) fn set(&mut self, id: String, state: Option<T>) {
        self.rows.insert(id, (state, true));
    }

    fn into_edited(self) -> impl Iterator<Item = (String, Option<T>)> + use<T> {
        self.rows.into_iter().filter_map(|(id, (state, is_edited))| is_edited.then_some((id, state)))
    }

    fn add_to(self, journal: &mut Journal) -> Result<(), ClusterError> {
        self.into_edited().try_for_each(|(id, state)| journal.add(id, state.as_ref()))
    }
}

/// A commit in the making. It edits the documents of one source, and any entries.
pub(in crate::storage::opensearch) struct Draft<'a> {
    cluster: &'a Cluster,
    seen: Arc<Head>,
    pub(super) name: &'a str,
    pub(super) source: Source,
    pub(super) items: Table<'a, Item>,
    pub(super) notes: Table<'a, Notes>,
    pub(super) holdings: Table<'a, Holding>,
    pub(in crate::storage::opensearch) entries: Table<'a, Entry>,
    pub(in crate::storage::opensearch) spares: Table<'a, Body>,
    /// How many changes it has numbered.
    pub(super) changes: u64,
    /// A record whose spare body was not found.
    pub(super) lacking: Option<String>,
    _turn: Option<SemaphorePermit<'a>>,
}

impl<'a> Draft<'a> {
    pub(in crate::storage::opensearch) async fn new(
        cluster: &'a Cluster,
        name: &'a str,
    ) -> Result<Self, ClusterError> {
        let client = &cluster.0.patient;
        let id = Source::id(name);
        let _turn = cluster.0.drafts.acquire().await.ok();
        let seen = Arc::new(cluster.settled(client, &Keys::of([&id])).await?);
        let source = cluster.fetch_since(client, &seen, Source::INDEX, &[id]).await?.pop().flatten();
        Ok(Self {
            cluster,
            name,
            source: source.unwrap_or_default(),
            items: Table::new(cluster, &seen),
            notes: Table::new(cluster, &seen),
            holdings: Table::new(cluster, &seen),
            entries: Table::new(cluster, &seen),
            spares: Table::new(cluster, &seen),
            seen,
            changes: 0,
            lacking: None,
            _turn,
        })
    }

    /// The run's id is its fencing token. Should a later run begin before the commit, that is refused, since
    /// both touch the source.
    pub(super) async fn of(cluster: &'a Cluster, run: &'a Run) -> Result<Self, ClusterError> {
        let draft = Self::new(cluster, &run.source).await?;
        if draft.source.run == run.id { Ok(draft) } else { Err(ClusterError::Fenced) }
    }

    /// `false` if it must be drafted again.
    pub(in crate::storage::opensearch) async fn commit(self) -> Result<bool, ClusterError> {
        let mut journal = Journal::default();
        let source = Source::id(self.name);
        let keys = Keys::of(self.entries.rows.keys().chain([&source]));
        if let Some(identifier) = self.lacking {
            let head = self.cluster.head(&self.cluster.0.patient).await?;
            let lost = ClusterError::Damaged(format!("a copy of the record {identifier} is gone"));
            return if head.has_touched_since(&self.seen, &keys) { Ok(false) } else { Err(lost) };
        }
        journal.add(source, Some(&self.source))?;
        self.items.add_to(&mut journal)?;
        self.notes.add_to(&mut journal)?;
        self.holdings.add_to(&mut journal)?;
        self.spares.add_to(&mut journal)?;
        for (id, entry) in self.entries.into_edited() {
            match entry {
                Some(entry) => journal.entries.push(entry),
                None => journal.erase_entry(id),
            }
        }
        journal.changes = self.changes;
        self.cluster.commit(&self.seen, keys, journal).await
    }
}
