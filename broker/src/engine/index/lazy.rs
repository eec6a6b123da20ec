use std::cell::Cell;
use std::sync::OnceLock;

use parking_lot::Mutex;

use crate::engine::EngineError;

thread_local! {
    static MAY_BUILD: Cell<bool> = const { Cell::new(true) };
}

/// Runs work that times out rather than wait for anything to be loaded.
pub(in crate::engine) fn without_loading<T>(work: impl FnOnce() -> T) -> T {
    struct Restore;
    impl Drop for Restore {
        fn drop(&mut self) {
            MAY_BUILD.set(true);
        }
    }
    let _restore = Restore;
    MAY_BUILD.set(false);
    work()
}

/// A value that is built once, when first needed. A failure to build it is not kept.
pub(super) struct Lazy<T> {
    value: OnceLock<T>,
    building: Mutex<()>,
}

impl<T> Default for Lazy<T> {
    fn default() -> Self {
        Self { value: OnceLock::new(), building: Mutex::new(()) }
    }
}

impl<T> Lazy<T> {
    pub(super) fn many(count: usize) -> Vec<Self> {
        (0..count).map(|_| Self::default()).collect()
    }

    pub(super) fn get(&self, build: impl FnOnce() -> Result<T, EngineError>) -> Result<&T, EngineError> {
        if let Some(value) = self.value.get() {
            return Ok(value);
        }
        let _turn = MAY_BUILD.get().then(|| self.building.lock()).ok_or(isobroker_model::query::Expired)?;
        match self.value.get() {
            Some(value) => Ok(value),
            None => build().map(|value| self.value.get_or_init(|| value)),
        }
    }
}
