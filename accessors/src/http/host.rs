//! State shared by all requests to one server: the concurrency limit, and the pause that the server asked for.

use std::sync::Mutex;
use std::time::Duration;

use tokio::sync::Semaphore;
use tokio::time::Instant;

use super::FetchError;
use crate::sync::lock;

/// One wrong header must not block a server permanently.
const MAX_PAUSE: Duration = Duration::from_hours(24);

#[derive(Clone, Copy, Debug)]
struct Pause {
    until: Instant,
    /// The status code of the reply that asked for the pause.
    status: u16,
}

#[derive(Debug)]
pub(super) struct Host {
    pub(super) slots: Semaphore,
    pause: Mutex<Option<Pause>>,
}

impl Host {
    pub(super) fn new(slots: usize) -> Self {
        Self { slots: Semaphore::new(slots.min(Semaphore::MAX_PERMITS)), pause: Mutex::default() }
    }

    /// Delays all requests for this long. An existing pause is never shortened.
    pub(super) fn pause(&self, status: u16, wait: Duration) {
        let until = Instant::now() + wait.min(MAX_PAUSE);
        let mut pause = lock(&self.pause);
        if pause.is_none_or(|pause| pause.until < until) {
            *pause = Some(Pause { until, status });
        }
    }

    fn current_pause(&self) -> Option<Pause> {
        lock(&self.pause).filter(|pause| pause.until > Instant::now())
    }

    pub(super) fn is_paused(&self) -> bool {
        self.current_pause().is_some()
    }

    /// Waits until the pause is over. Fails at once if that would take longer than `max_wait`.
    pub(super) async fn wait(&self, max_wait: Duration) -> Result<(), FetchError> {
        while let Some(Pause { until, status }) = self.current_pause() {
            let wait = until.duration_since(Instant::now());
            if wait > max_wait {
                return Err(FetchError::Overloaded { status, wait });
            }
            tokio::time::sleep_until(until).await;
        }
        Ok(())
    }
}
