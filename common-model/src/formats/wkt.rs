//! Geometries as [well-known text](https://www.ogc.org/standards/sfa/).

use wkt::Wkt;
use wkt::types::{Coord, LineString, Polygon};

use crate::crs::Crs;
use crate::{Footprint, Shape};

/// The parser recurses, and no real geometry nests deeper.
const DEEPEST: usize = 8;

impl Footprint {
    /// Reads well-known text in longitude and latitude, or in the `<CRS>` that it starts with. The error says what is wrong.
    ///
    /// ```
    /// use isobroker_model::{Footprint, Shape};
    /// assert_eq!(Footprint::from_wkt("point (4 52)").unwrap().shapes, [Shape::Point([4.0, 52.0])]);
    /// ```
    pub fn from_wkt(text: &str) -> Result<Self, String> {
        let read = match text.trim_start().strip_prefix('<').and_then(|rest| rest.split_once('>')) {
            Some((crs, text)) => shapes(text, &Crs::named(crs).map_err(|cause| cause.to_string())?),
            None => shapes(text, &Crs::LONGITUDE_FIRST),
        };
        read.map(Self::from)
    }
}

pub(crate) fn shapes(text: &str, crs: &Crs) -> Result<Vec<Shape>, String> {
    let mut depths = text.chars().scan(0_usize, |depth, c| {
        *depth = (*depth + usize::from(c == '(')).saturating_sub(usize::from(c == ')'));
        Some(*depth)
    });
    if depths.any(|depth| depth > DEEPEST) {
        return Err(format!("it nests deeper than {DEEPEST} brackets"));
    }
    let geometry: Wkt<f64> = text
        .trim()
        .to_ascii_uppercase()
        .parse()
        .map_err(|cause| format!("it is not well-known text: {cause}"))?;
    let shapes = convert(&geometry, crs)
        .filter(|shapes| !shapes.is_empty() && shapes.iter().all(|shape| shape.envelope().is_some()));
    shapes.ok_or_else(|| "it is empty, has too few positions, or is not on the Earth".to_owned())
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
    let path =
        |positions: &[crate::Position]| list(positions.iter().map(|[x, y]| format!("{x} {y}")).collect());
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
