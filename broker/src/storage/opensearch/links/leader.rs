//! The broker that reconciles, and its generation of links.

use std::sync::Arc;

use isobroker_model::formats::rdf::digest;
use isobroker_model::seams::Cause;
use serde_json::json;
use tempfile::TempDir;

use super::{GROUP_PARTS, Groups, POINTER, Pointer, marks, part_id};
use crate::storage::link_rows::Row;
use crate::storage::opensearch::indexes::typed;
use crate::storage::opensearch::rest::{Action, Versioned};
use crate::storage::opensearch::{Cluster, ClusterError, Index, Lease, unique_name};
use crate::storage::{LinkMethod, Linker, Reconciled, RowChanges, SyncCursor};

const ROW_BATCH_SIZE: usize = 5000;

pub(super) struct Leader {
    pub(super) lease: Lease,
    /// The number of consecutive failures.
    pub(super) failures: u32,
    reconciler: Arc<dyn Linker>,
    generation: String,
    cursor: SyncCursor,
    /// The hash and the version of each part of the groups, as it was last written.
    groups: Vec<(u64, u64)>,
    _files: TempDir,
}

impl Cluster {
    async fn change_pointer(
        &self,
        change: impl Fn(&mut Pointer) -> Result<(), ClusterError>,
    ) -> Result<Pointer, ClusterError> {
        loop {
            let Versioned { doc: mut pointer, version } = self.pointer().await?;
            // An error from `change` is returned only after the write has proved that the pointer was current.
            let changed = change(&mut pointer);
            if self.0.background.swap(&self.index(Index::Control), POINTER, version, &pointer).await? {
                return changed.map(|()| pointer);
            }
        }
    }

    /// Marks the links as outdated, so that they are rebuilt.
    pub(in crate::storage::opensearch) async fn outdate_links(&self) -> Result<(), ClusterError> {
        let outdate = |pointer: &mut Pointer| {
            pointer.sequence = 0;
            Ok(())
        };
        self.change_pointer(outdate).await.map(drop)
    }
}

impl Leader {
    pub(super) async fn start(
        cluster: &Cluster,
        lease: Lease,
        method: Arc<dyn LinkMethod>,
    ) -> Result<Self, Cause> {
        let files = tempfile::Builder::new().prefix("isobroker-links-").tempdir()?;
        let catalog = cluster.clone();
        let database = files.path().join("links.sqlite");
        let reconciler =
            tokio::task::spawn_blocking(move || method.open(&database, Arc::new(catalog))).await??;
        reconciler.track_changes().await?;
        let generation = unique_name()[..12].to_owned();
        let claim = |pointer: &mut Pointer| {
            pointer.generations.retain(|known| *known != generation);
            pointer.generations.push(generation.clone());
            Ok(())
        };
        cluster.change_pointer(claim).await?;
        let mut definition =
            cluster.definition([typed("keyword", &["marks"]), typed("long", &["last"])].concat());
        // Refresh only explicitly, so that a deleted link and its replacement change at the same time.
        definition["settings"]["refresh_interval"] = "-1".into();
        cluster.create_as(&cluster.generation(&generation), definition).await?;
        let groups = vec![(digest(&Groups::new()) as u64, 0); GROUP_PARTS];
        Ok(Self {
            lease,
            failures: 0,
            reconciler,
            generation,
            cursor: SyncCursor::default(),
            groups,
            _files: files,
        })
    }

    /// Reconciles at least up to a change, and publishes the outcome.
    pub(super) async fn catch_up(&mut self, cluster: &Cluster, sequence: u64) -> Result<Reconciled, Cause> {
        let reconciled = self.reconciler.catch_up().await?;
        let index = cluster.generation(&self.generation);
        self.copy_rows(cluster, &index).await?;
        self.copy_groups(cluster, &index).await?;
        cluster.0.background.refresh(&index).await?;

        let publish = |pointer: &mut Pointer, retired: &[String]| {
            pointer
                .generations
                .last()
                .filter(|last| **last == self.generation)
                .ok_or(ClusterError::Fenced)?;
            pointer.generations.retain(|generation| !retired.contains(generation));
            pointer.published = Some(self.generation.clone());
            pointer.sequence = sequence;
            pointer.rules = reconciled.fingerprint.clone();
            pointer.groups = self.groups.iter().map(|it| it.0).collect();
            Ok(())
        };
        let mut earlier = cluster.change_pointer(|pointer| publish(pointer, &[])).await?.generations;
        earlier.pop();
        for generation in &earlier {
            cluster.delete_index(&cluster.generation(generation)).await?;
        }
        if !earlier.is_empty() {
            cluster.change_pointer(|pointer| publish(pointer, &earlier)).await?;
        }
        Ok(reconciled)
    }

    async fn copy_rows(&mut self, cluster: &Cluster, index: &str) -> Result<(), Cause> {
        loop {
            let RowChanges { added, withdrawn, cursor } =
                self.reconciler.changes_since(self.cursor, ROW_BATCH_SIZE).await?;
            if cursor == self.cursor {
                return Ok(());
            }
            let add = |row: &Row| {
                let facts = row.statements();
                let all = facts.iter().flat_map(|it| {
                    marks(Some(it.graph.name()), Some(&it.subject), Some(&it.predicate), Some(&it.object))
                });
                let marks = all.collect::<std::collections::BTreeSet<_>>();
                let last = facts.last().map(|it| it.number);
                Action::put(
                    index,
                    &row.number().to_string(),
                    1,
                    Some(&json!({ "marks": marks, "last": last, "state": row })),
                )
            };
            let withdraw = |number: &u64| Action::put(index, &number.to_string(), 2, None::<&()>);
            let actions: Result<Vec<_>, _> =
                added.iter().map(add).chain(withdrawn.iter().map(withdraw)).collect();
            cluster.0.background.write(&actions?).await?;
            self.cursor = cursor;
        }
    }

    async fn copy_groups(&mut self, cluster: &Cluster, index: &str) -> Result<(), Cause> {
        let mut parts = vec![Groups::new(); GROUP_PARTS];
        for group in self.reconciler.duplicates().await?.groups() {
            parts[digest(&group.first()) as usize % GROUP_PARTS].push(group.clone());
        }
        for (at, (part, (hash, version))) in parts.iter().zip(&mut self.groups).enumerate() {
            if digest(part) as u64 != *hash {
                *version += 1;
                cluster
                    .0
                    .background
                    .write(&[Action::put(index, &part_id(at), *version, Some(&json!({ "state": part })))?])
                    .await?;
                *hash = digest(part) as u64;
            }
        }
        Ok(())
    }
}
