//! An Atom entry or an RSS item.

use std::borrow::Cow;

use crate::formats::dublin_core::{self, coverage};
use crate::formats::geometry_text;
use crate::geometry::Crs;
use crate::geometry::gml;
use crate::text::number;
use crate::uri::is_web_url;
use crate::xml::{Element, ns};
use crate::{BoundingBox, Date, Footprint, Language, Link, LinkFunction, Period, Record, Shape};

pub(in crate::formats) fn read(entry: Element<'_>, warnings: &mut Vec<String>) -> Record {
    let is_dublin_core = |element: &Element<'_>| [ns::DC, ns::DCT].contains(&element.namespace());
    let mut terms: Vec<(&str, String)> = Vec::new();
    let mut periods = Vec::new();
    let mut modified = None;
    for element in entry.children() {
        let text = element.text().unwrap_or_default().into_owned();
        match (element.name(), is_dublin_core(&element)) {
            // The OpenSearch Time extension gives the temporal extent as an interval in `dc:date`.
            ("date", true)
                if text.contains('/')
                    && let Some((start, end)) = coverage::interval(&text) =>
            {
                periods.extend(Period::checked(start, end, warnings))
            }
            ("updated" | "modified", _) => modified = date(&text, warnings).or(modified),
            // In a broker's feed, `dc:source` names the harvested source and is not lineage.
            ("identifier" | "source", true) => {}
            (name, true) => terms.push((name, text)),
            ("title", _) => terms.push(("title", plain_text(element))),
            ("summary" | "description", _) => terms.push(("description", plain_text(element))),
            ("content", _) if entry.child("summary").is_none() => {
                terms.push(("description", plain_text(element)))
            }
            ("published" | "pubDate", _) => {
                terms.extend(date(&text, warnings).map(|date| ("issued", date.to_string())))
            }
            ("author", _) => terms.push(("creator", element.text_of("name").unwrap_or(text))),
            ("contributor", _) => terms.push(("contributor", element.text_of("name").unwrap_or(text))),
            ("category", _) => terms.push((
                "subject",
                element.attribute("label").or(element.attribute("term")).map_or(text, str::to_owned),
            )),
            ("rights", _) => terms.push(("rights", text)),
            _ => {}
        }
    }
    let mut record = dublin_core::read_terms(&terms, warnings);
    record.identifier = ["identifier", "id", "guid", "link"]
        .into_iter()
        .find_map(|name| entry.text_of(name))
        .unwrap_or_default();
    record.language = entry.attribute("lang").and_then(Language::parse).or(record.language);
    record.modified = modified;
    record.periods.extend(periods);
    for element in entry.children().filter(|it| matches!(it.name(), "link" | "enclosure")) {
        let url = element
            .attribute("href")
            .or(element.attribute("url"))
            .map(Cow::Borrowed)
            .or_else(|| element.text());
        let relation = if element.name() == "enclosure" {
            "enclosure"
        } else {
            element.attribute("rel").unwrap_or_default()
        };
        typed_link(
            &mut record,
            relation,
            &url.unwrap_or_default(),
            element.attribute("title"),
            element.attribute("type"),
        );
    }
    for Footprint { boxes, shapes } in entry.children().filter_map(|element| place(element, entry, warnings))
    {
        record.footprint.boxes.extend(boxes);
        record.footprint.shapes.extend(shapes);
    }
    record
}

/// Adds a link to the record according to its relation. Navigation links of the source's own API are left out.
pub(in crate::formats) fn typed_link(
    record: &mut Record,
    relation: &str,
    url: &str,
    title: Option<&str>,
    format: Option<&str>,
) {
    let link =
        Link { name: title.unwrap_or_default().into(), format: format.map(str::to_owned), ..Link::to(url) };
    if !is_web_url(url) {
        return;
    }
    match relation {
        "self" | "root" | "parent" | "child" | "item" | "collection" | "search" | "up" | "duplicate" => {}
        "icon" | "preview" | "thumbnail" => record.thumbnails.push(link),
        "enclosure" | "download" | "data" => {
            record.links.push(Link { function: Some(LinkFunction::Download), ..link })
        }
        "license" => {
            record.constraints.usage_notes.push(crate::Licence { text: link.name, uri: Some(link.url) })
        }
        _ => record.links.push(link),
    }
}

