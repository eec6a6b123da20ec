//! When a source is harvested.

use std::time::Duration;

use isobroker_accessors::Backoff;
use isobroker_model::seams::{Outcome, RunReport};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

const DEFAULT_INTERVAL: Duration = Duration::from_hours(6);
/// The delay before a failed run is retried, unless the next scheduled run is sooner.
const BACKOFF: Backoff = Backoff::new(Duration::from_secs(60), Duration::MAX);

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Schedule {
    /// At each start of the server, and then by the default interval.
    #[default]
    Default,
    /// From the end of one run to the start of the next.
    Every(Duration),
    /// In the machine's time zone.
    Cron(Box<croner::Cron>),
}

fn later(time: Timestamp, wait: Duration) -> Timestamp {
    SignedDuration::try_from(wait).ok().and_then(|wait| time.checked_add(wait).ok()).unwrap_or(Timestamp::MAX)
}

impl Schedule {
    fn after(&self, end: Timestamp) -> Timestamp {
        let usual = later(end, DEFAULT_INTERVAL);
        match self {
            Self::Default => usual,
            Self::Every(interval) => later(end, *interval),
            Self::Cron(cron) => cron
                .find_next_occurrence(&end.to_zoned_datetime(TimeZone::system()), false)
                .map_or(usual, |next| next.timestamp()),
        }
    }

    /// When the first run is due, given the last recorded run. One run replaces any number of missed runs.
    pub(crate) fn first(&self, last: Option<&RunReport>) -> Timestamp {
        let now = Timestamp::now();
        let last = last.filter(|run| run.outcome == Outcome::Succeeded && *self != Self::Default);
        // An end time in the future comes from a wrong clock.
        last.and_then(|run| run.finished).filter(|end| *end <= now).map_or(now, |end| self.after(end))
    }

    /// When the next run is due, given the end of the last run and the number of consecutive failures.
    pub(crate) fn next(&self, end: Timestamp, failures: u32) -> Timestamp {
        let scheduled = self.after(end);
        if failures == 0 { scheduled } else { scheduled.min(later(end, BACKOFF.pause(failures))) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ended(outcome: Outcome, hours_ago: i64) -> RunReport {
        let time = Timestamp::now() - SignedDuration::from_hours(hours_ago);
        RunReport { outcome, started: time, finished: Some(time), counts: Default::default(), error: None }
    }

    #[test]
    fn only_what_was_missed_is_due_at_the_start() {
        let is_due = |schedule: &Schedule, last: RunReport| schedule.first(Some(&last)) <= Timestamp::now();
        let daily = Schedule::Every(Duration::from_hours(24));
        assert!(!is_due(&daily, ended(Outcome::Succeeded, 23)));
        assert!(is_due(&daily, ended(Outcome::Succeeded, 25)));
        assert!(is_due(&daily, ended(Outcome::Succeeded, -5)));
        assert!(is_due(&daily, ended(Outcome::Interrupted, 1)));
        assert!(is_due(&Schedule::Default, ended(Outcome::Succeeded, 1)));
        let nightly = Schedule::Cron(Box::new("0 3 * * *".parse().unwrap()));
        assert!(is_due(&nightly, ended(Outcome::Succeeded, 49)));
        assert!(nightly.next(Timestamp::now(), 0) > Timestamp::now());
    }

    #[test]
    fn retries_back_off_up_to_the_schedule() {
        let hourly = Schedule::Every(Duration::from_hours(1));
        let seconds =
            |failures| hourly.next(Timestamp::now(), failures).duration_since(Timestamp::now()).as_secs();
        assert!((40..=75).contains(&seconds(1)));
        assert!((170..=300).contains(&seconds(3)));
        assert!((3590..=3600).contains(&seconds(0)) && (3590..=3600).contains(&seconds(500)));
    }
}
