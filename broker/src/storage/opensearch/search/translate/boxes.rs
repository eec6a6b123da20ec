//! Spatial tests. Edges are plain numbers, since OpenSearch's own shapes round their coordinates.

use isobroker_model::BoundingBox;
use isobroker_model::query::{SpatialRelation, SpatialTest};
use serde_json::Value;

use super::{Translator, Verdict};
use crate::storage::opensearch::fields::{self, EDGES, MAX_BOXES};
use crate::storage::opensearch::rest::dsl;

/// Compares the west, south, east and north edge of a record's box, each with a number.
pub(super) fn edges(slot: usize, relations: [&str; 4], degrees: [f64; 4]) -> Value {
    dsl::all_of((0..4).map(|at| dsl::bound(&fields::edge(EDGES[at], slot), relations[at], degrees[at] + 0.0)))
}

/// A query for each slot.
pub(super) fn intersecting(half: BoundingBox) -> impl Iterator<Item = Value> {
    let opposite = [half.east, half.north, half.west, half.south];
    (0..MAX_BOXES).map(move |slot| edges(slot, ["lte", "lte", "gte", "gte"], opposite))
}

impl Translator {
    pub(super) fn spatial(&mut self, test: &SpatialTest) -> Verdict {
        let halves: Vec<_> = test.reach().iter().flat_map(BoundingBox::halves).collect();
        self.within_budget(halves.len() * MAX_BOXES * EDGES.len(), |this| {
            let near = dsl::any_of(halves.iter().copied().flat_map(intersecting));
            // A single box that is strictly inside the region, or strictly around it, needs no check.
            let clearly = |relations| match halves.as_slice() {
                [only] if test.region().shapes.is_empty() => dsl::all_of([
                    edges(0, relations, [only.west, only.south, only.east, only.north]),
                    dsl::not(dsl::exists(&fields::edge(EDGES[0], 1))),
                ]),
                _ => dsl::nothing(),
            };
            let verdict = match test.relation() {
                _ if test.is_decided_by_reach() => Verdict::exactly(near),
                SpatialRelation::Within => this.between(clearly(["gt", "gt", "lt", "lt"]), near),
                SpatialRelation::Contains => this.between(clearly(["lt", "lt", "gt", "gt"]), near),
                _ => this.at_most(near),
            };
            this.doubting_marked(verdict, fields::APPROXIMATE.to_owned())
        })
    }
}
