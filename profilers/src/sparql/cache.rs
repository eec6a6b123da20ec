//! A bounded cache for the duration of one query.

use std::cell::RefCell;
use std::collections::HashMap;

const CAPACITY: usize = 1500;

/// A map that drops its older half when it is full.
pub(super) struct RecentCache<V>([HashMap<String, V>; 2]);

impl<V: Clone> RecentCache<V> {
    pub(super) fn new() -> RefCell<Self> {
        RefCell::new(Self(Default::default()))
    }

    pub(super) fn get(&self, key: &str) -> Option<V> {
        self.0.iter().find_map(|half| half.get(key)).cloned()
    }

    pub(super) fn put(&mut self, key: String, value: V) {
        if self.0[0].len() >= CAPACITY / 2 {
            self.0[1] = std::mem::take(&mut self.0[0]);
        }
        self.0[0].insert(key, value);
    }
}
