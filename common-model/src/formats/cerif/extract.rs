//! Extracts each result from the tables, with all the rows that describe it.

use std::collections::{BTreeSet, HashSet};

use super::graph::{Entity, Graph, Link};
use super::vocabulary::{CITATION, ENTITY_SCHEME, MEASUREMENT_SCHEME, ROLE_SCHEME};
use super::{ROOT, ResultKind, Tables, read};
use crate::formats::{Document, Header};
use crate::xml::{Fragment, XmlWriter, ns};

/// One product, publication or patent, extracted from a set of CERIF documents.
#[derive(Debug)]
#[non_exhaustive]
pub struct Extract {
    /// The index of the document that declares the result.
    pub file: usize,
    /// The result and all the rows that describe it.
    pub document: Document,
    /// Whether one of the result's links has no target in any of the documents.
    pub has_dangling_link: bool,
}

/// The products, publications and patents of some CERIF documents, in document order.
pub struct Extracts {
    graph: Graph,
    results: std::vec::IntoIter<usize>,
    header: Option<Header>,
}

impl Extracts {
    /// Joins the tables of these documents, so that links between the documents resolve.
    pub fn new(files: Vec<Tables>) -> Self {
        let graph = Graph::new(files);
        let is_citation = |link: &Link<'_>| {
            link.value("cfClassSchemeId") == Some(ENTITY_SCHEME) && link.value("cfClassId") == Some(CITATION)
        };
        let results = graph.results().filter(|result| !result.links_to("Class").iter().any(is_citation));
        Self {
            results: results.map(|result| result.index).collect::<Vec<_>>().into_iter(),
            graph,
            header: None,
        }
    }

    pub(in crate::formats) fn with_header(self, header: Option<Header>) -> Self {
        // An OAI-PMH record is about one result; any others are its context.
        let results = self.results.take(if header.is_some() { 1 } else { usize::MAX });
        Self { header, results: results.collect::<Vec<_>>().into_iter(), graph: self.graph }
    }
}

impl Iterator for Extracts {
    type Item = Extract;

    fn next(&mut self) -> Option<Extract> {
        let result = self.graph.entity(self.results.next()?);
        let mut rows = BTreeSet::new();
        let mut visited = HashSet::new();
        let mut has_dangling_link = false;
        // A result of another kind with the same id affects the identifier of this result.
        let mut queue: Vec<_> = ResultKind::ALL
            .iter()
            .filter_map(|kind| result.with_same_id(kind.table()))
            .chain([result])
            .collect();
        while let Some(entity) = queue.pop() {
            if !visited.insert(entity.index) {
                continue;
            }
            rows.extend(entity.rows());
            for link in if entity.index == result.index {
                entity.links_where(|_| true)
            } else {
                describing_links(entity)
            } {
                rows.insert(link.index);
                has_dangling_link |= link.target().is_none()
                    && link.far_end().is_some_and(|end| read::needs_target(link.row(), end));
                queue.extend([link.target(), link.class(), link.scheme()].into_iter().flatten());
            }
        }
        let mut xml = XmlWriter::fragment();
        xml.tag(ROOT).attr("xmlns", ns::CERIF).with(|xml| {
            let others = rows.iter().filter(|row| result.rows().binary_search(row).is_err());
            result.rows().iter().chain(others).for_each(|row| self.graph.row(*row).write(xml));
        });
        let document = Document::new(Fragment::trusted(xml.finish()), self.header.clone());
        Some(Extract { file: result.file(), document, has_dangling_link })
    }
}

/// The links that describe an entity itself, and not its other results.
fn describing_links(entity: Entity<'_>) -> Vec<Link<'_>> {
    let kinds: &[&str] = match entity.kind() {
        "cfPers" => &["PersName", "EAddr", "PAddr", "OrgUnit"],
        "cfOrgUnit" => &["EAddr", "PAddr"],
        "cfProj" => &["Fund", "OrgUnit"],
        "cfFund" => &["OrgUnit"],
        _ => &["Class"],
    };
    let mut links: Vec<_> =
        kinds.iter().flat_map(|kind| entity.links_to(kind)).chain(entity.federated_ids()).collect();
    if matches!(entity.kind(), "cfPers" | "cfOrgUnit" | "cfMeas") {
        let is_ours =
            |link: &Link<'_>| link.value("cfClassSchemeId") == Some(MEASUREMENT_SCHEME) && link.is_outgoing();
        links.extend(entity.links_to("Meas").into_iter().filter(is_ours));
    }
    if entity.kind() == "cfMeas" {
        let parties = [entity.links_to("OrgUnit"), entity.links_to("Pers")].concat();
        links.extend(parties.into_iter().filter(|link| link.value("cfClassSchemeId") == Some(ROLE_SCHEME)));
    }
    links
}
