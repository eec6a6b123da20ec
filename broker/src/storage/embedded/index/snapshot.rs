//! One commit of the index, and a search of it.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use isobroker_model::query::{Duplicates, FacetRequest, Filter, Property, Query, WordTest};
use isobroker_model::seams::{Facet, FacetValue};
use parking_lot::Mutex;
use tantivy::Searcher;

use super::best::{self, Scored};
use super::facets::Values;
use super::folding::DuplicateDocuments;
use super::lazy::Lazy;
use super::order::{self, Listing, Ranks};
use super::segment::{LoadResult, Segment};
use super::{Deadline, ranking, spelling, stems};
use crate::storage::embedded::EngineError;
use crate::storage::embedded::database::BodyId;
use crate::storage::relevance::ranking_terms;

pub(in crate::storage::embedded) struct Snapshot {
    segments: Vec<Segment>,
    ranks: Vec<Lazy<Ranks>>,
    listing: Lazy<Listing>,
    /// Two for each property: case-sensitive and case-insensitive.
    values: Vec<Lazy<Values>>,
    /// The groups of duplicates that were last used, and the documents of their members.
    folding: Mutex<Option<(Arc<Duplicates>, Arc<DuplicateDocuments>)>>,
    sequence: u64,
}

pub(in crate::storage::embedded) struct Found {
    pub(in crate::storage::embedded) total: u64,
    pub(in crate::storage::embedded) complete: Option<u64>,
    /// The page, in order.
    pub(in crate::storage::embedded) bodies: Vec<BodyId>,
    pub(in crate::storage::embedded) facets: Vec<Facet>,
}

impl Snapshot {
    pub(super) fn new(
        searcher: &Searcher,
        sequence: u64,
        previous: Option<&Self>,
    ) -> Result<Self, EngineError> {
        let segments = searcher
            .segment_readers()
            .iter()
            .map(|reader| Segment::new(reader, previous.map_or(&[], |it| &it.segments)))
            .collect::<Result<_, _>>()?;
        Ok(Self {
            segments,
            ranks: Lazy::many(Property::ALL.len()),
            values: Lazy::many(Property::ALL.len() * 2),
            listing: Lazy::default(),
            folding: Mutex::default(),
            sequence,
        })
    }

    /// The sequence number of the last change in the snapshot.
    pub(in crate::storage::embedded) fn sequence(&self) -> u64 {
        self.sequence
    }

    fn ranks(&self, property: Property) -> Result<&Ranks, EngineError> {
        self.ranks[property as usize].get(|| Ranks::new(&self.segments, property))
    }

    fn facet(&self, request: &FacetRequest, matches: &[FixedBitSet]) -> Result<Facet, EngineError> {
        let property = request.property;
        let ignores_case = request.ignores_case;
        if !property.is_listable() {
            return Ok(Facet { property, values: Vec::new() });
        }
        let build = || Ok(Values::new(&Segment::columns(&self.segments, property)?, property, ignores_case));
        self.values[property as usize * 2 + usize::from(ignores_case)].get(build)?.count(
            &self.segments,
            matches,
            request,
        )
    }

    fn places(&self, duplicates: &Arc<Duplicates>) -> Result<Arc<DuplicateDocuments>, EngineError> {
        let mut last = self.folding.lock();
        let known = last.take().filter(|(known, _)| Arc::ptr_eq(known, duplicates)).map(|(_, places)| places);
        let places =
            known.map_or_else(|| DuplicateDocuments::new(&self.segments, duplicates).map(Arc::new), Ok)?;
        Ok(Arc::clone(&last.insert((Arc::clone(duplicates), places)).1))
    }

