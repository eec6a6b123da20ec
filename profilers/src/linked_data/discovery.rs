//! Discovery documents for crawlers and RDF clients: sitemaps, robots.txt, VoID and our own vocabulary.

use axum::extract::Path;
use axum::http::StatusCode;
use isobroker_model::formats::rdf::{self, Kind, OWN_TERMS, Statements};
use isobroker_model::query::Property;
use isobroker_model::xml::XmlWriter;
use maud::html;

use super::{HandlerResult, RequestContext, directory};
use crate::http::cacheable;
use crate::negotiation::vary_on_accept;

const URLS_PER_SITEMAP: usize = 5000;

fn sitemap_reply(
    context: &RequestContext,
    root: &str,
    entry: &str,
    addresses: impl Iterator<Item = String>,
) -> HandlerResult {
    let mut xml = XmlWriter::document();
    xml.tag(root).attr("xmlns", "http://www.sitemaps.org/schemas/sitemap/0.9").with(|xml| {
        addresses.for_each(|address| xml.tag(entry).with(|xml| xml.tag("loc").text(address)));
    });
    Ok(cacheable(&context.headers, "application/xml", xml.finish()))
}

pub(super) async fn sitemap_index(context: RequestContext) -> HandlerResult {
    let mut addresses = Vec::new();
    for kind in Kind::ALL {
        let files = (directory::list(&context, kind, 0..0).await?.1 as usize).div_ceil(URLS_PER_SITEMAP);
        addresses.extend(
            (1..=files).map(|number| format!("{}/sitemap-{}-{number}.xml", context.base, kind.name())),
        );
    }
    sitemap_reply(&context, "sitemapindex", "sitemap", addresses.into_iter())
}

/// A sitemap may list only URLs below its own folder, so these files are at the root: `sitemap-item-1.xml`.
pub(super) async fn sitemap(context: RequestContext, Path(file): Path<String>) -> HandlerResult {
    let missing =
        || context.missing(StatusCode::NOT_FOUND, "There is no such sitemap; /sitemap.xml lists them.");
    let (kind, number) =
        file.strip_suffix(".xml").and_then(|name| name.split_once('-')).ok_or_else(missing)?;
    let start = number
        .parse::<usize>()
        .ok()
        .and_then(|number| number.checked_sub(1)?.checked_mul(URLS_PER_SITEMAP))
        .ok_or_else(missing)?;
    let kind = context.kind(kind)?;
    let (things, _) = directory::list(&context, kind, start..start.saturating_add(URLS_PER_SITEMAP)).await?;
    if things.is_empty() {
        return Err(missing());
    }
    sitemap_reply(&context, "urlset", "url", things.iter().map(|(id, _)| context.uris.at("page", kind, id)))
}

pub(super) async fn robots(context: RequestContext) -> HandlerResult {
    let path = url::Url::parse(&context.base)
        .map(|base| base.path().trim_end_matches('/').to_owned())
        .unwrap_or_default();
    let disallowed: String = ["?", "explore?", "suggest", "sparql?", "dump.nq", "graph/", "admin"]
        .iter()
        .map(|route| format!("Disallow: {path}/{route}\n"))
        .collect();
    Ok(cacheable(
        &context.headers,
        "text/plain",
        format!("User-agent: *\n{disallowed}\nSitemap: {}/sitemap.xml\n", context.base),
    ))
}

pub(super) fn void_dataset(context: &RequestContext) -> String {
    format!("{}/.well-known/void#dataset", context.uris.base().unwrap_or_default())
}

pub(super) async fn void(context: RequestContext) -> HandlerResult {
    let mut out = Statements::default();
    let dataset = void_dataset(&context);
    let service = &context.site.service;
    let base = context.uris.base().unwrap_or_default();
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
    let (examples, total) = directory::list(&context, Kind::Item, 0..1).await?;
    examples.iter().for_each(|(id, _)| out.own(&dataset, "void:exampleResource", &context.uris.item(id)));
    out.typed(&dataset, "void:entities", total, "xsd:integer");
    for source in context.site.catalog.values(Property::Source, usize::MAX).await? {
        let graph = context.uris.source_graph(&source.value);
        out.own(&dataset, "void:subset", &graph);
        out.class(&graph, "void:Dataset");
        out.text(&graph, "dct:title", &source.value);
        out.own(&graph, "void:dataDump", &graph);
        out.own(&graph, "void:rootResource", &context.uris.of(Kind::Set, &source.value));
        out.typed(&graph, "void:entities", source.count, "xsd:integer");
    }
    context.rdf(&out.into_triples())
}

pub(super) async fn vocabulary(context: RequestContext) -> HandlerResult {
    if context.wants_html() && context.parameters.get("format").is_none() {
        let head = html! { link rel="alternate" type="text/turtle" href={ (context.base) "/vocabulary?format=turtle" }; };
        let content = html! { h1 { "Vocabulary" } dl { @for (name, definition) in OWN_TERMS { dt id=(name) { (name) } dd { (definition) } } } };
        return Ok(vary_on_accept(context.html("Vocabulary", head, content)));
    }
    let mut out = Statements::default();
    for (name, definition) in OWN_TERMS {
        let term = context.uris.term(name);
        out.class(&term, "rdf:Property");
        out.text(&term, "rdfs:label", name);
        out.text(&term, "rdfs:comment", definition);
        out.own(&term, "rdfs:isDefinedBy", term.split('#').next().unwrap_or_default());
    }
    context.rdf(&out.into_triples())
}
