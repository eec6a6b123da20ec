//! The beginning and the end of a run.

use isobroker_model::seams::{Mode, Outcome, Run, RunReport, SourceIdentity};
use jiff::Timestamp;

use super::Draft;
use crate::storage::opensearch::log::Journal;
use crate::storage::opensearch::state::{Item, Source, Stored};
use crate::storage::opensearch::{Cluster, ClusterError, Index};
use crate::storage::{self, HarvestState, RUNS_KEPT, SourceHistory};

/// Truncates a time to milliseconds, as the embedded engine does.
fn in_milliseconds(time: Timestamp) -> Option<Timestamp> {
    Timestamp::from_millisecond(time.as_millisecond()).ok()
}

pub(super) async fn begin(
    cluster: &Cluster,
    identity: &SourceIdentity,
    full: bool,
) -> Result<Run, ClusterError> {
    loop {
        let mut draft = Draft::new(cluster, &identity.name).await?;
        let source = &mut draft.source;
        source.run += 1;
        let history = source.history.get_or_insert_default();
        let is_new = history.identity() != *identity || source.held == 0;
        history.identify(identity);
        let mut mode = Mode::default();
        mode.full = full || is_new;
        if mode.full {
            history.cursor = None;
            history.checkpoint = None;
            history.last_full = in_milliseconds(Timestamp::now());
            source.stamps_from = source.run;
        }
        if is_new {
            source.last_stamps_from = source.run;
        }
        let unfinished = history.runs.iter_mut().filter(|run| run.outcome == Outcome::Running);
        unfinished.for_each(|run| run.outcome = Outcome::Interrupted);
        history.runs.insert(0, storage::just_begun());
        history.runs.truncate(RUNS_KEPT);
        if history.checkpoint.is_none() {
            history.listing = source.run;
        }
        mode.cursor = history.cursor.clone();
        mode.checkpoint = history.checkpoint.clone();
        let run = Run {
            id: source.run,
            listing: history.listing,
            source: identity.name.clone(),
            held: source.held,
            mode,
        };
        if draft.commit().await? {
            return Ok(run);
        }
    }
}

pub(super) async fn of_each_item(
    cluster: &Cluster,
    run: &Run,
    items: &[String],
    read: fn(&Item, &Source) -> Option<String>,
) -> Result<Vec<Option<String>>, ClusterError> {
    let client = &cluster.0.background;
    let head = cluster.head(client).await?;
    let source =
        cluster.fetch_since(client, head.version, Source::INDEX, &[Source::id(&run.source)]).await?.pop();
    let source =
        source.flatten().filter(|source: &Source| source.run == run.id).ok_or(ClusterError::Fenced)?;
    let ids: Vec<_> = items.iter().map(|item| Item::id(&run.source, item)).collect();
    let found = cluster.fetch_since(client, head.version, Item::INDEX, &ids).await?;
    Ok(found.into_iter().map(|item| read(&item?, &source)).collect())
}

pub(super) async fn finish(
    cluster: &Cluster,
    run: &Run,
    report: &RunReport,
    cursor: Option<String>,
) -> Result<(), ClusterError> {
    // Refresh first, so that a run that shows as finished is searchable.
    cluster.caught_up(&cluster.0.background, Index::Records).await?;
    loop {
        let mut draft = Draft::of(cluster, run).await?;
        let history = draft.source.history.as_mut().ok_or(ClusterError::Fenced)?;
        if let Some(latest) = history.runs.first_mut() {
            latest.clone_from(report);
        }
        if report.outcome == Outcome::Succeeded {
            history.cursor = cursor.clone();
            history.checkpoint = None;
            history.last_success = report.finished.and_then(in_milliseconds);
        }
        if draft.commit().await? {
            break;
        }
    }
    if let Err(error) = Journal::delete_abandoned(cluster).await {
        tracing::warn!("cannot delete old journals; the next run will try again: {error}");
    }
    Ok(())
}

pub(super) async fn save_state(
    cluster: &Cluster,
    run: &Run,
    state: &HarvestState,
) -> Result<(), ClusterError> {
    loop {
        let mut draft = Draft::of(cluster, run).await?;
        draft.source.history.as_mut().ok_or(ClusterError::Fenced)?.state.clone_from(state);
        if draft.commit().await? {
            return Ok(());
        }
    }
}

pub(super) async fn replace_history(cluster: &Cluster, history: &SourceHistory) -> Result<(), ClusterError> {
    loop {
        let mut draft = Draft::new(cluster, &history.name).await?;
        draft.source.history = Some(history.clone());
        if draft.commit().await? {
            return Ok(());
        }
    }
}
