//! Geometries as [well-known text](https://www.ogc.org/standards/sfa/).

use wkt::Wkt;
use wkt::types::{Coord, LineString, Polygon};

use super::{Crs, GeometryError, Position, Shape};

/// The parser recurses, and no real geometry nests deeper.
const MAX_DEPTH: usize = 8;

/// Reads text in longitude and latitude, or in the `<CRS>` that it starts with.
pub(crate) fn shapes_with_crs(text: &str) -> Result<Vec<Shape>, GeometryError> {
    match text.trim_start().strip_prefix('<').and_then(|rest| rest.split_once('>')) {
        Some((crs, text)) => shapes(text, &Crs::named(crs)?),
        None => shapes(text, &Crs::LONGITUDE_FIRST),
    }
}

pub(crate) fn shapes(text: &str, crs: &Crs) -> Result<Vec<Shape>, GeometryError> {
    let mut depths = text.chars().scan(0_usize, |depth, c| {
        *depth = (*depth + usize::from(c == '(')).saturating_sub(usize::from(c == ')'));
        Some(*depth)
    });
    if depths.any(|depth| depth > MAX_DEPTH) {
        return Err(GeometryError::TooDeep(MAX_DEPTH));
    }
    let geometry = text
        .trim()
        .to_ascii_uppercase()
        .parse::<Wkt<f64>>()
        .map_err(|cause| GeometryError::NotWkt(cause.to_string()))?;
    let shapes = convert(&geometry, crs)
        .filter(|shapes| !shapes.is_empty() && shapes.iter().all(|shape| shape.envelope().is_some()));
    shapes.ok_or(GeometryError::NoShape)
}

fn convert(geometry: &Wkt<f64>, crs: &Crs) -> Option<Vec<Shape>> {
    let path =
        |line: &LineString<f64>| crs.path(&line.coords().iter().map(|it| [it.x, it.y]).collect::<Vec<_>>());
    let point = |position: Option<&Coord<f64>>| crs.position([position?.x, position?.y]).map(Shape::Point);
    let line = |line: &LineString<f64>| path(line).filter(|positions| positions.len() > 1).map(Shape::Line);
    let polygon =
        |polygon: &Polygon<f64>| Shape::polygon(polygon.rings().iter().map(path).collect::<Option<_>>()?);
    match geometry {
        Wkt::Point(one) => Some(vec![point(one.coord())?]),
        Wkt::LineString(one) => Some(vec![line(one)?]),
        Wkt::Polygon(one) => Some(vec![polygon(one)?]),
        Wkt::MultiPoint(many) => many.points().iter().map(|it| point(it.coord())).collect(),
        Wkt::MultiLineString(many) => many.line_strings().iter().map(line).collect(),
        Wkt::MultiPolygon(many) => many.polygons().iter().map(polygon).collect(),
        Wkt::GeometryCollection(many) => {
            Some(many.geometries().iter().map(|it| convert(it, crs)).collect::<Option<Vec<_>>>()?.concat())
        }
    }
}

/// One shape as itself, and several as a multi-polygon or a collection.
pub(crate) fn write(shapes: &[Shape]) -> String {
    let list = |items: Vec<String>| format!("({})", items.join(","));
    let path = |positions: &[Position]| list(positions.iter().map(|[x, y]| format!("{x} {y}")).collect());
    let parts = shapes.iter().map(|shape| match shape {
        Shape::Point(_) => ("POINT", path(shape.outline())),
        Shape::Line(positions) => ("LINESTRING", path(positions)),
        Shape::Polygon(rings) => ("POLYGON", list(rings.iter().map(|ring| path(ring)).collect())),
    });
    let parts: Vec<_> = parts.collect();
    match parts.as_slice() {
        [(kind, body)] => format!("{kind}{body}"),
        [(first, _), ..] if parts.iter().all(|(kind, _)| kind == first) => {
            format!("MULTI{first}{}", list(parts.iter().map(|(_, body)| body.clone()).collect()))
        }
        _ => format!(
            "GEOMETRYCOLLECTION{}",
            list(parts.iter().map(|(kind, body)| format!("{kind}{body}")).collect())
        ),
    }
}
