//! Stops a query at its limits.
//!
//! The evaluator checks for cancellation only when it reads triples, and a join of triples that it has already read can
//! run for days. But it cannot work without copying terms. So each copy is counted, and the copy that exceeds a limit
//! unwinds the query's thread.

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use oxrdf::Term;
use tokio::sync::Notify;

/// The memory for one copy of a term in an evaluator row, and the overhead of a term besides its text.
const COPY_BYTES: usize = 48;
const TERM_BYTES: usize = 112;

/// Why a query's thread unwinds.
pub(super) enum Abort {
    Stopped,
    OutOfMemory,
}

impl Abort {
    pub(super) fn unwind(self) -> ! {
        std::panic::resume_unwind(Box::new(self))
    }
}

#[derive(Clone, Default)]
pub(super) struct Signal(Arc<Stop>);

#[derive(Default)]
struct Stop {
    is_set: AtomicBool,
    /// The query has one thread, so there is at most one waiter.
    wake: Notify,
}

pub(super) struct StopOnDrop(Signal);

impl Signal {
    pub(super) fn stop_on_drop(&self) -> StopOnDrop {
        StopOnDrop(self.clone())
    }

    /// `None` if the query is stopped before the work is done.
    pub(super) async fn unless_stopped<T>(&self, work: impl Future<Output = T>) -> Option<T> {
        tokio::select! {
            () = self.0.wake.notified() => None,
            done = work => Some(done),
        }
    }
}

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.0.is_set.store(true, Ordering::Relaxed);
        self.0.0.wake.notify_one();
    }
}

pub(super) struct Budget {
    signal: Signal,
    used: Cell<usize>,
    max: usize,
}

impl Budget {
    pub(super) fn new(signal: Signal, bytes: u64) -> Rc<Self> {
        Rc::new(Self { signal, used: Cell::new(0), max: usize::try_from(bytes).unwrap_or(usize::MAX) })
    }

    pub(super) fn spend(&self, bytes: usize) {
        self.used.set(self.used.get().saturating_add(bytes));
        if self.signal.0.is_set.load(Ordering::Relaxed) {
            Abort::Stopped.unwind();
        }
        if self.used.get() > self.max {
            Abort::OutOfMemory.unwind();
        }
    }

    pub(super) fn refund(&self, bytes: usize) {
        self.used.set(self.used.get().saturating_sub(bytes));
    }

    pub(super) fn track(self: &Rc<Self>, term: Term) -> TrackedTerm {
        self.spend(TERM_BYTES + size(&term) + COPY_BYTES);
        TrackedTerm(Rc::new(Counted { term, budget: Rc::clone(self) }))
    }
}

pub(super) fn size(term: &Term) -> usize {
    match term {
        Term::NamedNode(iri) => iri.as_str().len(),
        Term::Literal(literal) => literal.value().len(),
        Term::BlankNode(blank) => blank.as_str().len(),
    }
}

struct Counted {
    term: Term,
    budget: Rc<Budget>,
}

impl Drop for Counted {
    fn drop(&mut self) {
        self.budget.refund(TERM_BYTES + size(&self.term));
    }
}

/// A term that the evaluator holds. Each copy is charged to the budget.
pub(super) struct TrackedTerm(Rc<Counted>);

impl TrackedTerm {
    pub(super) fn term(&self) -> &Term {
        &self.0.term
    }
}

impl Clone for TrackedTerm {
    fn clone(&self) -> Self {
        self.0.budget.spend(COPY_BYTES);
        Self(Rc::clone(&self.0))
    }
}

impl Drop for TrackedTerm {
    fn drop(&mut self) {
        self.0.budget.refund(COPY_BYTES);
    }
}

impl PartialEq for TrackedTerm {
    fn eq(&self, other: &Self) -> bool {
        // A join may only compare terms and never copy them, so check for cancellation here too.
        self.0.budget.spend(0);
        self.term() == other.term()
    }
}

impl Eq for TrackedTerm {}

impl Hash for TrackedTerm {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.term().hash(hasher);
    }
}
