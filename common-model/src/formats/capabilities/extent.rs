//! The spatial and temporal extent of a layer.

use crate::formats::dublin_core::coverage;
use crate::formats::excerpts::is_among;
use crate::geometry::Crs;
use crate::geometry::gml;
use crate::text::number;
use crate::xml::Element;
use crate::{BoundingBox, Date, Period};

fn corners(element: Element<'_>) -> Option<[f64; 4]> {
    let [a, b, c, d] = ["minx", "miny", "maxx", "maxy"].map(|name| number(element.attribute(name)?));
    Some([a?, b?, c?, d?])
}

fn in_system([a, b, c, d]: [f64; 4], name: &str, follows_axis_order: bool) -> Option<[f64; 4]> {
    let code = name
        .get(..5)
        .filter(|prefix| follows_axis_order && prefix.eq_ignore_ascii_case("EPSG:"))
        .map(|_| &name[5..]);
    Crs::named(&code.map_or_else(|| name.to_owned(), |code| format!("urn:ogc:def:crs:EPSG::{code}")))
        .ok()?
        .edges([a, b], [c, d])
}

/// The boxes that a layer states itself. From WMS 1.3.0 on, `EPSG:4326` has latitude first.
pub(super) fn boxes(layer: Element<'_>, version: &str, warnings: &mut Vec<String>) -> Vec<BoundingBox> {
    let geographic = layer.children().filter_map(|child| match child.name() {
        "EX_GeographicBoundingBox" => {
            let names =
                ["westBoundLongitude", "southBoundLatitude", "eastBoundLongitude", "northBoundLatitude"];
            let [west, south, east, north] = names.map(|name| number(&child.text_of(name)?));
            Some([west?, south?, east?, north?])
        }
        "LatLonBoundingBox" => corners(child),
        // Despite its name, this box of WFS 1.0 is in the feature type's own reference system.
        "LatLongBoundingBox" => {
            let edges = corners(child)?;
            let is_in_degrees = edges.iter().all(|edge| edge.abs() <= 360.0);
            layer
                .text_of("SRS")
                .filter(|_| !is_in_degrees)
                .and_then(|name| in_system(edges, &name, false))
                .or(Some(edges))
        }
        "WGS84BoundingBox" | "lonLatEnvelope" => gml::envelope(child).ok()?.concat().try_into().ok(),
        _ => None,
    });
    let found: Vec<_> = geographic.filter_map(|edges| BoundingBox::salvage(edges, warnings)).collect();
    if !found.is_empty() {
        return found;
    }
    let native = layer.all("BoundingBox").find_map(|native| match corners(native) {
        Some(edges) => {
            let name = native.attribute("CRS").or(native.attribute("SRS"))?;
            BoundingBox::salvage(in_system(edges, name, version.starts_with("1.3"))?, warnings)
        }
        None => Crs::named(native.attribute("crs")?).ok().and_then(|_| coverage::read_box(native, warnings)),
    });
    native.into_iter().collect()
}

/// From the first to the last of the times that a layer offers.
pub(super) fn period(layer: Element<'_>) -> Option<Period> {
    let is_time = |child: &Element<'_>| {
        is_among(*child, &["Dimension", "Extent"])
            && child.attribute("name").is_some_and(|name| name.eq_ignore_ascii_case("time"))
    };
    let positions = layer.all("lonLatEnvelope").flat_map(|envelope| envelope.all("timePosition"));
    let lists: Vec<_> = layer.children().filter(is_time).chain(positions).filter_map(Element::text).collect();
    // An item is a time, or start/end/step.
    let times = || {
        lists.iter().flat_map(|list| list.split(',')).flat_map(|item| item.split('/').take(2)).map(str::trim)
    };
    let dates = || times().filter_map(Date::parse);
    let is_open =
        times().any(|time| ["present", "current", "now"].iter().any(|word| word.eq_ignore_ascii_case(time)));
    Some(Period::new(
        Some(dates().min_by_key(Date::first_ms)?),
        dates().max_by_key(Date::last_ms).filter(|_| !is_open),
    ))
}
