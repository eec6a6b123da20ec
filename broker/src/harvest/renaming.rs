//! A renamed source takes over the records stored under its old name, and keeps their identifiers.

use isobroker_model::seams::StoreError;

use super::attempt::Attempt;
use super::holdings::{Holdings, Rewrite};
use super::locks::HarvestLocks;
use crate::storage::HarvestStore;

/// The old name of this source: a stored source with the same address and selection that is no longer in the config.
async fn earlier_name(store: &dyn HarvestStore, attempt: &Attempt<'_>) -> Result<Option<String>, StoreError> {
    let source = attempt.source;
    if let Some(history) = store.history(&source.name).await?
        && (history.state.renamed_from.is_some() || history.last_success.is_some())
    {
        return Ok(history.state.renamed_from);
    }
    let mut stored = store.sources().await?;
    stored.retain(|status| status.records > 0);
    if stored.iter().any(|status| status.source.name == source.name) {
        return Ok(None);
    }
    let address = source.address();
    let selection = source.selection();
    let same = stored
        .into_iter()
        .map(|status| status.source)
        .filter(|it| it.location == address && it.settings == selection);
    Ok(same.map(|it| it.name).find(|name| !attempt.context.source_names.contains(name)))
}

/// The old copies are removed only once the new ones are stored, so no record is ever absent. If the process dies
/// in between, the next run starts again.
pub(super) async fn take_over(
    store: &dyn HarvestStore,
    locks: &HarvestLocks,
    attempt: &Attempt<'_>,
) -> Result<(), StoreError> {
    let Some(old_name) = earlier_name(store, attempt).await? else { return Ok(()) };
    let name = &attempt.source.name;
    let old_lock = locks.wait_for(&old_name).await?;
    if old_lock.is_interrupted() {
        return Err(StoreError(
            format!("the records of `{old_name}` are being removed, or the broker is stopping").into(),
        ));
    }
    let mut history = match store.history(&old_name).await? {
        Some(mut history) => {
            history.name.clone_from(name);
            history.state.prefix.get_or_insert_with(|| old_name.clone());
            history.state.renamed_from = Some(old_name.clone());
            history.state.memory = history.state.memory.or(history.cursor.take());
            history.cursor = None;
            history.checkpoint = None;
            store.replace_history(&history).await?;
            let mut rewrite = Rewrite::begin(store, attempt.lock, &history).await?;
            let mut holdings = Holdings::of(store, &old_name).await?;
            while let Some(mut batch) = holdings.next().await? {
                for mapped in batch.iter_mut().flat_map(|holding| &mut holding.records) {
                    mapped.record.provenance.source.clone_from(name);
                }
                rewrite.store(Vec::new(), batch).await?;
            }
            rewrite.finish().await?;
            store.remove_source(&old_name).await?;
            history
        }
        None => store.history(name).await?.unwrap_or_default(),
    };
    if history.state.renamed_from.take().is_some() {
        store.replace_history(&history).await?;
        tracing::warn!(
            source = name,
            "the source was named `{old_name}` before; its records keep their identifiers"
        );
    }
    Ok(())
}
