//! Spatial predicates, in the plane of longitude and latitude.

use geo::{
    Closest, Distance, Geometry, Haversine, HaversineClosestPoint, Intersects, LineString, Point, Polygon,
    Rect, Relate, Translate, Validation,
};

use super::FilterError;
use super::deadline::{Deadline, Expired, Meter};
use crate::{BoundingBox, Footprint, Position, Shape};

const METRES_PER_DEGREE: f64 = 111_195.0;
/// Makes the box around a distance search slightly too large, so that it misses no record.
const DISTANCE_MARGIN: f64 = 1.01;

/// The spatial relation that a record's footprint must have to a region.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum SpatialRelation {
    /// The record and the region share at least one point.
    Intersects,
    /// The record lies within the region, and not just on its boundary.
    Within,
    /// The record contains the region.
    Contains,
    /// The record and the region cover each other.
    Equals,
    /// The record and the region have the same dimension and share interior points, and neither covers the other.
    Overlaps,
    /// The record and the region meet, but their interiors do not.
    Touches,
    /// The record crosses the region, as a line that runs into and out of a polygon does.
    Crosses,
    /// At most this many metres apart, on the sphere.
    Near(f64),
    /// No part of the record is further from the region than this many metres.
    WhollyNear(f64),
}

/// A region, and the relation that records must have to it.
///
/// A record is tested by its boxes, or by its shapes if it has no box.
#[derive(Clone, Debug, PartialEq)]
pub struct SpatialTest {
    relation: SpatialRelation,
    region: Footprint,
    parts: Vec<Geometry>,
}

impl SpatialTest {
    /// Builds a test. It fails if the region is empty, is not on the Earth, or has an invalid shape.
    pub fn new(relation: SpatialRelation, region: Footprint) -> Result<Self, FilterError> {
        let invalid = |cause: &dyn std::fmt::Display| {
            FilterError::Invalid(format!("the geometry is not valid: {cause}"))
        };
        if region.is_empty() || region.shapes.iter().any(|shape| shape.envelope().is_none()) {
            return Err(invalid(&"it is empty, or not on the Earth"));
        }
        for shape in &region.shapes {
            geometry(shape).check_validation().map_err(|cause| invalid(&cause))?;
        }
        let parts = box_parts(&region.boxes).chain(region.shapes.iter().flat_map(shape_parts)).collect();
        Ok(Self { relation, region, parts })
    }

    /// The test of BBOX.
    pub fn intersecting(bounds: BoundingBox) -> Self {
        Self {
            relation: SpatialRelation::Intersects,
            region: bounds.into(),
            parts: box_parts(&[bounds]).collect(),
        }
    }

    /// The relation that a footprint must have to the region.
    pub fn relation(&self) -> SpatialRelation {
        self.relation
    }

    /// The geometry that footprints are compared with.
    pub fn region(&self) -> &Footprint {
        &self.region
    }

    /// Boxes for an index lookup: every record that passes the test intersects at least one of them.
    pub fn reach(&self) -> Vec<BoundingBox> {
        let bounds =
            self.region.boxes.iter().copied().chain(self.region.shapes.iter().filter_map(Shape::envelope));
        match self.relation {
            SpatialRelation::Near(metres) | SpatialRelation::WhollyNear(metres) => {
                bounds.map(|bounds| widened(bounds, metres)).collect()
            }
            _ => bounds.collect(),
        }
    }

    /// Whether a box passes as soon as it intersects the [reach](Self::reach).
    pub fn is_decided_by_reach(&self) -> bool {
        self.relation == SpatialRelation::Intersects && self.region.shapes.is_empty()
    }

    /// How many metres a footprint is from the region, on the sphere.
    pub fn metres_from(&self, footprint: &Footprint) -> f64 {
        let own: Vec<_> =
            box_parts(&footprint.boxes).chain(footprint.shapes.iter().flat_map(shape_parts)).collect();
        let between = |a: &Geometry, b: &Geometry| {
            if a.intersects(b) {
                0.0
            } else {
                vertex_distances(a, b).chain(vertex_distances(b, a)).fold(f64::INFINITY, f64::min)
            }
        };
        own.iter().flat_map(|a| self.parts.iter().map(move |b| between(a, b))).fold(f64::INFINITY, f64::min)
    }

    /// Whether the footprint has the relation to the region.
    pub fn accepts(&self, footprint: &Footprint) -> bool {
        self.accepts_with(footprint, &Meter::default())
    }

