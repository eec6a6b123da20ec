use std::cell::Cell;
use std::sync::OnceLock;

use parking_lot::Mutex;

use crate::storage::embedded::EngineError;

thread_local! {
    static MAY_BUILD: Cell<bool> = const { Cell::new(true) };
}

/// Runs work that must not block. The work fails with [`EngineError::NotLoaded`] if it needs a value that is not built
/// yet.
pub(in crate::storage::embedded) fn without_loading<T>(work: impl FnOnce() -> T) -> T {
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

/// A value that is built once, when first needed. An error is not cached.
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
        if !MAY_BUILD.get() {
            return Err(EngineError::NotLoaded);
        }
        let _building = self.building.lock();
        match self.value.get() {
            Some(value) => Ok(value),
            None => build().map(|value| self.value.get_or_init(|| value)),
        }
    }
}
