//! Finds the words of the index that are spelt almost like a given one.

use std::sync::LazyLock;

use isobroker_model::seams::FacetValue;
use levenshtein_automata::{DFA, Distance, LevenshteinAutomatonBuilder, SINK_STATE};

use super::Deadline;
use super::schema::FIELDS;
use super::segment::Segment;
use crate::storage::embedded::EngineError;

struct Near<'a>(&'a DFA);

impl tantivy_fst::Automaton for Near<'_> {
    type State = u32;

    fn start(&self) -> u32 {
        self.0.initial_state()
    }

    fn is_match(&self, state: &u32) -> bool {
        matches!(self.0.distance(*state), Distance::Exact(_))
    }

    fn can_match(&self, state: &u32) -> bool {
        *state != SINK_STATE
    }

    fn accept(&self, state: &u32, byte: u8) -> u32 {
        self.0.transition(*state, byte)
    }
}

/// A word is listed once for each field and segment that has it. Two swapped letters are one edit.
pub(super) fn words_like(
    segments: &[Segment],
    word: &str,
    edits: u8,
    deadline: &Deadline,
) -> Result<Vec<FacetValue>, EngineError> {
    static BUILDERS: LazyLock<[LevenshteinAutomatonBuilder; 2]> =
        LazyLock::new(|| [1, 2].map(|edits| LevenshteinAutomatonBuilder::new(edits, true)));
    let automaton = BUILDERS[usize::from(edits > 1)].build_dfa(word);
    let mut found = Vec::new();
    for segment in segments {
        for (_, field) in &FIELDS.words {
            deadline.check()?;
            let index = segment.reader.inverted_index(*field)?;
            let mut terms = index.terms().search(Near(&automaton)).into_stream()?;
            while terms.advance() {
                let value = String::from_utf8_lossy(terms.key()).into_owned();
                found.push(FacetValue { value, count: terms.value().doc_freq.into() });
            }
        }
    }
    Ok(found)
}
