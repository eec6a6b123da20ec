//! Finds the blocks of a term list that may contain a substring.

use std::ops::Range;

const TERMS_IN_BLOCK: usize = 64;
/// A block has a few hundred trigrams, so most of its buckets stay empty. This costs four bytes for each term.
const BUCKET_BITS: u32 = 11;

/// For each hash bucket, one bit per block. The bit is set if the block has a trigram of that bucket.
pub(super) struct Trigrams {
    bits: Vec<u64>,
    words_in_row: usize,
    terms: usize,
}

fn buckets(text: &[u8]) -> impl Iterator<Item = usize> {
    let hash = |it: &[u8]| u32::from_le_bytes([it[0], it[1], it[2], 0]).wrapping_mul(0x9e37_79b1);
    text.windows(3).map(move |trigram| (hash(trigram) >> (u32::BITS - BUCKET_BITS)) as usize)
}

impl Trigrams {
    /// `text_of` returns a range of terms, concatenated.
    pub(super) fn new<'a>(terms: usize, text_of: impl Fn(Range<usize>) -> &'a [u8]) -> Self {
        let blocks = terms.div_ceil(TERMS_IN_BLOCK);
        let words_in_row = blocks.div_ceil(64);
        let mut this = Self { bits: vec![0; words_in_row << BUCKET_BITS], words_in_row, terms };
        for block in 0..blocks {
            for bucket in buckets(text_of(this.terms_of(block))) {
                this.bits[bucket * words_in_row + block / 64] |= 1 << (block % 64);
            }
        }
        this
    }

    fn terms_of(&self, block: usize) -> Range<usize> {
        block * TERMS_IN_BLOCK..self.terms.min((block + 1) * TERMS_IN_BLOCK)
    }

    /// Every term that contains the text is in one of these ranges.
    pub(super) fn candidates(&self, text: &[u8]) -> Vec<Range<usize>> {
        let mut ranges = Vec::new();
        for word in 0..self.words_in_row {
            let mut blocks = buckets(text)
                .fold(u64::MAX, |all, bucket| all & self.bits[bucket * self.words_in_row + word]);
            while blocks != 0 {
                ranges.push(self.terms_of(word * 64 + blocks.trailing_zeros() as usize));
                blocks &= blocks - 1;
            }
        }
        ranges.retain(|terms| !terms.is_empty());
        ranges
    }
}
