//! Relevance. A word scores by where it occurs, and by how rare it is among live records.
//!
//! Unlike BM25 per field, this lets no frequency lift an abstract above a title, and gives the same
//! order however the index is split into segments.

use isobroker_model::query::stems;
use tantivy::postings::Postings;
use tantivy::schema::IndexRecordOption;
use tantivy::{DocSet, TERMINATED};

use super::Deadline;
use super::schema::{FIELDS, push_stem};
use super::snapshot::Segment;
use crate::engine::EngineError;

/// For title, keywords and abstract: the score of a word there, and the usual length in words.
const WEIGHT_AND_LENGTH: [(f32, f32); 3] = [(8.0, 8.0), (3.0, 12.0), (1.0, 100.0)];
/// The most that repetition and brevity add, as a share. It is too little to close the gap between two weights.
const DENSITY_BONUS: f32 = 0.4;

pub(super) fn stem_terms(word: &str) -> Vec<String> {
    let term = |(language, stem): (&str, std::borrow::Cow<'_, str>)| {
        let mut term = String::new();
        push_stem(&mut term, language, &stem);
        term
    };
    stems(word).map(term).collect()
}

/// The score of every document of every segment.
pub(super) fn scores(
    segments: &[Segment],
    words: &[&str],
    deadline: Deadline,
) -> Result<Vec<Vec<f32>>, EngineError> {
    let live: usize = segments.iter().map(|segment| segment.reader.num_docs() as usize).sum();
    let mut totals: Vec<_> =
        segments.iter().map(|segment| vec![0.0; segment.reader.max_doc() as usize]).collect();
    for word in words {
        deadline.check()?;
        let terms = stem_terms(word);
        let scores =
            segments.iter().map(|segment| word_scores(segment, &terms)).collect::<Result<Vec<_>, _>>()?;
        let having = scores.iter().flatten().filter(|score| **score > 0.0).count();
        let rarity = (1.0 + live as f32 / having.max(1) as f32).ln();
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
    for (field, (weight, usual_length)) in FIELDS.stems.into_iter().zip(WEIGHT_AND_LENGTH) {
        let (index, lengths) = (reader.inverted_index(field)?, reader.get_fieldnorms_reader(field)?);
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
                    let density = count / (count + lengths.fieldnorm(document) as f32 / usual_length);
                    scores[document as usize] += weight * (1.0 + DENSITY_BONUS * density);
                }
                postings.advance();
            }
        }
    }
    Ok(scores)
}
