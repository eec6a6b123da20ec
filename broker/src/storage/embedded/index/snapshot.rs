//! One commit of the index, and a search of it.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use isobroker_model::Record;
use isobroker_model::query::{Duplicates, FacetRequest, Filter, Property, Query};
use isobroker_model::seams::Facet;
use parking_lot::Mutex;
use tantivy::schema::Field;
use tantivy::{Searcher, SegmentReader};

use super::column::Column;
use super::evaluate::{Evaluator, Verdict};
use super::facets::Values;
use super::folding::DuplicateDocuments;
use super::footprints::Footprints;
use super::lazy::Lazy;
use super::order::{self, Listing, Ranks};
use super::schema::{BODY, FIELDS};
use super::term_list::TermList;
use super::{Deadline, ranking};
use crate::storage::embedded::EngineError;
use crate::storage::embedded::database::BodyId;

/// The loaded data of a segment. A segment's content never changes, so the data stays valid across commits.
struct Loaded {
    columns: Vec<Lazy<Column>>,
    vocabularies: Vec<Lazy<TermList>>,
    footprints: Lazy<Footprints>,
}

pub(super) struct Segment {
    pub(super) reader: SegmentReader,
    alive: FixedBitSet,
    bodies: tantivy::columnar::Column<u64>,
    loaded: Arc<Loaded>,
}

impl Segment {
    fn new(reader: &SegmentReader, previous: Option<&Snapshot>) -> Result<Self, EngineError> {
        let same = previous.and_then(|it| {
            it.segments.iter().find(|segment| segment.reader.segment_id() == reader.segment_id())
        });
        let loaded = same.map(|segment| Arc::clone(&segment.loaded)).unwrap_or_else(|| {
            let columns = Lazy::many(Property::ALL.len());
            let vocabularies = Lazy::many(FIELDS.schema.num_fields());
            Arc::new(Loaded { columns, vocabularies, footprints: Lazy::default() })
        });
        let mut alive = FixedBitSet::with_capacity(reader.max_doc() as usize);
        alive.extend(reader.doc_ids_alive().map(|document| document as usize));
        Ok(Self { reader: reader.clone(), alive, bodies: reader.fast_fields().u64(BODY)?, loaded })
    }

    pub(super) fn no_documents(&self) -> FixedBitSet {
        FixedBitSet::with_capacity(self.alive.len())
    }

    pub(super) fn all_documents(&self) -> FixedBitSet {
        self.alive.clone()
    }

    pub(super) fn column(&self, property: Property) -> Result<&Column, EngineError> {
        self.loaded.columns[property as usize].get(|| Column::load(&self.reader, property))
    }

    pub(super) fn columns(segments: &[Self], property: Property) -> Result<Vec<&Column>, EngineError> {
        segments.iter().map(|segment| segment.column(property)).collect()
    }

    pub(super) fn vocabulary(
        &self,
        field: Field,
        load: impl FnOnce() -> Result<TermList, EngineError>,
    ) -> Result<&TermList, EngineError> {
        self.loaded.vocabularies[field.field_id() as usize].get(load)
    }

    pub(super) fn footprints(&self) -> Result<&Footprints, EngineError> {
        self.loaded
            .footprints
            .get(|| Ok(Footprints::new(self.column(Property::BoundingBox)?, self.alive.len())))
    }

    fn body(&self, document: usize) -> BodyId {
        self.bodies.first(document as u32).unwrap_or_default()
    }

    fn matches(
        &self,
        filter: &Filter,
        deadline: &Deadline,
        load: &impl Fn(BodyId) -> LoadResult,
    ) -> Result<FixedBitSet, EngineError> {
        let Verdict { mut sure, mut doubtful } = Evaluator { segment: self, deadline }.filter(filter)?;
        sure.intersect_with(&self.alive);
        doubtful.intersect_with(&self.alive);
        doubtful.difference_with(&sure);
        for document in doubtful.ones() {
            deadline.check()?;
            if let Some(record) = load(self.body(document))? {
                sure.set(document, filter.matches_before(&record, deadline)?);
            }
        }
        Ok(sure)
    }
}

type LoadResult = Result<Option<Record>, EngineError>;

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
            .map(|reader| Segment::new(reader, previous))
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
        let mut matches = self
            .segments
            .iter()
            .map(|segment| segment.matches(&query.filter, deadline, &load))
            .collect::<Result<Vec<_>, _>>()?;
        if let Some(duplicates) = query.folded.as_ref().filter(|it| !it.groups().is_empty()) {
            self.places(duplicates)?.fold(&mut matches);
        }
        let total = matches.iter().map(|documents| documents.count_ones(..)).sum::<usize>();
        let page = if query.limit > 0 && query.offset < total {
            self.page(query, &matches, total, deadline)?
        } else {
            Vec::new()
        };
        Ok(Found {
            total: total as u64,
            bodies: page
                .into_iter()
                .map(|(segment, document)| self.segments[segment].body(document))
                .collect(),
            facets: query
                .facets
                .iter()
                .map(|request| self.facet(request, &matches))
                .collect::<Result<_, _>>()?,
        })
    }

    fn page(
        &self,
        query: &Query,
        matches: &[FixedBitSet],
        total: usize,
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
        Ok(match (keys.as_slice(), query.filter.ranking_words().as_slice()) {
            ([], []) => {
                let listing = self.listing.get(|| Ok(Listing::new(&self.segments, identifiers)))?;
                listing
                    .page(matches, total, offset, limit)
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
            (keys, _) => order::page(matches, offset, limit, |segment, document| {
                let ranks =
                    keys.iter().map(|(_, ranks, descending)| ranks.key(segment, document, *descending));
                (ranks.collect::<Vec<_>>(), last(segment, document))
            }),
        })
    }
}
