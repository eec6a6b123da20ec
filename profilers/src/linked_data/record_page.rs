//! The main content of a record's HTML page.

use isobroker_model::formats::Interface;
use isobroker_model::uri::{absolute_iri, encode_component, is_web_url};
use isobroker_model::{BoundingBox, Date, Licence, Link, Period, Precision, Record, Role};
use maud::{Markup, html};

use super::RequestContext;
use super::page::rows;
use super::thing::Thing;
use crate::html::map::Map;
use crate::html::words::{LanguagePreferences, byline, code_in_words, creator_names, reflowed};
use crate::html::{external_link, title_of};

const PARTIES: [(&str, &str); 9] = [
    ("Creators", "dct:creator"),
    ("Editors", "bibo:editor"),
    ("Publisher", "dct:publisher"),
    ("Contributors", "dct:contributor"),
    ("Owner", "dct:rightsHolder"),
    ("Custodian", "geodcatap:custodian"),
    ("Distributor", "geodcatap:distributor"),
    ("Provider", "geodcatap:resourceProvider"),
    ("Contact", "prov:wasAttributedTo"),
];

const RELATED: [(&str, &str); 10] = [
    ("Also listed as", "owl:sameAs"),
    ("Part of", "dct:isPartOf"),
    ("Parts", "dct:hasPart"),
    ("Serves", "dcat:servesDataset"),
    ("Made from", "dct:source"),
    ("Version of", "dct:isVersionOf"),
    ("Needs", "dct:requires"),
    ("Projects", "prov:wasGeneratedBy"),
    ("Papers", "dct:isReferencedBy"),
    ("See also", "dct:relation"),
];

const NAMES_IN_CITATION: usize = 20;
const BOXES_LISTED: usize = 4;

/// The URL of the record at the source that it was harvested from.
pub(super) fn origin(record: &Record) -> Option<String> {
    record.provenance.url.as_deref().filter(|url| is_web_url(url)).and_then(absolute_iri)
}

fn row<T: maud::Render>(name: &str, values: impl IntoIterator<Item = T>) -> Markup {
    let values: Vec<_> = values.into_iter().collect();
    html! { @if !values.is_empty() { dt { (name) } @for value in values { dd { (value) } } } }
}

/// Renders nothing if there are no rows.
fn section(heading: &str, rows: Markup) -> Markup {
    html! { @if !rows.0.is_empty() { h2 { (heading) } dl { (rows) } } }
}

fn day(date: Date) -> Date {
    date.truncated(Precision::Day)
}

fn doi_address(record: &Record) -> Option<String> {
    record.resource_identifiers.iter().find_map(|it| it.doi()).map(|doi| format!("https://doi.org/{doi}"))
}

fn published_in(record: &Record) -> Option<String> {
    let it = record.bibliographic.as_ref()?;
    let parts = [&it.container, &it.series, &it.volume, &it.pages].into_iter().flatten().map(String::as_str);
    Some(parts.collect::<Vec<_>>().join(", ")).filter(|place| !place.is_empty())
}

/// In the order that DataCite recommends: creators, year, title, publisher, identifier.
fn citation(record: &Record, address: &str) -> String {
    let names = creator_names(record);
    let more = if names.len() > NAMES_IN_CITATION { " et al." } else { "" };
    let year = record.reference_date().map_or("n.d.".to_owned(), |date| date.year().to_string());
    let publisher = record.parties_where(|role| *role == Role::Publisher).find_map(|it| it.name());
    let creators = names[..names.len().min(NAMES_IN_CITATION)].join("; ");
    let start = if creators.is_empty() {
        format!("{} ({year})", title_of(record))
    } else {
        format!("{creators}{more} ({year})")
    };
    let title = (!creators.is_empty()).then(|| title_of(record).to_owned());
    let edition = record.edition.as_ref().map(|edition| format!("Version {edition}"));
    let parts = [Some(start), title, edition, published_in(record), publisher.map(str::to_owned)];
    let ended = parts
        .into_iter()
        .flatten()
        .map(|part| if part.ends_with(['.', '?', '!']) { part + " " } else { part + ". " });
    ended.collect::<String>() + doi_address(record).as_deref().unwrap_or(address)
}

fn access(link: &Link) -> Markup {
    let kind = link.format.as_deref().or(link.protocol.as_deref().filter(|it| !it.starts_with("WWW:")));
    let notes = [link.is_download().then_some("Download"), kind, link.description.original()];
    let notes: Vec<_> =
        notes.into_iter().flatten().filter(|note| Some(*note) != link.name.original()).collect();
    html! { li { (external_link(&link.url, link.name.original().unwrap_or(&link.url))) @if !notes.is_empty() { p.byline { (notes.join(" · ")) } } } }
}

fn extent(bounds: &BoundingBox) -> String {
    let degrees = |value: f64, [minus, plus]: [char; 2]| {
        format!("{}°{}", (value.abs() * 1e3).round() / 1e3, if value < 0.0 { minus } else { plus })
    };
    let span = |from: f64, to: f64, sides| {
        if from == to {
            degrees(from, sides)
        } else {
            format!("{} to {}", degrees(from, sides), degrees(to, sides))
        }
    };
    format!(
        "{}, {}",
        span(bounds.south, bounds.north, ['S', 'N']),
        span(bounds.west, bounds.east, ['W', 'E'])
    )
}

