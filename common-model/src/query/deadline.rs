//! Stops a search, even in the middle of one record: a long pattern on a large text can take hours.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The clock is read after about this many steps. A step is a small unit of work, such as comparing one byte.
const STEPS_BETWEEN_CHECKS: usize = 1 << 16;

/// When a search must give up: at a time, or when no one waits for it any more.
#[derive(Clone, Debug)]
pub struct Deadline {
    /// `None` for never.
    at: Option<Instant>,
    is_abandoned: Arc<AtomicBool>,
}

/// A search has reached its [`Deadline`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the search ran out of time")]
pub struct Expired;

/// Ends a [`Deadline`] when it is dropped.
#[must_use = "the deadline ends when this is dropped"]
#[derive(Debug)]
pub struct DeadlineGuard(Arc<AtomicBool>);

impl Deadline {
    /// The deadline that is this long from now.
    pub fn after(time: Duration) -> Self {
        Self { at: Instant::now().checked_add(time), is_abandoned: Arc::default() }
    }

    /// A deadline that only its [guard](Self::guard) ends.
    pub fn never() -> Self {
        Self { at: None, is_abandoned: Arc::default() }
    }

    /// A guard for the future that waits for a search thread. Without it, the thread continues when the future is
    /// dropped.
    pub fn guard(&self) -> DeadlineGuard {
        DeadlineGuard(Arc::clone(&self.is_abandoned))
    }

    /// Fails from the moment at which the search must give up.
    pub fn check(&self) -> Result<(), Expired> {
        let is_over =
            self.is_abandoned.load(Ordering::Relaxed) || self.at.is_some_and(|at| Instant::now() > at);
        if is_over { Err(Expired) } else { Ok(()) }
    }

    /// Runs work that stops when its meter refuses a step. The result of stopped work is invalid, and is discarded.
    pub(super) fn limit<T>(&self, work: impl FnOnce(&Meter<'_>) -> T) -> Result<T, Expired> {
        self.check()?;
        let meter = Meter { deadline: Some(self), ..Meter::default() };
        let result = work(&meter);
        if meter.has_refused.get() { Err(Expired) } else { Ok(result) }
    }
}

impl Drop for DeadlineGuard {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Counts work, so that a tight loop need not read the clock each time. The default allows everything.
#[derive(Default)]
pub(super) struct Meter<'a> {
    deadline: Option<&'a Deadline>,
    steps: Cell<usize>,
    has_refused: Cell<bool>,
}

impl Meter<'_> {
    /// Whether this many steps may be done. After one refusal, all later calls are refused.
    pub(super) fn allows(&self, steps: usize) -> bool {
        self.steps.set(self.steps.get().saturating_add(steps));
        if self.steps.get() >= STEPS_BETWEEN_CHECKS {
            self.steps.set(0);
            self.has_refused.set(self.deadline.is_some_and(|deadline| deadline.check().is_err()));
        }
        !self.has_refused.get()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::query::{Filter, Keywords, Pattern, Property, SpatialRelation, SpatialTest, Wildcards};
    use crate::{BoundingBox, Footprint, Record};

    /// Each filter would take hours, and under `Not` a stop in the middle could look like a match.
    #[test]
    fn no_kind_of_filter_runs_on_or_answers_after_its_deadline() {
        let boxes = |west: f64| Footprint {
            boxes: vec![BoundingBox::new(west, 0.0, west + 1.0, 1.0).unwrap(); 100_000],
            ..Footprint::default()
        };
        let summary = format!("b {}", "a ".repeat(1_000_000));
        let record = Record { summary: summary.as_str().into(), footprint: boxes(0.0), ..Record::default() };
        let pattern = Pattern::new(&format!("%{}b%", "_".repeat(500_000)), Wildcards::SQL);
        let filters = [
            Filter::AnyText(pattern.clone()),
            Filter::like(Property::Abstract, pattern).unwrap(),
            Filter::Keywords(Keywords::parse(&format!("\"{}b\"", "a ".repeat(500_000)))),
            Filter::Spatial(SpatialTest::new(SpatialRelation::Near(1.0), boxes(50.0)).unwrap()),
        ];
        for filter in filters {
            assert_eq!(
                (!filter).matches_before(&record, &Deadline::after(Duration::from_millis(300))),
                Err(Expired)
            );
        }
    }
}