    pub(super) fn accepts_with(&self, footprint: &Footprint, meter: &Meter<'_>) -> bool {
        if !footprint.boxes.is_empty() {
            return self.accepts_boxes_with(&footprint.boxes, meter);
        }
        // Only `intersects` is defined for a polygon that crosses itself; other relations use its bounding box.
        let usable =
            |shape: &Shape| self.relation == SpatialRelation::Intersects || geometry(shape).is_valid();
        let (valid_shapes, invalid_shapes): (Vec<_>, Vec<_>) =
            footprint.shapes.iter().partition(|shape| usable(shape));
        let fallback_boxes: Vec<_> = invalid_shapes.into_iter().filter_map(Shape::envelope).collect();
        self.accepts_parts(
            &valid_shapes
                .into_iter()
                .flat_map(shape_parts)
                .chain(box_parts(&fallback_boxes))
                .collect::<Vec<_>>(),
            meter,
        )
    }

    /// Whether a footprint that consists of these boxes has the relation to the region.
    pub fn accepts_boxes(&self, boxes: &[BoundingBox]) -> bool {
        self.accepts_boxes_with(boxes, &Meter::default())
    }

    /// As [`accepts_boxes`](Self::accepts_boxes), but it gives up at the deadline.
    #[doc(hidden)]
    pub fn accepts_boxes_before(&self, boxes: &[BoundingBox], deadline: &Deadline) -> Result<bool, Expired> {
        deadline.limit(|meter| self.accepts_boxes_with(boxes, meter))
    }

    fn accepts_boxes_with(&self, boxes: &[BoundingBox], meter: &Meter<'_>) -> bool {
        let region = &self.region.boxes;
        let all_covered = |inner: &[BoundingBox], outer: &[BoundingBox]| {
            inner
                .iter()
                .all(|inner| meter.allows(outer.len()) && outer.iter().any(|outer| outer.covers(inner)))
        };
        // Only a point or a line can lie wholly on a boundary.
        let is_inside = |inner: &[BoundingBox], outer: &[BoundingBox]| {
            all_covered(inner, outer)
                && (inner.iter().any(|it| it.south < it.north && it.west != it.east)
                    || self.accepts_parts(&box_parts(boxes).collect::<Vec<_>>(), meter))
        };
        match self.relation {
            _ if boxes.is_empty() => false,
            _ if !self.region.shapes.is_empty() => {
                self.accepts_parts(&box_parts(boxes).collect::<Vec<_>>(), meter)
            }
            SpatialRelation::Intersects => boxes
                .iter()
                .take_while(|_| meter.allows(region.len()))
                .any(|own| region.iter().any(|other| own.intersects(other))),
            SpatialRelation::Within => is_inside(boxes, region),
            SpatialRelation::Contains => is_inside(region, boxes),
            SpatialRelation::Equals => all_covered(boxes, region) && all_covered(region, boxes),
            _ => self.accepts_parts(&box_parts(boxes).collect::<Vec<_>>(), meter),
        }
    }

    fn accepts_parts(&self, own: &[Geometry], meter: &Meter<'_>) -> bool {
        let region = self.parts.as_slice();
        let any_pair = |test: &dyn Fn(&Geometry, &Geometry) -> bool| {
            let pairs = own.iter().flat_map(|a| region.iter().map(move |b| (a, b)));
            pairs.take_while(|(a, b)| meter.allows(steps(a, b))).any(|(a, b)| test(a, b))
        };
        let all_covered = |inner, outer| all_covered(inner, outer, meter);
        // Measuring one vertex takes time in proportion to the other outline, so check the deadline each time.
        let may_measure = |_: &f64| meter.allows(usize::MAX);
        let interiors_meet = || any_pair(&|a, b| a.intersects(b) && !a.relate(b).is_touches());
        match self.relation {
            _ if own.is_empty() => false,
            SpatialRelation::Intersects => any_pair(&|a, b| a.intersects(b)),
            SpatialRelation::Within => all_covered(own, region) && (is_on_map_edge(own) || interiors_meet()),
            SpatialRelation::Contains => {
                all_covered(region, own) && (is_on_map_edge(region) || interiors_meet())
            }
            SpatialRelation::Equals => all_covered(own, region) && all_covered(region, own),
            SpatialRelation::Touches => any_pair(&|a, b| a.intersects(b)) && !interiors_meet(),
            SpatialRelation::Crosses => any_pair(&|a, b| a.relate(b).is_crosses()),
            SpatialRelation::Overlaps => {
                use geo::HasDimensions;
                let alike_meet = any_pair(&|a, b| {
                    let matrix = a.relate(b);
                    a.dimensions() == b.dimensions()
                        && (matrix.is_overlaps() || matrix.is_within() || matrix.is_contains())
                });
                alike_meet && !all_covered(own, region) && !all_covered(region, own)
            }
            SpatialRelation::Near(metres) => any_pair(&|a, b| {
                a.intersects(b)
                    || vertex_distances(a, b)
                        .chain(vertex_distances(b, a))
                        .take_while(may_measure)
                        .any(|gap| gap <= metres)
            }),
            SpatialRelation::WhollyNear(metres) => own.iter().all(|part| {
                region.iter().any(|other| {
                    vertex_distances(&in_short_arcs(part), other)
                        .take_while(may_measure)
                        .all(|gap| gap <= metres)
                }) && meter.allows(1)
            }),
        }
    }
}

