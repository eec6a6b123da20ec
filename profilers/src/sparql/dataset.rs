//! The catalogue as an RDF dataset. Triples are made from the records that a pattern's lookup finds.

use std::rc::Rc;
use std::sync::Arc;

use isobroker_model::formats::rdf;
use isobroker_model::query::{Filter, Property};
use isobroker_model::seams::{CatalogError, LinkGraph};
use oxrdf::{NamedNode, Term};
use spareval::{InternalQuad, QueryableDataset};

use super::budget::{Budget, TrackedTerm, size};
use super::link_graphs;
use super::loader::Loader;
use super::lookup::{Lookup, LookupPattern};
use super::matcher::Matcher;

/// A longer text is charged to the budget each time that an expression copies it.
const LONG_TEXT_BYTES: usize = 64 << 10;

type Quads = Box<dyn Iterator<Item = Result<InternalQuad<TrackedTerm>, CatalogError>>>;

pub(super) struct Dataset {
    loader: Rc<Loader>,
    budget: Rc<Budget>,
    /// The graphs that make up the default graph. `None` means all graphs.
    merged: Option<Rc<[Term]>>,
}

impl Dataset {
    pub(super) fn new(loader: Loader, budget: Rc<Budget>, merged: Option<Rc<[Term]>>) -> Self {
        Self { loader: Rc::new(loader), budget, merged }
    }

    fn source_of(&self, graph: &Term) -> Option<String> {
        let Term::NamedNode(iri) = graph else { return None };
        iri.as_str().strip_prefix(&self.loader.describer.uris.source_graph("")).map(str::to_owned)
    }
}

impl<'a> QueryableDataset<'a> for Dataset {
    type InternalTerm = TrackedTerm;
    type Error = CatalogError;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&TrackedTerm>,
        predicate: Option<&TrackedTerm>,
        object: Option<&TrackedTerm>,
        graph: Option<Option<&TrackedTerm>>,
    ) -> impl Iterator<Item = Result<InternalQuad<TrackedTerm>, CatalogError>> + use<'a> {
        let uris = &self.loader.describer.uris;
        let name = predicate.map(|predicate| match predicate.term() {
            Term::NamedNode(iri) => rdf::abbreviate(iri.as_str()).unwrap_or_else(|| iri.as_str().to_owned()),
            _ => String::new(),
        });
        let wanted = LookupPattern {
            subject: subject.map(TrackedTerm::term),
            predicate: name.as_deref(),
            object: object.map(TrackedTerm::term),
        };
        let lookup = match graph.flatten().map(|graph| self.source_of(graph.term())) {
            Some(None) => Lookup::Nothing,
            _ if link_graphs::is_link_only(&wanted) => Lookup::Nothing,
            None if let (Some(None), Some(graphs)) = (graph, &self.merged) => {
                let sources = graphs.iter().filter_map(|graph| self.source_of(graph));
                wanted.lookup(
                    uris,
                    Filter::Or(sources.map(|source| Filter::is(Property::Source, &source)).collect()),
                )
            }
            source => wanted.lookup(
                uris,
                source.flatten().map_or(Filter::All, |source| Filter::is(Property::Source, &source)),
            ),
        };
        let terms = [subject, predicate, object].map(Option::<&TrackedTerm>::cloned);
        let Self { loader, budget, merged } = self;
        let Loader { describer, runtime, .. } = &**loader;
        let facts = link_graphs::quads(
            Arc::clone(describer),
            runtime.clone(),
            Rc::clone(budget),
            &wanted,
            graph.map(Option::<&TrackedTerm>::cloned),
            merged.clone().filter(|_| matches!(graph, Some(None))),
        );
        let mut matcher = Matcher::new(
            Rc::clone(loader),
            Rc::clone(budget),
            terms,
            graph.map(Option::<&TrackedTerm>::cloned),
            merged.clone(),
        );
        let batches = loader.batches(lookup).unwrap_or_else(|error| Box::new(std::iter::once(Err(error))));
        let records = batches.flat_map(|batch| {
            batch.map_or_else(|error| vec![Err(error)], |records| records.into_iter().map(Ok).collect())
        });
        Box::new(facts.chain(records.flat_map(move |record| {
            record.map_or_else(|error| vec![Err(error)], |record| matcher.quads(&record))
        }))) as Quads
    }

    fn internal_named_graphs(&self) -> impl Iterator<Item = Result<TrackedTerm, CatalogError>> + use<'a> {
        let Loader { describer, runtime, .. } = &*self.loader;
        let budget = &self.budget;
        let graphs: Vec<_> = match runtime.block_on(describer.catalog.values(Property::Source, usize::MAX)) {
            Ok(sources) => sources
                .iter()
                .map(|source| {
                    Ok(budget
                        .track(NamedNode::new_unchecked(describer.uris.source_graph(&source.value)).into()))
                })
                .collect(),
            Err(error) => vec![Err(error)],
        };
        let has_facts = |graph: &LinkGraph| link_graphs::has_facts(describer, runtime, *graph);
        let of_links = LinkGraph::ALL.into_iter().filter(has_facts).map(|graph| {
            Ok(budget.track(NamedNode::new_unchecked(describer.uris.graph(graph.name())).into()))
        });
        graphs.into_iter().chain(of_links.collect::<Vec<_>>())
    }

    fn internalize_term(&self, term: Term) -> Result<TrackedTerm, CatalogError> {
        Ok(self.budget.track(term))
    }

    fn externalize_term(&self, term: TrackedTerm) -> Result<Term, CatalogError> {
        self.budget.spend(Some(size(term.term())).filter(|size| *size > LONG_TEXT_BYTES).unwrap_or(0));
        Ok(term.term().clone())
    }
}
