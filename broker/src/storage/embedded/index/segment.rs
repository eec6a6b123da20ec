//! One segment of the index, with the data that searches have loaded from it.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use isobroker_model::Record;
use isobroker_model::query::{Filter, Property};
use tantivy::SegmentReader;
use tantivy::schema::Field;

use super::Deadline;
use super::column::Column;
use super::evaluate::{Evaluator, Verdict};
use super::footprints::Footprints;
use super::lazy::Lazy;
use super::schema::{BODY, FIELDS};
use super::term_list::TermList;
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
    /// It shares the data that the same segment among `previous` has loaded.
    pub(super) fn new(reader: &SegmentReader, previous: &[Self]) -> Result<Self, EngineError> {
        let same = previous.iter().find(|segment| segment.reader.segment_id() == reader.segment_id());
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

    pub(super) fn body(&self, document: usize) -> BodyId {
        self.bodies.first(document as u32).unwrap_or_default()
    }

    pub(super) fn matches(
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

pub(super) type LoadResult = Result<Option<Record>, EngineError>;
