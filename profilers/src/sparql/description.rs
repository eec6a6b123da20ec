//! The response to a GET without a query: an HTML page with examples, or a SPARQL service description.

use axum::http::{HeaderMap, StatusCode};
use axum::response::Response;
use isobroker_model::formats::rdf::{PREFIXES, RdfWriter, Statements, Uris};
use isobroker_model::query::Property;
use isobroker_model::seams::LinkGraph;
use isobroker_model::uri::encode_component;
use maud::html;

use super::execution::RESULTS;
use super::{PATH, functions};
use crate::Site;
use crate::html::Page;
use crate::http::{catalog_error_response, reply};
use crate::negotiation::{self, RDF};
use crate::parameters::Parameters;

const EXAMPLES: [(&str, &str); 5] = [
    (
        "Datasets with their titles",
        "SELECT ?dataset ?title WHERE {\n  ?dataset a dcat:Dataset ; dct:title ?title .\n} LIMIT 20",
    ),
    (
        "Services, and who made the data that they serve",
        "SELECT ?service ?dataset ?producer WHERE {\n  ?service dcat:servesDataset ?dataset .\n  OPTIONAL { ?dataset dct:creator/foaf:name ?producer }\n} LIMIT 20",
    ),
    (
        "Records in each source",
        "SELECT ?source (COUNT(*) AS ?records) WHERE {\n  ?record ore:isAggregatedBy ?source .\n} GROUP BY ?source ORDER BY DESC(?records)",
    ),
    (
        "Datasets within a polygon",
        "SELECT ?dataset ?box WHERE {\n  ?dataset dct:spatial ?place . ?place dcat:bbox ?box .\n  FILTER(geof:sfWithin(?box, \"POLYGON((-25 34,45 34,45 72,-25 72,-25 34))\"^^gsp:wktLiteral))\n} LIMIT 20",
    ),
    (
        "Affiliations by year",
        "SELECT DISTINCT ?name ?year ?organisation WHERE {\n  ?membership rdf:object ?person ; rdf:subject ?place ; dct:date ?year .\n  ?person foaf:name ?name . ?place foaf:name ?organisation .\n} LIMIT 20",
    ),
];

pub(super) async fn answer(
    site: &Site,
    base: &str,
    headers: &HeaderMap,
    parameters: &Parameters,
) -> Response {
    // A client that names no type is a program, and gets RDF.
    if negotiation::quality(headers, "text/html") > negotiation::quality(headers, RDF[0].0)
        && parameters.get("format").is_none()
    {
        return page(site, base);
    }
    let (media_type, _, format) = match negotiation::choose(headers, parameters.get("format"), &RDF) {
        Ok(offer) => offer,
        Err(response) => return *response,
    };
    let sources = match site.catalog.values(Property::Source, usize::MAX).await {
        Ok(sources) => sources,
        Err(error) => return catalog_error_response(&error),
    };
    let mut out = Statements::default();
    let uris = Uris::below(base);
    let service = format!("{}{PATH}", uris.base().unwrap_or_default());
    out.class(&service, "sd:Service");
    out.own(&service, "sd:endpoint", &service);
    out.term(&service, "sd:supportedLanguage", "sd:SPARQL11Query");
    out.term(&service, "sd:feature", "sd:UnionDefaultGraph");
    for name in [
        "SPARQL_Results_JSON",
        "SPARQL_Results_XML",
        "SPARQL_Results_CSV",
        "SPARQL_Results_TSV",
        "Turtle",
        "RDF_XML",
        "JSON-LD",
        "N-Triples",
        "N3",
    ] {
        out.own(&service, "sd:resultFormat", &format!("http://www.w3.org/ns/formats/{name}"));
    }
    functions::RELATIONS
        .iter()
        .map(|(name, ..)| *name)
        .chain(["geof:distance"])
        .for_each(|name| out.term(&service, "sd:extensionFunction", name));
    let dataset = out.part(&service, "sd:defaultDataset", "dataset", "sd:Dataset");
    out.part(&dataset, "sd:defaultGraph", "union", "sd:Graph");
    let of_links =
        LinkGraph::ALL.into_iter().filter(|_| site.links.is_some()).map(|graph| uris.graph(graph.name()));
    for (number, name) in
        sources.iter().map(|source| uris.source_graph(&source.value)).chain(of_links).enumerate()
    {
        let graph = out.part(&dataset, "sd:namedGraph", number, "sd:NamedGraph");
        out.own(&graph, "sd:name", &name);
        if name == uris.graph(LinkGraph::GeoNames.name()) {
            for credit in site.place_credits() {
                out.own(&graph, "dct:rights", credit.url);
                out.text(credit.url, "rdfs:label", credit.text);
            }
        }
    }
    let mut writer = RdfWriter::new(format);
    reply(StatusCode::OK, media_type, writer.push(&out.into_triples(), None) + &writer.finish())
}

fn page(site: &Site, base: &str) -> Response {
    let page = Page::new(site, base, "SPARQL");
    let content = html! {
        h1 { "SPARQL" }
        p { "Ask across all sources. Each is a named graph, and the default graph is their union." }
        form method="get" action=(page.local(PATH)) {
            label for="query" { "Query" }
            textarea #query name="query" rows="10" spellcheck="false" { (EXAMPLES[0].1) }
            label { "Result " select name="format" {
                @for (_, name, _) in &RESULTS[..4] { option { (name) } }
                option value="turtle" { "turtle (for CONSTRUCT and DESCRIBE)" }
            } }
            " " button { "Run" }
        }
        @for (title, query) in EXAMPLES {
            h2 { (title) }
            pre { (query) }
            a href={ (base) (PATH) "?format=json&query=" (encode_component(query)) } rel="nofollow" { "Run it" }
        }
        h2 { "Prefixes that need no declaration" }
        dl { @for (prefix, iri) in PREFIXES { dt { (prefix) ":" } dd { (iri) } } }
    };
    page.reply(StatusCode::OK, html! {}, content)
}
