//! Finds the stems that pass a test in one segment, and how often each document has them.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use isobroker_model::query::WordTest;
use tantivy::fieldnorm::FieldNormReader;
use tantivy::postings::TermInfo;
use tantivy::schema::IndexRecordOption;

use super::Deadline;
use super::schema::FIELDS;
use super::segment::Segment;
use super::words::WordField;
use crate::storage::best_match;
use crate::storage::embedded::EngineError;
use crate::storage::relevance::{push_stem, split_stem};

fn passing(
    field: &WordField<'_>,
    test: &WordTest,
    deadline: &Deadline,
) -> Result<Vec<TermInfo>, EngineError> {
    deadline.check()?;
    let mut found = Vec::new();
    let ordinals: BTreeSet<usize> = match test {
        WordTest::Exact(_) => return Ok(found),
        WordTest::Stems(stems) => {
            let mut term = String::new();
            for stem in stems {
                term.clear();
                push_stem(&mut term, stem.language, &stem.text);
                found.extend(field.exactly(term.as_bytes())?);
            }
            // Two forms of a search may give one stem.
            found.sort_unstable_by_key(|term| term.postings_range.start);
            found.dedup();
            return Ok(found);
        }
        WordTest::Prefix(prefix) => field.vocabulary()?.starting_with(prefix.as_bytes()).collect(),
        WordTest::Compound(parts) => {
            let texts: BTreeSet<_> = parts.iter().map(|part| part.stem.text.as_bytes()).collect();
            let mut ordinals = BTreeSet::new();
            for text in texts {
                deadline.check()?;
                ordinals.extend(field.vocabulary()?.containing(text)?);
            }
            ordinals
        }
    };
    let vocabulary = field.vocabulary()?;
    for term in ordinals.into_iter().map(|ordinal| vocabulary.get(ordinal)) {
        if split_stem(term).is_some_and(|(language, stem)| test.accepts_stem(language, stem)) {
            deadline.check()?;
            found.extend(field.exactly(term)?);
        }
    }
    Ok(found)
}

/// The documents with a stem that passes the test. Some may be deleted.
pub(super) fn documents(
    segment: &Segment,
    test: &WordTest,
    deadline: &Deadline,
) -> Result<FixedBitSet, EngineError> {
    let mut documents = segment.no_documents();
    for field in FIELDS.stems {
        let field = WordField::new(segment, field)?;
        passing(&field, test, deadline)?
            .iter()
            .try_for_each(|term| field.add_documents(term, &mut documents))?;
    }
    Ok(documents)
}

/// Whether a live document has a word that passes the test.
pub(super) fn occurs(segment: &Segment, test: &WordTest, deadline: &Deadline) -> Result<bool, EngineError> {
    let fields = match test {
        WordTest::Exact(_) => FIELDS.words.iter().map(|(_, field)| *field).collect(),
        _ => FIELDS.stems.to_vec(),
    };
    for field in fields {
        let field = WordField::new(segment, field)?;
        let mut terms = passing(&field, test, deadline)?;
        if let WordTest::Exact(words) = test {
            for word in words {
                terms.extend(field.exactly(word.as_bytes())?);
            }
        }
        for term in terms {
            if term.doc_freq > segment.reader.num_deleted_docs() {
                return Ok(true);
            }
            let mut documents = segment.no_documents();
            field.add_documents(&term, &mut documents)?;
            if !documents.is_disjoint(&segment.all_documents()) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// Like [`documents`], and adds to the frequency of each the weight of its mentions.
pub(super) fn add_frequencies(
    segment: &Segment,
    test: &WordTest,
    frequencies: &mut [f32],
    deadline: &Deadline,
) -> Result<FixedBitSet, EngineError> {
    let mut documents = segment.no_documents();
    for (field, weight) in FIELDS.stems.into_iter().zip(best_match::FIELDS) {
        let words = WordField::new(segment, field)?;
        let terms = passing(&words, test, deadline)?;
        if terms.is_empty() {
            continue;
        }
        let lengths = segment.reader.get_fieldnorms_reader(field)?;
        let mentions: [f32; 256] = std::array::from_fn(|id| {
            best_match::mention(weight, FieldNormReader::id_to_fieldnorm(id as u8) as f32)
        });
        for term in terms {
            let mut blocks =
                words.index.read_block_postings_from_terminfo(&term, IndexRecordOption::WithFreqs)?;
            while !blocks.docs().is_empty() {
                for (document, count) in blocks.docs().iter().zip(blocks.freqs()) {
                    let mention = mentions[usize::from(lengths.fieldnorm_id(*document))];
                    frequencies[*document as usize] += *count as f32 * mention;
                    documents.insert(*document as usize);
                }
                blocks.advance();
            }
        }
    }
    Ok(documents)
}
