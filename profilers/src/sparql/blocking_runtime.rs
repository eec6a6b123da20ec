//! How a query's thread waits for the catalogue.

use tokio::runtime::Handle;
use tokio::task::JoinHandle;

use super::budget::{Abort, Signal};

#[derive(Clone)]
pub(super) struct BlockingRuntime {
    runtime: Handle,
    signal: Signal,
}

impl BlockingRuntime {
    pub(super) fn new(runtime: Handle, signal: Signal) -> Self {
        Self { runtime, signal }
    }

    /// If the query is stopped meanwhile, the work is dropped, which stops its search, and the thread unwinds.
    pub(super) fn block_on<T>(&self, work: impl Future<Output = T>) -> T {
        let done = self.runtime.block_on(self.signal.unless_stopped(work));
        done.unwrap_or_else(|| Abort::Stopped.unwind())
    }

    pub(super) fn spawn<T: Send + 'static>(
        &self,
        work: impl Future<Output = T> + Send + 'static,
    ) -> JoinHandle<T> {
        self.runtime.spawn(work)
    }
}
