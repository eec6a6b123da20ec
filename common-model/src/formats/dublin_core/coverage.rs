//! Places and periods, which Dublin Core leaves to free text and CSW to `ows:BoundingBox`.

use std::collections::HashMap;

use crate::geometry::Crs;
use crate::geometry::gml;
use crate::text::number;
use crate::xml::Element;
use crate::{BoundingBox, Date, Identifier, Period, Record};

/// West, south, east and north, under the names that DCMI Box and some repositories give them.
const EDGE_NAMES: [[&str; 4]; 5] = [
    ["westlimit", "southlimit", "eastlimit", "northlimit"],
    ["minx", "miny", "maxx", "maxy"],
    ["west", "south", "east", "north"],
    ["west-bound longitude", "south-bound latitude", "east-bound longitude", "north-bound latitude"],
    // DCMI Point.
    ["east", "north", "east", "north"],
];

/// Reads `dc:coverage`, `dct:spatial` or `dct:temporal`.
pub(in crate::formats) fn read_text(text: &str, record: &mut Record, warnings: &mut Vec<String>) {
    let pairs = text.split(';').flat_map(|part| part.split(", ")).flat_map(|part| part.split(" * "));
    let labelled: HashMap<_, _> = pairs
        .filter_map(|pair| pair.split_once('=').or_else(|| pair.split_once(':')))
        .map(|(label, value)| (label.trim().to_ascii_lowercase(), value.trim()))
        .collect();
    let edges = EDGE_NAMES.iter().find_map(|names| {
        let [west, south, east, north] = names.map(|name| number(labelled.get(name)?));
        Some([west?, south?, east?, north?])
    });
    let mut date = |label: &str| Date::salvage(labelled.get(label)?, warnings);
    let (start, end) = match (date("start"), date("end")) {
        (None, None) => interval(text).unwrap_or_default(),
        labelled => labelled,
    };
    let period = Period::checked(start, end, warnings);
    record.footprint.boxes.extend(edges.and_then(|edges| BoundingBox::salvage(edges, warnings)));
    record.periods.extend(period);
    if edges.is_none() && period.is_none() {
        record.places.push(Identifier::new(text));
    } else if let Some(name) = labelled.get("name").filter(|name| edges.is_some() && !name.is_empty()) {
        record.places.push(Identifier::new(*name));
    }
}

/// A date, or two with `/`, `-` or `to` between them. `..` is an open end.
pub(in crate::formats) fn interval(text: &str) -> Option<(Option<Date>, Option<Date>)> {
    let text = text.trim_matches(['(', ')', '[', ']']);
    if let Some(date) = Date::parse(text) {
        return Some((Some(date), Some(date)));
    }
    let end = |written: &str| match written.trim() {
        "" | ".." | "present" => Some(None),
        written => Date::parse(written).map(Some),
    };
    ["/", " to ", " - ", "\u{2013}", "-"].into_iter().find_map(|separator| {
        let (start, finish) = text.split_once(separator)?;
        Some((end(start)?, end(finish)?))
    })
}

/// Reads `ows:BoundingBox` or `ows:WGS84BoundingBox`.
pub(in crate::formats) fn read_box(element: Element<'_>, warnings: &mut Vec<String>) -> Option<BoundingBox> {
    let corners =
        gml::envelope(element).inspect_err(|cause| warnings.push(format!("a box was left out: {cause}")));
    let [lower, upper] = corners.ok()?;
    let stated = match element.attribute("crs") {
        _ if element.name().starts_with("WGS84") => {
            return BoundingBox::salvage([lower, upper].concat().try_into().ok()?, warnings);
        }
        Some(name) => Crs::named(name).ok(),
        None => Some(Crs::LATITUDE_FIRST),
    };
    let in_degrees = [lower, upper].as_flattened().iter().all(|number| number.abs() <= 360.0);
    let is_crs84 = element.attribute("crs").is_some_and(|name| name.to_ascii_uppercase().contains("CRS84"));
    let edges = match stated {
        // GeoNetwork writes degrees whatever the `crs` is, as "east south" and "west north".
        _ if in_degrees && lower[0] > upper[0] && !is_crs84 => Some([upper[0], lower[1], lower[0], upper[1]]),
        Some(crs) if !(crs.is_projected() && in_degrees) => {
            let on_earth = |edges: &[f64; 4]| edges[1].abs().max(edges[3].abs()) <= 90.0;
            crs.edges(lower, upper).filter(on_earth).or_else(|| crs.flipped().edges(lower, upper))
        }
        _ => Crs::LONGITUDE_FIRST.edges(lower, upper),
    };
    BoundingBox::salvage(edges?, warnings)
}
