//! A geometry in a text that does not say how it is written: a box, WKT, GeoJSON or GML.

use serde_json::Value;

use crate::geometry::Crs;
use crate::geometry::gml;
use crate::geometry::wkt;
use crate::text::number;
use crate::xml::Fragment;
use crate::{BoundingBox, Footprint, Limits, Position, Shape};

/// Whether the text is meant as a geometry, even an invalid one, and so is not a place name.
pub(super) fn looks_like_geometry(text: &str) -> bool {
    let word = text.split(['(', ' ']).next().unwrap_or_default().to_ascii_uppercase();
    let is_wkt =
        text.contains('(') && ["POINT", "LINESTRING", "POLYGON"].contains(&word.trim_start_matches("MULTI"));
    is_wkt || text.starts_with(['{', '[', '<']) || text.contains(',') && !text.contains(char::is_alphabetic)
}

pub(super) fn read(text: &str, warnings: &mut Vec<String>) -> Option<Footprint> {
    let numbers = |separator: char| {
        text.trim_matches(['[', ']'])
            .split(separator)
            .filter(|it| !it.is_empty())
            .map(number)
            .collect::<Option<Vec<_>>>()
    };
    let shapes = match (
        numbers(',').or_else(|| numbers(' ')).as_deref(),
        text.strip_prefix('<').and_then(|it| it.split_once('>')),
    ) {
        (Some(&[west, south, east, north]), _) => {
            return BoundingBox::salvage([west, south, east, north], warnings).map(Footprint::from);
        }
        // Project Open Data gives a point with its latitude first. A first number beyond 90 must be the longitude.
        (Some(&[first, second]), _) if text.contains(',') => {
            vec![Shape::Point(if first.abs() > 90.0 { [first, second] } else { [second, first] })]
        }
        (_, Some((crs, wkt))) if crs.starts_with("http") => wkt::shapes(wkt, &Crs::named(crs).ok()?).ok()?,
        (_, Some(_)) => return of_gml(text, warnings),
        _ if text.starts_with('{') => {
            let value: Value = serde_json::from_str(text).ok()?;
            if value["type"].as_str().is_some_and(|kind| kind.eq_ignore_ascii_case("envelope")) {
                let [[west, north], [east, south]] = path(&value["coordinates"])?.try_into().ok()?;
                return BoundingBox::salvage([west, south.min(north), east, north.max(south)], warnings)
                    .map(Footprint::from);
            }
            of_geojson(&value)?
        }
        _ => wkt::shapes(text, &Crs::LONGITUDE_FIRST).ok()?,
    };
    of_shapes(shapes)
}

/// Shapes that are boxes become boxes; others get the box around them.
pub(super) fn of_shapes(shapes: Vec<Shape>) -> Option<Footprint> {
    /// The four corners of a box, and the first again to close the ring.
    const MAX_BOX_POSITIONS: usize = 5;
    let boxes: Vec<_> = shapes.iter().map(Shape::envelope).collect::<Option<_>>()?;
    let is_box = |shape: &Shape| {
        let along_axes =
            shape.outline().windows(2).all(|edge| edge[0][0] == edge[1][0] || edge[0][1] == edge[1][1]);
        shape.corner_count() <= MAX_BOX_POSITIONS && along_axes
    };
    if shapes.is_empty() {
        None
    } else if shapes.iter().all(is_box) {
        Some(Footprint { boxes: rejoined(boxes), shapes: Vec::new() })
    } else {
        Some(Footprint { boxes: vec![enclosing_box(&boxes)?], shapes })
    }
}

/// Joins the two halves in which a box across the antimeridian is written.
fn rejoined(boxes: Vec<BoundingBox>) -> Vec<BoundingBox> {
    match boxes.as_slice() {
        [first, second]
            if first.east == 180.0
                && second.west == -180.0
                && (first.south, first.north) == (second.south, second.north)
                && first.west > second.east =>
        {
            vec![BoundingBox { east: second.east, ..*first }]
        }
        _ => boxes,
    }
}

pub(super) fn enclosing_box(boxes: &[BoundingBox]) -> Option<BoundingBox> {
    let corners =
        boxes.iter().flat_map(BoundingBox::halves).flat_map(|it| [[it.west, it.south], [it.east, it.north]]);
    Shape::Line(corners.collect()).envelope()
}

fn of_gml(text: &str, warnings: &mut Vec<String>) -> Option<Footprint> {
    let read = Fragment::from_reader(text.as_bytes(), Limits::default()).ok()?.parse(|root| {
        let crs =
            root.attribute("srsName").map_or(Some(Crs::LONGITUDE_FIRST), |name| Crs::named(name).ok())?;
        let [lower, upper] = gml::envelope(root).ok()?;
        crs.edges(lower, upper)
    });
    BoundingBox::salvage(read.ok()??, warnings).map(Footprint::from)
}

fn each<T>(list: &Value, read: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
    list.as_array()?.iter().map(read).collect()
}

fn position(value: &Value) -> Option<Position> {
    let axis = |index: usize| value[index].as_f64().or_else(|| number(value[index].as_str()?));
    Some([axis(0)?, axis(1)?])
}

fn path(value: &Value) -> Option<Vec<Position>> {
    each(value, position)
}

fn of_geojson(value: &Value) -> Option<Vec<Shape>> {
    let kind = value["type"].as_str()?.to_ascii_lowercase();
    let single = |coordinates: &Value| match kind.trim_start_matches("multi") {
        "point" => position(coordinates).map(Shape::Point),
        "linestring" => path(coordinates).map(Shape::Line),
        "polygon" => Shape::polygon(each(coordinates, path).or_else(|| Some(vec![path(coordinates)?]))?),
        _ => None,
    };
    match kind.as_str() {
        "feature" => of_geojson(&value["geometry"]),
        "featurecollection" => Some(each(&value["features"], of_geojson)?.concat()),
        "geometrycollection" => Some(each(&value["geometries"], of_geojson)?.concat()),
        _ if kind.starts_with("multi") => each(&value["coordinates"], single),
        _ => Some(vec![single(&value["coordinates"])?]),
    }
}
