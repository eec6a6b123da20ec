//! The status, findings and identifier clashes of sources.

use isobroker_model::seams::{Clash, Finding, SourceStatus};
use serde_json::json;

use crate::storage::opensearch::rest::{View, dsl};
use crate::storage::opensearch::state::{Entry, Item, Notes, Source, Stored};
use crate::storage::opensearch::{Cluster, ClusterError, Index, fields};

const PAGE_SIZE: usize = 1000;

async fn view(cluster: &Cluster, index: Index) -> Result<View, ClusterError> {
    cluster.caught_up(&cluster.0.interactive, index).await?;
    Ok(View::current(&cluster.0.interactive, cluster.index(index)))
}

pub(super) async fn sources(cluster: &Cluster) -> Result<Vec<SourceStatus>, ClusterError> {
    let all: Vec<Source> =
        view(cluster, Source::INDEX).await?.all(dsl::term("kind", Source::KIND), "key").await?;
    let mut statuses: Vec<_> =
        all.into_iter().filter_map(|it| Some(it.history?.into_status(it.held))).collect();
    statuses.sort_by(|a, b| a.source.name.cmp(&b.source.name));
    Ok(statuses)
}

pub(super) async fn findings(cluster: &Cluster, source: &str) -> Result<Vec<Finding>, ClusterError> {
    let noted = dsl::all_of([dsl::term("source", source), dsl::term("marks", Item::NOTED)]);
    let mut items: Vec<Item> = view(cluster, Item::INDEX).await?.all(noted, "key").await?;
    items.sort_by(|a, b| a.name.cmp(&b.name));
    let notes = items.iter().flat_map(|item| item.notes.iter().map(|(_, id)| (&item.name, id.clone())));
    let (names, ids): (Vec<_>, Vec<_>) = notes.unzip();
    let found = cluster.0.interactive.fetch::<Notes>(&cluster.index(Notes::INDEX), &ids, "").await?;
    let findings = names.into_iter().zip(found).flat_map(|(name, notes)| {
        notes.doc.unwrap_or_default().notes.into_iter().map(|note| note.into_finding(name.clone()))
    });
    Ok(findings.collect())
}

pub(super) async fn clashes(cluster: &Cluster) -> Result<Vec<Clash>, ClusterError> {
    let view = view(cluster, Entry::INDEX).await?;
    let mut clashes = Vec::new();
    let query = dsl::term(fields::MARKS, fields::CLASH);
    let parts = json!({ "excludes": "state.body" });
    let mut pages = view.walk(json!({ "query": query, "sort": ["key"], "_source": parts }));
    while let Some(entries) = pages.states::<Entry>(PAGE_SIZE).await? {
        clashes.extend(entries.into_iter().map(|Entry { identifier, copies, .. }| Clash {
            identifier,
            copies: copies.into_iter().map(|copy| (copy.source, copy.item)).collect(),
        }));
    }
    clashes.sort_by(|a, b| a.identifier.cmp(&b.identifier));
    Ok(clashes)
}
