//! Sorting. Each document has a rank under each property, so that sorting compares only integers.

use fixedbitset::FixedBitSet;
use isobroker_model::query::Property;

use super::segment::Segment;
use super::term_list;
use crate::storage::embedded::EngineError;

const NO_VALUE: u32 = u32::MAX;
/// Scanning the listing is faster than sorting the matches if it takes fewer steps than this for each match.
const MAX_STEPS_PER_MATCH: usize = 4;
/// Extra candidates to collect before pruning, so that a small page is not pruned too often.
const PRUNE_MARGIN: usize = 64;

/// For each segment and document, the rank of its first value among all values of the property.
pub(super) struct Ranks(Vec<Vec<u32>>);

impl Ranks {
    pub(super) fn new(segments: &[Segment], property: Property) -> Result<Self, EngineError> {
        let columns = Segment::columns(segments, property)?;
        let mut term_ranks = vec![Vec::new(); columns.len()];
        let mut rank = 0;
        let mut previous = None;
        term_list::merge(columns.iter().map(|column| &column.terms), |term, segment, _| {
            rank += u32::from(previous.replace(term) != Some(term));
            term_ranks[segment].push(rank);
        });
        let by_document = segments.iter().zip(columns).zip(term_ranks).map(|((segment, column), ranks)| {
            let rank = |document| {
                column.ordinals(document).first().map_or(NO_VALUE, |ordinal| ranks[*ordinal as usize])
            };
            (0..segment.reader.max_doc() as usize).map(rank).collect()
        });
        Ok(Self(by_document.collect()))
    }

    /// A number that is lower for documents that come earlier.
    pub(super) fn key(&self, segment: usize, document: usize, descending: bool) -> u32 {
        match self.0[segment][document] {
            rank if descending && rank != NO_VALUE => NO_VALUE - 1 - rank,
            rank => rank,
        }
    }
}

/// All live documents sorted by identifier, which is the order of most result lists.
pub(super) struct Listing(Vec<(u32, u32)>);

impl Listing {
    pub(super) fn new(segments: &[Segment], identifiers: &Ranks) -> Self {
        let alive: Vec<_> = segments.iter().map(Segment::all_documents).collect();
        let all = page(&alive, 0, usize::MAX, |segment, document| identifiers.key(segment, document, false));
        Self(all.into_iter().map(|(segment, document)| (segment as u32, document as u32)).collect())
    }

    /// Like [`page`]. `None` if so few documents match that sorting them is faster.
    pub(super) fn page(
        &self,
        matches: &[FixedBitSet],
        total: usize,
        offset: usize,
        limit: usize,
    ) -> Option<Vec<(usize, usize)>> {
        let places = self.0.iter().map(|(segment, document)| (*segment as usize, *document as usize));
        if total == self.0.len() {
            return Some(places.skip(offset).take(limit).collect());
        }
        let steps = offset.saturating_add(limit).saturating_mul(self.0.len() / total.max(1));
        let matching = places.filter(|(segment, document)| matches[*segment].contains(*document));
        (steps < total * MAX_STEPS_PER_MATCH).then(|| matching.skip(offset).take(limit).collect())
    }
}

/// The segment and document of the matches at `offset..offset + limit` in the order of their keys.
pub(super) fn page<K: Ord + Clone>(
    matches: &[FixedBitSet],
    offset: usize,
    limit: usize,
    key: impl Fn(usize, usize) -> K,
) -> Vec<(usize, usize)> {
    let end = offset.saturating_add(limit);
    let mut best: Vec<(K, u32, u32)> = Vec::new();
    // Once `end` better documents are known, most documents are skipped after one comparison.
    let mut cutoff: Option<K> = None;
    for (segment, documents) in matches.iter().enumerate() {
        for document in documents.ones() {
            let key = key(segment, document);
            if cutoff.as_ref().is_some_and(|cutoff| key >= *cutoff) {
                continue;
            }
            best.push((key, segment as u32, document as u32));
            if best.len() > end.saturating_mul(2).saturating_add(PRUNE_MARGIN) {
                cutoff = Some(best.select_nth_unstable(end).1.0.clone());
                best.truncate(end);
            }
        }
    }
    for (bound, keeps_front) in [(end, true), (offset, false)] {
        if bound < best.len() {
            best.select_nth_unstable(bound);
        }
        let back = best.split_off(bound.min(best.len()));
        best = if keeps_front { best } else { back };
    }
    best.sort_unstable();
    best.into_iter().map(|(_, segment, document)| (segment as usize, document as usize)).collect()
}
