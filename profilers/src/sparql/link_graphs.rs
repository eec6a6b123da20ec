//! The graphs of what reconciliation found, as a part of the dataset.

use std::rc::Rc;
use std::sync::Arc;

use isobroker_model::formats::rdf::{self, Uris};
use isobroker_model::seams::{CatalogError, Fact, FactQuery, LinkGraph, Object};
use oxrdf::{NamedNode, Term};
use spareval::InternalQuad;

use super::budget::{Budget, Held};
use super::describer::Describer;
use super::lookup::Wanted;
use super::waiter::Waiter;
use crate::facts::{self, FACTS_AT_A_TIME};

/// The starts of the predicates that no record's own description has, and those that both have.
const THEIRS_ALONE: [&str; 5] = ["geo:", "gn:", "foaf:based_near", "owl:annotated", "owl:differentFrom"];
const SHARED: [&str; 4] = ["owl:sameAs", "rdfs:comment", "dcat:theme", "rdf:type"];

fn is_axiom(term: &Term) -> bool {
    matches!(term, Term::NamedNode(iri) if iri.as_str() == rdf::expand("owl:Axiom"))
}

pub(super) fn is_theirs_alone(wanted: &Wanted<'_>) -> bool {
    wanted.predicate.is_some_and(|name| THEIRS_ALONE.iter().any(|start| name.starts_with(start)))
        || wanted.object.is_some_and(is_axiom)
}

/// `None` if no fact can match.
fn query(wanted: &Wanted<'_>, graph: Option<&Term>, uris: &Uris) -> Option<FactQuery> {
    let iri = |term: &Term| match term {
        Term::NamedNode(iri) => Some(facts::relative(iri.as_str(), uris)),
        _ => None,
    };
    let mut query = FactQuery::default();
    query.predicate = match wanted.predicate {
        None => None,
        Some("rdf:type") if !wanted.object.is_none_or(is_axiom) => return None,
        Some(name) if is_theirs_alone(wanted) || SHARED.contains(&name) => Some(name.to_owned()),
        Some(other) => Some(Some(facts::relative(other, uris)).filter(|name| name.starts_with('/'))?),
    };
    query.subject = wanted.subject.map_or(Some(None), |subject| iri(subject).map(Some))?;
    query.object = match wanted.object {
        Some(Term::Literal(literal)) => Some(Object::Literal(
            literal.value().to_owned(),
            facts::relative(literal.datatype().as_str(), uris),
        )),
        Some(other) => Some(Object::Iri(iri(other)?)),
        None => None,
    };
    if let Some(graph) = graph {
        let name = iri(graph)?;
        query.graph = Some(
            LinkGraph::ALL.into_iter().find(|known| name.strip_prefix("/graph/") == Some(known.name()))?,
        );
    }
    Some(query)
}

pub(super) fn has_facts(describer: &Describer, runtime: &Waiter, graph: LinkGraph) -> bool {
    let mut query = FactQuery::default();
    query.graph = Some(graph);
    query.limit = 1;
    describer
        .links
        .as_ref()
        .is_some_and(|links| !runtime.block_on(links.facts(query)).is_ok_and(|facts| facts.is_empty()))
}

/// `graph` is `None` for any named graph, and `Some(None)` for their union, or that of those in `merged`.
pub(super) fn quads(
    describer: Arc<Describer>,
    runtime: Waiter,
    budget: Rc<Budget>,
    wanted: &Wanted<'_>,
    graph: Option<Option<Held>>,
    merged: Option<Vec<Term>>,
) -> impl Iterator<Item = Result<InternalQuad<Held>, CatalogError>> + use<> {
    let mut open =
        query(wanted, graph.as_ref().and_then(|graph| graph.as_ref()).map(Held::term), &describer.uris);
    let next_batch = move || {
        let mut query = open.take()?;
        let facts = match runtime.block_on(facts::next(describer.links.as_deref(), &mut query)) {
            Ok(facts) => facts,
            Err(error) => return Some(vec![Err(error)]),
        };
        open = (facts.len() == FACTS_AT_A_TIME).then_some(query);
        let name =
            |fact: &Fact| Term::from(NamedNode::new_unchecked(describer.uris.graph(fact.graph.name())));
        let is_wanted = |fact: &&Fact| merged.as_ref().is_none_or(|graphs| graphs.contains(&name(fact)));
        let quads = facts.iter().filter(is_wanted).map(|fact| {
            let triple = facts::triple(fact, &describer.uris);
            let [subject, predicate, object] =
                [triple.subject.into(), triple.predicate.into(), triple.object].map(|term| budget.hold(term));
            let graph_name = graph.clone().unwrap_or_else(|| Some(budget.hold(name(fact))));
            Ok(InternalQuad { subject, predicate, object, graph_name })
        });
        Some(quads.collect())
    };
    std::iter::from_fn(next_batch).flatten()
}
