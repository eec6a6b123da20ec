//! Exposes the facts that reconciliation found as named graphs of the dataset.

use std::rc::Rc;
use std::sync::Arc;

use isobroker_model::formats::rdf::{self, Uris};
use isobroker_model::seams::{CatalogError, Fact, FactQuery, LinkGraph, Object};
use oxrdf::{NamedNode, Term};
use spareval::InternalQuad;

use super::blocking_runtime::BlockingRuntime;
use super::budget::{Budget, TrackedTerm};
use super::describer::Describer;
use super::lookup::LookupPattern;
use crate::facts::{self, FACT_BATCH_SIZE};

/// Prefixes of the predicates that occur only in link graphs, and the predicates that records have too.
const LINK_ONLY_PREFIXES: [&str; 5] =
    ["geo:", "gn:", "foaf:based_near", "owl:annotated", "owl:differentFrom"];
const SHARED: [&str; 4] = ["owl:sameAs", "rdfs:comment", "dcat:theme", "rdf:type"];

fn is_axiom(term: &Term) -> bool {
    matches!(term, Term::NamedNode(iri) if iri.as_str() == rdf::expand("owl:Axiom"))
}

pub(super) fn is_link_only(wanted: &LookupPattern<'_>) -> bool {
    wanted.predicate.is_some_and(|name| LINK_ONLY_PREFIXES.iter().any(|start| name.starts_with(start)))
        || wanted.object.is_some_and(is_axiom)
}

/// `None` if no fact can match.
fn query(wanted: &LookupPattern<'_>, graph: Option<&Term>, uris: &Uris) -> Option<FactQuery> {
    let iri = |term: &Term| match term {
        Term::NamedNode(iri) => Some(facts::relative(iri.as_str(), uris)),
        _ => None,
    };
    let mut query = FactQuery::default();
    query.predicate = match wanted.predicate {
        None => None,
        Some("rdf:type") if !wanted.object.is_none_or(is_axiom) => return None,
        Some(name) if is_link_only(wanted) || SHARED.contains(&name) => Some(name.to_owned()),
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

pub(super) fn has_facts(describer: &Describer, runtime: &BlockingRuntime, graph: LinkGraph) -> bool {
    let mut query = FactQuery::default();
    query.graph = Some(graph);
    query.limit = 1;
    describer
        .links
        .as_ref()
        .is_some_and(|links| !runtime.block_on(links.facts(query)).is_ok_and(|facts| facts.is_empty()))
}

/// `graph` is `None` for any named graph. It is `Some(None)` for the union of all graphs, or of those in `merged`.
pub(super) fn quads(
    describer: Arc<Describer>,
    runtime: BlockingRuntime,
    budget: Rc<Budget>,
    wanted: &LookupPattern<'_>,
    graph: Option<Option<TrackedTerm>>,
    merged: Option<Rc<[Term]>>,
) -> impl Iterator<Item = Result<InternalQuad<TrackedTerm>, CatalogError>> + use<> {
    let mut open = query(
        wanted,
        graph.as_ref().and_then(|graph| graph.as_ref()).map(TrackedTerm::term),
        &describer.uris,
    );
    let next_batch = move || {
        let mut query = open.take()?;
        let facts = match runtime.block_on(facts::next(describer.links.as_deref(), &mut query)) {
            Ok(facts) => facts,
            Err(error) => return Some(vec![Err(error)]),
        };
        open = (facts.len() == FACT_BATCH_SIZE).then_some(query);
        let name =
            |fact: &Fact| Term::from(NamedNode::new_unchecked(describer.uris.graph(fact.graph.name())));
        let is_wanted = |fact: &&Fact| merged.as_ref().is_none_or(|graphs| graphs.contains(&name(fact)));
        let quads = facts.iter().filter(is_wanted).map(|fact| {
            let triple = facts::triple(fact, &describer.uris);
            let [subject, predicate, object] =
                [triple.subject.into(), triple.predicate.into(), triple.object]
                    .map(|term| budget.track(term));
            let graph_name = graph.clone().unwrap_or_else(|| Some(budget.track(name(fact))));
            Ok(InternalQuad { subject, predicate, object, graph_name })
        });
        Some(quads.collect())
    };
    std::iter::from_fn(next_batch).flatten()
}