/// An upper bound on the work of comparing two geometries.
fn steps(a: &Geometry, b: &Geometry) -> usize {
    use geo::CoordsIter;
    a.coords_count().saturating_mul(b.coords_count())
}

fn all_covered(inner: &[Geometry], outer: &[Geometry], meter: &Meter<'_>) -> bool {
    inner.iter().all(|inner| {
        let mut outer = outer.iter().take_while(|outer| meter.allows(steps(inner, outer)));
        outer.any(|outer| outer.intersects(inner) && outer.relate(inner).is_covers())
    })
}

/// The poles and the antimeridian bound the plane, but not the Earth.
fn is_on_map_edge(parts: &[Geometry]) -> bool {
    use geo::CoordsIter;
    parts.iter().any(|part| {
        part.coords_iter().all(|it| it.x.abs() == 180.0) || part.coords_iter().all(|it| it.y.abs() == 90.0)
    })
}

/// Densifies a geometry. An edge is straight in degrees, and only short great-circle arcs approximate that.
fn in_short_arcs(geometry: &Geometry) -> Geometry {
    use geo::{Densify, Euclidean};
    const MAX_ARC_DEGREES: f64 = 1.0;
    match geometry {
        Geometry::Polygon(polygon) => Geometry::Polygon(Euclidean.densify(polygon, MAX_ARC_DEGREES)),
        Geometry::LineString(line) => Geometry::LineString(Euclidean.densify(line, MAX_ARC_DEGREES)),
        other => other.clone(),
    }
}

/// The distance in metres from each corner of `from` to `to`.
fn vertex_distances<'a>(from: &'a Geometry, to: &Geometry) -> impl Iterator<Item = f64> + use<'a> {
    use geo::CoordsIter;
    let outline = in_short_arcs(to);
    from.coords_iter().map(Point::from).map(move |corner| match outline.haversine_closest_point(&corner) {
        Closest::Intersection(_) => 0.0,
        Closest::SinglePoint(nearest) => Haversine.distance(corner, nearest),
        Closest::Indeterminate => {
            outline.coords_iter().map(|it| Haversine.distance(corner, it.into())).fold(f64::MAX, f64::min)
        }
    })
}

fn widened(bounds: BoundingBox, metres: f64) -> BoundingBox {
    let degrees = metres / METRES_PER_DEGREE * DISTANCE_MARGIN;
    let south = (bounds.south - degrees).max(-90.0);
    let north = (bounds.north + degrees).min(90.0);
    let sideways = degrees / south.abs().max(north.abs()).to_radians().cos();
    let east = if bounds.crosses_antimeridian() { bounds.east + 360.0 } else { bounds.east };
    BoundingBox::new(bounds.west - sideways, south, east + sideways, north).unwrap_or(BoundingBox {
        south,
        north,
        ..BoundingBox::WORLD
    })
}

fn geometry(shape: &Shape) -> Geometry {
    let line = |positions: &[Position]| LineString::from(positions.to_vec());
    match shape {
        Shape::Point(position) => Point::from(*position).into(),
        Shape::Line(positions) => line(positions).into(),
        Shape::Polygon(rings) => {
            Polygon::new(line(shape.outline()), rings.iter().skip(1).map(|ring| line(ring)).collect()).into()
        }
    }
}

/// The shape, or the pieces of it on either side of the antimeridian if it runs past ±180.
fn shape_parts(shape: &Shape) -> Vec<Geometry> {
    use geo::BooleanOps;
    let whole = geometry(shape);
    let beyond = shape.outline().iter().map(|position| position[0]).find(|longitude| longitude.abs() > 180.0);
    let Some(longitude) = beyond else { return vec![whole] };
    let copies = [whole.translate(-360.0_f64.copysign(longitude), 0.0), whole];
    let world = Rect::new((-180.0, -90.0), (180.0, 90.0)).to_polygon();
    let pieces = copies.into_iter().filter(|copy| copy.intersects(&world)).flat_map(|copy| match copy {
        Geometry::Polygon(polygon) => polygon.intersection(&world).into_iter().map(Geometry::from).collect(),
        other => vec![other],
    });
    pieces.collect()
}

fn box_parts(boxes: &[BoundingBox]) -> impl Iterator<Item = Geometry> {
    boxes.iter().flat_map(BoundingBox::halves).map(|half| geometry(&half.shape()))
}
