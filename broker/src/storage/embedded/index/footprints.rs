//! The boxes of one segment, in R-trees.

use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;
use isobroker_model::BoundingBox;
use isobroker_model::query::SpatialTest;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RStarInsertionStrategy, RTree, RTreeParams};

use super::Deadline;
use super::column::Column;
use super::evaluate::Verdict;
use crate::storage::embedded::EngineError;

/// Each size class, in degrees, has its own tree. A large box among small boxes makes every search visit them.
const SIZE_CLASSES: [f64; 4] = [4.0, 16.0, 64.0, f64::INFINITY];
/// If at most one in this many documents can still match, testing each is faster than searching the trees.
const SPARSE_RATIO: usize = 300;

/// Large nodes need fewer random memory accesses.
struct WideNodes;

impl RTreeParams for WideNodes {
    const MIN_SIZE: usize = 8;
    const MAX_SIZE: usize = 32;
    const REINSERTION_COUNT: usize = 4;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

type Leaf = GeomWithData<Rectangle<[f64; 2]>, u32>;

pub(super) struct Footprints {
    trees: [RTree<Leaf, WideNodes>; SIZE_CLASSES.len()],
    /// The documents that have shapes and no box. Their records must be checked.
    only_shapes: FixedBitSet,
    pub(super) located: FixedBitSet,
}

/// A box of a record, or with `is_envelope` the box around one of its shapes.
pub(super) fn encode_box(bounds: BoundingBox, is_envelope: bool, out: &mut Vec<u8>) {
    out.push(u8::from(is_envelope));
    out.extend([bounds.west, bounds.south, bounds.east, bounds.north].into_iter().flat_map(f64::to_be_bytes));
}

fn decode_box(term: &[u8]) -> Option<(BoundingBox, bool)> {
    let (is_envelope, edges) = term.split_first()?;
    let [west, south, east, north] =
        <[[u8; 8]; 4]>::try_from(edges.as_chunks().0).ok()?.map(f64::from_be_bytes);
    Some((BoundingBox { west, south, east, north }, *is_envelope == 1))
}

pub(super) fn boxes_of(column: &Column, document: usize) -> impl Iterator<Item = BoundingBox> {
    let terms = column.ordinals(document).iter().map(|ordinal| column.terms.get(*ordinal as usize));
    terms.filter_map(decode_box).map(|(bounds, _)| bounds)
}

fn envelope(half: BoundingBox) -> AABB<[f64; 2]> {
    AABB::from_corners([half.west, half.south], [half.east, half.north])
}

impl Footprints {
    pub(super) fn new(column: &Column, documents: usize) -> Self {
        let mut only_shapes = FixedBitSet::with_capacity(documents);
        let mut located = only_shapes.clone();
        let mut leaves = SIZE_CLASSES.map(|_| Vec::new());
        for ordinal in 0..column.terms.len() {
            let Some((bounds, is_envelope)) = decode_box(column.terms.get(ordinal)) else { continue };
            for document in column.documents(ordinal) {
                located.insert(document);
                only_shapes.set(document, is_envelope);
                for half in bounds.halves() {
                    let size = (half.east - half.west).max(half.north - half.south);
                    leaves[SIZE_CLASSES.partition_point(|max_size| *max_size < size)]
                        .push(Leaf::new(envelope(half).into(), document as u32));
                }
            }
        }
        Self { trees: leaves.map(RTree::bulk_load_with_params), only_shapes, located }
    }

    /// The verdict is valid only for the `candidates`.
    pub(super) fn test(
        &self,
        test: &SpatialTest,
        column: &Column,
        candidates: Option<&FixedBitSet>,
        deadline: &Deadline,
    ) -> Result<Verdict, EngineError> {
        let mut near = FixedBitSet::with_capacity(self.located.len());
        let boxes_of = |document| boxes_of(column, document);
        let reach = test.reach();
        if let Some(few) = candidates.filter(|it| it.count_ones(..) * SPARSE_RATIO <= it.len()) {
            near.extend(
                few.ones()
                    .filter(|it| boxes_of(*it).any(|own| reach.iter().any(|area| area.intersects(&own)))),
            );
        } else {
            for (half, tree) in reach
                .iter()
                .flat_map(BoundingBox::halves)
                .flat_map(|half| self.trees.iter().map(move |tree| (half, tree)))
            {
                _ = tree.locate_in_envelope_intersecting_int(envelope(half), |leaf| {
                    near.insert(leaf.data as usize);
                    ControlFlow::<()>::Continue(())
                });
            }
        }
        let doubtful = &near & &self.only_shapes;
        near.difference_with(&self.only_shapes);
        if test.is_decided_by_reach() {
            return Ok(Verdict { sure: near, doubtful });
        }
        let mut sure = FixedBitSet::with_capacity(near.len());
        for document in near.ones() {
            sure.set(document, test.accepts_boxes_before(&boxes_of(document).collect::<Vec<_>>(), deadline)?);
        }
        Ok(Verdict { sure, doubtful })
    }
}
