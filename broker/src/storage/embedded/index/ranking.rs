//! The relevance of each document that has all the words of a search.

use tantivy::postings::Postings;
use tantivy::schema::IndexRecordOption;
use tantivy::{DocSet, TERMINATED};

use super::Deadline;
use super::schema::FIELDS;
use super::segment::Segment;
use crate::storage::embedded::EngineError;
use crate::storage::relevance::{self, WEIGHTS};

/// The score of every document of every segment.
pub(super) fn scores(
    segments: &[Segment],
    words: &[Vec<String>],
    deadline: &Deadline,
) -> Result<Vec<Vec<f32>>, EngineError> {
    let live: usize = segments.iter().map(|segment| segment.reader.num_docs() as usize).sum();
    let mut totals: Vec<_> =
        segments.iter().map(|segment| vec![0.0; segment.reader.max_doc() as usize]).collect();
    for terms in words {
        deadline.check()?;
        let scores =
            segments.iter().map(|segment| word_scores(segment, terms)).collect::<Result<Vec<_>, _>>()?;
        let having = scores.iter().flatten().filter(|score| **score > 0.0).count();
        let rarity = relevance::rarity(live, having);
        totals
            .iter_mut()
            .flatten()
            .zip(scores.iter().flatten())
            .for_each(|(total, score)| *total += rarity * score);
    }
    Ok(totals)
}

fn word_scores(segment: &Segment, terms: &[String]) -> Result<Vec<f32>, EngineError> {
    let reader = &segment.reader;
    let mut scores = vec![0.0; reader.max_doc() as usize];
    for (field, weight) in FIELDS.stems.into_iter().zip(WEIGHTS) {
        let index = reader.inverted_index(field)?;
        let lengths = reader.get_fieldnorms_reader(field)?;
        // A word that is the same in two languages of a record counts once.
        let mut counted = segment.no_documents();
        for term in terms {
            let Some(mut postings) = index
                .read_postings(&tantivy::Term::from_field_text(field, term), IndexRecordOption::WithFreqs)?
            else {
                continue;
            };
            while postings.doc() != TERMINATED {
                let document = postings.doc();
                if !reader.is_deleted(document) && !counted.put(document as usize) {
                    let count = postings.term_freq() as f32;
                    let length = lengths.fieldnorm(document) as f32;
                    scores[document as usize] += relevance::score(weight, count, length);
                }
                postings.advance();
            }
        }
    }
    Ok(scores)
}
