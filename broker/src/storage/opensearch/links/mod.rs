//! The results of reconciliation, stored in the cluster.
//!
//! One broker at a time reconciles, in temporary files, and copies the result into its own index: a *generation*. When
//! the generation is complete, the pointer is switched to it. All brokers answer from that generation.

mod leader;

use std::sync::Arc;

use async_trait::async_trait;
use isobroker_model::query::Duplicates;
use isobroker_model::seams::{CatalogError, Cause, Fact, FactQuery, Links, Object};
use leader::Leader;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::rest::{Versioned, View, dsl};
use super::{Cluster, ClusterError, Index, state};
use crate::storage::link_rows::Row;
use crate::storage::{Lease as _, LinkMethod, LinkStore, Reconciled};

const POINTER: &str = "links";
/// No source can have this name.
const WORK: &str = "/reconciliation";
/// After this many consecutive failures, the lease is released so that any broker can start from scratch.
const MAX_FAILURES: u32 = 4;
/// The groups of duplicates are spread over this many documents.
const GROUP_PARTS: usize = 64;
const MIN_PAGE_SIZE: usize = 10;
const MAX_PAGE_SIZE: usize = 1000;

type Groups = Vec<Vec<(String, String)>>;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Pointer {
    published: Option<String>,
    /// The generations that may have an index. Only the broker of the last generation may switch the pointer.
    generations: Vec<String>,
    /// The last change that the published generation includes, and the fingerprint of its rules.
    sequence: u64,
    rules: String,
    /// A hash of each part of its groups.
    groups: Vec<u64>,
}

pub(super) struct SharedLinks {
    cluster: Cluster,
    method: Arc<dyn LinkMethod>,
    leader: tokio::sync::Mutex<Option<Leader>>,
    groups: tokio::sync::Mutex<(Vec<u64>, Arc<Duplicates>)>,
}

fn part_id(part: usize) -> String {
    format!("groups-{part}")
}

/// The terms by which a statement is found.
fn marks(
    graph: Option<&str>,
    subject: Option<&str>,
    predicate: Option<&str>,
    object: Option<&Object>,
) -> Vec<String> {
    let object = object.map(|(Object::Iri(text) | Object::Literal(text, _))| text.as_str());
    let parts = [("graph", graph), ("subject", subject), ("predicate", predicate), ("object", object)];
    parts.into_iter().filter_map(|(role, text)| Some(state::id(&[role, text?]))).collect()
}

impl Cluster {
    async fn pointer(&self) -> Result<Versioned<Pointer>, ClusterError> {
        let Versioned { doc, version } =
            self.0.interactive.latest(&self.index(Index::Control), POINTER).await?;
        Ok(Versioned { doc: doc.unwrap_or_default(), version })
    }

    fn generation(&self, name: &str) -> String {
        self.named(&format!("links-{name}"))
    }
}

impl SharedLinks {
    pub(super) fn new(cluster: Cluster, method: Arc<dyn LinkMethod>) -> Self {
        Self { cluster, method, leader: Default::default(), groups: Default::default() }
    }

    /// Reads the published generation. If it is deleted meanwhile, reads the next generation.
    async fn read<T: Default, F: Future<Output = Result<T, ClusterError>>>(
        &self,
        read: impl Fn(String, Pointer) -> F,
    ) -> Result<T, ClusterError> {
        let mut tried = None;
        loop {
            let pointer = self.cluster.pointer().await?.doc;
            let Some(name) = pointer.published.clone() else { return Ok(T::default()) };
            match read(self.cluster.generation(&name), pointer).await {
                Err(error) if error.is_missing_index() && tried.replace(name.clone()) != Some(name) => {}
                done => return done,
            }
        }
    }

    async fn facts_in(&self, index: String, query: &FactQuery) -> Result<Vec<Fact>, ClusterError> {
        let FactQuery { graph, subject, predicate, object, .. } = query;
        let marks =
            marks(graph.map(|it| it.name()), subject.as_deref(), predicate.as_deref(), object.as_ref());
        let later = dsl::bound("last", "gt", query.after.min(i64::MAX as u64));
        let conditions = marks.iter().map(|mark| dsl::term("marks", mark)).chain([later]);
        let view = View::current(&self.cluster.0.interactive, index);
        let mut found = Vec::new();
        let mut pages = view.walk(json!({ "query": dsl::all_of(conditions), "sort": ["last"] }));
        while found.len() < query.limit {
            let Some(rows) =
                pages.states::<Row>((query.limit - found.len()).clamp(MIN_PAGE_SIZE, MAX_PAGE_SIZE)).await?
            else {
                break;
            };
            rows.iter().for_each(|row| row.add_answers(query, &mut found));
        }
        Ok(found)
    }

    async fn groups_in(&self, index: String, pointer: Pointer) -> Result<Arc<Duplicates>, ClusterError> {
        let mut known = self.groups.lock().await;
        if known.0 != pointer.groups {
            let ids: Vec<_> = (0..GROUP_PARTS).map(part_id).collect();
            let parts = self.cluster.0.interactive.fetch::<Groups>(&index, &ids, "").await?;
            let mut groups: Groups = parts.into_iter().filter_map(|part| part.doc).flatten().collect();
            groups.sort();
            *known = (pointer.groups, Arc::new(Duplicates::new(groups)));
        }
        Ok(Arc::clone(&known.1))
    }
}

#[async_trait]
impl Links for SharedLinks {
    async fn facts(&self, query: FactQuery) -> Result<Vec<Fact>, CatalogError> {
        Ok(self.read(|index, _| self.facts_in(index, &query)).await?)
    }

    async fn duplicates(&self) -> Result<Arc<Duplicates>, CatalogError> {
        Ok(self.read(|index, pointer| self.groups_in(index, pointer)).await?)
    }
}

#[async_trait]
impl LinkStore for SharedLinks {
    /// Does the work, or waits for the broker that does.
    async fn catch_up(&self) -> Result<Reconciled, Cause> {
        let cluster = &self.cluster;
        let mut leader = self.leader.lock().await;
        let sequence = cluster.head(&cluster.0.interactive).await?.sequence;
        loop {
            leader.take_if(|leader| leader.lease.is_over());
            let pointer = cluster.pointer().await?.doc;
            let is_recent = pointer.sequence >= sequence;
            if is_recent && (pointer.rules == self.method.fingerprint() || sequence == 0) {
                return Ok(Reconciled::default());
            }
            if leader.is_none()
                && let Some(lease) = cluster.take_lease(WORK, None).await?
            {
                *leader = Some(Leader::start(cluster, lease, Arc::clone(&self.method)).await?);
            }
            match leader.as_mut() {
                Some(own) => {
                    let done = own.catch_up(cluster, sequence).await;
                    own.failures = if done.is_ok() { 0 } else { own.failures + 1 };
                    let is_fenced = matches!(
                        done.as_ref().err().and_then(|it| it.downcast_ref()),
                        Some(ClusterError::Fenced)
                    );
                    if let Some(retired) = leader.take_if(|own| is_fenced || own.failures >= MAX_FAILURES) {
                        retired.lease.release(false).await;
                    }
                    return done;
                }
                // The rules of the broker that holds the lease apply.
                None if is_recent => return Ok(Reconciled::default()),
                None => tokio::time::sleep(cluster.lease_interval() / 4).await,
            }
        }
    }

    async fn close(&self) {
        if let Some(leader) = self.leader.lock().await.take() {
            leader.lease.release(false).await;
        }
    }
}
