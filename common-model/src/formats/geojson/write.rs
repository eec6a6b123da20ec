use serde_json::{Map, Value, json};

use crate::formats::{ListInfo, WebLink, atom};
use crate::uri::valid_iri;
use crate::{BoundingBox, DateKind, Footprint, Party, Position, Record, Shape};

/// The collection, up to where its features go.
pub(in crate::formats) fn start_collection(info: &ListInfo) -> String {
    let paging = info.paging.as_ref();
    let understanding = paging.map(|paging| &paging.understanding);
    let places = understanding.into_iter().flat_map(|it| it.places_with_roles()).map(|(role, area)| {
        let bbox = [area.bounds.west, area.bounds.south, area.bounds.east, area.bounds.north];
        json!({ "role": role, "name": area.to_string(), "bbox": bbox })
    });
    let mut head = object([
        ("type", json!("FeatureCollection")),
        ("title", json!(info.title)),
        ("numberMatched", json!(paging.map(|paging| paging.total))),
        ("numberReturned", json!(paging.map(|paging| paging.returned))),
        ("numberComplete", json!(understanding.and_then(|it| it.complete))),
        ("correctedQuery", json!(understanding.and_then(|it| it.corrected.as_ref()))),
        ("shortenedQuery", json!(understanding.filter(|it| it.is_shortened).map(|_| true))),
        ("places", places.collect()),
        ("liveSources", json!(paging.map(|paging| &paging.live))),
        ("startIndex", json!(paging.map(|paging| paging.start))),
        ("links", info.links.iter().map(link).collect()),
    ])
    .to_string();
    head.pop();
    head + ",\"features\":["
}

/// An object without the members that are null or empty.
pub(in crate::formats) fn object<const N: usize>(members: [(&str, Value); N]) -> Value {
    let is_set = |value: &Value| !value.is_null() && value.as_array().is_none_or(|items| !items.is_empty());
    members
        .into_iter()
        .filter(|(_, value)| is_set(value))
        .map(|(name, value)| (name.to_owned(), value))
        .collect::<Map<_, _>>()
        .into()
}

fn link(link: &WebLink) -> Value {
    object([
        ("rel", json!(link.rel)),
        ("href", json!(valid_iri(&link.href))),
        ("type", json!(link.media_type)),
        ("title", json!(link.title)),
    ])
}

fn contact(party: &Party) -> Value {
    object([
        ("name", json!(party.person.as_ref().map(|person| &person.name))),
        ("organization", json!(party.organisation.as_ref().map(|it| it.name.as_str()))),
        ("emails", party.emails.iter().map(|email| json!({ "value": email })).collect()),
        ("roles", party.role.iter().map(|role| role.code()).collect()),
    ])
}

pub(in crate::formats) fn feature(record: &Record, links: &[WebLink]) -> Value {
    let end = |date: Option<crate::Date>| date.map_or_else(|| json!(".."), |date| json!(date));
    let start = record.periods.iter().min_by_key(|period| period.first_ms()).map(|period| period.start);
    let finish = record.periods.iter().max_by_key(|period| period.last_ms()).map(|period| period.end);
    let properties = object([
        ("title", json!(record.title.as_str())),
        ("description", json!(record.summary.original())),
        ("type", json!(record.resource_type)),
        (
            "keywords",
            record
                .keywords
                .iter()
                .map(|it| it.text.as_str())
                .chain(record.topics.iter().map(|it| it.code()))
                .collect(),
        ),
        ("language", json!(record.language.map(|language| json!({ "code": language.tag() })))),
        ("created", json!(record.dates_of(DateKind::Creation).next())),
        ("published", json!(record.reference_date())),
        ("updated", json!(record.modified)),
        ("contacts", record.parties.iter().filter(|party| party.name().is_some()).map(contact).collect()),
        (
            "externalIds",
            record
                .resource_identifiers
                .iter()
                .map(|it| object([("scheme", json!(it.code_space)), ("value", json!(it.code))]))
                .collect(),
        ),
        ("formats", record.formats.iter().map(|format| json!({ "name": format.name })).collect()),
        ("rights", json!(record.constraints.conditions().next().map(|condition| condition.label()))),
        ("source", json!(record.provenance.source)),
    ]);
    let mut feature = json!({
        "type": "Feature",
        "id": record.identifier,
        "geometry": geometry(&record.footprint),
        "time": start.zip(finish).map(|(start, finish)| json!({ "interval": [end(start), end(finish)] })),
        "properties": properties,
        "links": links.iter().chain(&atom::own_links(record)).map(link).collect::<Value>(),
    });
    if let [BoundingBox { west, south, east, north }] = record.footprint.bounds()[..] {
        feature["bbox"] = json!([west, south, east, north]);
    }
    feature
}

/// A box across the antimeridian is cut there, as RFC 7946 asks.
fn geometry(footprint: &Footprint) -> Value {
    let is_on_the_map = |shape: &Shape| shape.outline().iter().all(|position| position[0].abs() <= 180.0);
    let shapes: Vec<_> = if footprint.boxes.is_empty() && footprint.shapes.iter().all(is_on_the_map) {
        footprint.shapes.clone()
    } else {
        footprint.bounds().iter().flat_map(BoundingBox::halves).map(|half| half.shape()).collect()
    };
    let parts: Vec<_> = shapes
        .into_iter()
        .map(|shape| match shape {
            Shape::Point(position) => ("Point", json!(position)),
            Shape::Line(positions) => ("LineString", json!(positions)),
            Shape::Polygon(rings) => (
                "Polygon",
                rings
                    .into_iter()
                    .enumerate()
                    .map(|(index, ring)| json!(oriented(ring, index == 0)))
                    .collect(),
            ),
        })
        .collect();
    let typed = |kind: &str, coordinates: &Value| json!({ "type": kind, "coordinates": coordinates });
    match parts.as_slice() {
        [] => Value::Null,
        [(kind, coordinates)] => typed(kind, coordinates),
        [(first, _), ..] if parts.iter().all(|(kind, _)| kind == first) => typed(
            &format!("Multi{first}"),
            &parts.iter().map(|(_, coordinates)| coordinates.clone()).collect(),
        ),
        _ => {
            json!({ "type": "GeometryCollection", "geometries": parts.iter().map(|(kind, it)| typed(kind, it)).collect::<Value>() })
        }
    }
}

/// Outlines run counter-clockwise, and holes clockwise.
fn oriented(mut ring: Vec<Position>, is_outline: bool) -> Vec<Position> {
    let twice_the_area: f64 =
        ring.windows(2).map(|edge| edge[0][0] * edge[1][1] - edge[1][0] * edge[0][1]).sum();
    if (twice_the_area > 0.0) != is_outline {
        ring.reverse();
    }
    ring
}