fn date(written: &str, warnings: &mut Vec<String>) -> Option<Date> {
    let rfc2822 = jiff::fmt::rfc2822::DateTimeParser::new().relaxed_weekday(true).parse_timestamp(written);
    rfc2822.ok().map(Date::from).or_else(|| Date::salvage(written, warnings))
}

/// Removes the markup from a text that may be HTML. An RSS description may always be HTML.
fn plain_text(element: Element<'_>) -> String {
    let text = element.text().unwrap_or_default();
    let is_html = element.attribute("type").is_some_and(|kind| kind == "html" || kind == "text/html")
        || element.name() == "description";
    if !is_html || !text.contains(['<', '&']) {
        return text.into_owned();
    }
    let mut plain = Vec::new();
    let mut is_code = false;
    for token in html5gum::Tokenizer::new(&*text).flatten() {
        match token {
            html5gum::Token::String(words) if !is_code => plain.extend_from_slice(&words),
            html5gum::Token::StartTag(tag) => {
                is_code = matches!(&tag.name[..], b"script" | b"style");
                if matches!(&tag.name[..], b"p" | b"br" | b"div" | b"li" | b"tr" | b"td") {
                    plain.push(b' ');
                }
            }
            html5gum::Token::EndTag(_) => is_code = false,
            _ => {}
        }
    }
    crate::text::one_line(&String::from_utf8_lossy(&plain)).into_owned()
}

/// GeoRSS, simple or as GML, and the W3C's `geo:lat` and `geo:long`. All have latitude first.
fn place(element: Element<'_>, entry: Element<'_>, warnings: &mut Vec<String>) -> Option<Footprint> {
    let numbers = |text: &str| {
        text.split([' ', ',', '\n', '\t', '\r'])
            .filter(|it| !it.is_empty())
            .map(number)
            .collect::<Option<Vec<_>>>()
    };
    let path = || {
        Some(
            numbers(&element.text()?)?
                .as_chunks()
                .0
                .iter()
                .map(|[north, east]| [*east, *north])
                .collect::<Vec<_>>(),
        )
    };
    let point = |holder: Element<'_>| {
        Some(vec![Shape::Point([number(&holder.text_of("long")?)?, number(&holder.text_of("lat")?)?])])
    };
    let of_box = |[south, west, north, east]: [f64; 4], warnings: &mut Vec<String>| {
        BoundingBox::salvage([west, south, east, north], warnings).map(Footprint::from)
    };
    let shapes = match element.name() {
        "BoundingBox" | "WGS84BoundingBox" => {
            return coverage::read_box(element, warnings).map(Footprint::from);
        }
        "box" if let Some(Ok(edges)) = numbers(&element.text()?).map(Vec::try_into) => {
            return of_box(edges, warnings);
        }
        "box" => None,
        "point" => path().and_then(|path| Some(vec![Shape::Point(*path.first()?)])),
        "line" => path().filter(|path| path.len() > 1).map(|path| vec![Shape::Line(path)]),
        "polygon" => path().and_then(|ring| Shape::polygon(vec![ring])).map(|polygon| vec![polygon]),
        "lat" => point(entry),
        "Point" => point(element),
        "where" => {
            let geometry = element.children().next()?;
            // GeoRSS fixes the axis order for WGS 84, however the name of the CRS is written.
            let stated = gml::crs_name(geometry).filter(|name| !name.ends_with("4326"));
            let crs = stated.map_or(Some(Crs::LATITUDE_FIRST), |name| Crs::named(name).ok());
            match (crs, gml::envelope(geometry)) {
                (Some(crs), Ok([lower, upper])) if geometry.name() == "Envelope" => {
                    return BoundingBox::salvage(crs.edges(lower, upper)?, warnings).map(Footprint::from);
                }
                (crs, _) => crs.and_then(|crs| gml::shapes(geometry, &crs).ok()),
            }
        }
        _ => return None,
    };
    let footprint = shapes.and_then(geometry_text::of_shapes);
    if footprint.is_none() {
        warnings.push(format!("<{}> is not a valid location and was left out", element.name()));
    }
    footprint
}
