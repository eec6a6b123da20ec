//! Parses RDF into a graph that holds each term once.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::sync::Arc;

use oxjsonld::{JsonLdParser, JsonLdRemoteDocument};
use oxrdf::{Literal, NamedNode, Term, Triple};
use oxrdfxml::RdfXmlParser;
use oxttl::{NQuadsParser, TriGParser};
use serde_json::{Map, Value, json};

use super::PREFIXES;
use crate::formats::ReadError;
use crate::uri::valid_iri;
use crate::xml::Fragment;

/// What relative IRIs are resolved against when the document has no address.
const DEFAULT_BASE_IRI: &str = "file:///";

const MAX_SYNTAX_ERRORS: usize = 100;

pub(crate) type TermId = u32;

/// A predicate and its object.
type Edge = (TermId, TermId);

#[derive(Default)]
pub(crate) struct Graph {
    pub(crate) faults: Vec<ReadError>,
    /// The IRIs whose label was the text of an element with `rdf:resource`.
    pub(crate) repaired: HashSet<String>,
    /// The subjects whose statements were interrupted by an error, each with that error.
    pub(crate) cut_short: HashMap<TermId, String>,
    /// The warning to report if the encoding had to be guessed.
    pub(crate) decoding: Option<String>,
    ids: HashMap<Arc<Term>, TermId>,
    /// Each term, with the edges that leave it.
    terms: Vec<(Arc<Term>, Vec<Edge>)>,
}

impl Graph {
    /// Continues after an error, as far as the parser can.
    fn read<E: Display>(
        syntax: &'static str,
        triples: impl Iterator<Item = Result<impl Into<Triple>, E>>,
    ) -> Self {
        Self::read_with(syntax, triples, |_| false)
    }

    /// `interrupts` returns whether an error is inside the statements about the last subject.
    fn read_with<E: Display>(
        syntax: &'static str,
        triples: impl Iterator<Item = Result<impl Into<Triple>, E>>,
        interrupts: impl Fn(&E) -> bool,
    ) -> Self {
        let mut graph = Self::default();
        let mut last = None;
        for triple in triples {
            match triple.map(Into::into) {
                Ok(Triple { subject, predicate, object }) => {
                    let [subject, predicate, object] = [subject.into(), predicate.into(), object]
                        .map(|term| graph.intern(repair_term(term)));
                    graph.terms[subject as usize].1.push((predicate, object));
                    last = Some(subject);
                }
                Err(_) if graph.faults.len() == MAX_SYNTAX_ERRORS => break,
                Err(cause) => {
                    let fault = ReadError::Syntax { syntax, cause: cause.to_string() };
                    if let Some(subject) = last.take()
                        && interrupts(&cause)
                    {
                        graph.cut_short.insert(subject, fault.to_string());
                    }
                    graph.faults.push(fault);
                }
            }
        }
        graph.ids = HashMap::new();
        graph
    }

    pub(crate) fn intern(&mut self, term: Term) -> TermId {
        if let Some(id) = self.ids.get(&term) {
            return *id;
        }
        let id = self.terms.len() as TermId;
        let term = Arc::new(term);
        self.terms.push((Arc::clone(&term), Vec::new()));
        self.ids.insert(term, id);
        id
    }

    pub(crate) fn term(&self, id: TermId) -> &Term {
        &self.terms[id as usize].0
    }

    /// The IRI or the literal; nothing for a blank node.
    pub(crate) fn text(&self, id: TermId) -> &str {
        match self.term(id) {
            Term::NamedNode(iri) => iri.as_str(),
            Term::Literal(literal) => literal.value(),
            Term::BlankNode(_) => "",
        }
    }

    pub(crate) fn about(&self, subject: TermId) -> &[(TermId, TermId)] {
        &self.terms[subject as usize].1
    }

    pub(crate) fn triples(&self) -> impl Iterator<Item = (TermId, TermId, TermId)> {
        (0..self.terms.len() as TermId).flat_map(|subject| {
            self.about(subject).iter().map(move |(predicate, object)| (subject, *predicate, *object))
        })
    }
}

/// Repairs bad IRIs and language tags. The parsers accept them, so that one bad term does not fail a whole catalogue.
fn repair_term(term: Term) -> Term {
    match term {
        Term::NamedNode(iri) => NamedNode::new_unchecked(valid_iri(iri.as_str())).into(),
        Term::Literal(literal) if literal.language().is_some() => {
            let tag = literal.language().unwrap_or_default().replace('_', "-");
            Literal::new_language_tagged_literal(literal.value(), tag)
                .unwrap_or_else(|_| Literal::new_simple_literal(literal.value()))
                .into()
        }
        Term::Literal(literal) if NamedNode::new(literal.datatype().as_str()).is_err() => {
            Literal::new_simple_literal(literal.value()).into()
        }
        other => other,
    }
}

fn bad_base(cause: impl Display) -> ReadError {
    ReadError::Syntax { syntax: "RDF", cause: format!("the document's address is not a valid IRI: {cause}") }
}

