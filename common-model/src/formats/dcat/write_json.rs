//! `data.json`, by [Project Open Data 1.1](https://resources.data.gov/resources/dcat-us/).

use serde_json::{Value, json};

use super::frequency;
use crate::formats::ListInfo;
use crate::formats::geojson::object;
use crate::formats::rdf::Uris;
use crate::uri::{absolute_uri, is_web_url};
use crate::{Date, DateKind, Link, LinkFunction, Party, Record, ResourceType, Restriction, Role};

const SCHEMA: &str = "https://project-open-data.cio.gov/v1.1/schema";

/// The schema's limit on the length of `rights`.
const MAX_RIGHTS_CHARS: usize = 255;

/// The catalogue, up to where its datasets go.
pub(in crate::formats) fn start_json(info: &ListInfo) -> String {
    if info.is_bare {
        return "[".to_owned();
    }
    let mut head = object([
        ("@context", json!(format!("{SCHEMA}/catalog.jsonld"))),
        (
            "@id",
            json!(
                info.links.iter().find(|link| link.rel == "self").and_then(|link| absolute_uri(&link.href))
            ),
        ),
        ("@type", json!("dcat:Catalog")),
        ("conformsTo", json!(SCHEMA)),
        ("describedBy", json!(format!("{SCHEMA}/catalog.json"))),
    ])
    .to_string();
    head.pop();
    head + ",\"dataset\":["
}

fn distinct<T: PartialEq + serde::Serialize>(values: impl Iterator<Item = T>) -> Value {
    let mut values: Vec<_> = values.collect();
    crate::model::dedup(&mut values);
    json!(values)
}

pub(in crate::formats) fn dataset(record: &Record, uris: &Uris) -> Value {
    let is_page = |link: &&Link| link.function == Some(LinkFunction::Information) && is_web_url(&link.url);
    let page = record.links.iter().find(is_page);
    let distributions = record.links.iter().filter(|link| Some(*link) != page).filter_map(distribution);
    let constraints = &record.constraints;
    let licence = constraints
        .conditions()
        .filter_map(|it| it.uri.as_deref().or(it.text.original()))
        .find(|it| is_web_url(it) && !it.contains(' '));
    let rights = constraints
        .access_notes
        .iter()
        .chain(constraints.conditions())
        .filter_map(|it| it.text.original())
        .find(|it| it.chars().count() <= MAX_RIGHTS_CHARS);
    let (themes, words): (Vec<_>, Vec<_>) =
        record.keywords.iter().partition(|it| it.kind.as_deref() == Some("theme") && it.thesaurus.is_none());
    let mut related = Vec::new();
    record.for_each_related(|name| related.extend(absolute_uri(name).filter(|uri| is_web_url(uri))));
    let bounds = record.footprint.bounds();
    let spatial = bounds.first().map(|it| format!("{},{},{},{}", it.west, it.south, it.east, it.north));
    let period = record.periods.iter().find_map(|period| period.start.zip(period.end));
    object([
        ("@type", json!("dcat:Dataset")),
        ("@id", json!(uris.base().map(|_| uris.item(&record.identifier)))),
        ("identifier", json!(record.identifier)),
        ("type", json!(record.resource_type.as_ref().filter(|kind| **kind != ResourceType::Dataset))),
        ("title", json!(record.title.original())),
        ("description", json!(record.summary.original())),
        ("keyword", distinct(words.iter().filter_map(|it| it.text.original()))),
        (
            "theme",
            distinct(
                themes
                    .iter()
                    .filter_map(|it| it.text.original())
                    .chain(record.topics.iter().map(|it| it.code())),
            ),
        ),
        (
            "issued",
            json!(record.dates_of(DateKind::Publication).next().or(
                record.reference_date().filter(|_| record.dates_of(DateKind::Revision).next().is_none())
            )),
        ),
        ("modified", json!(record.modified)),
        (
            "publisher",
            json!(publisher(record).map(|name| json!({ "@type": "org:Organization", "name": name }))),
        ),
        (
            "creator",
            distinct(
                record
                    .parties_where(Role::is_creator)
                    .filter_map(Party::name)
                    .map(|name| json!({ "name": name })),
            ),
        ),
        ("contactPoint", json!(contact(record))),
        ("accessLevel", json!(access_level(record))),
        ("license", json!(licence.and_then(absolute_uri))),
        ("rights", json!(rights)),
        (
            "spatial",
            json!(
                spatial
                    .as_deref()
                    .or(record.places.first().map(|place| place.code.as_str()))
                    .filter(|it| !it.is_empty())
            ),
        ),
        ("temporal", json!(period.map(|(start, end)| interval(start, end)))),
        (
            "accrualPeriodicity",
            json!(record.update_frequency.as_deref().and_then(frequency::repeating_duration)),
        ),
        ("language", distinct(record.resource_languages.iter().map(|language| language.tag()))),
        ("landingPage", json!(page.and_then(|link| absolute_uri(&link.url)))),
        (
            "isPartOf",
            json!(
                record
                    .parent
                    .as_deref()
                    .map(|name| uris.resolved(name).unwrap_or(name))
                    .filter(|it| !it.is_empty())
            ),
        ),
        ("references", distinct(related.into_iter())),
        ("distribution", distributions.collect()),
    ])
}

