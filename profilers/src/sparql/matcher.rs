//! Selects the triples of a record that match a pattern.

use std::collections::HashSet;
use std::rc::Rc;
use std::sync::Arc;

use isobroker_model::formats::rdf::{self, subject_of};
use isobroker_model::seams::CatalogError;
use oxrdf::{NamedNode, Term, TermRef};
use spareval::InternalQuad;

use super::budget::{Budget, TrackedTerm};
use super::describer::RecordTriples;
use super::loader::Loader;

/// The memory that is needed to remember one returned triple.
const DIGEST_BYTES: usize = 32;

pub(super) struct Matcher {
    loader: Rc<Loader>,
    budget: Rc<Budget>,
    /// The subject, the predicate and the object. `None` matches any term.
    terms: [Option<TrackedTerm>; 3],
    /// `None` for any named graph, and `Some(None)` for their union.
    graph: Option<Option<TrackedTerm>>,
    /// The graphs that make up the union. `None` means all graphs.
    merged: Option<Rc<[Term]>>,
    /// Digests of the returned triples. Several records can repeat a triple about a person, but a graph has it once.
    returned: HashSet<u128>,
    item_prefix: String,
}

impl Matcher {
    pub(super) fn new(
        loader: Rc<Loader>,
        budget: Rc<Budget>,
        terms: [Option<TrackedTerm>; 3],
        graph: Option<Option<TrackedTerm>>,
        merged: Option<Rc<[Term]>>,
    ) -> Self {
        let item_prefix = format!("{}/resource/item/", loader.describer.uris.base().unwrap_or_default());
        Self { loader, budget, terms, graph, merged, returned: HashSet::new(), item_prefix }
    }

    pub(super) fn quads(
        &mut self,
        described: &Arc<RecordTriples>,
    ) -> Vec<Result<InternalQuad<TrackedTerm>, CatalogError>> {
        let budget = &self.budget;
        budget.spend(0);
        let is_union = matches!(self.graph, Some(None));
        let is_other =
            |graph: &Term| !matches!(graph, Term::NamedNode(iri) if iri.as_str() == described.graph);
        if self.graph.iter().flatten().map(TrackedTerm::term).any(is_other)
            || is_union && self.merged.as_ref().is_some_and(|graphs| graphs.iter().all(is_other))
        {
            return Vec::new();
        }
        let mut quads = Vec::new();
        for triple in &described.triples {
            let terms: [TermRef<'_>; 3] =
                [triple.subject.as_ref().into(), triple.predicate.as_ref().into(), triple.object.as_ref()];
            if [1, 0, 2]
                .into_iter()
                .any(|at| self.terms[at].as_ref().is_some_and(|wanted| wanted.term().as_ref() != terms[at]))
            {
                continue;
            }
            if !subject_of(triple).starts_with(&self.item_prefix) {
                if !self.returned.insert(rdf::digest(&(triple, (!is_union).then_some(&described.graph)))) {
                    continue;
                }
                budget.spend(DIGEST_BYTES);
            }
            let [subject, predicate, object] = [0, 1, 2]
                .map(|at| self.terms[at].clone().unwrap_or_else(|| budget.track(terms[at].into_owned())));
            let graph_name = self
                .graph
                .clone()
                .unwrap_or_else(|| Some(budget.track(NamedNode::new_unchecked(&described.graph).into())));
            quads.push(Ok(InternalQuad { subject, predicate, object, graph_name }));
        }
        if !quads.is_empty() && self.terms[0].is_none() {
            self.loader.cache(described);
        }
        quads
    }
}

impl Drop for Matcher {
    fn drop(&mut self) {
        self.budget.refund(self.returned.len() * DIGEST_BYTES);
    }
}
