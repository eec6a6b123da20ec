//! What a reader wants to know of a record.

use isobroker_model::formats::Format;
use isobroker_model::uri::{absolute_iri, encode_component, is_web_url};
use isobroker_model::{Language, Record, Text};
use maud::{Markup, html};

use super::Visit;
use super::page::rows;
use super::thing::Thing;
use crate::html::outside_link;
use crate::html::title_of;

const PARTIES: [(&str, &str); 10] = [
    ("Creators", "dct:creator"),
    ("Editors", "bibo:editor"),
    ("Publisher", "dct:publisher"),
    ("Contributors", "dct:contributor"),
    ("Owner", "dct:rightsHolder"),
    ("Custodian", "geodcatap:custodian"),
    ("Distributor", "geodcatap:distributor"),
    ("Provider", "geodcatap:resourceProvider"),
    ("Contact", "prov:wasAttributedTo"),
    ("Project", "prov:wasGeneratedBy"),
];

const RELATED: [(&str, &str); 9] = [
    ("Also listed as", "owl:sameAs"),
    ("Part of", "dct:isPartOf"),
    ("Parts", "dct:hasPart"),
    ("Serves", "dcat:servesDataset"),
    ("Made from", "dct:source"),
    ("Version of", "dct:isVersionOf"),
    ("Publications", "dct:isReferencedBy"),
    ("Related", "dct:relation"),
    ("Source", "ore:isAggregatedBy"),
];

const DOWNLOADS: [(&str, Format); 6] = [
    ("ISO 19139", Format::Iso19139),
    ("Dublin Core", Format::CswRecord),
    ("CERIF", Format::Cerif),
    ("BibTeX", Format::BibTex),
    ("GeoJSON", Format::GeoJson),
    ("data.json", Format::DcatJson),
];

/// The request that returns the record from where it was harvested.
pub(super) fn origin(record: &Record) -> Option<String> {
    record.provenance.url.as_deref().filter(|url| is_web_url(url)).and_then(absolute_iri)
}

fn original<'a>(record: &'a Record, text: &'a Text) -> Option<(&'a str, &'a str)> {
    let version = text.versions().first()?;
    Some((version.language.as_ref().or(record.language.as_ref()).map_or("", Language::tag), &version.value))
}

fn row<T: maud::Render>(name: &str, values: impl IntoIterator<Item = T>) -> Markup {
    let values: Vec<_> = values.into_iter().collect();
    html! { @if !values.is_empty() { dt { (name) } @for value in values { dd { (value) } } } }
}

pub(super) fn render(visit: &Visit, thing: &Thing, record: &Record) -> Markup {
    let keywords: Vec<_> = record
        .keywords
        .iter()
        .map(|it| it.text.as_str())
        .chain(record.topics.iter().map(|it| it.code()))
        .collect();
    let place = record.bibliographic.as_ref().map(|it| {
        [&it.container, &it.series, &it.volume, &it.pages]
            .into_iter()
            .flatten()
            .cloned()
            .collect::<Vec<_>>()
            .join(", ")
    });
    let rights = record.constraints.access_notes.iter().chain(record.constraints.conditions());
    let doi = record.resource_identifiers.iter().find_map(|it| it.doi());
    html! {
        h1 lang=[original(record, &record.title).map(|(language, _)| language)] { (title_of(record)) }
        p.quiet { (record.resource_type.as_ref().map_or("record", |kind| kind.code())) }
        @if let Some((language, summary)) = original(record, &record.summary) { p.prose lang=(language) { (summary) } }
        dl {
            (rows(visit, thing, &PARTIES))
            (row("Published in", place.filter(|place| !place.is_empty())))
            (row("Dates", record.dates.iter().map(|event| format!("{} {}", event.date, event.kind.as_ref().map_or("", |kind| kind.code())))))
            (row("Period", record.periods.iter().map(ToString::to_string)))
            (row("Places", record.places.iter().map(|place| &place.code)))
            (row("Extent", record.footprint.bounds().iter().map(|it| format!("west {}, south {}, east {}, north {}", it.west, it.south, it.east, it.north))))
            (row("Keywords", (!keywords.is_empty()).then(|| keywords.join(" · "))))
            (row("Rights", rights.map(|it| outside_link(it.uri.as_deref().unwrap_or(it.label()), it.label()))))
            (row("DOI", doi.map(|doi| outside_link(&format!("https://doi.org/{doi}"), doi))))
            (row("Access", record.links.iter().map(|link| outside_link(&link.url, link.name.original().unwrap_or(&link.url)))))
            (rows(visit, thing, &RELATED))
            (row("Origin", origin(record).map(|url| outside_link(&url, "The record at its source"))))
        }
        nav aria-label="Metadata" {
            @for (name, format) in DOWNLOADS { a href={ (visit.base) "/opensearch?format=" (format.name()) "&uid=" (encode_component(&record.identifier)) } { (name) } }
        }
    }
}
