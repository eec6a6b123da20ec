//! The boxes of one segment, in an R-tree.

use fixedbitset::FixedBitSet;
use isobroker_model::BoundingBox;
use isobroker_model::query::SpatialTest;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::column::Column;
use super::evaluate::Verdict;
use super::{Deadline, terms};
use crate::engine::EngineError;

pub(super) struct Footprints {
    tree: RTree<GeomWithData<Rectangle<[f64; 2]>, u32>>,
    /// The documents that have shapes and no box, whose records hold the truth.
    only_shapes: FixedBitSet,
    pub(super) located: FixedBitSet,
}

fn envelope(half: BoundingBox) -> AABB<[f64; 2]> {
    AABB::from_corners([half.west, half.south], [half.east, half.north])
}

impl Footprints {
    pub(super) fn new(column: &Column, documents: usize) -> Self {
        let mut only_shapes = FixedBitSet::with_capacity(documents);
        let mut located = only_shapes.clone();
        let mut leaves = Vec::new();
        for ordinal in 0..column.terms.len() {
            let Some((bounds, is_envelope)) = terms::decode_box(column.terms.get(ordinal)) else { continue };
            for document in column.documents(ordinal) {
                located.insert(document);
                only_shapes.set(document, is_envelope);
                leaves.extend(
                    bounds.halves().map(|half| GeomWithData::new(envelope(half).into(), document as u32)),
                );
            }
        }
        Self { tree: RTree::bulk_load(leaves), only_shapes, located }
    }

    pub(super) fn test(
        &self,
        test: &SpatialTest,
        column: &Column,
        deadline: Deadline,
    ) -> Result<Verdict, EngineError> {
        let mut near = FixedBitSet::with_capacity(self.located.len());
        for half in test.reach().iter().flat_map(BoundingBox::halves) {
            near.extend(
                self.tree.locate_in_envelope_intersecting(envelope(half)).map(|leaf| leaf.data as usize),
            );
        }
        let doubtful = &near & &self.only_shapes;
        near.difference_with(&self.only_shapes);
        if test.is_decided_by_reach() {
            return Ok(Verdict { sure: near, doubtful });
        }
        let mut sure = FixedBitSet::with_capacity(near.len());
        for document in near.ones() {
            deadline.check()?;
            let terms = column.ordinals(document).iter().map(|ordinal| column.terms.get(*ordinal as usize));
            let boxes: Vec<_> = terms.filter_map(terms::decode_box).map(|(bounds, _)| bounds).collect();
            sure.set(document, test.accepts_boxes(&boxes));
        }
        Ok(Verdict { sure, doubtful })
    }
}
