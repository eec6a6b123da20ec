//! A circuit breaker. It pauses requests to a failing source, so that searches do not all wait for that source.

use std::time::{Duration, Instant};

use parking_lot::Mutex;

const FAILURE_THRESHOLD: u32 = 3;
const OPEN_DURATION: Duration = Duration::from_secs(30);

#[derive(Default)]
pub(super) struct Breaker(Mutex<Option<Failures>>);

struct Failures {
    count: u32,
    cause: String,
    last_try: Instant,
}

/// The breaker refuses requests for now.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("requests to the source are paused after {failures} failures in a row; the last: {last_cause}")]
pub(super) struct CircuitOpen {
    failures: u32,
    last_cause: String,
}

impl Breaker {
    /// Fails while the circuit is open. After `OPEN_DURATION`, one trial request is let through.
    pub(super) fn admit(&self, now: Instant) -> Result<(), CircuitOpen> {
        if let Some(failures) = self.0.lock().as_mut()
            && failures.count >= FAILURE_THRESHOLD
        {
            if now.duration_since(failures.last_try) < OPEN_DURATION {
                return Err(CircuitOpen { failures: failures.count, last_cause: failures.cause.clone() });
            }
            failures.last_try = now;
        }
        Ok(())
    }

    pub(super) fn record(&self, failure: Option<&str>, now: Instant) {
        let mut failures = self.0.lock();
        let count = failures.as_ref().map_or(0, |failures| failures.count).saturating_add(1);
        *failures = failure.map(|cause| Failures { count, cause: cause.to_owned(), last_try: now });
    }
}

#[test]
fn it_opens_after_three_failures_and_lets_one_trial_through() {
    let breaker = Breaker::default();
    let start = Instant::now();
    for _ in 0..FAILURE_THRESHOLD {
        assert_eq!(breaker.admit(start), Ok(()));
        breaker.record(Some("down"), start);
    }
    assert!(
        breaker.admit(start + OPEN_DURATION / 2).is_err_and(|reason| reason.to_string().ends_with("down"))
    );
    assert_eq!(
        (breaker.admit(start + OPEN_DURATION).is_ok(), breaker.admit(start + OPEN_DURATION).is_ok()),
        (true, false)
    );
    breaker.record(None, start + OPEN_DURATION);
    assert_eq!(breaker.admit(start + OPEN_DURATION), Ok(()));
}
