//! Selects and scores the documents of a best match, reading the postings of each word once.

use fixedbitset::FixedBitSet;
use isobroker_model::BoundingBox;
use isobroker_model::query::{BestMatch, Clause, Evidence, Filter, Property, SpatialTest, WordTest};

use super::segment::Segment;
use super::{Deadline, footprints, stems};
use crate::storage::best_match::{self, fit};
use crate::storage::embedded::EngineError;

/// Finds the live documents of a segment that pass a filter.
pub(super) type Select<'a> = &'a dyn Fn(&Segment, &Filter) -> Result<FixedBitSet, EngineError>;

/// The documents of one segment in a best match.
pub(super) struct Scored {
    named: FixedBitSet,
    /// The documents that have every wanted clause. Not all of them are results.
    pub(super) complete: FixedBitSet,
    scores: Vec<f32>,
}

impl Scored {
    /// Lower for a document that comes earlier, in any order of results.
    pub(super) fn tier(&self, document: usize) -> u8 {
        u8::from(!self.complete.contains(document))
    }

    /// Lower for a more relevant document.
    pub(super) fn rank(&self, document: usize) -> u64 {
        let tier = self.tier(document) + u8::from(!self.named.contains(document));
        // Positive floats sort in the same order as their bit patterns.
        u64::from(tier) << 32 | u64::from(!self.scores[document].to_bits())
    }
}

/// One segment, while the clauses are scored one after the other.
struct Scoring<'a> {
    segment: &'a Segment,
    /// The documents that pass the other conditions of the search.
    allowed: &'a FixedBitSet,
    scored: Scored,
    /// The documents whose text has a wanted clause.
    partial: FixedBitSet,
    /// The documents that have a value for the current clause.
    touched: FixedBitSet,
    /// Both are zero between two clauses.
    values: Vec<f32>,
    frequencies: Vec<f32>,
}

impl<'a> Scoring<'a> {
    fn new(segment: &'a Segment, allowed: &'a FixedBitSet) -> Self {
        let zeros = || vec![0.0; allowed.len()];
        Self {
            segment,
            allowed,
            scored: Scored {
                named: segment.no_documents(),
                complete: segment.all_documents(),
                scores: zeros(),
            },
            partial: segment.no_documents(),
            touched: segment.no_documents(),
            values: zeros(),
            frequencies: zeros(),
        }
    }

    /// Gives each document the value of its best form. Returns how many have the clause in their text.
    fn evaluate(
        &mut self,
        clause: &Clause,
        select: Select<'_>,
        deadline: &Deadline,
    ) -> Result<usize, EngineError> {
        let mut in_text = self.segment.no_documents();
        let mut in_context = self.segment.no_documents();
        for form in &clause.forms {
            let values = &mut self.values;
            let mut raise =
                |document: usize, value: f32| values[document] = values[document].max(form.weight * value);
            match &form.evidence {
                Evidence::Words(test) if !matches!(test, WordTest::Exact(_)) => {
                    let having = stems::add_frequencies(self.segment, test, &mut self.frequencies, deadline)?;
                    for document in having.ones() {
                        raise(
                            document,
                            best_match::saturated(std::mem::take(&mut self.frequencies[document])),
                        );
                    }
                    in_text.union_with(&having);
                }
                Evidence::Place(place) => {
                    let near = select(self.segment, &Filter::Spatial(SpatialTest::intersecting(*place)))?;
                    for_each_fit(self.segment, near.intersection(self.allowed), &[*place], raise)?;
                    self.touched.union_with(&near);
                }
                Evidence::Context(filter) => {
                    let having = select(self.segment, filter)?;
                    having.ones().for_each(|document| raise(document, 1.0));
                    in_context.union_with(&having);
                }
                Evidence::Words(_) | Evidence::Text(_) => {
                    let Some(filter) = form.text_filter() else { continue };
                    let having = select(self.segment, &filter)?;
                    having.ones().for_each(|document| raise(document, 1.0));
                    in_text.union_with(&having);
                }
            }
        }
        in_context.union_with(&in_text);
        self.touched.union_with(&in_context);
        if clause.is_wanted {
            self.partial.union_with(&in_text);
            self.scored.complete.intersect_with(&in_context);
        }
        Ok(in_text.intersection_count(&self.segment.all_documents()))
    }

    fn add_values(&mut self, factor: f32) {
        for document in self.touched.ones() {
            self.scored.scores[document] += factor * std::mem::take(&mut self.values[document]);
        }
        self.touched.clear();
    }

    /// Adds what the clauses alone do not score, and returns the results.
    fn finish(
        &mut self,
        best: &BestMatch,
        rarities: &[f32],
        select: Select<'_>,
    ) -> Result<FixedBitSet, EngineError> {
        let Scored { named, complete, scores } = &mut self.scored;
        if let Some(filter) = &best.named {
            *named = select(self.segment, filter)?;
            complete.union_with(named);
        }
        let mut results = &(&self.partial | complete) & self.allowed;
        for filter in &best.excluded {
            results.difference_with(&select(self.segment, filter)?);
        }
        results.union_with(&(&*named & self.allowed));
        for pair in best.pairs.iter().filter(|_| !results.is_clear()) {
            if let Some(score) = best_match::pair_score(pair, rarities) {
                select(self.segment, &pair.phrase)?.ones().for_each(|document| scores[document] += score);
            }
        }
        if !best.area.is_empty() {
            let score = best_match::area_score(best, rarities);
            for_each_fit(self.segment, results.ones(), &best.area, |document, fit| {
                scores[document] += score * fit
            })?;
        }
        Ok(results)
    }
}

/// Visits each document with the best fit of one of its boxes to one of the areas.
fn for_each_fit(
    segment: &Segment,
    documents: impl Iterator<Item = usize>,
    areas: &[BoundingBox],
    mut visit: impl FnMut(usize, f32),
) -> Result<(), EngineError> {
    let column = segment.column(Property::BoundingBox)?;
    let areas: Vec<_> = areas.iter().flat_map(BoundingBox::halves).collect();
    for document in documents {
        let halves = footprints::boxes_of(column, document).flat_map(|own| own.halves());
        visit(
            document,
            halves.flat_map(|own| areas.iter().map(move |area| fit(own, *area))).fold(0.0, f32::max),
        );
    }
    Ok(())
}

/// Narrows `matches`, which are the documents that pass the other conditions, to the results.
pub(super) fn run(
    segments: &[Segment],
    best: &BestMatch,
    matches: &mut Vec<FixedBitSet>,
    select: Select<'_>,
    deadline: &Deadline,
) -> Result<Vec<Scored>, EngineError> {
    let live = segments.iter().map(|segment| segment.reader.num_docs() as usize).sum();
    let allowed = std::mem::take(matches);
    let mut all: Vec<_> =
        segments.iter().zip(&allowed).map(|(segment, allowed)| Scoring::new(segment, allowed)).collect();
    let mut rarities = Vec::new();
    for clause in &best.clauses {
        let having = all.iter_mut().map(|it| it.evaluate(clause, select, deadline)).sum::<Result<_, _>>()?;
        let rarity = best_match::rarity(live, having);
        all.iter_mut().for_each(|it| it.add_values(clause.weight * rarity));
        rarities.push(rarity);
    }
    *matches = all.iter_mut().map(|it| it.finish(best, &rarities, select)).collect::<Result<_, _>>()?;
    Ok(all.into_iter().map(|it| it.scored).collect())
}