/// The schema's pattern requires both ends in the same form.
fn interval(start: Date, end: Date) -> String {
    if start.precision() == end.precision()
        || !start.has_time() && !end.has_time() && start.precision() > end.precision()
    {
        format!("{start}/{end}")
    } else if start.has_time() || end.has_time() {
        format!("{}/{}", start.first_second(), end.last_second())
    } else {
        let day = |date: Date| date.truncated(crate::Precision::Day);
        format!("{}/{}", day(start.first_second()), day(end.last_second()))
    }
}

/// The publisher, else the organisation whose role is closest to making the resource available.
fn publisher(record: &Record) -> Option<&str> {
    let roles = [
        Role::Distributor,
        Role::ResourceProvider,
        Role::Owner,
        Role::Custodian,
        Role::Originator,
        Role::PointOfContact,
    ];
    let others = roles
        .iter()
        .flat_map(|wanted| record.all_parties().filter(move |party| party.role.as_ref() == Some(wanted)));
    let organisation = |party: &'_ Party| party.organisation.as_ref().is_some_and(|it| !it.name.is_empty());
    let party = record
        .parties_where(|role| *role == Role::Publisher)
        .find(|it| it.name().is_some())
        .or_else(|| others.into_iter().find(|it| organisation(it)))?;
    party.organisation.as_ref().and_then(|it| it.name.original()).or_else(|| party.name())
}

fn contact(record: &Record) -> Option<Value> {
    let stated = record.parties_where(|role| *role == Role::PointOfContact).chain(&record.contacts);
    let party = stated
        .chain(record.parties.iter().filter(|party| !party.emails.is_empty()))
        .find(|party| party.name().is_some())?;
    let is_plain = |email: &&String| {
        let only = |part: &str, signs: &str| {
            !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric() || signs.contains(c))
        };
        email.split_once('@').is_some_and(|(user, host)| {
            only(user, "_~!$&'()*+,;=:.-") && only(host, "_.-") && host.trim_matches('.').contains('.')
        })
    };
    let email = party.emails.iter().find(is_plain).map(|email| format!("mailto:{email}"));
    Some(object([("@type", json!("vcard:Contact")), ("fn", json!(party.name())), ("hasEmail", json!(email))]))
}

fn access_level(record: &Record) -> Option<&'static str> {
    let constraints = &record.constraints;
    let notes: String = constraints
        .access_notes
        .iter()
        .flat_map(|it| it.text.values().chain(it.uri.as_deref()))
        .collect::<Vec<_>>()
        .join(" ")
        .to_lowercase();
    let says = |words: &[&str]| words.iter().any(|word| notes.contains(word));
    let is_classified =
        constraints.classifications.iter().any(|class| !class.eq_ignore_ascii_case("unclassified"));
    let is_openly_licensed =
        constraints.conditions().flat_map(|it| it.text.values().chain(it.uri.as_deref())).any(|it| {
            ["creativecommons.org/", "opendatacommons.org/", "/noConditionsApply"]
                .iter()
                .any(|part| it.contains(part))
        });
    if says(&["non-public", "closedaccess"]) {
        Some("non-public")
    } else if is_classified
        || constraints.access.contains(&Restriction::Restricted)
        || says(&["restrictedaccess", "embargo", "article13"])
    {
        Some("restricted public")
    } else if constraints.access.contains(&Restriction::Unrestricted)
        || says(&["nolimitations", "no limitation", "no restriction", "openaccess", "open access"])
    {
        Some("public")
    } else {
        (notes.is_empty() && is_openly_licensed).then_some("public")
    }
}

fn distribution(link: &Link) -> Option<Value> {
    let word =
        |part: &str| !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
    let is_media_type = |format: &&str| {
        format
            .split_once('/')
            .is_some_and(|(main, sub)| word(main) && sub.splitn(2, '+').all(|part| part.split('.').all(word)))
    };
    let media_type = link.format.as_deref().filter(is_media_type);
    Some(object([
        ("@type", json!("dcat:Distribution")),
        ("title", json!(link.name.original())),
        ("description", json!(link.description.original())),
        // The schema allows a download only with its media type.
        (
            if link.is_download() && media_type.is_some() { "downloadURL" } else { "accessURL" },
            json!(absolute_uri(&link.url)?),
        ),
        ("mediaType", json!(media_type)),
        ("format", json!(link.format.as_deref().filter(|format| media_type.is_none() && !format.is_empty()))),
    ]))
}
