//! Reloads the config when its file changes, and on SIGHUP.

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use futures_util::{Stream, StreamExt, stream};
use isobroker_model::seams::Operator;

use super::ServerState;

/// Each poll compares the content, so it also detects a replaced file or a changed symbolic link.
const POLL_INTERVAL: Duration = Duration::from_millis(500);

/// After this call, SIGHUP does not end the process.
pub(crate) fn hangups() -> io::Result<impl Stream<Item = ()>> {
    #[cfg(unix)]
    {
        let mut signal = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::hangup())?;
        Ok(stream::poll_fn(move |context| signal.poll_recv(context)))
    }
    #[cfg(not(unix))]
    Ok(stream::pending())
}

/// Runs until the harvester stops. `applied` is the content that the server started with.
pub(crate) async fn watch(
    state: &ServerState,
    path: PathBuf,
    mut applied: Option<Vec<u8>>,
    hangups: impl Stream<Item = ()>,
) {
    let mut hangups = std::pin::pin!(hangups);
    let mut seen = applied.clone();
    loop {
        let is_asked = tokio::select! {
            () = state.scheduler.harvester().stopped() => return,
            Some(()) = hangups.next() => true,
            () = tokio::time::sleep(POLL_INTERVAL) => false,
        };
        let content = tokio::fs::read(&path).await.ok();
        // A file that is still being written differs between two polls.
        let is_settled = std::mem::replace(&mut seen, content.clone()) == content;
        if is_asked || (is_settled && content.is_some() && content != applied) {
            applied = content;
            // `reload` logs the outcome.
            let _ = state.reload().await;
        }
    }
}
