//! Leaves a failing source alone for a while, so that not every search waits for it.

use std::time::{Duration, Instant};

use parking_lot::Mutex;

const FAILURES_IN_A_ROW: u32 = 3;
const REST: Duration = Duration::from_secs(30);

#[derive(Default)]
pub(super) struct Breaker(Mutex<Option<Failures>>);

struct Failures {
    count: u32,
    cause: String,
    last_try: Instant,
}

impl Breaker {
    /// Fails, with the reason, while the source rests. After the rest one request is let through.
    pub(super) fn admit(&self, now: Instant) -> Result<(), String> {
        match self.0.lock().as_mut().filter(|failures| failures.count >= FAILURES_IN_A_ROW) {
            Some(failures) if now.duration_since(failures.last_try) < REST => Err(format!(
                "it is not asked for a while, after {} failures in a row; the last: {}",
                failures.count, failures.cause
            )),
            resting => {
                resting.into_iter().for_each(|failures| failures.last_try = now);
                Ok(())
            }
        }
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
    for _ in 0..FAILURES_IN_A_ROW {
        assert_eq!(breaker.admit(start), Ok(()));
        breaker.record(Some("down"), start);
    }
    assert!(breaker.admit(start + REST / 2).is_err_and(|reason| reason.ends_with("down")));
    assert_eq!((breaker.admit(start + REST).is_ok(), breaker.admit(start + REST).is_ok()), (true, false));
    breaker.record(None, start + REST);
    assert_eq!(breaker.admit(start + REST), Ok(()));
}
