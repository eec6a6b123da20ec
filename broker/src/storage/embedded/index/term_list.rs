//! Sorted lists of terms.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::lazy::Lazy;
use super::trigrams::Trigrams;
use crate::storage::embedded::EngineError;

/// Visits the terms of several lists in sorted order, each with the index of its list and its ordinal in that list.
pub(super) fn merge<'a>(
    lists: impl Iterator<Item = &'a TermList>,
    mut visit: impl FnMut(&'a [u8], usize, usize),
) {
    let lists: Vec<_> = lists.collect();
    let head = |list: usize, ordinal: usize| {
        (ordinal < lists[list].len()).then(|| Reverse((lists[list].get(ordinal), list, ordinal)))
    };
    let mut heads: BinaryHeap<_> = (0..lists.len()).filter_map(|list| head(list, 0)).collect();
    while let Some(Reverse((term, list, ordinal))) = heads.pop() {
        visit(term, list, ordinal);
        heads.extend(head(list, ordinal + 1));
    }
}

/// Sorted terms, concatenated in one buffer.
#[derive(Default)]
pub(super) struct TermList {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    trigrams: Lazy<Trigrams>,
}

impl TermList {
    /// Reserves ample capacity. Growing would copy the terms and touch three times their memory, while unused capacity
    /// is never touched.
    pub(super) fn with_capacity(terms: usize) -> Self {
        const AMPLE_BYTES: usize = 128;
        let mut list = Self { ends: Vec::with_capacity(terms), ..Self::default() };
        let _ = list.bytes.try_reserve_exact(terms.saturating_mul(AMPLE_BYTES));
        list
    }

    pub(super) fn push(&mut self, term: &[u8]) {
        self.bytes.extend_from_slice(term);
        self.ends.push(self.bytes.len());
    }

    pub(super) fn shrunk(mut self) -> Self {
        self.bytes.shrink_to_fit();
        self.ends.shrink_to_fit();
        self
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn get(&self, ordinal: usize) -> &[u8] {
        self.text_of(ordinal..ordinal + 1)
    }

    fn text_of(&self, ordinals: Range<usize>) -> &[u8] {
        &self.bytes
            [ordinals.start.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[ordinals.end - 1]]
    }

    /// The first ordinal whose term fails a test that the earlier ones pass.
    fn partition(&self, is_before: impl Fn(&[u8]) -> bool) -> usize {
        let mut low = 0;
        let mut high = self.len();
        while low < high {
            let middle = low.midpoint(high);
            if is_before(self.get(middle)) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        low
    }

    pub(super) fn starting_with(&self, prefix: &[u8]) -> Range<usize> {
        self.partition(|term| term < prefix)..self.partition(|term| term < prefix || term.starts_with(prefix))
    }

    pub(super) fn containing(&self, needle: &[u8]) -> Result<Vec<usize>, EngineError> {
        let trigrams =
            self.trigrams.get(|| Ok(Trigrams::new(self.len(), |ordinals| self.text_of(ordinals))))?;
        let finder = memchr::memmem::Finder::new(needle);
        let blocks = trigrams.candidates(needle).into_iter();
        let having = blocks.filter(|block| finder.find(self.text_of(block.clone())).is_some()).flatten();
        Ok(having.filter(|ordinal| finder.find(self.get(*ordinal)).is_some()).collect())
    }
}
