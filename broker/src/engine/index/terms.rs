//! Values as byte strings whose order is that of the values, and sorted lists of such strings.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use isobroker_model::BoundingBox;
use isobroker_model::query::{Kind, Value};

use super::lazy::Lazy;
use super::trigrams::Trigrams;
use crate::engine::EngineError;

/// A longer text is cut to this, twice over, and checked against its record.
const LONGEST_TEXT: usize = 1000;
const SIGN: u64 = 1 << 63;

pub(super) fn encode(value: Value<'_>, out: &mut Vec<u8>) {
    match value {
        Value::Text { folded, exact } => {
            let cut = |text: &str| text.floor_char_boundary(LONGEST_TEXT);
            out.extend_from_slice(&folded.as_bytes()[..cut(folded)]);
            out.push(0);
            out.extend_from_slice(&exact.as_bytes()[..cut(exact)]);
            if folded.len().max(exact.len()) > LONGEST_TEXT {
                out.push(0);
                out.extend(format!("{:x}\0", xxhash_rust::xxh3::xxh3_128(exact.as_bytes())).bytes());
            }
        }
        Value::Time { first, last, text } => {
            out.extend(
                [first, last].into_iter().flat_map(|time| (time.cast_unsigned() ^ SIGN).to_be_bytes()),
            );
            out.extend_from_slice(text.as_bytes());
        }
        Value::Number(number) => {
            let bits = number.to_bits();
            out.extend((if bits & SIGN == 0 { bits | SIGN } else { !bits }).to_be_bytes());
        }
    }
}

/// Whether the term is a text that was cut.
pub(super) fn is_cut(kind: Kind, term: &[u8]) -> bool {
    kind == Kind::Text && term.ends_with(&[0])
}

pub(super) fn decode(kind: Kind, term: &[u8]) -> Option<Value<'_>> {
    let word = |at: usize| Some(u64::from_be_bytes(term.get(at..at + 8)?.try_into().ok()?));
    Some(match kind {
        Kind::Date => Value::Time {
            first: (word(0)? ^ SIGN).cast_signed(),
            last: (word(8)? ^ SIGN).cast_signed(),
            text: std::str::from_utf8(&term[16..]).ok()?,
        },
        Kind::Number => word(0)
            .map(|bits| Value::Number(f64::from_bits(if bits & SIGN == 0 { !bits } else { bits ^ SIGN })))?,
        _ => {
            let mut parts = std::str::from_utf8(term).ok()?.split('\0');
            Value::Text { folded: parts.next()?, exact: parts.next()? }
        }
    })
}

/// A box of a record, or with `is_envelope` the box around one of its shapes.
pub(super) fn encode_box(bounds: BoundingBox, is_envelope: bool, out: &mut Vec<u8>) {
    out.push(u8::from(is_envelope));
    out.extend([bounds.west, bounds.south, bounds.east, bounds.north].into_iter().flat_map(f64::to_be_bytes));
}

pub(super) fn decode_box(term: &[u8]) -> Option<(BoundingBox, bool)> {
    let (is_envelope, edges) = term.split_first()?;
    let [west, south, east, north] =
        <[[u8; 8]; 4]>::try_from(edges.as_chunks().0).ok()?.map(f64::from_be_bytes);
    Some((BoundingBox { west, south, east, north }, *is_envelope == 1))
}

/// Visits the terms of several lists in one order, each with the index of its list and its ordinal there.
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

/// Sorted terms, end to end in one buffer.
#[derive(Default)]
pub(super) struct TermList {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    trigrams: Lazy<Trigrams>,
}

impl TermList {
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
        let (mut low, mut high) = (0, self.len());
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if is_before(self.get(middle)) { (middle + 1, high) } else { (low, middle) };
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