pub(crate) fn read_turtle(text: &str, base: Option<&str>) -> Result<Graph, ReadError> {
    let parser = TriGParser::new()
        .lenient()
        .with_base_iri(valid_iri(base.unwrap_or(DEFAULT_BASE_IRI)))
        .map_err(bad_base)?;
    let graph = Graph::read_with("Turtle", parser.for_slice(text), |error| {
        let before = text.get(..error.location().start.offset as usize).unwrap_or_default();
        let mut statement = before.lines().rev().take_while(|line| !line.trim_end().ends_with('.'));
        statement.any(|line| line.contains([';', ',']))
    });
    let quads = (!graph.faults.is_empty())
        .then(|| Graph::read("N-Quads", NQuadsParser::new().lenient().for_slice(text)));
    Ok(quads.filter(|quads| quads.faults.is_empty()).unwrap_or(graph))
}

pub(crate) fn read_xml(mut fragment: Fragment, base: Option<&str>) -> Result<Graph, ReadError> {
    let parser = RdfXmlParser::new()
        .lenient()
        .with_base_iri(valid_iri(base.unwrap_or(DEFAULT_BASE_IRI)))
        .map_err(bad_base)?;
    let graph = Graph::read("RDF/XML", parser.clone().for_slice(fragment.as_str()));
    if graph.faults.is_empty() {
        return Ok(graph);
    }
    // Parsing a fragment repairs its text.
    fragment.parse(|_| ())?;
    drop(graph);
    let (text, repaired) = with_labels(fragment.as_str());
    Ok(Graph { repaired, ..Graph::read("RDF/XML", parser.for_slice(&text)) })
}

/// RDF/XML forbids text in an element with `rdf:resource`. GeoNetwork puts the resource's label there.
fn with_labels(xml: &str) -> (String, HashSet<String>) {
    const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
    const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
    let mut out = String::new();
    let mut repaired = HashSet::new();
    let mut copied = 0;
    let document = roxmltree::Document::parse(xml);
    for element in document.iter().flat_map(roxmltree::Document::descendants) {
        let Some(resource) = element.attribute_node((RDF, "resource")) else { continue };
        let text: String = element.children().filter(|it| it.is_text()).filter_map(|it| it.text()).collect();
        if !element.has_children() || element.children().any(|child| child.is_element()) {
            continue;
        }
        let name = xml[element.range()][1..].split(char::is_whitespace).next().unwrap_or_default();
        let prefix = name.split_once(':').map_or(String::new(), |(prefix, _)| format!(":{prefix}"));
        let [namespace, about, label] =
            [element.tag_name().namespace().unwrap_or_default(), resource.value(), text.trim()]
                .map(quick_xml::escape::escape);
        let language = element.attribute((roxmltree::NS_XML_URI, "lang")).map(quick_xml::escape::escape);
        let language = language.map(|tag| format!(r#" xml:lang="{tag}""#)).unwrap_or_default();
        out += &xml[copied..element.range().start];
        out += &format!(
            r#"<{name} xmlns{prefix}="{namespace}"><r:Description xmlns:r="{RDF}" xmlns:s="{RDFS}" r:about="{about}"><s:label{language}>{label}</s:label></r:Description></{name}>"#
        );
        copied = element.range().end;
        repaired.insert(valid_iri(resource.value()));
    }
    (out + &xml[copied..], repaired)
}

pub(crate) fn read_json_ld(text: &str, base: Option<&str>) -> Result<Graph, ReadError> {
    let parser = JsonLdParser::new()
        .lenient()
        .with_base_iri(valid_iri(base.unwrap_or(DEFAULT_BASE_IRI)))
        .map_err(bad_base)?;
    let quads = parser.for_slice(text).with_load_document_callback(|url, _| {
        Ok(JsonLdRemoteDocument {
            document: fallback_context().to_string().into_bytes(),
            document_url: url.to_owned(),
        })
    });
    Ok(Graph::read("JSON-LD", quads))
}

/// A remote context is never fetched. Properties are read by their local names, so this context can replace those of
/// DCAT-AP, Project Open Data, Hydra and schema.org.
fn fallback_context() -> Value {
    const CLASSES: [&str; 7] =
        ["", "Catalogue.", "CatalogueRecord.", "Dataset.", "DatasetSeries.", "DataService.", "Distribution."];
    const REFERENCES: [&str; 12] = [
        "dataset",
        "service",
        "distribution",
        "datasetdistribution",
        "datasetDistribution",
        "publisher",
        "contactPoint",
        "servesDataset",
        "inSeries",
        "primaryTopic",
        "geographicalCoverage",
        "temporalCoverage",
    ];
    let dcat = PREFIXES[1].1;
    let mut context: Map<_, _> =
        PREFIXES.iter().map(|(prefix, iri)| ((*prefix).to_owned(), json!(iri))).collect();
    context.remove("geo");
    context.insert("@vocab".to_owned(), json!(dcat));
    for class in CLASSES {
        for name in REFERENCES.iter().filter(|name| !class.is_empty() || **name != "temporalCoverage") {
            context.insert(
                format!("{class}{name}"),
                json!({ "@id": format!("{dcat}{}", if name.ends_with("istribution") { "distribution" } else { name }), "@type": "@id" }),
            );
        }
        for name in ["title", "description", "keyword"] {
            context.insert(
                format!("{class}{name}"),
                json!({ "@id": format!("{dcat}{name}"), "@container": "@language" }),
            );
        }
    }
    json!({ "@context": context })
}
