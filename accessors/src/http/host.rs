//! What all requests to one server share: their number at a time, and the pause that it has asked for.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use tokio::sync::Semaphore;
use tokio::time::Instant;

use super::FetchError;

/// One wrong header must not shut a server off for good.
const LONGEST_PAUSE: Duration = Duration::from_hours(24);

#[derive(Clone, Copy, Debug)]
struct Pause {
    until: Instant,
    /// Of the reply that asked for it.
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

    /// Holds back all requests for this long. It never shortens a pause.
    pub(super) fn pause(&self, status: u16, wait: Duration) {
        let until = Instant::now() + wait.min(LONGEST_PAUSE);
        let mut pause = self.pause.lock().unwrap_or_else(PoisonError::into_inner);
        if pause.is_none_or(|pause| pause.until < until) {
            *pause = Some(Pause { until, status });
        }
    }

    fn current_pause(&self) -> Option<Pause> {
        self.pause.lock().unwrap_or_else(PoisonError::into_inner).filter(|pause| pause.until > Instant::now())
    }

    pub(super) fn is_paused(&self) -> bool {
        self.current_pause().is_some()
    }

    /// Waits until the pause is over. Fails at once if that is further away than `patience`.
    pub(super) async fn wait(&self, patience: Duration) -> Result<(), FetchError> {
        while let Some(Pause { until, status }) = self.current_pause() {
            let wait = until.duration_since(Instant::now());
            if wait > patience {
                return Err(FetchError::Overloaded { status, wait });
            }
            tokio::time::sleep_until(until).await;
        }
        Ok(())
    }
}
