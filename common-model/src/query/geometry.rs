//! Geometries and distances in queries, as both filter languages have them.

use super::{FilterError, Kind, Property, SpatialRelation};
use crate::geometry::Crs;
use crate::text::number;
use crate::{BoundingBox, Footprint, Shape};

/// The relation that an operator tests, and whether the test is negated.
pub(super) fn operator(
    name: &str,
    distance: impl FnOnce() -> Result<SpatialRelation, FilterError>,
) -> Option<Result<(SpatialRelation, bool), FilterError>> {
    Some(Ok(match name.to_ascii_lowercase().as_str() {
        "bbox" | "intersects" | "intersect" => (SpatialRelation::Intersects, false),
        "disjoint" => (SpatialRelation::Intersects, true),
        "within" => (SpatialRelation::Within, false),
        "contains" => (SpatialRelation::Contains, false),
        "equals" => (SpatialRelation::Equals, false),
        "overlaps" | "overlap" => (SpatialRelation::Overlaps, false),
        "touches" | "touch" => (SpatialRelation::Touches, false),
        "crosses" | "cross" => (SpatialRelation::Crosses, false),
        name @ ("dwithin" | "beyond") => return Some(distance().map(|near| (near, name == "beyond"))),
        _ => return None,
    }))
}

pub(super) fn expect_geometry(property: Property) -> Result<(), FilterError> {
    match property.kind() {
        Kind::Geometry => Ok(()),
        _ => Err(FilterError::invalid(format!(
            "{} is not a geometry; spatial operators take ows:BoundingBox",
            property.name()
        ))),
    }
}

/// CSW puts latitude first when no system is named.
pub(super) fn query_crs(name: Option<&str>) -> Result<Crs, FilterError> {
    name.map_or(Ok(Crs::LATITUDE_FIRST), Crs::named).map_err(|error| FilterError::invalid(error.to_string()))
}

pub(super) fn query_box(crs: &Crs, [lower, upper]: [[f64; 2]; 2]) -> Result<Footprint, FilterError> {
    let wrong = || {
        FilterError::invalid(format!(
            "the box from {} {} to {} {} is not on the Earth, or has south above north; check its axis order and srsName",
            lower[0], lower[1], upper[0], upper[1]
        ))
    };
    if !crs.is_rectilinear() {
        return Ok(vec![Shape::Polygon(vec![crs.rectangle(lower, upper).ok_or_else(wrong)?])].into());
    }
    let [west, south, east, north] = crs.edges(lower, upper).ok_or_else(wrong)?;
    // A map view that is zoomed out reaches past the poles, and the whole world is the same box in either order.
    let world =
        [west, south].iter().all(|edge| *edge <= -90.0) && [east, north].iter().all(|edge| *edge >= 90.0);
    if world && south <= -180.0 && north >= 180.0 {
        return Ok(BoundingBox::WORLD.into());
    }
    let touches_earth = south <= 90.0 && north >= -90.0;
    let bounds = BoundingBox::new(west, south.max(-90.0), east, north.min(90.0)).filter(|_| touches_earth);
    bounds.map(Footprint::from).ok_or_else(wrong)
}

pub(super) fn near(distance: &str, unit: &str) -> Result<SpatialRelation, FilterError> {
    let metres = match unit
        .rsplit([':', '#', '/'])
        .next()
        .unwrap_or(unit)
        .to_ascii_lowercase()
        .trim_end_matches('s')
    {
        "m" | "meter" | "metre" | "9001" => 1.0,
        "km" | "kilometer" | "kilometre" | "9036" => 1000.0,
        "ft" | "foot" | "feet" | "9002" => 0.3048,
        "mi" | "mile" | "statute mile" => 1609.344,
        "nm" | "nmi" | "nautical mile" => 1852.0,
        "deg" | "degree" | "9102" => 111_195.0,
        _ => return Err(FilterError::invalid(format!("`{unit}` is not a unit of distance; use m or km"))),
    };
    let amount = number(distance).filter(|amount| *amount >= 0.0);
    Ok(SpatialRelation::Near(
        amount.ok_or_else(|| FilterError::invalid(format!("`{distance}` is not a distance")))? * metres,
    ))
}
