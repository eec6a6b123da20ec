//! Evaluates a filter on one segment, as far as the index can decide it.

use fixedbitset::FixedBitSet;
use isobroker_model::query::{
    Comparison, Filter, Keywords, Kind, Literal, Piece, Property, SpatialTest, Term, Test, WordTest,
};

use super::schema::FIELDS;
use super::segment::Segment;
use super::words::{Slot, WordField};
use super::{Deadline, stems, tokenizer};
use crate::storage::embedded::EngineError;
use crate::storage::literals;
use crate::storage::relevance::{WEIGHTS, stem_terms};

/// The documents that match, and the documents whose record must be checked. The two sets may overlap.
pub(super) struct Verdict {
    pub(super) sure: FixedBitSet,
    pub(super) doubtful: FixedBitSet,
}

impl Verdict {
    fn possible(&self) -> FixedBitSet {
        let mut possible = self.sure.clone();
        possible.union_with(&self.doubtful);
        possible
    }

    fn and(mut self, other: Self) -> Self {
        let mut doubtful = self.possible();
        doubtful.intersect_with(&other.possible());
        self.sure.intersect_with(&other.sure);
        Self { sure: self.sure, doubtful }
    }

    fn or(mut self, other: Self) -> Self {
        self.sure.union_with(&other.sure);
        self.doubtful.union_with(&other.doubtful);
        self
    }

    fn not(mut self) -> Self {
        self.doubtful.difference_with(&self.sure);
        let mut sure = self.possible();
        sure.toggle_range(..);
        Self { sure, doubtful: self.doubtful }
    }

    /// Marks all the documents as doubtful.
    fn in_doubt(mut self) -> Self {
        self.doubtful.union_with(&self.sure);
        self.sure.clear();
        self
    }
}

pub(super) struct Evaluator<'a> {
    pub(super) segment: &'a Segment,
    pub(super) deadline: &'a Deadline,
}

