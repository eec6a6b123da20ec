//! The catalogue as an RDF dataset. Triples are made from the records that a pattern's lookup finds.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet, VecDeque};
use std::rc::Rc;
use std::sync::Arc;

use isobroker_model::formats::rdf::{self, Kind, subject_of};
use isobroker_model::query::{Filter, Property, Query};
use isobroker_model::seams::{CatalogError, LinkGraph, Scan};
use oxrdf::{NamedNode, Term, TermRef};
use spareval::{InternalQuad, QueryableDataset};
use tokio::task::JoinHandle;

use super::budget::{Budget, Held, size};
use super::describer::{Described, Describer, Found};
use super::link_graphs;
use super::lookup::{Lookup, Wanted};
use super::waiter::Waiter;
use crate::things;

const RECORDS_AT_A_TIME: usize = 250;
const BATCHES_AHEAD: usize = 3;
/// How many descriptions are kept, for the patterns that follow the one that found them.
const REMEMBERED: usize = 1500;
/// A longer text is charged each time that an expression takes a copy of it.
const LONG_TEXT: usize = 64 << 10;
/// What it takes to remember that a triple was given.
const DIGEST_BYTES: usize = 32;

type Quads = Box<dyn Iterator<Item = Result<InternalQuad<Held>, CatalogError>>>;

/// A map that forgets its older half when it is full.
struct Recent<V>([HashMap<String, V>; 2]);

impl<V: Clone> Recent<V> {
    fn new() -> RefCell<Self> {
        RefCell::new(Self(Default::default()))
    }

    fn get(&self, key: &str) -> Option<V> {
        self.0.iter().find_map(|half| half.get(key)).cloned()
    }

    fn put(&mut self, key: String, value: V) {
        if self.0[0].len() >= REMEMBERED / 2 {
            self.0[1] = std::mem::take(&mut self.0[0]);
        }
        self.0[0].insert(key, value);
    }
}

struct Shared {
    describer: Arc<Describer>,
    runtime: Waiter,
    budget: Rc<Budget>,
    records: RefCell<Recent<Option<Arc<Described>>>>,
    /// The results of lookups that found few records.
    lookups: RefCell<Recent<Vec<Arc<Described>>>>,
    /// The graphs that make up the default graph, unless all do.
    merged: Option<Vec<Term>>,
}

#[derive(Clone)]
pub(super) struct Dataset(Rc<Shared>);

/// The descriptions of a scan's records, made ahead of the query on the other cores.
struct Batches {
    dataset: Dataset,
    scan: Arc<dyn Scan>,
    next: usize,
    ahead: VecDeque<JoinHandle<Found>>,
}

impl Iterator for Batches {
    type Item = Found;

    fn next(&mut self) -> Option<Found> {
        let shared = &self.dataset.0;
        // A query with a small LIMIT is over after the first few records.
        while self.ahead.len() < if self.next == 0 { 1 } else { BATCHES_AHEAD }
            && self.next < self.scan.total()
        {
            let start = self.next;
            self.next += if start == 0 { crate::http::LIGHT_PAGE } else { RECORDS_AT_A_TIME };
            let scan = Arc::clone(&self.scan);
            let describer = Arc::clone(&shared.describer);
            let positions = start..self.next;
            self.ahead.push_back(
                shared.runtime.spawn(async move { describer.describe(scan.entries(positions).await?).await }),
            );
            if start == 0 {
                break;
            }
        }
        Some(
            shared
                .runtime
                .block_on(self.ahead.pop_front()?)
                .unwrap_or_else(|error| Err(CatalogError::Engine(error.into()))),
        )
    }
}

impl Drop for Batches {
    fn drop(&mut self) {
        self.ahead.iter().for_each(JoinHandle::abort);
    }
}

impl Dataset {
    pub(super) fn new(
        describer: Describer,
        runtime: Waiter,
        budget: Rc<Budget>,
        merged: Option<Vec<Term>>,
    ) -> Self {
        Self(Rc::new(Shared {
            describer: Arc::new(describer),
            runtime,
            budget,
            records: Recent::new(),
            lookups: Recent::new(),
            merged,
        }))
    }