    /// `load` fetches a record that the index cannot decide on.
    pub(in crate::storage::embedded) fn search(
        &self,
        query: &Query,
        deadline: &Deadline,
        load: impl Fn(BodyId) -> LoadResult,
    ) -> Result<Found, EngineError> {
        let select = |segment: &Segment, filter: &Filter| segment.matches(filter, deadline, &load);
        let select_all =
            |filter| self.segments.iter().map(|it| select(it, filter)).collect::<Result<Vec<_>, _>>();
        let best = query.filter.best_match();
        let others = best.map(|best| {
            let is_other = |it: &&Filter| !matches!(it, Filter::Best(own) if Arc::ptr_eq(own, best));
            Filter::And(query.filter.conditions().into_iter().filter(is_other).cloned().collect())
        });
        let mut matches = select_all(others.as_ref().unwrap_or(&query.filter))?;
        let scored =
            best.map(|best| best::run(&self.segments, best, &mut matches, &select, deadline)).transpose()?;
        if let Some(duplicates) = query.folded.as_ref().filter(|it| !it.groups().is_empty()) {
            self.places(duplicates)?.fold(&mut matches);
        }
        let total = count(&matches);
        let page = if query.limit > 0 && query.offset < total {
            self.page(query, &matches, scored.as_deref(), deadline)?
        } else {
            Vec::new()
        };
        let complete: Option<Vec<_>> = scored
            .filter(|_| best.is_some_and(|best| best.has_partial_matches()))
            .map(|scored| scored.iter().zip(&matches).map(|(it, results)| results & &it.complete).collect());
        let counted = complete.as_deref().filter(|complete| count(complete) > 0).unwrap_or(&matches);
        Ok(Found {
            total: total as u64,
            complete: complete.as_deref().map(|complete| count(complete) as u64),
            bodies: page
                .into_iter()
                .map(|(segment, document)| self.segments[segment].body(document))
                .collect(),
            facets: query
                .facets
                .iter()
                .map(|request| self.facet(request, counted))
                .collect::<Result<_, _>>()?,
        })
    }

    fn page(
        &self,
        query: &Query,
        matches: &[FixedBitSet],
        scored: Option<&[Scored]>,
        deadline: &Deadline,
    ) -> Result<Vec<(usize, usize)>, EngineError> {
        let identifiers = self.ranks(Property::Identifier)?;
        let last = |segment, document| identifiers.key(segment, document, false);
        let mut keys: Vec<(Property, &Ranks, bool)> = Vec::new();
        for key in &query.sort {
            if keys.iter().all(|(earlier, ..)| *earlier != key.property()) {
                keys.push((key.property(), self.ranks(key.property())?, key.is_descending()));
            }
        }
        let offset = query.offset;
        let limit = query.limit;
        let sort_keys = |segment, document| -> Vec<_> {
            keys.iter().map(|(_, ranks, descending)| ranks.key(segment, document, *descending)).collect()
        };
        if let Some(scored) = scored {
            let tier = |segment: usize, document| scored[segment].tier(document);
            return Ok(match keys.as_slice() {
                [] => order::page(matches, offset, limit, |segment, document| {
                    (scored[segment].rank(document), last(segment, document))
                }),
                [(_, ranks, descending)] => order::page(matches, offset, limit, |segment, document| {
                    (
                        tier(segment, document),
                        ranks.key(segment, document, *descending),
                        last(segment, document),
                    )
                }),
                _ => order::page(matches, offset, limit, |segment, document| {
                    (tier(segment, document), sort_keys(segment, document), last(segment, document))
                }),
            });
        }
        let words = if keys.is_empty() { ranking_terms(&query.filter) } else { Vec::new() };
        Ok(match (keys.as_slice(), words.as_slice()) {
            ([], []) => {
                let listing = self.listing.get(|| Ok(Listing::new(&self.segments, identifiers)))?;
                listing
                    .page(matches, count(matches), offset, limit)
                    .unwrap_or_else(|| order::page(matches, offset, limit, last))
            }
            ([], words) => {
                let scores = ranking::scores(&self.segments, words, deadline)?;
                // Positive floats sort in the same order as their bit patterns.
                order::page(matches, offset, limit, |segment, document| {
                    (!scores[segment][document].to_bits(), last(segment, document))
                })
            }
            ([(_, ranks, descending)], _) => order::page(matches, offset, limit, |segment, document| {
                (ranks.key(segment, document, *descending), last(segment, document))
            }),
            _ => order::page(matches, offset, limit, |segment, document| {
                (sort_keys(segment, document), last(segment, document))
            }),
        })
    }

    pub(in crate::storage::embedded) fn has_word(
        &self,
        test: &WordTest,
        deadline: &Deadline,
    ) -> Result<bool, EngineError> {
        for segment in &self.segments {
            if stems::occurs(segment, test, deadline)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(in crate::storage::embedded) fn words_like(
        &self,
        word: &str,
        edits: u8,
        deadline: &Deadline,
    ) -> Result<Vec<FacetValue>, EngineError> {
        spelling::words_like(&self.segments, word, edits, deadline)
    }
}

fn count(matches: &[FixedBitSet]) -> usize {
    matches.iter().map(|documents| documents.count_ones(..)).sum()
}