impl Evaluator<'_> {
    fn sure_of(&self, sure: FixedBitSet) -> Verdict {
        Verdict { sure, doubtful: self.segment.no_documents() }
    }

    fn none(&self) -> Verdict {
        self.sure_of(self.segment.no_documents())
    }

    fn all(&self) -> Verdict {
        self.sure_of(self.segment.all_documents())
    }

    pub(super) fn filter(&self, filter: &Filter) -> Result<Verdict, EngineError> {
        self.deadline.check()?;
        match filter {
            Filter::All => Ok(self.all()),
            Filter::And(parts) => {
                // Spatial tests come last, when few documents may be left to test.
                let mut conditions = parts.iter().flat_map(Filter::conditions).collect::<Vec<_>>();
                conditions.sort_by_key(|part| matches!(part, Filter::Spatial(_)));
                conditions.into_iter().try_fold(self.all(), |all, part| {
                    let verdict = match part {
                        Filter::Spatial(test) => self.spatial(test, Some(&all.possible()))?,
                        _ => self.filter(part)?,
                    };
                    Ok(all.and(verdict))
                })
            }
            Filter::Or(parts) => {
                parts.iter().try_fold(self.none(), |any, part| Ok(any.or(self.filter(part)?)))
            }
            Filter::Not(inner) => Ok(self.filter(inner)?.not()),
            Filter::Property(property, test) if property.kind() == Kind::Prose => self.prose(*property, test),
            Filter::Property(property, test) if property.is_listable() => {
                let mut verdict = self.none();
                self.segment.column(*property)?.test(test, &mut verdict, self.deadline)?;
                Ok(verdict)
            }
            Filter::AnyText(pattern) => {
                let pieces = pattern.pieces();
                match literals::inside_wildcards(pieces) {
                    [] if !pieces.is_empty() => Ok(self.all()),
                    [Piece::Literal(_)] => self.literals(None, pieces),
                    _ => Ok(self.literals(None, pieces)?.in_doubt()),
                }
            }
            Filter::Keywords(keywords) => keywords
                .terms()
                .iter()
                .try_fold(self.all(), |all, term| Ok(all.and(self.keyword(keywords, term)?))),
            Filter::Best(best) => self.filter(&best.filter()),
            Filter::Words(WordTest::Exact(words)) => words
                .iter()
                .try_fold(self.none(), |any, word| Ok(any.or(self.run(None, &[Slot::whole(word, 0..=0)])?))),
            Filter::Words(test) => Ok(self.sure_of(stems::documents(self.segment, test, self.deadline)?)),
            Filter::Spatial(test) => self.spatial(test, None),
            Filter::Located => Ok(self.sure_of(self.segment.footprints()?.located.clone())),
            _ => Ok(self.all().in_doubt()),
        }
    }

    fn spatial(&self, test: &SpatialTest, candidates: Option<&FixedBitSet>) -> Result<Verdict, EngineError> {
        self.deadline.check()?;
        self.segment.footprints()?.test(
            test,
            self.segment.column(Property::BoundingBox)?,
            candidates,
            self.deadline,
        )
    }

    /// The field of one prose property, or with `None` all that make up `AnyText`.
    fn word_fields(
        &self,
        owner: Option<Property>,
    ) -> impl Iterator<Item = Result<WordField<'_>, EngineError>> {
        let fields = FIELDS.words.iter().filter(move |(known, _)| owner.is_none() || *known == owner);
        fields.map(|(_, field)| WordField::new(self.segment, *field))
    }

    fn prose(&self, property: Property, test: &Test) -> Result<Verdict, EngineError> {
        let present = self.run(Some(property), &[Slot::whole(tokenizer::PRESENT, 0..=0)])?;
        Ok(match test {
            Test::Present => present,
            Test::Like(pattern) => match pattern.pieces() {
                [Piece::Any] => present,
                pieces @ [Piece::Any, Piece::Literal(_), Piece::Any] => {
                    present.and(self.literals(Some(property), pieces)?)
                }
                pieces => present.and(self.literals(Some(property), pieces)?).in_doubt(),
            },
            Test::Compare(Comparison::Equal, Literal::Text { folded, .. }) => {
                present.and(self.literals(Some(property), &[Piece::Literal(folded.clone())])?).in_doubt()
            }
            _ => present.in_doubt(),
        })
    }

    /// The documents that have each literal of a pattern somewhere.
    fn literals<'a>(&self, owner: Option<Property>, pieces: &'a [Piece]) -> Result<Verdict, EngineError> {
        let mut verdict = self.all();
        for run in literals::runs(pieces) {
            let slot = |word: &literals::Word<'a>| {
                let step = tokenizer::step(word.separator);
                Slot {
                    text: word.text,
                    open_start: word.open_start,
                    open_end: word.open_end,
                    steps: step..=step,
                }
            };
            let slots: Vec<_> = run.words.iter().map(slot).collect();
            // The index records whether a space or punctuation separates two words, but not which punctuation.
            let only_spaces = slots.iter().skip(1).all(|slot| slot.steps.contains(&tokenizer::AFTER_SPACE));
            let found = if slots.is_empty() { self.all() } else { self.run(owner, &slots)? };
            verdict = verdict.and(if run.has_only_words && only_spaces { found } else { found.in_doubt() });
        }
        Ok(verdict)
    }

    fn run(&self, owner: Option<Property>, slots: &[Slot<'_>]) -> Result<Verdict, EngineError> {
        let mut verdict = self.none();
        let may_be_overlong =
            slots.iter().any(|slot| slot.open_start || slot.open_end || !tokenizer::is_indexed(slot.text));
        for field in self.word_fields(owner) {
            let field = field?;
            field.add_run(slots, &mut verdict.sure, self.deadline)?;
            if may_be_overlong {
                field.add_term(tokenizer::OVERLONG, &mut verdict.doubtful)?;
            }
        }
        Ok(verdict)
    }

    fn keyword(&self, keywords: &Keywords, term: &Term) -> Result<Verdict, EngineError> {
        self.deadline.check()?;
        let slot = |word| Slot::whole(word, tokenizer::AFTER_SPACE..=tokenizer::AFTER_PUNCTUATION);
        match term {
            Term::Phrase(phrase) => {
                self.run(None, &phrase.iter().map(|word| slot(word.as_str())).collect::<Vec<_>>())
            }
            Term::Word(word) => {
                let mut verdict = self.run(None, &[slot(word)])?;
                let stems = stem_terms(&keywords.stems(word));
                for field in FIELDS.stems.into_iter().take(WEIGHTS.len()) {
                    let field = WordField::new(self.segment, field)?;
                    stems.iter().try_for_each(|stem| field.add_term(stem, &mut verdict.sure))?;
                }
                Ok(verdict)
            }
        }
    }
}
