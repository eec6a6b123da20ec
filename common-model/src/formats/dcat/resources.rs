//! Cuts a graph into one description for each dataset, series or service.

use std::collections::{HashMap, HashSet, VecDeque};
use std::fmt::Write;

use oxrdf::{NamedNode, Term};

use super::local_name;
use super::node::MAX_DEPTH;
use crate::LimitError;
use crate::Limits;
use crate::formats::RecordError;
use crate::formats::document::Excerpt;
use crate::formats::rdf::{Graph, TermId};
use crate::formats::{Envelope, Format, Part, ReadError, Unreadable};

const RESOURCE_CLASSES: [&str; 4] = ["Dataset", "DataService", "DatasetSeries", "Resource"];
const CATALOGUE_CLASSES: [&str; 2] = ["Catalog", "Catalogue"];
/// These properties lead from a cited resource to many others that are unrelated to the record.
const NOT_FOLLOWED: [&str; 8] =
    ["broader", "narrower", "related", "hasTopConcept", "knows", "member", "publications", "aggregates"];

pub(in crate::formats) struct Resources {
    graph: Graph,
    format: Format,
    left: std::vec::IntoIter<TermId>,
    /// Resources and catalogues. The description of another resource stops at these nodes.
    bounds: HashSet<TermId>,
    catalogue_records: HashMap<TermId, TermId>,
    is_topic_of: TermId,
    max_bytes: u64,
}

impl Resources {
    pub(in crate::formats) fn of(
        mut graph: Graph,
        format: Format,
        limits: Limits,
        envelope: &mut Envelope,
    ) -> Result<Self, ReadError> {
        let is_topic_of =
            graph.intern(NamedNode::new_unchecked("http://xmlns.com/foaf/0.1/isPrimaryTopicOf").into());
        let mut resources = Vec::new();
        let mut catalogues = HashSet::new();
        let mut topics = Vec::new();
        let mut access_services = HashSet::new();
        let mut listed = Vec::new();
        for (subject, predicate, object) in graph.triples() {
            let iri = graph.text(predicate);
            let value = graph.text(object);
            let is_dcat = |iri: &str| iri.contains("/ns/dcat") || iri.contains("//schema.org/");
            match local_name(iri) {
                "type"
                    if predicate_is_type(iri)
                        && is_dcat(value)
                        && RESOURCE_CLASSES.contains(&local_name(value)) =>
                {
                    resources.push(subject)
                }
                "type"
                    if predicate_is_type(iri)
                        && is_dcat(value)
                        && CATALOGUE_CLASSES.contains(&local_name(value)) =>
                {
                    catalogues.extend([subject])
                }
                "dataset" if is_dcat(iri) => {
                    resources.push(object);
                    listed.push(object);
                }
                "accessService" => access_services.extend([object]),
                "primaryTopic" => topics.push((object, subject)),
                name if iri.contains("/hydra/")
                    || is_dcat(iri) && name.starts_with("next") && value.contains("page") =>
                {
                    envelope.is_hydra = true;
                    match name {
                        "next" | "nextPage" => envelope.next_page = Some(value.to_owned()),
                        "totalItems" => envelope.total = value.parse().ok(),
                        _ => {}
                    }
                }
                _ => {}
            }
        }
        let mut bounds = catalogues.clone();
        // A distribution's service that has no IRI, title or identifier is only a part of that distribution.
        resources.retain(|resource| {
            let names = |(predicate, _): &(TermId, TermId)| {
                ["title", "identifier"].contains(&local_name(graph.text(*predicate)))
            };
            !access_services.contains(resource)
                || !graph.text(*resource).is_empty()
                || graph.about(*resource).iter().any(names)
        });
        // A resource that has no statements except its type is described in another document.
        resources.retain(|resource| {
            graph.about(*resource).iter().any(|(predicate, _)| !predicate_is_type(graph.text(*predicate)))
                && bounds.insert(*resource)
        });
        let mut linked = HashSet::new();
        listed.retain(|dataset| !bounds.contains(dataset) && linked.insert(*dataset));
        envelope.linked_datasets = listed.into_iter().map(|dataset| graph.text(dataset).to_owned()).collect();
        envelope.linked_datasets.retain(|iri| !iri.is_empty());
        graph.faults.reverse();
        if let Some(first) = graph.faults.pop_if(|_| resources.is_empty()) {
            return Err(first);
        }
        if bounds.is_empty() && !envelope.is_hydra && envelope.linked_datasets.is_empty() {
            return Err(ReadError::NoCatalogue("RDF"));
        }
        envelope.is_list = true;
        envelope.is_dcat = true;
        let catalogue_records = topics.into_iter().filter(|(_, record)| !bounds.contains(record)).collect();
        let left = resources.into_iter();
        Ok(Self {
            graph,
            format,
            left,
            bounds,
            catalogue_records,
            is_topic_of,
            max_bytes: limits.record_bytes,
        })
    }