    /// How many records a pattern would have to look at.
    pub(super) fn estimate(&self, wanted: &Wanted<'_>) -> u64 {
        let describer = Arc::clone(&self.0.describer);
        match wanted.lookup(&describer.uris, Filter::All) {
            Lookup::Records(filter) | Lookup::Representatives(_, _, filter) => {
                self.0.runtime.block_on(describer.search(filter, 0)).map_or(u64::MAX, |(_, total)| total)
            }
            _ => 0,
        }
    }

    fn record(&self, identifier: String) -> Found {
        let Shared { describer, runtime, records, .. } = &*self.0;
        let known = records.borrow().get(&identifier);
        if let Some(known) = known {
            return Ok(known.into_iter().collect());
        }
        let found = runtime.block_on(async {
            Arc::clone(describer).describe(describer.catalog.get(vec![identifier.clone()]).await?).await
        })?;
        records.borrow_mut().put(identifier, found.first().cloned());
        Ok(found)
    }

    fn batches(&self, lookup: Lookup) -> Result<Box<dyn Iterator<Item = Found>>, CatalogError> {
        let Shared { describer, runtime, lookups, .. } = &*self.0;
        let once = |found| Ok(Box::new(std::iter::once(found)) as _);
        let (key, representatives, filter) = match lookup {
            Lookup::Nothing => return once(Ok(Vec::new())),
            Lookup::Record(identifier) => return once(self.record(identifier)),
            Lookup::Around(identifier, within) => {
                let referring = runtime
                    .block_on(describer.catalog.get(vec![identifier.clone()]))?
                    .pop()
                    .map(|entry| things::referring_to(&entry.record));
                let others = Filter::And(vec![
                    within,
                    referring.unwrap_or(Filter::Or(Vec::new())),
                    !things::records_of(Kind::Item, &identifier),
                ]);
                return Ok(Box::new(
                    std::iter::once(self.record(identifier)).chain(self.batches(Lookup::Records(others))?),
                ));
            }
            Lookup::Records(filter) => (format!("{filter:?}"), None, filter),
            Lookup::Representatives(kinds, text, filter) => {
                (format!("one of {filter:?}"), Some((kinds, text)), filter)
            }
        };
        let known = lookups.borrow().get(&key);
        if let Some(known) = known {
            return once(Ok(known));
        }
        let few = match &representatives {
            Some((kinds, text)) => {
                runtime.block_on(Arc::clone(describer).representatives(kinds, text, &filter))?
            }
            None => None,
        };
        let few = match few {
            Some(few) => few,
            None => {
                let scan: Arc<dyn Scan> =
                    runtime.block_on(describer.catalog.scan(Query::new(filter)))?.into();
                match scan.total() {
                    0 => Vec::new(),
                    total if total <= crate::http::LIGHT_PAGE => runtime.block_on(scan.entries(0..total))?,
                    _ => {
                        return Ok(Box::new(Batches {
                            dataset: self.clone(),
                            scan,
                            next: 0,
                            ahead: VecDeque::new(),
                        }));
                    }
                }
            }
        };
        let found = runtime.block_on(Arc::clone(describer).describe(few))?;
        if found.len() <= crate::http::LIGHT_PAGE {
            lookups.borrow_mut().put(key, found.clone());
        }
        once(Ok(found))
    }

    fn source_of(&self, graph: &Term) -> Option<String> {
        let Term::NamedNode(iri) = graph else { return None };
        iri.as_str().strip_prefix(&self.0.describer.uris.source_graph("")).map(str::to_owned)
    }
}

/// Picks the triples that match a pattern out of descriptions.
struct Matcher {
    dataset: Dataset,
    terms: [Option<Held>; 3],
    /// `None` for any named graph, and `Some(None)` for their union.
    graph: Option<Option<Held>>,
    /// Several records say the same of a person; the graph has it once.
    given: HashSet<u128>,
    item_prefix: String,
}

impl Matcher {
    fn quads(&mut self, described: &Arc<Described>) -> Vec<Result<InternalQuad<Held>, CatalogError>> {
        let Shared { budget, records, merged, .. } = &*self.dataset.0;
        budget.spend(0);
        let is_union = matches!(self.graph, Some(None));
        let is_other =
            |graph: &Term| !matches!(graph, Term::NamedNode(iri) if iri.as_str() == described.graph);
        if self.graph.iter().flatten().map(Held::term).any(is_other)
            || is_union && merged.as_ref().is_some_and(|graphs| graphs.iter().all(is_other))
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
                if !self.given.insert(rdf::digest(&(triple, (!is_union).then_some(&described.graph)))) {
                    continue;
                }
                budget.spend(DIGEST_BYTES);
            }
            let [subject, predicate, object] = [0, 1, 2]
                .map(|at| self.terms[at].clone().unwrap_or_else(|| budget.hold(terms[at].into_owned())));
            let graph_name = self
                .graph
                .clone()
                .unwrap_or_else(|| Some(budget.hold(NamedNode::new_unchecked(&described.graph).into())));
            quads.push(Ok(InternalQuad { subject, predicate, object, graph_name }));
        }
        if !quads.is_empty() && self.terms[0].is_none() {
            records.borrow_mut().put(described.identifier.clone(), Some(Arc::clone(described)));
        }
        quads
    }
}

