//! Detects whether a list has returned all the records that it announced, and whether it is making progress.

use std::collections::HashSet;

use xxhash_rust::xxh3::xxh3_128;

use crate::completeness::Count;

/// Without a limit, a list that returns new tokens but no new records would never end. The limit is high because a
/// repository that filters after paging returns long runs of empty pages.
const MAX_EMPTY_PAGES: u32 = 1000;
const MAX_REPEATED_PAGES: u32 = 20;

#[derive(Default)]
pub(super) struct ListProgress {
    pub(super) count: Count,
    /// The latest `completeListSize`. The last page often has none.
    pub(super) announced: Option<u64>,
    before_resuming: u64,
    records: HashSet<u128>,
    tokens: HashSet<u128>,
    /// Both count since the last new record.
    empty_pages: u32,
    repeated_pages: u32,
}

impl ListProgress {
    pub(super) fn resumed(received: u64, announced: Option<u64>) -> Self {
        let mut count = Count::default();
        count.note_total(announced, false);
        Self { count, before_resuming: received, announced, ..Self::default() }
    }

    /// Distinct records only: pages that repeat some skip others.
    pub(super) fn received(&self) -> u64 {
        self.before_resuming + self.records.len() as u64
    }

    pub(super) fn add_page(&mut self, records: Vec<u128>, announced: Option<u64>) {
        let before = self.received();
        let is_empty = records.is_empty();
        self.count.has_repeats |= records.iter().any(|record| self.records.contains(record));
        self.records.extend(records);
        self.count.listed = self.received();
        self.count.note_total(announced, is_empty);
        self.announced = announced.or(self.announced);
        if self.received() > before {
            self.empty_pages = 0;
            self.repeated_pages = 0;
        } else if is_empty {
            self.empty_pages += 1;
        } else {
            self.repeated_pages += 1;
        }
    }

    pub(super) fn is_short(&self) -> bool {
        self.announced.is_some_and(|announced| self.received() + self.count.unidentified < announced)
    }

    /// Some repositories keep one token for the whole list, which is fine while new records come.
    pub(super) fn is_looping(&mut self, token: &str) -> bool {
        let is_known = !self.tokens.insert(xxh3_128(token.as_bytes()));
        (is_known && self.empty_pages + self.repeated_pages > 0)
            || self.empty_pages > MAX_EMPTY_PAGES
            || self.repeated_pages > MAX_REPEATED_PAGES
    }
}
