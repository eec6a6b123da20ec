//! Finds words, parts of words and sequences of words in one text field of one segment.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use tantivy::postings::{Postings, SegmentPostings, TermInfo};
use tantivy::schema::{Field, IndexRecordOption};
use tantivy::{DocSet, InvertedIndexReader, TERMINATED};

use super::Deadline;
use super::segment::Segment;
use super::term_list::TermList;
use crate::storage::embedded::EngineError;

/// One word of a sequence.
pub(super) struct Slot<'a> {
    pub(super) text: &'a str,
    /// Whether the word may have more characters before the text, and after it.
    pub(super) open_start: bool,
    pub(super) open_end: bool,
    /// The allowed steps in position from the word before.
    pub(super) steps: std::ops::RangeInclusive<u32>,
}

impl<'a> Slot<'a> {
    pub(super) fn whole(text: &'a str, steps: std::ops::RangeInclusive<u32>) -> Self {
        Self { text, open_start: false, open_end: false, steps }
    }
}

pub(super) struct WordField<'a> {
    segment: &'a Segment,
    field: Field,
    pub(super) index: Arc<InvertedIndexReader>,
}

impl<'a> WordField<'a> {
    pub(super) fn new(segment: &'a Segment, field: Field) -> Result<Self, EngineError> {
        Ok(Self { segment, field, index: segment.reader.inverted_index(field)? })
    }

    pub(super) fn vocabulary(&self) -> Result<&'a TermList, EngineError> {
        self.segment.vocabulary(self.field, || {
            let mut vocabulary = TermList::with_capacity(self.index.terms().num_terms());
            let mut stream = self.index.terms().stream()?;
            while stream.advance() {
                vocabulary.push(stream.key());
            }
            Ok(vocabulary.shrunk())
        })
    }

    pub(super) fn exactly(&self, word: &[u8]) -> Result<Option<TermInfo>, EngineError> {
        Ok(self.index.terms().get(word)?)
    }

    fn terms(&self, slot: &Slot<'_>, deadline: &Deadline) -> Result<Vec<TermInfo>, EngineError> {
        let text = slot.text.as_bytes();
        if !slot.open_start && !slot.open_end {
            return Ok(self.exactly(text)?.into_iter().collect());
        }
        let vocabulary = self.vocabulary()?;
        let ordinals = if slot.open_start {
            vocabulary.containing(text)?
        } else {
            vocabulary.starting_with(text).collect()
        };
        let words = ordinals.into_iter().map(|ordinal| vocabulary.get(ordinal));
        let words = words.filter(|word| slot.open_end || word.ends_with(text));
        let look_up = |word| {
            deadline.check()?;
            self.exactly(word)
        };
        words.map(look_up).filter_map(Result::transpose).collect()
    }

    pub(super) fn add_documents(
        &self,
        term: &TermInfo,
        documents: &mut FixedBitSet,
    ) -> Result<(), EngineError> {
        let mut blocks = self.index.read_block_postings_from_terminfo(term, IndexRecordOption::Basic)?;
        while !blocks.docs().is_empty() {
            blocks.docs().iter().for_each(|document| documents.insert(*document as usize));
            blocks.advance();
        }
        Ok(())
    }

    /// Adds the documents that have exactly this term.
    pub(super) fn add_term(&self, word: &str, documents: &mut FixedBitSet) -> Result<(), EngineError> {
        self.exactly(word.as_bytes())?.map_or(Ok(()), |term| self.add_documents(&term, documents))
    }

    /// Adds the documents in which consecutive words match the slots.
    pub(super) fn add_run(
        &self,
        slots: &[Slot<'_>],
        documents: &mut FixedBitSet,
        deadline: &Deadline,
    ) -> Result<(), EngineError> {
        if let [slot] = slots {
            return self.terms(slot, deadline)?.iter().try_for_each(|term| {
                deadline.check()?;
                self.add_documents(term, documents)
            });
        }
        let mut candidates = self.segment.all_documents();
        let mut slot_terms = Vec::new();
        for slot in slots {
            deadline.check()?;
            let terms = self.terms(slot, deadline)?;
            let mut having = self.segment.no_documents();
            terms.iter().try_for_each(|term| self.add_documents(term, &mut having))?;
            candidates.intersect_with(&having);
            if candidates.is_clear() {
                return Ok(());
            }
            slot_terms.push(terms);
        }
        let mut ends: Option<Vec<u64>> = None;
        for (slot, terms) in slots.iter().zip(slot_terms) {
            deadline.check()?;
            let mut places = self.places(&terms, &candidates)?;
            if let Some(before) = &ends {
                let follows = |place: u64, step| {
                    place.checked_sub(u64::from(step)).is_some_and(|it| before.binary_search(&it).is_ok())
                };
                places.retain(|place| slot.steps.clone().any(|step| follows(*place, step)));
            }
            ends = Some(places);
        }
        documents.extend(ends.into_iter().flatten().map(|place| (place >> 32) as usize));
        Ok(())
    }

    /// Where the terms occur among the candidates: the document in the high 32 bits, the position in the low 32 bits.
    fn places(&self, terms: &[TermInfo], candidates: &FixedBitSet) -> Result<Vec<u64>, EngineError> {
        let mut places = Vec::new();
        let mut positions = Vec::new();
        let count = candidates.count_ones(..);
        for term in terms {
            let mut postings =
                self.index.read_postings_from_terminfo(term, IndexRecordOption::WithFreqsAndPositions)?;
            let mut add = |postings: &mut SegmentPostings| {
                postings.positions(&mut positions);
                let document = u64::from(postings.doc()) << 32;
                places.extend(positions.iter().map(|position| document | u64::from(*position)));
            };
            if (term.doc_freq as usize) > count {
                for candidate in candidates.ones().map(|document| document as u32) {
                    if postings.doc() <= candidate && postings.seek(candidate) == candidate {
                        add(&mut postings);
                    }
                }
                continue;
            }
            while postings.doc() != TERMINATED {
                if candidates.contains(postings.doc() as usize) {
                    add(&mut postings);
                }
                postings.advance();
            }
        }
        places.sort_unstable();
        Ok(places)
    }
}