impl Drop for Matcher {
    fn drop(&mut self) {
        self.dataset.0.budget.refund(self.given.len() * DIGEST_BYTES);
    }
}

impl<'a> QueryableDataset<'a> for Dataset {
    type InternalTerm = Held;
    type Error = CatalogError;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Held>,
        predicate: Option<&Held>,
        object: Option<&Held>,
        graph: Option<Option<&Held>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Held>, CatalogError>> + use<'a> {
        let uris = &self.0.describer.uris;
        let name = predicate.map(|predicate| match predicate.term() {
            Term::NamedNode(iri) => rdf::abbreviate(iri.as_str()).unwrap_or_else(|| iri.as_str().to_owned()),
            _ => String::new(),
        });
        let wanted = Wanted {
            subject: subject.map(Held::term),
            predicate: name.as_deref(),
            object: object.map(Held::term),
        };
        let lookup = match graph.flatten().map(|graph| self.source_of(graph.term())) {
            Some(None) => Lookup::Nothing,
            _ if link_graphs::is_theirs_alone(&wanted) => Lookup::Nothing,
            None if let (Some(None), Some(graphs)) = (graph, &self.0.merged) => {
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
        let terms = [subject, predicate, object].map(Option::<&Held>::cloned);
        let Shared { describer, runtime, budget, merged, .. } = &*self.0;
        let facts = link_graphs::quads(
            Arc::clone(describer),
            runtime.clone(),
            Rc::clone(budget),
            &wanted,
            graph.map(Option::<&Held>::cloned),
            merged.clone().filter(|_| matches!(graph, Some(None))),
        );
        let item_prefix = format!("{}/resource/item/", uris.base().unwrap_or_default());
        let mut matcher = Matcher {
            dataset: self.clone(),
            terms,
            graph: graph.map(Option::<&Held>::cloned),
            given: HashSet::new(),
            item_prefix,
        };
        let batches = self.batches(lookup).unwrap_or_else(|error| Box::new(std::iter::once(Err(error))));
        let records = batches.flat_map(|batch| {
            batch.map_or_else(|error| vec![Err(error)], |records| records.into_iter().map(Ok).collect())
        });
        Box::new(facts.chain(records.flat_map(move |record| {
            record.map_or_else(|error| vec![Err(error)], |record| matcher.quads(&record))
        }))) as Quads
    }

    fn internal_named_graphs(&self) -> impl Iterator<Item = Result<Held, CatalogError>> + use<'a> {
        let Shared { describer, runtime, budget, .. } = &*self.0;
        let graphs: Vec<_> = match runtime.block_on(describer.catalog.values(Property::Source, usize::MAX)) {
            Ok(sources) => sources
                .iter()
                .map(|source| {
                    Ok(budget
                        .hold(NamedNode::new_unchecked(describer.uris.source_graph(&source.value)).into()))
                })
                .collect(),
            Err(error) => vec![Err(error)],
        };
        let has_facts = |graph: &LinkGraph| link_graphs::has_facts(describer, runtime, *graph);
        let of_links = LinkGraph::ALL.into_iter().filter(has_facts).map(|graph| {
            Ok(budget.hold(NamedNode::new_unchecked(describer.uris.graph(graph.name())).into()))
        });
        graphs.into_iter().chain(of_links.collect::<Vec<_>>())
    }

    fn internalize_term(&self, term: Term) -> Result<Held, CatalogError> {
        Ok(self.0.budget.hold(term))
    }

    fn externalize_term(&self, term: Held) -> Result<Term, CatalogError> {
        self.0.budget.spend(Some(size(term.term())).filter(|size| *size > LONG_TEXT).unwrap_or(0));
        Ok(term.term().clone())
    }
}
