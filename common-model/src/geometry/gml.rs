//! Geometries in GML 2, 3.1 and 3.2.

use super::{Crs, GeometryError, Shape};
use crate::text::number;
use crate::xml::{Element, XmlWriter};

type Corner = [f64; 2];

/// The `srsName` that holds for a geometry.
pub(crate) fn crs_name(geometry: Element<'_>) -> Option<&str> {
    geometry.descendants().find_map(|element| element.attribute("srsName"))
}

/// The points, lines and polygons of a geometry, in longitude and latitude.
pub(crate) fn shapes(geometry: Element<'_>, crs: &Crs) -> Result<Vec<Shape>, GeometryError> {
    let outside = || GeometryError::OutsideCrs;
    let path = |element| crs.path(&corners(element)?).ok_or_else(outside);
    let shape = match geometry.name() {
        "Point" => match path(geometry)?.as_slice() {
            [position] => Shape::Point(*position),
            _ => return Err(GeometryError::needs("a point", "one position")),
        },
        "LineString" | "Curve" => Some(path(geometry)?)
            .filter(|line| line.len() > 1)
            .map(Shape::Line)
            .ok_or(GeometryError::needs("a line", "two positions"))?,
        "Polygon" | "PolygonPatch" => {
            let outline = geometry.all("exterior").chain(geometry.all("outerBoundaryIs")).take(1);
            let rings = outline.chain(geometry.all("interior")).chain(geometry.all("innerBoundaryIs"));
            Shape::polygon(rings.map(path).collect::<Result<_, _>>()?)
                .ok_or(GeometryError::needs("a ring", "three corners"))?
        }
        "Envelope" | "Box" => {
            let [lower, upper] = envelope(geometry)?;
            Shape::Polygon(vec![crs.rectangle(lower, upper).ok_or_else(outside)?])
        }
        _ => {
            let members = geometry.children().map(|member| shapes(member, crs));
            return Ok(members.collect::<Result<Vec<_>, _>>()?.concat());
        }
    };
    shape.envelope().ok_or_else(outside)?;
    Ok(vec![shape])
}

/// The two corners of a `gml:Envelope`, a `gml:Box` or an `ows:BoundingBox`.
pub(crate) fn envelope(element: Element<'_>) -> Result<[Corner; 2], GeometryError> {
    corners(element)?.try_into().map_err(|_| GeometryError::needs("a box", "two corners of two numbers each"))
}

/// Whether a ring ends where it starts. One that cannot be read is left for [`shapes`] to report.
pub(crate) fn is_closed(ring: Element<'_>) -> bool {
    corners(ring).map_or(true, |corners| corners.first() == corners.last())
}

/// Every position in an element, without heights.
fn corners(geometry: Element<'_>) -> Result<Vec<Corner>, GeometryError> {
    let parse = |written: &str| number(written).ok_or_else(|| GeometryError::NotNumber(written.to_owned()));
    let pair = |numbers: &[f64]| match numbers {
        [first, second, ..] => Ok([*first, *second]),
        _ => Err(GeometryError::needs("a position", "two numbers")),
    };
    let mut corners = Vec::new();
    for element in geometry.descendants() {
        let name = element.name().to_ascii_lowercase();
        let text = element.raw_text();
        match name.as_str() {
            "pos" | "lowercorner" | "uppercorner" | "poslist" => {
                let spaced = text.split_whitespace().map(|token| token.trim_matches(','));
                let mut tokens: Vec<_> = spaced.filter(|token| !token.is_empty()).collect();
                if let [only] = tokens[..] {
                    tokens = only.split(',').collect();
                }
                let numbers = tokens.into_iter().map(parse).collect::<Result<Vec<_>, _>>()?;
                let width = if name == "poslist" { dimension(element) } else { numbers.len().max(1) };
                numbers.chunks(width).try_for_each(|numbers| pair(numbers).map(|pair| corners.push(pair)))?;
            }
            "coordinates" => {
                for tuple in text.replace(", ", ",").split_whitespace() {
                    corners.push(pair(&tuple.split(',').map(parse).collect::<Result<Vec<_>, _>>()?)?);
                }
            }
            "coord" => {
                let axis = |name| parse(&element.text_of(name).unwrap_or_default());
                corners.push([axis("X")?, axis("Y")?]);
            }
            _ => {}
        }
    }
    Ok(corners)
}

fn dimension(positions: Element<'_>) -> usize {
    let mut enclosing = std::iter::successors(Some(positions), |element| element.parent());
    if enclosing.find_map(|element| element.attribute("srsDimension")) == Some("3") { 3 } else { 2 }
}

/// Writes a shape as GML 3.2, latitude first.
pub(crate) fn write(xml: &mut XmlWriter, shape: &Shape, id: &str) {
    let list = |positions: &[Corner]| {
        positions
            .iter()
            .map(|[longitude, latitude]| format!("{latitude} {longitude}"))
            .collect::<Vec<_>>()
            .join(" ")
    };
    let name = match shape {
        Shape::Point(_) => "gml:Point",
        Shape::Line(_) => "gml:LineString",
        Shape::Polygon(_) => "gml:Polygon",
    };
    xml.tag(name).attr("gml:id", id).attr("srsName", "urn:ogc:def:crs:EPSG::4326").with(|xml| match shape {
        Shape::Point(_) => xml.tag("gml:pos").text(list(shape.outline())),
        Shape::Line(line) => xml.tag("gml:posList").text(list(line)),
        Shape::Polygon(rings) => {
            for (index, ring) in rings.iter().enumerate() {
                let side = if index == 0 { "gml:exterior" } else { "gml:interior" };
                xml.nest(&[side, "gml:LinearRing"], |xml| xml.tag("gml:posList").text(list(ring)));
            }
        }
    });
}
