//! The HTML page of a thing: a summary, then every statement, marked up as RDFa.

use isobroker_model::formats::WebLink;
use isobroker_model::formats::rdf::{self, Kind, subject_of};
use isobroker_model::uri::{encode_component, is_web_url};
use isobroker_model::{Record, ResourceType};
use maud::{Markup, PreEscaped, html};
use oxrdf::Term;

use super::thing::Thing;
use super::{HandlerResult, PAGE_SIZE, RequestContext, career, record_page, schema_org, similar};
use crate::html::external_link;
use crate::html::map::{Map, Marker};
use crate::html::words::{LanguagePreferences, byline, number};
use isobroker_model::formats::Interface;

pub(super) async fn render(context: &RequestContext, thing: &Thing) -> HandlerResult {
    let data = context.uris.at("data", thing.kind, &thing.id);
    let address = context.uris.at("page", thing.kind, &thing.id);
    let title = thing.label(&thing.iri);
    let syntaxes = || Interface::LinkedData.offers().iter().filter(|offer| !offer.is_alias);
    let head = html! {
        @if context.page == 1 { link rel="canonical" href=(address); }
        @for offer in syntaxes() { link rel="alternate" type=(offer.media_type) href={ (data) "?format=" (offer.name) }; }
        @if let Some(url) = thing.record.as_ref().and_then(record_page::origin) { link rel="via" href=(url); }
        // In JSON, `<` can occur only inside a string. The escape stops it from closing the script element.
        script type="application/ld+json" { (PreEscaped(schema_org::describe(context, thing).to_string().replace('<', "\\u003c"))) }
    };
    let forms = html! { @for offer in syntaxes() { li { a href={ (data) "?format=" (offer.name) } { (offer.label) } } } };
    let similar = match &thing.record {
        Some(record) => similar::render(context, record).await,
        None => Markup::default(),
    };
    let others = html! { (others(context, thing)) (pager(context, &address, thing.total)) (similar) };
    let affiliations =
        if thing.kind == Kind::Person { career::affiliations(context, thing).await? } else { Vec::new() };
    let content = html! {
        @match &thing.record {
            Some(record) => (record_page::render(context, thing, record, others, forms)),
            None => {
                p.byline { span.kind { (singular(thing.kind)) } }
                h1 { (title) }
                div.profile {
                    div { (career::map(context, &affiliations)) (agent(context, thing)) (others) }
                    aside aria-label="Places and data" { (career::list(context, &affiliations)) (location_map(context, thing)) h2 { "As Linked Data" } ul.tags { (forms) } }
                }
            }
        }
        (statements(context, thing))
    };
    Ok(context.html(title, head, content))
}

fn singular(kind: Kind) -> &'static str {
    match kind {
        Kind::Set => "Source",
        Kind::Person => "Person",
        Kind::Organization => "Organisation",
        _ => "Project",
    }
}

/// The records that mention the thing. If the thing is a record, they are grouped by resource type.
fn others(context: &RequestContext, thing: &Thing) -> Markup {
    const HEADINGS: [&str; 4] = [
        "Services for it",
        "Datasets that refer to it",
        "Papers that refer to it",
        "Other records that refer to it",
    ];
    let heading = |record: &Record| {
        if thing.kind != Kind::Item {
            return "Records";
        }
        match record.resource_type {
            Some(ResourceType::Service) => HEADINGS[0],
            Some(ResourceType::Dataset | ResourceType::Series) => HEADINGS[1],
            Some(ResourceType::Publication) => HEADINGS[2],
            _ => HEADINGS[3],
        }
    };
    let languages = LanguagePreferences::new(&context.headers, context.parameters.get("language"));
    html! {
        @for name in HEADINGS.into_iter().chain(["Records"]) {
            @let records: Vec<_> = thing.others.iter().filter(|record| heading(record) == name).collect();
            @if !records.is_empty() {
                h2 { (name) @if thing.kind != Kind::Item { " (" (number(thing.total)) ")" } }
                ul.hits.brief {
                    @for record in records { li { a href=(context.uris.at("page", Kind::Item, &record.identifier)) { (languages.title(record).1) } p.byline { (byline(record)) } } }
                }
            }
        }
    }
}

/// A map of an organisation's location.
fn location_map(context: &RequestContext, thing: &Thing) -> Markup {
    let named = thing.others.iter().flat_map(Record::all_parties).flat_map(|party| party.organisations());
    let mut own = named.filter(|it| {
        thing.kind == Kind::Organization && rdf::organisation_id(it).as_ref() == Some(&thing.id)
    });
    let marker = own
        .find_map(|it| it.place.as_ref())
        .map(|place| Marker::labelled(place.position, place.name.clone()));
    let map =
        Map { description: "Map of where it is", markers: marker.into_iter().collect(), ..Map::default() };
    html! { @if !map.markers.is_empty() { (map.render(&context.html_page(""))) } }
}

