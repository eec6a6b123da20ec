//! The shared retry delay for requests to sources, requests to a cluster, and harvests.

use std::time::Duration;

/// A pause differs from its nominal length by up to this fraction, so that clients that failed together do not retry
/// together.
const JITTER: f64 = 0.25;

/// Exponential backoff with jitter.
///
/// ```
/// use std::time::Duration;
///
/// let backoff = isobroker_accessors::Backoff::new(Duration::from_secs(4), Duration::from_secs(60));
/// assert!((3.0..=5.0).contains(&backoff.pause(1).as_secs_f64()));
/// assert!((12.0..=20.0).contains(&backoff.pause(3).as_secs_f64()));
/// assert!((45.0..=75.0).contains(&backoff.pause(500).as_secs_f64()));
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Backoff {
    first: Duration,
    longest: Duration,
}

impl Backoff {
    /// The pause starts at `first`, and doubles after each failure until it reaches `longest`.
    pub const fn new(first: Duration, longest: Duration) -> Self {
        Self { first, longest }
    }

    /// The pause after this many failures in a row.
    pub fn pause(self, failures: u32) -> Duration {
        let nominal =
            self.first.saturating_mul(2_u32.saturating_pow(failures.saturating_sub(1))).min(self.longest);
        let factor = 1.0 + JITTER * (2.0 * fastrand::f64() - 1.0);
        Duration::try_from_secs_f64(nominal.as_secs_f64() * factor).unwrap_or(nominal)
    }
}
