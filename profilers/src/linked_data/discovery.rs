//! What tells crawlers and RDF clients where things are, and what our own terms mean.

use axum::extract::Path;
use axum::http::StatusCode;
use isobroker_model::formats::rdf::{self, Kind, OWN_TERMS, Statements};
use isobroker_model::query::Property;
use isobroker_model::xml::XmlWriter;
use maud::html;

use super::{Answer, Visit, directory};
use crate::http::cacheable;
use crate::negotiation::varying;

const URLS_PER_SITEMAP: usize = 5000;

fn sitemap_reply(visit: &Visit, root: &str, entry: &str, addresses: impl Iterator<Item = String>) -> Answer {
    let mut xml = XmlWriter::document();
    xml.tag(root).attr("xmlns", "http://www.sitemaps.org/schemas/sitemap/0.9").with(|xml| {
        addresses.for_each(|address| xml.tag(entry).with(|xml| xml.tag("loc").text(address)));
    });
    Ok(cacheable(&visit.headers, "application/xml", xml.finish()))
}

pub(super) async fn sitemap_index(visit: Visit) -> Answer {
    let mut addresses = Vec::new();
    for kind in Kind::ALL {
        let files = (directory::list(&visit, kind, 0..0).await?.1 as usize).div_ceil(URLS_PER_SITEMAP);
        addresses
            .extend((1..=files).map(|number| format!("{}/sitemap-{}-{number}.xml", visit.base, kind.name())));
    }
    sitemap_reply(&visit, "sitemapindex", "sitemap", addresses.into_iter())
}

/// A sitemap may list only what is below its own folder, so these lie at the top: `sitemap-item-1.xml`.
pub(super) async fn sitemap(visit: Visit, Path(file): Path<String>) -> Answer {
    let missing =
        || visit.missing(StatusCode::NOT_FOUND, "There is no such sitemap; /sitemap.xml lists them.");
    let (kind, number) =
        file.strip_suffix(".xml").and_then(|name| name.split_once('-')).ok_or_else(missing)?;
    let start = number
        .parse::<usize>()
        .ok()
        .and_then(|number| number.checked_sub(1)?.checked_mul(URLS_PER_SITEMAP))
        .ok_or_else(missing)?;
    let kind = visit.kind(kind)?;
    let (things, _) = directory::list(&visit, kind, start..start.saturating_add(URLS_PER_SITEMAP)).await?;
    if things.is_empty() {
        return Err(missing());
    }
    sitemap_reply(&visit, "urlset", "url", things.iter().map(|(id, _)| visit.uris.at("page", kind, id)))
}

pub(super) async fn robots(visit: Visit) -> Answer {
    let path = url::Url::parse(&visit.base)
        .map(|base| base.path().trim_end_matches('/').to_owned())
        .unwrap_or_default();
    let barred: String = ["?", "explore?", "suggest", "sparql?", "dump.nq", "graph/", "admin"]
        .iter()
        .map(|route| format!("Disallow: {path}/{route}\n"))
        .collect();
    Ok(cacheable(
        &visit.headers,
        "text/plain",
        format!("User-agent: *\n{barred}\nSitemap: {}/sitemap.xml\n", visit.base),
    ))
}

pub(super) fn void_dataset(visit: &Visit) -> String {
    format!("{}/.well-known/void#dataset", visit.uris.base().unwrap_or_default())
}

pub(super) async fn void(visit: Visit) -> Answer {
    let mut out = Statements::default();
    let dataset = void_dataset(&visit);
    let service = &visit.site.service;
    let base = visit.uris.base().unwrap_or_default();
    let document = format!("{base}/.well-known/void");
    out.class(&document, "void:DatasetDescription");
    out.own(&document, "foaf:primaryTopic", &dataset);
    out.class(&dataset, "void:Dataset");
    out.text(&dataset, "dct:title", &service.title);
    out.text(&dataset, "dct:description", &service.summary);
    out.text(&dataset, "void:uriSpace", &format!("{base}/resource/"));
    let routes = [
        ("foaf:homepage", ""),
        ("void:sparqlEndpoint", "sparql"),
        ("void:dataDump", "dump.nq"),
        ("void:openSearchDescription", "opensearch/description.xml"),
        ("void:rootResource", "all/item"),
    ];
    routes
        .into_iter()
        .for_each(|(predicate, route)| out.own(&dataset, predicate, &format!("{base}/{route}")));
    for prefix in ["dcat", "dct", "foaf", "bibo", "prov", "ore", "vcard", "geodcatap"] {
        out.own(&dataset, "void:vocabulary", &rdf::expand(&format!("{prefix}:")));
    }
    let (examples, total) = directory::list(&visit, Kind::Item, 0..1).await?;
    examples.iter().for_each(|(id, _)| out.own(&dataset, "void:exampleResource", &visit.uris.item(id)));
    out.typed(&dataset, "void:entities", total, "xsd:integer");
    for source in visit.site.catalog.values(Property::Source, usize::MAX).await? {
        let graph = visit.uris.source_graph(&source.value);
        out.own(&dataset, "void:subset", &graph);
        out.class(&graph, "void:Dataset");
        out.text(&graph, "dct:title", &source.value);
        out.own(&graph, "void:dataDump", &graph);
        out.own(&graph, "void:rootResource", &visit.uris.of(Kind::Set, &source.value));
        out.typed(&graph, "void:entities", source.count, "xsd:integer");
    }
    visit.rdf(&out.into_triples())
}

pub(super) async fn vocabulary(visit: Visit) -> Answer {
    if visit.wants_html() && visit.parameters.get("format").is_none() {
        let head = html! { link rel="alternate" type="text/turtle" href={ (visit.base) "/vocabulary?format=turtle" }; };
        let content = html! { h1 { "Vocabulary" } dl { @for (name, definition) in OWN_TERMS { dt id=(name) { (name) } dd { (definition) } } } };
        return Ok(varying(visit.html("Vocabulary", head, content)));
    }
    let mut out = Statements::default();
    for (name, definition) in OWN_TERMS {
        let term = visit.uris.term(name);
        out.class(&term, "rdf:Property");
        out.text(&term, "rdfs:label", name);
        out.text(&term, "rdfs:comment", definition);
        out.own(&term, "rdfs:isDefinedBy", term.split('#').next().unwrap_or_default());
    }
    visit.rdf(&out.into_triples())
}