pub(super) fn pager(context: &RequestContext, address: &str, total: u64) -> Markup {
    let links = context.paging(address, total).1;
    let shown = links.iter().filter(|link: &&WebLink| link.rel != "self" && total > PAGE_SIZE as u64);
    html! { @if total > PAGE_SIZE as u64 { nav.pager aria-label="Pages" { span.quiet { "Page " (context.page) } @for link in shown { a href=(link.href) { (link.rel) } } } } }
}

/// Renders an RDF term. One of our own things becomes a link to its page.
pub(super) fn shown(context: &RequestContext, thing: &Thing, term: &Term) -> Markup {
    match term {
        Term::NamedNode(iri) => {
            match context.uris.thing(iri.as_str()).filter(|_| !iri.as_str().contains('#')) {
                Some((kind, id)) => {
                    html! { a href=(context.uris.at("page", kind, &id)) { (thing.label(iri.as_str())) } }
                }
                None => external_link(
                    iri.as_str(),
                    &rdf::abbreviate(iri.as_str()).unwrap_or_else(|| thing.label(iri.as_str()).to_owned()),
                ),
            }
        }
        Term::Literal(literal) => html! { (literal.value()) },
        Term::BlankNode(_) => html! {},
    }
}

pub(super) fn rows(context: &RequestContext, thing: &Thing, named: &[(&str, &str)]) -> Markup {
    // A part of the thing has no page, and is shown by its label if it has one.
    let value = |term: &Term| match term {
        Term::NamedNode(iri) if iri.as_str().starts_with(&thing.iri) && iri.as_str().contains('#') => {
            thing.objects(iri.as_str(), "rdfs:label").next().map(|label| shown(context, thing, label))
        }
        _ => Some(shown(context, thing, term)),
    };
    html! {
        @for (name, predicate) in named {
            @let values: Vec<_> = thing.objects(&thing.iri, predicate).filter_map(value).collect();
            @if !values.is_empty() { dt { (name) } dd { @for (at, value) in values.iter().enumerate() { @if at > 0 { "; " } (value) } } }
        }
    }
}

fn agent(context: &RequestContext, thing: &Thing) -> Markup {
    const ROWS: [(&str, &str); 11] = [
        ("Also called", "skos:altLabel"),
        ("About", "rdfs:comment"),
        ("Same as", "owl:sameAs"),
        ("Near", "foaf:based_near"),
        ("Web page", "foaf:homepage"),
        ("Start", "schema:startDate"),
        ("End", "schema:endDate"),
        ("Funder", "schema:funder"),
        ("Award", "schema:identifier"),
        ("Co-authors", "foaf:knows"),
        ("Members", "foaf:member"),
    ];
    let rows = rows(context, thing, &ROWS);
    let name = thing.label(&thing.iri);
    let search = match thing.kind {
        Kind::Person => Some(format!("author={}", encode_component(name))),
        Kind::Organization => Some(format!("organisation=%22{}%22", encode_component(name))),
        Kind::Set => Some(format!("source={}", encode_component(&thing.id))),
        _ => None,
    };
    html! {
        @if !rows.0.is_empty() { dl { (rows) } }
        @if let Some(search) = search.filter(|_| thing.kind != Kind::Person || thing.is_creator()) {
            p { a href={ (context.base) "/explore?" (search) } rel="nofollow" { "Explore these records" } }
        }
    }
}

fn statements(context: &RequestContext, thing: &Thing) -> Markup {
    let mut triples: Vec<_> = thing.triples.iter().collect();
    triples.sort_by_key(|triple| (subject_of(triple) != thing.iri, subject_of(triple)));
    html! {
        details.statements {
            summary { "All " (triples.len()) " statements, as Linked Data" }
            p.quiet { (thing.iri) }
            @for group in triples.chunk_by(|a, b| a.subject == b.subject) {
                @let subject = subject_of(group[0]);
                section about=(subject) {
                    p { strong { (thing.label(subject).strip_prefix(&thing.iri).filter(|part| !part.is_empty()).unwrap_or(thing.label(subject))) } }
                    dl {
                        @for triple in group {
                            @let predicate = triple.predicate.as_str();
                            dt { (rdf::abbreviate(predicate).unwrap_or_else(|| predicate.rsplit('#').next().unwrap_or_default().to_owned())) }
                            @match &triple.object {
                                Term::Literal(literal) => {
                                    @let datatype = Some(literal.datatype()).filter(|it| literal.language().is_none() && *it != oxrdf::vocab::xsd::STRING);
                                    dd property=(predicate) lang=(literal.language().unwrap_or_default()) datatype=[datatype.map(|it| it.as_str())] { (literal.value()) }
                                }
                                Term::NamedNode(iri) if is_web_url(iri.as_str()) && !iri.as_str().contains('#') => dd property=(predicate) resource=(iri.as_str()) { (shown(context, thing, &triple.object)) },
                                Term::NamedNode(iri) => dd property=(predicate) resource=(iri.as_str()) { (rdf::abbreviate(iri.as_str()).as_deref().unwrap_or(iri.as_str().strip_prefix(&thing.iri).unwrap_or(iri.as_str()))) },
                                Term::BlankNode(_) => {}
                            }
                        }
                    }
                }
            }
        }
    }
}
