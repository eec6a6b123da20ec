//! Keeps the thesauri that have a URL up to date while the server runs.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use super::ServerState;
use crate::reconcile::RemoteThesaurus;

const POLL_INTERVAL: Duration = Duration::from_millis(500);
const PAUSE_AFTER_FAILURE: Duration = Duration::from_mins(15);

/// Runs until the harvester stops.
pub(crate) async fn keep_fresh(state: &ServerState) {
    tokio::select! {
        () = state.scheduler.harvester().stopped() => {}
        () = refresh_for_ever(state) => {}
    }
}

async fn refresh_for_ever(state: &ServerState) {
    let mut tried = HashMap::new();
    let mut applied = None;
    loop {
        let thesauri = RemoteThesaurus::all(&state.settings.lock().await.config);
        let copies = || thesauri.iter().filter_map(RemoteThesaurus::fetched).collect::<Vec<_>>();
        let applied = applied.get_or_insert_with(copies);
        for thesaurus in thesauri.iter().filter(|thesaurus| thesaurus.is_due()) {
            if tried.get(&thesaurus.copy).is_none_or(|at: &Instant| at.elapsed() >= PAUSE_AFTER_FAILURE) {
                tried.insert(thesaurus.copy.clone(), Instant::now());
                match thesaurus.refresh(&state.scheduler.harvester().http()).await {
                    Ok(()) => tracing::info!("fetched the thesaurus {}", thesaurus.location()),
                    Err(error) => tracing::warn!("{error}"),
                }
            }
        }
        // The command `harvest` replaces the copies too.
        if std::mem::replace(applied, copies()) != *applied
            && let Err(error) = state.reopen_context().await
        {
            tracing::error!("the new thesauri are not used: {error}");
        }
        tokio::time::sleep(POLL_INTERVAL).await;
    }
}
