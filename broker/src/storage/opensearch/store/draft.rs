//! The documents that one commit has read, and its edits to them.

use std::collections::{BTreeSet, HashMap};

use isobroker_model::seams::Run;
use tokio::sync::SemaphorePermit;

use crate::storage::opensearch::log::{Head, Journal, Keys};
use crate::storage::opensearch::rest::Version;
use crate::storage::opensearch::state::{Body, Entry, Holding, Item, Notes, Source, Stored};
use crate::storage::opensearch::{Cluster, ClusterError};

/// Documents of one kind, by their ids.
pub(in crate::storage::opensearch) struct Table<'a, T> {
    cluster: &'a Cluster,
    /// The version of the head that the draft started from. Reads include every write before it.
    head_version: Option<Version>,
    /// Each document, and whether it has been edited.
    rows: HashMap<String, (Option<T>, bool)>,
}

impl<'a, T: Stored> Table<'a, T> {
    fn new(cluster: &'a Cluster, head_version: Option<Version>) -> Self {
        Self { cluster, head_version, rows: HashMap::new() }
    }

    /// Fetches the documents that are not loaded yet, in one batch.
    pub(in crate::storage::opensearch) async fn load(
        &mut self,
        mut ids: Vec<String>,
    ) -> Result<(), ClusterError> {
        ids.retain(|id| !self.rows.contains_key(id));
        let ids: Vec<_> = BTreeSet::from_iter(ids).into_iter().collect();
        let found =
            self.cluster.fetch_since(&self.cluster.0.background, self.head_version, T::INDEX, &ids).await?;
        self.rows.extend(ids.into_iter().zip(found.into_iter().map(|it| (it, false))));
        Ok(())
    }

    /// Returns a document only if it is already loaded.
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

    /// Overwrites a document without reading it. `None` deletes it.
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

/// A commit that is being prepared. It edits the documents of one source, and any entries.
pub(in crate::storage::opensearch) struct Draft<'a> {
    cluster: &'a Cluster,
    seen: Head,
    pub(super) name: &'a str,
    pub(super) source: Source,
    pub(super) items: Table<'a, Item>,
    pub(super) notes: Table<'a, Notes>,
    pub(super) holdings: Table<'a, Holding>,
    pub(in crate::storage::opensearch) entries: Table<'a, Entry>,
    pub(in crate::storage::opensearch) spares: Table<'a, Body>,
    /// How many changes have been given a sequence number.
    pub(super) changes: u64,
    /// A record whose spare body was not found.
    pub(super) missing_spare: Option<String>,
    _permit: Option<SemaphorePermit<'a>>,
}

impl<'a> Draft<'a> {
    pub(in crate::storage::opensearch) async fn new(
        cluster: &'a Cluster,
        name: &'a str,
    ) -> Result<Self, ClusterError> {
        let client = &cluster.0.background;
        let id = Source::id(name);
        let _permit = cluster.0.drafts.acquire().await.ok();
        let seen = cluster.settled(client, &Keys::of([&id])).await?;
        let source = cluster.fetch_since(client, seen.version, Source::INDEX, &[id]).await?.pop().flatten();
        Ok(Self {
            cluster,
            name,
            source: source.unwrap_or_default(),
            items: Table::new(cluster, seen.version),
            notes: Table::new(cluster, seen.version),
            holdings: Table::new(cluster, seen.version),
            entries: Table::new(cluster, seen.version),
            spares: Table::new(cluster, seen.version),
            seen,
            changes: 0,
            missing_spare: None,
            _permit,
        })
    }

    /// The run's id is its fencing token. If a later run begins before the commit, the commit is rejected, because both
    /// touch the source.
    pub(super) async fn of(cluster: &'a Cluster, run: &'a Run) -> Result<Self, ClusterError> {
        let draft = Self::new(cluster, &run.source).await?;
        if draft.source.run == run.id { Ok(draft) } else { Err(ClusterError::Fenced) }
    }

    /// `false` on a conflict. The caller must then start a new draft.
    pub(in crate::storage::opensearch) async fn commit(self) -> Result<bool, ClusterError> {
        let mut journal = Journal::default();
        let source = Source::id(self.name);
        let keys = Keys::of(self.entries.rows.keys().chain([&source]));
        if let Some(identifier) = self.missing_spare {
            let head = self.cluster.head(&self.cluster.0.background).await?;
            let lost = ClusterError::Damaged(format!("a copy of the record {identifier} is missing"));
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
