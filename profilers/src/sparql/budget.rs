//! Stops a query at its limits.
//!
//! The evaluator asks whether to stop only when it reads triples, and a join of what it has read can
//! run for days. But it cannot work without copying terms, so each copy is counted, and the one that
//! is past a limit unwinds the query's thread.

use std::cell::Cell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use oxrdf::Term;
use tokio::sync::Notify;

/// What a copy takes in a row of the evaluator, and what a term takes beside its text.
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
    /// The query has one thread, so at most one waits.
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
    most: usize,
}

impl Budget {
    pub(super) fn new(signal: Signal, bytes: u64) -> Rc<Self> {
        Rc::new(Self { signal, used: Cell::new(0), most: usize::try_from(bytes).unwrap_or(usize::MAX) })
    }

    pub(super) fn spend(&self, bytes: usize) {
        self.used.set(self.used.get().saturating_add(bytes));
        if self.signal.0.is_set.load(Ordering::Relaxed) {
            Abort::Stopped.unwind();
        }
        if self.used.get() > self.most {
            Abort::OutOfMemory.unwind();
        }
    }

    pub(super) fn refund(&self, bytes: usize) {
        self.used.set(self.used.get().saturating_sub(bytes));
    }

    pub(super) fn hold(self: &Rc<Self>, term: Term) -> Held {
        self.spend(TERM_BYTES + size(&term) + COPY_BYTES);
        Held(Rc::new(Counted { term, budget: Rc::clone(self) }))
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

/// A term in the hands of the evaluator.
pub(super) struct Held(Rc<Counted>);

impl Held {
    pub(super) fn term(&self) -> &Term {
        &self.0.term
    }
}

impl Clone for Held {
    fn clone(&self) -> Self {
        self.0.budget.spend(COPY_BYTES);
        Self(Rc::clone(&self.0))
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        self.0.budget.refund(COPY_BYTES);
    }
}

impl PartialEq for Held {
    fn eq(&self, other: &Self) -> bool {
        // A join may do nothing but compare.
        self.0.budget.spend(0);
        self.term() == other.term()
    }
}

impl Eq for Held {}

impl Hash for Held {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.term().hash(hasher);
    }
}
