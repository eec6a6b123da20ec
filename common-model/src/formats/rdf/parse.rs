//! RDF in, as a graph that holds each term once.

use std::collections::HashMap;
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
const NOWHERE: &str = "file:///";

const MOST_FAULTS: usize = 100;

pub(crate) type TermId = u32;

/// A predicate and its object.
type Edge = (TermId, TermId);

#[derive(Default)]
pub(crate) struct Graph {
    pub(crate) faults: Vec<ReadError>,
    ids: HashMap<Arc<Term>, TermId>,
    /// Each term, with the edges that leave it.
    terms: Vec<(Arc<Term>, Vec<Edge>)>,
}

impl Graph {
    /// Reads on after an error, as far as the parser can.
    fn read<E: Display>(
        syntax: &'static str,
        triples: impl Iterator<Item = Result<impl Into<Triple>, E>>,
    ) -> Self {
        let mut graph = Self::default();
        for triple in triples {
            match triple.map(Into::into) {
                Ok(Triple { subject, predicate, object }) => {
                    let [subject, predicate, object] =
                        [subject.into(), predicate.into(), object].map(|term| graph.intern(sound(term)));
                    graph.terms[subject as usize].1.push((predicate, object));
                }
                Err(_) if graph.faults.len() == MOST_FAULTS => break,
                Err(cause) => graph.faults.push(ReadError::Syntax { syntax, cause: cause.to_string() }),
            }
        }
        graph.ids = HashMap::new();
        graph
    }

    pub(crate) fn intern(&mut self, term: Term) -> TermId {
        if let Some(id) = self.ids.get(&term) {
            return *id;
        }
        let (id, term) = (self.terms.len() as TermId, Arc::new(term));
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

/// The parsers let bad IRIs and language tags pass, so that one does not cost a whole catalogue.
fn sound(term: Term) -> Term {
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
    ReadError::Syntax { syntax: "RDF", cause: format!("its address is no IRI: {cause}") }
}

pub(crate) fn read_turtle(text: &str, base: Option<&str>) -> Result<Graph, ReadError> {
    let parser =
        TriGParser::new().lenient().with_base_iri(valid_iri(base.unwrap_or(NOWHERE))).map_err(bad_base)?;
    let graph = Graph::read("Turtle", parser.for_slice(text));
    let quads = (!graph.faults.is_empty())
        .then(|| Graph::read("N-Quads", NQuadsParser::new().lenient().for_slice(text)));
    Ok(quads.filter(|quads| quads.faults.is_empty()).unwrap_or(graph))
}

pub(crate) fn read_xml(mut fragment: Fragment, base: Option<&str>) -> Result<Graph, ReadError> {
    let parser =
        RdfXmlParser::new().lenient().with_base_iri(valid_iri(base.unwrap_or(NOWHERE))).map_err(bad_base)?;
    let graph = Graph::read("RDF/XML", parser.clone().for_slice(fragment.as_str()));
    if graph.faults.is_empty() {
        return Ok(graph);
    }
    // Parsing a fragment mends its text.
    fragment.parse(|_| ())?;
    Ok(Graph::read("RDF/XML", parser.for_slice(fragment.as_str())))
}

pub(crate) fn read_json_ld(text: &str, base: Option<&str>) -> Result<Graph, ReadError> {
    let parser =
        JsonLdParser::new().lenient().with_base_iri(valid_iri(base.unwrap_or(NOWHERE))).map_err(bad_base)?;
    let quads = parser.for_slice(text).with_load_document_callback(|url, _| {
        Ok(JsonLdRemoteDocument {
            document: stand_in_context().to_string().into_bytes(),
            document_url: url.to_owned(),
        })
    });
    Ok(Graph::read("JSON-LD", quads))
}

/// A remote context is never fetched. Properties are read by their local names, so this one does
/// for those of DCAT-AP, Project Open Data, Hydra and schema.org.
fn stand_in_context() -> Value {
    const CLASSES: [&str; 7] =
        ["", "Catalogue.", "CatalogueRecord.", "Dataset.", "DatasetSeries.", "DataService.", "Distribution."];
    const REFERENCES: [&str; 11] = [
        "dataset",
        "service",
        "distribution",
        "datasetdistribution",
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
                json!({ "@id": format!("{dcat}{}", name.replace("datasetdist", "dist")), "@type": "@id" }),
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
