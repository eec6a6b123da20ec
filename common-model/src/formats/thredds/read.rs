//! Maps an excerpt of a catalogue. For a single value, the innermost level is used. Lists are merged.

use jiff::tz::TimeZone;
use jiff::{Span, Timestamp};

use crate::formats::dublin_core;
use crate::text::number;
use crate::uri::{encode_component, is_web_url};
use crate::xml::Element;
use crate::{
    BoundingBox, DataFormat, Date, DateKind, Event, Identifier, Keyword, Licence, Link, LinkFunction,
    Organisation, Party, Period, Project, Record, ResourceType, Role, Text,
};

pub(in crate::formats) fn read(root: Element<'_>, warnings: &mut Vec<String>) -> Record {
    let mut record = Record {
        identifier: root.attribute("id").unwrap_or_default().to_owned(),
        title: Text::from(root.attribute("name").unwrap_or_default()).on_one_line(),
        resource_type: root.attribute("type").map(ResourceType::parse),
        parent: root.attribute("parent").map(str::to_owned),
        ..Record::default()
    };
    let mut levels: Vec<_> = root.all("metadata").collect();
    levels.reverse();
    let nearest = |name: &str| levels.iter().find_map(|level| level.child(name));
    let nearest_text = |name: &str| nearest(name).and_then(Element::text).map(String::from);
    levels.iter().flat_map(|level| level.children()).for_each(|element| add(element, &mut record, warnings));
    record.formats.extend(nearest_text("dataFormat").map(DataFormat::named));
    record.type_name = nearest_text("dataType");
    record.periods.extend(nearest("timeCoverage").and_then(|coverage| period(coverage, warnings)));
    if let Some(coverage) = nearest("geospatialCoverage") {
        record.footprint.boxes.extend(area(coverage, warnings));
        record.places.extend(coverage.all("name").filter_map(Element::text).map(Identifier::new));
    }
    let key = root.attribute("key");
    record
        .resource_identifiers
        .extend(key.map(|key| Identifier { code_space: nearest_text("authority"), ..Identifier::new(key) }));
    let revised = record.dates_of(DateKind::Revision).next();
    record.modified = revised;
    record.links.splice(..0, root.all("access").filter_map(access));
    if let Some(page) = root.attribute("catalogue").and_then(|url| url.strip_suffix(".xml")) {
        let url = format!(
            "{page}.html{}",
            key.map(|key| format!("?dataset={}", encode_component(key))).unwrap_or_default()
        );
        record.links.push(Link {
            name: "THREDDS catalogue".into(),
            function: Some(LinkFunction::Information),
            ..Link::to(url)
        });
    }
    record
}

fn access(element: Element<'_>) -> Option<Link> {
    let kind = element.attribute("type").unwrap_or_default();
    let url = element.attribute("url")?;
    let upper = kind.to_ascii_uppercase();
    let is_ogc = ["WMS", "WCS", "WFS", "SOS"].contains(&upper.as_str());
    Some(Link {
        name: kind.into(),
        protocol: Some(if is_ogc { format!("OGC:{upper}") } else { kind.to_owned() }),
        function: (upper == "HTTPSERVER" || upper.contains("DOWNLOAD") || upper == "FTP")
            .then_some(LinkFunction::Download),
        ..Link::to(if is_ogc && !url.contains('?') {
            format!("{url}?service={upper}&request=GetCapabilities")
        } else {
            url.to_owned()
        })
    })
}

