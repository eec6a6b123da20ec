//! A thing's page: what a reader wants first, then every statement, marked up as RDFa.

use std::collections::BTreeSet;

use axum::response::Response;
use isobroker_model::formats::WebLink;
use isobroker_model::formats::rdf::{self, Kind, subject_of};
use isobroker_model::uri::is_web_url;
use isobroker_model::{Party, Record, Role};
use maud::{Markup, PreEscaped, html};
use oxrdf::Term;

use super::thing::Thing;
use super::{PAGE_SIZE, Visit, record_page, schema_org};
use crate::html::outside_link;
use crate::html::title_of;
use crate::negotiation::{LINKED_FORMS, RDF};

pub(super) fn render(visit: &Visit, thing: &Thing) -> Response {
    let data = visit.uris.at("data", thing.kind, &thing.id);
    let address = visit.uris.at("page", thing.kind, &thing.id);
    let title = thing.label(&thing.iri);
    let head = html! {
        @if visit.page == 1 { link rel="canonical" href=(address); }
        @for (media_type, name, _) in &RDF[..LINKED_FORMS] { link rel="alternate" type=(media_type) href={ (data) "?format=" (name) }; }
        @if let Some(url) = thing.record.as_ref().and_then(record_page::origin) { link rel="via" href=(url); }
        // In JSON, `<` can only stand in a string, where this escape keeps it from ending the script.
        script type="application/ld+json" { (PreEscaped(schema_org::describe(visit, thing).to_string().replace('<', "\\u003c"))) }
    };
    let content = html! {
        @match &thing.record {
            Some(record) => (record_page::render(visit, thing, record)),
            None => { h1 { (title) } (agent(visit, thing)) }
        }
        @if !thing.others.is_empty() {
            h2 { @if thing.kind == Kind::Item { "Records that refer to this one" } @else { "Records" } " (" (thing.total) ")" }
            (record_list(visit, &thing.others))
            (pager(visit, &address, thing.total))
        }
        h2 { "As Linked Data" }
        p.quiet { (thing.iri) }
        nav aria-label="RDF" { @for (_, name, _) in &RDF[..LINKED_FORMS] { a href={ (data) "?format=" (name) } { (name) } } }
        (statements(visit, thing))
    };
    visit.html(title, head, content)
}

pub(super) fn record_list(visit: &Visit, records: &[Record]) -> Markup {
    let byline = |record: &Record| {
        let creators: Vec<_> =
            record.parties_where(Role::is_creator).filter_map(Party::name).take(3).collect();
        let parts = [
            record.resource_type.as_ref().map(|kind| kind.code().to_owned()),
            record.reference_date().map(|date| date.year().to_string()),
            Some(creators.join("; ")),
        ];
        parts.into_iter().flatten().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" · ")
    };
    html! { ul { @for record in records { li { a href=(visit.uris.at("page", Kind::Item, &record.identifier)) { (title_of(record)) } br; span.quiet { (byline(record)) } } } } }
}

pub(super) fn pager(visit: &Visit, address: &str, total: u64) -> Markup {
    let links = visit.paging(address, total).1;
    let shown = links.iter().filter(|link: &&WebLink| link.rel != "self" && total > PAGE_SIZE as u64);
    html! { @if total > PAGE_SIZE as u64 { nav aria-label="Pages" { span.quiet { "Page " (visit.page) } @for link in shown { a href=(link.href) { (link.rel) } } } } }
}

/// A term as a reader should see it: one of our things as a link to its page.
pub(super) fn shown(visit: &Visit, thing: &Thing, term: &Term) -> Markup {
    match term {
        Term::NamedNode(iri) => {
            match visit.uris.thing(iri.as_str()).filter(|_| !iri.as_str().contains('#')) {
                Some((kind, id)) => {
                    html! { a href=(visit.uris.at("page", kind, &id)) { (thing.label(iri.as_str())) } }
                }
                None => outside_link(
                    iri.as_str(),
                    &rdf::abbreviate(iri.as_str()).unwrap_or_else(|| thing.label(iri.as_str()).to_owned()),
                ),
            }
        }
        Term::Literal(literal) => html! { (literal.value()) },
        Term::BlankNode(_) => html! {},
    }
}

pub(super) fn rows(visit: &Visit, thing: &Thing, named: &[(&str, &str)]) -> Markup {
    html! {
        @for (name, predicate) in named {
            @let is_whole = |term: &&Term| !matches!(term, Term::NamedNode(iri) if iri.as_str().starts_with(&thing.iri) && iri.as_str().contains('#'));
            @let objects: Vec<_> = thing.objects(&thing.iri, predicate).filter(is_whole).collect();
            @if !objects.is_empty() { dt { (name) } @for object in objects { dd { (shown(visit, thing, object)) } } }
        }
    }
}

fn agent(visit: &Visit, thing: &Thing) -> Markup {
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
    let statements: BTreeSet<_> = thing
        .triples
        .iter()
        .map(subject_of)
        .filter(|iri| thing.kind == Kind::Person && iri.contains("#membership"))
        .collect();
    let mut career: Vec<_> = statements
        .into_iter()
        .filter_map(|it| thing.objects(it, "dct:date").next().zip(thing.objects(it, "rdf:subject").next()))
        .collect();
    career.sort_by_key(|(year, organisation)| (year.to_string(), organisation.to_string()));
    career.dedup();
    html! {
        p.quiet { (if thing.kind == Kind::Set { "source" } else { thing.kind.name() }) }
        dl { (rows(visit, thing, &ROWS)) }
        @if !career.is_empty() {
            h2 { "Affiliations" }
            dl { @for (year, organisation) in career { dt { (shown(visit, thing, year)) } dd { (shown(visit, thing, organisation)) } } }
        }
    }
}

fn statements(visit: &Visit, thing: &Thing) -> Markup {
    let mut triples: Vec<_> = thing.triples.iter().collect();
    triples.sort_by_key(|triple| (subject_of(triple) != thing.iri, subject_of(triple)));
    html! {
        details {
            summary { "All " (triples.len()) " statements" }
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
                                Term::NamedNode(iri) if is_web_url(iri.as_str()) && !iri.as_str().contains('#') => dd property=(predicate) resource=(iri.as_str()) { (shown(visit, thing, &triple.object)) },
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
