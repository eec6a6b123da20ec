//! Deletion, when the harvest driver or the operator asks for it. A long sweep is many commits.

use std::collections::HashSet;

use isobroker_model::seams::{Mode, Run, Sweep, SweepCount};
use serde::de::IgnoredAny;
use serde_json::{Value, json};

use super::Draft;
use crate::storage::opensearch::rest::{View, dsl};
use crate::storage::opensearch::state::{Holding, Item, Stored};
use crate::storage::opensearch::{Cluster, ClusterError, Index};

pub(super) const BATCH_SIZE: usize = 500;

pub(super) fn of_source(source: &str) -> Value {
    dsl::all_of([dsl::term("kind", Item::KIND), dsl::term("source", source)])
}

/// The items that the sweep deletes with all their copies.
fn gone(run: &Run, sweep: Sweep) -> Value {
    let unlisted = (sweep == Sweep::Unlisted).then(|| dsl::not(dsl::term("listing", run.listing)));
    dsl::any_of([dsl::term("marks", Item::WITHDRAWN)].into_iter().chain(unlisted))
}

/// The items of which a sweep deletes any copy.
pub(super) fn affected(run: &Run, sweep: Sweep) -> Value {
    let stale = (sweep != Sweep::Withdrawn).then(|| dsl::bound("stale", "gt", 0));
    dsl::all_of([of_source(&run.source), dsl::any_of(stale.into_iter().chain([gone(run, sweep)]))])
}

pub(super) fn is_gone(item: &Item, run: &Run, sweep: Sweep) -> bool {
    item.is_withdrawn || (sweep == Sweep::Unlisted && item.listing != run.listing)
}

pub(super) async fn view(cluster: &Cluster) -> Result<View, ClusterError> {
    cluster.caught_up(&cluster.0.background, Index::State).await?;
    Ok(View::current(&cluster.0.background, cluster.index(Index::State)))
}

pub(super) async fn count(cluster: &Cluster, run: &Run, sweep: Sweep) -> Result<SweepCount, ClusterError> {
    let sums = json!({ "held": { "sum": { "field": "held" } }, "stale": { "sum": { "field": "stale" } } });
    let groups = json!({ "gone": gone(run, sweep), "kept": dsl::not(gone(run, sweep)) });
    let aggregations = json!({ "items": { "filters": { "filters": groups }, "aggs": sums } });
    let request = json!({ "query": of_source(&run.source), "size": 0, "aggs": aggregations });
    let found = view(cluster).await?.search::<IgnoredAny>(request).await?.aggregations;
    let sum = |group: &str, field: &str| {
        serde_json::from_value(found["items"]["buckets"][group][field]["value"].clone())
            .map(|it: f64| it as u64)
    };
    let stale = if sweep == Sweep::Withdrawn { 0 } else { sum("kept", "stale")? };
    Ok(SweepCount { swept: sum("gone", "held")? + stale, left: sum("kept", "held")? - stale })
}

pub(super) async fn sweep(cluster: &Cluster, run: &Run, sweep: Sweep) -> Result<u64, ClusterError> {
    let view = view(cluster).await?;
    let mut pages = view.walk(json!({ "query": affected(run, sweep), "sort": ["key"] }));
    let mut lost = 0;
    while let Some(items) = pages.states::<Item>(BATCH_SIZE).await? {
        let names: HashSet<_> = items.into_iter().map(|item| item.name).collect();
        let marks: Vec<_> = names.iter().map(|name| Holding::mark(&run.source, name, None)).collect();
        let mut holdings = view.walk(json!({ "query": dsl::terms("marks", &marks), "sort": ["key"] }));
        let mut page = Some(holdings.states(BATCH_SIZE).await?.unwrap_or_default());
        while let Some(found) = page {
            lost += delete(cluster, run, sweep, &names, &found).await?;
            page = holdings.states(BATCH_SIZE).await?;
        }
    }
    Ok(lost)
}

/// Applies the sweep to these holdings and items. Returns how many records the source no longer has.
async fn delete(
    cluster: &Cluster,
    run: &Run,
    sweep: Sweep,
    names: &HashSet<String>,
    holdings: &[Holding],
) -> Result<u64, ClusterError> {
    let items: Vec<_> = names.iter().map(|name| Item::id(&run.source, name)).collect();
    loop {
        let mut draft = Draft::of(cluster, run).await?;
        let mut to_delete = Vec::new();
        let mut lost = 0;
        let ids = holdings.iter().map(|it| Holding::id(&run.source, &it.identifier)).collect::<Vec<_>>();
        tokio::try_join!(draft.items.load(items.clone()), draft.holdings.load(ids.clone()))?;
        for holding in ids.iter().filter_map(|id| draft.holdings.loaded(id)) {
            let gone = holding.copies.iter().filter(|copy| {
                draft.items.loaded(&Item::id(&run.source, &copy.item)).is_some_and(|item| {
                    is_gone(item, run, sweep) || (sweep != Sweep::Withdrawn && copy.reading < item.reading)
                })
            });
            to_delete.extend(gone.map(|copy| (holding.identifier.clone(), copy.serial)));
        }
        draft.load_entries(to_delete.iter().map(|(identifier, _)| identifier.as_str()).collect()).await?;
        for (identifier, serial) in &to_delete {
            lost += u64::from(draft.remove_copy(identifier, *serial).await?);
        }
        let is_emptied = |item: &Item| is_gone(item, run, sweep) && item.copies.is_empty();
        let emptied: Vec<_> =
            items.iter().filter(|id| draft.items.loaded(id).is_some_and(is_emptied)).collect();
        if to_delete.is_empty() && emptied.is_empty() {
            return Ok(0);
        }
        for id in emptied {
            draft.remove_item(id).await?;
        }
        if draft.commit().await? {
            return Ok(lost);
        }
    }
}

/// Removes a source by means of a run that lists nothing.
pub(super) async fn remove_source(cluster: &Cluster, name: &str) -> Result<Option<u64>, ClusterError> {
    let run = loop {
        let mut draft = Draft::new(cluster, name).await?;
        let source = &mut draft.source;
        let Some(history) = &mut source.history else { return Ok(None) };
        // If the removal is interrupted, a later harvest reads everything again.
        source.run += 1;
        history.cursor = None;
        history.checkpoint = None;
        source.stamps_from = source.run;
        source.last_stamps_from = source.run;
        let run = Run {
            id: source.run,
            listing: source.run,
            source: name.to_owned(),
            held: 0,
            mode: Mode::default(),
        };
        if draft.commit().await? {
            break run;
        }
    };
    let removed = sweep(cluster, &run, Sweep::Unlisted).await?;
    loop {
        let mut draft = Draft::of(cluster, &run).await?;
        draft.source.history = None;
        if draft.commit().await? {
            return cluster.caught_up(&cluster.0.background, Index::Records).await.map(|_| Some(removed));
        }
    }
}