    /// The resource that a catalogue record is about, else the first.
    pub(in crate::formats) fn primary(&mut self) -> Option<Part> {
        if let Some(topic) =
            self.left.as_slice().iter().copied().find(|it| self.catalogue_records.contains_key(it))
        {
            self.left = vec![topic].into_iter();
        }
        self.next()
    }

    /// The statements about a node, in an order that does not depend on that of the file.
    fn statements(&self, subject: TermId, root: TermId) -> Vec<(TermId, TermId)> {
        let graph = &self.graph;
        let wanted = |(predicate, _): &(TermId, TermId)| match local_name(graph.text(*predicate)) {
            _ if subject == root => true,
            name if self.bounds.contains(&subject) => name == "identifier" || name == "title",
            name => !NOT_FOLLOWED.contains(&name),
        };
        let mut statements: Vec<_> = graph.about(subject).iter().copied().filter(wanted).collect();
        statements.extend(
            self.catalogue_records
                .get(&subject)
                .filter(|_| subject == root)
                .map(|record| (self.is_topic_of, *record)),
        );
        /// How many statements of a blank node decide its place in the order.
        const MAX_SORT_KEY_STATEMENTS: usize = 32;
        statements.sort_by_cached_key(|(predicate, object)| {
            let mut content: Vec<_> = match graph.term(*object) {
                // The order of creators and titles in a file is significant, so it is kept.
                _ if ["creator", "title"].contains(&local_name(graph.text(*predicate))) => Vec::new(),
                Term::BlankNode(_) => graph
                    .about(*object)
                    .iter()
                    .take(MAX_SORT_KEY_STATEMENTS)
                    .map(|(_, inner)| graph.text(*inner))
                    .collect(),
                _ => vec![graph.text(*object)],
            };
            content.sort_unstable();
            (graph.text(*predicate), content)
        });
        statements.dedup();
        statements
    }

    /// The N-Triples of a resource, with warnings about repairs. Fails if some of its triples are lost.
    fn describe(&self, root: TermId) -> Result<(String, Vec<String>), RecordError> {
        let mut numbers = HashMap::from([(root, 0)]);
        let mut queue = VecDeque::from([(root, 0)]);
        let mut text = String::new();
        while let Some((subject, depth)) = queue.pop_front() {
            for (predicate, object) in self.statements(subject, root) {
                let next = numbers.len();
                if *numbers.entry(object).or_insert(next) == next && depth < MAX_DEPTH {
                    queue.push_back((object, depth + 1));
                }
                for id in [subject, predicate, object] {
                    // Writing to a string cannot fail.
                    let _ = match self.graph.term(id) {
                        Term::BlankNode(_) => write!(text, "_:b{} ", numbers.get(&id).unwrap_or(&0)),
                        term => write!(text, "{term} "),
                    };
                }
                text.push_str(".\n");
                if text.len() as u64 > self.max_bytes {
                    return Err(LimitError::RecordBytes(self.max_bytes).into());
                }
            }
        }
        let own = numbers.keys().filter(|id| **id == root || self.graph.term(**id).is_blank_node());
        if let Some(cause) = own.filter_map(|id| self.graph.cut_short.get(id)).min() {
            return Err(RecordError::Other(cause.clone()));
        }
        let is_repaired = numbers.keys().any(|id| self.graph.repaired.contains(self.graph.text(*id)));
        let warning =
            "an element has both `rdf:resource` and text; the text was read as the resource's label";
        let decoding = self.graph.decoding.clone().filter(|_| !text.is_ascii());
        Ok((text, is_repaired.then(|| warning.to_owned()).into_iter().chain(decoding).collect()))
    }
}

fn predicate_is_type(iri: &str) -> bool {
    iri == oxrdf::vocab::rdf::TYPE.as_str()
}

impl Iterator for Resources {
    type Item = Part;

    /// Yields the resources, then the parse errors. It is not known which resource an error belongs to.
    fn next(&mut self) -> Option<Part> {
        let Some(root) = self.left.next() else {
            return self.graph.faults.pop().map(|fault| Part::Unreadable(Unreadable::because(fault)));
        };
        let graph = &self.graph;
        let value = |name| {
            graph
                .about(root)
                .iter()
                .filter(|(predicate, _)| local_name(graph.text(*predicate)) == name)
                .map(|(_, object)| graph.text(*object))
                .filter(|text| !text.is_empty())
                .min()
        };
        let name = Some(graph.text(root))
            .filter(|iri| !iri.is_empty())
            .or_else(|| value("identifier"))
            .or_else(|| value("title"));
        let name = name.map(str::to_owned);
        Some(match self.describe(root) {
            Ok((text, warnings)) => {
                Part::Document(Excerpt { format: self.format, text, line: 0, name, warnings }.into())
            }
            Err(cause) => Part::Unreadable(Unreadable { identifier: name, ..Unreadable::because(cause) }),
        })
    }
}
