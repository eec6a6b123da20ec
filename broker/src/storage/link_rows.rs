//! The stored form of one fact or one link, and the statements that it represents.

use isobroker_model::seams::{Fact, FactQuery, LinkGraph, Object};
use serde::{Deserialize, Serialize};

/// The statements of links are numbered after all other facts.
pub(crate) const FIRST_NUMBER: u64 = 1 << 50;
pub(crate) const NUMBERS_PER_LINK: u64 = 8;
pub(crate) const AXIOM_PREFIX: &str = "/graph/sameas#";
pub(crate) const REIFYING: [&str; 5] =
    ["rdf:type", "owl:annotatedSource", "owl:annotatedProperty", "owl:annotatedTarget", "rdfs:comment"];

/// The cluster engine stores this type in its serialised form.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Row {
    /// `datatype` is empty for an IRI.
    Fact { id: u64, graph: String, subject: String, predicate: String, object: String, datatype: String },
    /// Represents a statement in each direction, and a reified reason.
    Link { id: u64, axiom: i64, first: String, predicate: String, second: String, reason: String },
}

/// The id of the link whose statements have this number.
pub(crate) fn link_id(number: u64) -> u64 {
    number.saturating_sub(FIRST_NUMBER) / NUMBERS_PER_LINK
}

impl Row {
    /// The number of its first statement.
    pub(crate) fn number(&self) -> u64 {
        match self {
            Self::Fact { id, .. } => *id,
            Self::Link { id, .. } => FIRST_NUMBER + id * NUMBERS_PER_LINK,
        }
    }

    pub(crate) fn statements(&self) -> Vec<Fact> {
        let iri = |iri: &str| Object::Iri(iri.to_owned());
        let fact = |graph, ((subject, predicate, object), number): ((&String, &str, Object), u64)| Fact {
            number,
            graph,
            subject: subject.clone(),
            predicate: predicate.to_owned(),
            object,
        };
        match self {
            Self::Fact { id, graph, subject, predicate, object, datatype } => {
                let graph = LinkGraph::ALL.into_iter().find(|known| known.name() == graph);
                let object = if datatype.is_empty() {
                    iri(object)
                } else {
                    Object::Literal(object.clone(), datatype.clone())
                };
                vec![fact(graph.unwrap_or(LinkGraph::SameAs), ((subject, predicate, object), *id))]
            }
            Self::Link { axiom, first, predicate, second, reason, .. } => {
                let axiom = format!("{AXIOM_PREFIX}{:x}", *axiom as u64);
                let reason = Object::Literal(reason.clone(), "xsd:string".to_owned());
                let reified = [iri("owl:Axiom"), iri(first), iri(predicate), iri(second), reason];
                [(first, predicate.as_str(), iri(second)), (second, predicate, iri(first))]
                    .into_iter()
                    .chain(
                        REIFYING
                            .into_iter()
                            .zip(reified)
                            .map(|(predicate, object)| (&axiom, predicate, object)),
                    )
                    .zip(self.number()..)
                    .map(|statement| fact(LinkGraph::SameAs, statement))
                    .collect()
            }
        }
    }

    /// Adds the matching statements to `found`, up to the query's limit.
    pub(crate) fn add_answers(&self, query: &FactQuery, found: &mut Vec<Fact>) {
        let wanted = self.statements().into_iter().filter(|fact| {
            fact.number > query.after
                && query.graph.is_none_or(|wanted| wanted == fact.graph)
                && query.subject.as_ref().is_none_or(|wanted| *wanted == fact.subject)
                && query.predicate.as_ref().is_none_or(|wanted| *wanted == fact.predicate)
                && query.object.as_ref().is_none_or(|wanted| *wanted == fact.object)
        });
        found.extend(wanted.take(query.limit.saturating_sub(found.len())));
    }
}