fn add(element: Element<'_>, record: &mut Record, warnings: &mut Vec<String>) {
    let text = element.text().unwrap_or_default();
    match element.name() {
        "documentation" => documentation(element, &text, record),
        "creator" | "publisher" => {
            let role = if element.name() == "creator" { Role::Originator } else { Role::Publisher };
            let contact = |name| element.child("contact")?.attribute(name).map(str::to_owned);
            record.parties.extend(element.text_of("name").map(|name| Party {
                role: Some(role),
                organisation: Some(Organisation::named(Text::from(name).on_one_line())),
                emails: contact("email").into_iter().filter(|email| email.contains('@')).collect(),
                url: contact("url"),
                ..Party::default()
            }));
        }
        "variables" => {
            let names = element
                .all("variable")
                .filter_map(|it| it.attribute("vocabulary_name").or(it.attribute("name")));
            record.keywords.extend(names.map(Keyword::new));
        }
        _ if text.is_empty() => {}
        "contributor" => {
            let role = element.attribute("role").map(Role::parse).filter(Role::is_listed);
            record.parties.push(dublin_core::party(
                role.unwrap_or(Role::Contributor),
                Text::from(&*text).on_one_line(),
            ));
        }
        "keyword" => record.keywords.push(Keyword::new(&*text)),
        "project" => record.projects.push(Project { title: Text::from(&*text), ..Project::default() }),
        "date" => {
            let kind = element
                .attribute("type")
                .map(|kind| if kind == "modified" { DateKind::Revision } else { DateKind::parse(kind) });
            record.dates.extend(
                Date::salvage(&text, warnings)
                    .map(|date| Event { kind: kind.filter(DateKind::is_listed), date }),
            );
        }
        _ => {}
    }
}

fn documentation(element: Element<'_>, text: &str, record: &mut Record) {
    if let Some(url) = element.attribute("href").filter(|url| is_web_url(url)) {
        let name = element.attribute("title").unwrap_or_default().into();
        record.links.push(Link { name, function: Some(LinkFunction::Information), ..Link::to(url) });
    }
    match element.attribute("type").unwrap_or("summary").to_ascii_lowercase().as_str() {
        _ if text.is_empty() => {}
        "summary" => record.summary.append(None, text),
        "title" => record.alternate_titles.push(text.into()),
        "rights" => record.constraints.limitations.push(Licence { text: text.into(), uri: None }),
        "history" | "processing_level" => record.lineage.append(None, text),
        "funding" => record.credits.push(text.into()),
        _ => record.supplement.append(None, text),
    }
}

fn area(coverage: Element<'_>, warnings: &mut Vec<String>) -> Option<BoundingBox> {
    let range = |name: &str| {
        let range = coverage
            .child(name)
            .filter(|it| it.text_of("units").is_none_or(|units| units.to_lowercase().starts_with("deg")))?;
        let start = number(&range.text_of("start")?)?;
        // Removes the floating-point error of the sum.
        let end = ((start + number(&range.text_of("size")?)?) * 1e9).round() / 1e9;
        Some((start.min(end), start.max(end)))
    };
    match range("eastwest").zip(range("northsouth")) {
        Some(((west, east), (south, north))) => BoundingBox::salvage([west, south, east, north], warnings),
        None => coverage
            .text_of("name")
            .filter(|name| name.eq_ignore_ascii_case("global"))
            .map(|_| BoundingBox::WORLD),
    }
}

/// A time window that is relative to the present gives no period, because that would become out of date.
fn period(coverage: Element<'_>, warnings: &mut Vec<String>) -> Option<Period> {
    let mut date = |name| {
        Date::salvage(&coverage.text_of(name).filter(|time| !time.eq_ignore_ascii_case("present"))?, warnings)
    };
    let start = date("start");
    let end = date("end");
    let moved = |from: Option<Date>, forward: bool| {
        let length: Span = coverage.text_of("duration")?.parse().ok()?;
        let from = Timestamp::from_millisecond(from?.first_ms()).ok()?.to_zoned_datetime(TimeZone::UTC);
        Some(Date::from(from.checked_add(if forward { length } else { -length }).ok()?.timestamp()))
    };
    let is_open = |name| coverage.child(name).is_some();
    let computed_end = moved(start, true).filter(|_| !is_open("end"));
    Period::checked(start.or_else(|| moved(end, false)), end.or(computed_end), warnings)
}
