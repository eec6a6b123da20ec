//! The values of one property in one segment, in memory, by document and by value.

use isobroker_model::query::{Comparison, Kind, Literal, Piece, Property, Test};
use tantivy::SegmentReader;

use super::Deadline;
use super::evaluate::Verdict;
use super::term_list::TermList;
use crate::storage::embedded::EngineError;
use crate::storage::terms;

/// Terms are short, and reading the clock takes as long as testing one.
const TERMS_BETWEEN_CHECKS: usize = 64;

/// Rows of numbers, concatenated in one buffer.
#[derive(Default)]
struct Rows {
    starts: Vec<u32>,
    numbers: Vec<u32>,
}

impl Rows {
    fn row(&self, index: usize) -> &[u32] {
        match self.starts.get(index..index + 2) {
            Some(&[start, end]) => &self.numbers[start as usize..end as usize],
            _ => &[],
        }
    }

    /// For each number below `width`, the rows that hold it.
    fn transposed(&self, width: usize) -> Self {
        let mut starts = vec![0_u32; width + 1];
        self.numbers.iter().for_each(|number| starts[*number as usize + 1] += 1);
        (0..width).for_each(|index| starts[index + 1] += starts[index]);
        let mut next = starts.clone();
        let mut numbers = vec![0; self.numbers.len()];
        for row in 0..self.starts.len() {
            for number in self.row(row) {
                numbers[next[*number as usize] as usize] = row as u32;
                next[*number as usize] += 1;
            }
        }
        Self { starts, numbers }
    }
}

pub(super) struct Column {
    pub(super) kind: Kind,
    pub(super) terms: TermList,
    by_document: Rows,
    by_term: Rows,
    /// The terms that hold only the start of a longer text.
    truncated: Vec<usize>,
}

impl Column {
    pub(super) fn load(segment: &SegmentReader, property: Property) -> Result<Self, EngineError> {
        let kind = property.kind();
        let mut terms = TermList::default();
        let mut by_document = Rows::default();
        if let Some(stored) = segment.fast_fields().bytes(property.name())? {
            terms = TermList::with_capacity(stored.num_terms());
            by_document.starts.reserve_exact(segment.max_doc() as usize + 1);
            by_document.numbers.reserve_exact(stored.ords().values.num_vals() as usize);
            let mut stream = stored.dictionary().stream()?;
            while stream.advance() {
                terms.push(stream.key());
            }
            by_document.starts.push(0);
            for document in 0..segment.max_doc() {
                by_document.numbers.extend(stored.term_ords(document).map(|ordinal| ordinal as u32));
                by_document.starts.push(by_document.numbers.len() as u32);
            }
        }
        let truncated = (0..terms.len()).filter(|ordinal| terms::is_cut(kind, terms.get(*ordinal))).collect();
        Ok(Self {
            kind,
            by_term: by_document.transposed(terms.len()),
            terms: terms.shrunk(),
            by_document,
            truncated,
        })
    }

    /// The document's terms, in the order of its record.
    pub(super) fn ordinals(&self, document: usize) -> &[u32] {
        self.by_document.row(document)
    }

    pub(super) fn documents(&self, ordinal: usize) -> impl Iterator<Item = usize> {
        self.by_term.row(ordinal).iter().map(|document| *document as usize)
    }

    pub(super) fn test(
        &self,
        test: &Test,
        verdict: &mut Verdict,
        deadline: &Deadline,
    ) -> Result<(), EngineError> {
        for (count, ordinal) in self.candidates(test)?.enumerate() {
            if count.is_multiple_of(TERMS_BETWEEN_CHECKS) {
                deadline.check()?;
            }
            let term = self.terms.get(ordinal);
            if !terms::is_cut(self.kind, term)
                && terms::decode(self.kind, term).is_some_and(|value| test.accepts(value))
            {
                verdict.sure.extend(self.documents(ordinal));
            }
        }
        self.truncated.iter().for_each(|ordinal| verdict.doubtful.extend(self.documents(*ordinal)));
        Ok(())
    }

    /// The terms that could pass the test.
    fn candidates(&self, test: &Test) -> Result<Box<dyn Iterator<Item = usize>>, EngineError> {
        let all = || Box::new(0..self.terms.len());
        Ok(match test {
            _ if self.kind != Kind::Text => all(),
            Test::Compare(Comparison::Equal, Literal::Text { folded, .. }) => {
                Box::new(self.terms.starting_with(format!("{folded}\0").as_bytes()))
            }
            Test::Like(pattern) => {
                let literals = pattern.pieces().iter().filter_map(|piece| match piece {
                    Piece::Literal(literal) => Some(literal),
                    _ => None,
                });
                match (pattern.pieces().first(), literals.max_by_key(|literal| literal.len())) {
                    (Some(Piece::Literal(prefix)), _) => {
                        Box::new(self.terms.starting_with(prefix.as_bytes()))
                    }
                    (_, Some(longest)) => Box::new(self.terms.containing(longest.as_bytes())?.into_iter()),
                    _ => all(),
                }
            }
            _ => all(),
        })
    }
}