/// `referring` lists the records that refer to this record or are similar. `rdf` lists the links to its RDF formats.
pub(super) fn render(
    context: &RequestContext,
    thing: &Thing,
    record: &Record,
    referring: Markup,
    rdf: Markup,
) -> Markup {
    let languages = LanguagePreferences::new(&context.headers, context.parameters.get("language"));
    let address = context.uris.at("page", thing.kind, &thing.id);
    let (language, title) = languages.title(record);
    let summary = languages.version(record, &record.summary);
    let versions = record.summary.versions().iter().filter_map(|it| it.language.or(record.language));
    let others: Vec<_> = versions.filter(|it| summary.is_some_and(|(shown, _)| shown != Some(*it))).collect();
    let prose = |text| {
        languages.version(record, text).map(
            |(language, text)| html! { span.prose lang=[language.as_ref().map(|it| it.tag())] { (reflowed(text)) } },
        )
    };
    let search = |name: &str, value: &str, shown: &str| html! { li { a href={ (context.base) "/?" (name) "=" (encode_component(value)) } rel="nofollow" { (shown) } } };
    let keywords = html! {
        @for topic in &record.topics { (search("topic", topic.code(), &code_in_words(topic.code()))) }
        @for (_, word) in record.keywords.iter().filter_map(|it| languages.version(record, &it.text)) { (search("keyword", word, word)) }
    };
    let licences =
        record.constraints.conditions().chain(record.links.iter().filter_map(|link| link.licence.as_ref()));
    let mut seen = std::collections::HashSet::new();
    let mut statement = |it: &Licence| {
        seen.insert(it.label().to_owned())
            .then(|| external_link(it.uri.as_deref().unwrap_or(it.label()), it.label()))
    };
    let endpoints = record.service.iter().flat_map(|it| &it.operations).flat_map(|it| &it.endpoints);
    let mut links: Vec<_> = record.links.iter().collect();
    for endpoint in endpoints {
        if links.iter().all(|link| link.url != endpoint.url) {
            links.push(endpoint);
        }
    }
    html! {
        p.byline { (byline(record)) }
        h1 lang=[language.as_ref().map(|it| it.tag())] { (title) }
        div.profile {
            div {
                @if let Some(summary) = prose(&record.summary) { p #abstract { (summary) } }
                @if !others.is_empty() {
                    p.quiet { "Also in: " @for it in others { a href={ (address) "?language=" (it.tag()) } hreflang=(it.tag()) rel="nofollow" { (it.tag()) } " " } }
                }
                @if !keywords.0.is_empty() { ul.tags aria-label="Keywords" { (keywords) } }
                @if !links.is_empty() { h2 { "Access" } ul.plain.access { @for link in links { (access(link)) } } }
                (section("Who", rows(context, thing, &PARTIES)))
                (section("Details", html! {
                    (row("Published in", published_in(record)))
                    (row("DOI", doi_address(record).map(|doi| external_link(&doi, &doi))))
                    @for event in &record.dates { (row(&code_in_words(event.kind.as_ref().map_or("date", |kind| kind.code())), [day(event.date).to_string()])) }
                    (row("Licence and use", licences.filter_map(&mut statement)))
                    (row("Limits on access", record.constraints.access_notes.iter().filter_map(&mut statement)))
                    (row("Formats", record.formats.iter().map(|format| &format.name)))
                    (row("Purpose", prose(&record.purpose)))
                    (row("Lineage", prose(&record.lineage)))
                }))
                (section("Related", rows(context, thing, &RELATED)))
                (referring)
                h2 { "Cite" }
                p.citation { (citation(record, &address)) }
            }
            aside aria-label="Extent and metadata" {
                (coverage(context, record))
                h2 { "This record as" }
                ul.tags {
                    @for offer in Interface::RecordPage.offers() {
                        li { a href={ (context.base) "/opensearch?format=" (offer.name) "&uid=" (encode_component(&record.identifier)) } { (offer.label) } }
                    }
                    (rdf)
                }
                (provenance(context, thing, record))
            }
        }
    }
}

fn coverage(context: &RequestContext, record: &Record) -> Markup {
    let map = Map {
        description: "Map of the record's area",
        footprints: vec![&record.footprint],
        with_shapes: true,
        ..Map::default()
    };
    let period = |it: &Period| match (it.start.map(day), it.end.map(day)) {
        (Some(start), Some(end)) if start == end => start.to_string(),
        (Some(start), Some(end)) => format!("{start} to {end}"),
        (Some(start), None) => format!("Since {start}"),
        (None, end) => end.map(|end| format!("Until {end}")).unwrap_or_default(),
    };
    let rows = html! {
        (row(if record.is_placed_by_affiliations() { "Authors at" } else { "Area" }, record.footprint.bounds().iter().take(BOXES_LISTED).map(extent)))
        (row("Places", record.places.iter().map(|place| &place.code)))
        (row("Period", record.periods.iter().map(period)))
    };
    html! { @if !record.footprint.is_empty() { (map.render(&context.html_page(""))) } @if !rows.0.is_empty() { dl { (rows) } } }
}

fn provenance(context: &RequestContext, thing: &Thing, record: &Record) -> Markup {
    section(
        "Origin",
        html! {
            dt { "Source" } dd { a href={ (context.base) "/?source=" (encode_component(&record.provenance.source)) } rel="nofollow" { (record.provenance.source) } }
            (row("Original", origin(record).map(|url| external_link(&url, "The record at its source"))))
            (row("Changed", record.modified.map(|date| day(date).to_string())))
            (row("Fetched", record.provenance.retrieved.map(|date| day(date).to_string())))
            (row("Identifier", [&thing.id]))
        },
    )
}
