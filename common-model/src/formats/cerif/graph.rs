//! Rows joined into entities and links.
//!
//! Files of one folder often each have their own `org1`. An id therefore refers to the entity in the same file, unless
//! another file has more information about that entity.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::ResultKind;
use super::rows::{FEDERATED_ID, Field, Row, Tables};

/// The entities that a flat `cfFedId` can belong to; it does not say which.
const IDENTIFIED: [&str; 7] =
    ["cfResProd", "cfResPubl", "cfResPat", "cfPers", "cfOrgUnit", "cfProj", "cfFund"];

#[derive(Default)]
struct Node {
    kind: Box<str>,
    id: Box<str>,
    file: usize,
    /// The entity's own rows, and its links by table.
    rows: Vec<usize>,
    links: BTreeMap<Box<str>, Vec<usize>>,
}

/// How much information one file has about an entity.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Presence {
    is_declared: bool,
    is_described: bool,
}

#[derive(Default)]
pub(super) struct Graph {
    rows: Vec<(usize, Row)>,
    nodes: Vec<Node>,
    /// Nodes by file and key. An entity that a file only mentions resolves to the node of another file.
    own: HashMap<(usize, String), usize>,
    /// For each key, the node of the first file that has the most information.
    best: HashMap<String, usize>,
}

fn key(kind: &str, id: &str) -> String {
    [kind, "\n", id].concat()
}

impl Graph {
    pub(super) fn new(files: Vec<Tables>) -> Self {
        let mut rows = Vec::new();
        for (file, tables) in files.into_iter().enumerate() {
            // Exports repeat an entity for each product that has it.
            let mut seen = HashSet::new();
            let is_new: Vec<_> = tables.rows.iter().map(|row| seen.insert(row)).collect();
            rows.extend(
                tables.rows.into_iter().zip(is_new).filter(|(_, is_new)| *is_new).map(|(row, _)| (file, row)),
            );
        }
        let mut graph = Self::default();
        graph.add_nodes(&rows);
        for (index, (file, row)) in rows.iter().enumerate() {
            if row.is_link() {
                for node in graph.ends(*file, row) {
                    let links = graph.nodes[node].links.entry(row.table.clone()).or_default();
                    if links.last() != Some(&index) {
                        links.push(index);
                    }
                }
            } else if let Some(node) = row.subject().and_then(|(kind, id)| graph.find(*file, kind, &id)) {
                graph.nodes[node].rows.push(index);
            }
        }
        Self { rows, ..graph }
    }

    fn add_nodes(&mut self, rows: &[(usize, Row)]) {
        let mut mentions: Vec<(Node, Presence)> = Vec::new();
        let mut places = HashMap::new();
        for (file, row) in rows {
            let subject = match &*row.table {
                "cfPersName_Pers" => row.value("cfPersId").map(|id| ("cfPers", id.to_owned())),
                _ if row.is_link() => None,
                _ => row.subject(),
            };
            let Some((kind, id)) = subject else { continue };
            let place = *places.entry((*file, key(kind, &id))).or_insert_with(|| {
                mentions.push((
                    Node { kind: kind.into(), id: id.into(), file: *file, ..Node::default() },
                    Presence::default(),
                ));
                mentions.len() - 1
            });
            mentions[place].1.is_declared |= *row.table == *kind;
            mentions[place].1.is_described |= row.fields.len() > 1;
        }
        for (place, (node, presence)) in mentions.iter().enumerate() {
            let best = self.best.entry(key(&node.kind, &node.id)).or_insert(place);
            if *presence > mentions[*best].1 {
                *best = place;
            }
        }
        places.retain(|(_, key), place| mentions[*place].1 == mentions[self.best[key]].1);
        self.own = places;
        self.nodes = mentions.into_iter().map(|(node, _)| node).collect();
    }

    fn find(&self, file: usize, kind: &str, id: &str) -> Option<usize> {
        let place = (file, key(kind, id));
        self.own.get(&place).or_else(|| self.best.get(&place.1)).copied()
    }

    fn ends(&self, file: usize, row: &Row) -> Vec<usize> {
        let mut ends: Vec<_> = row
            .fields
            .iter()
            .filter(|field| !row.only_leads_to(field))
            .filter_map(|field| self.find(file, field.target()?.0, &field.value))
            .collect();
        if let Some(id) = row.value("cfInstId").filter(|_| *row.table == *FEDERATED_ID && ends.is_empty()) {
            ends.extend(IDENTIFIED.iter().find_map(|kind| self.find(file, kind, id)));
        }
        ends
    }

    pub(super) fn entity(&self, index: usize) -> Entity<'_> {
        Entity { graph: self, index }
    }

    /// Products, publications and patents, in the order of the files.
    pub(super) fn results(&self) -> impl Iterator<Item = Entity<'_>> {
        (0..self.nodes.len())
            .map(|index| self.entity(index))
            .filter(|it| ResultKind::of(it.kind()).is_some() && !it.node().rows.is_empty())
    }

    pub(super) fn row(&self, index: usize) -> &Row {
        &self.rows[index].1
    }

    /// Each end of a link whose target is missing.
    pub(super) fn dangling(&self) -> impl Iterator<Item = (&Row, &Field)> {
        let links = self.rows.iter().filter(|(_, row)| row.is_link());
        links.flat_map(move |(file, row)| {
            let is_dangling = move |field: &&Field| {
                field.target().is_some_and(|(kind, _)| self.find(*file, kind, &field.value).is_none())
            };
            row.fields.iter().filter(is_dangling).map(move |field| (row, field))
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Entity<'g> {
    graph: &'g Graph,
    pub(super) index: usize,
}

impl<'g> Entity<'g> {
    fn node(self) -> &'g Node {
        &self.graph.nodes[self.index]
    }

    pub(super) fn kind(self) -> &'g str {
        &self.node().kind
    }

    pub(super) fn id(self) -> &'g str {
        &self.node().id
    }

    pub(super) fn file(self) -> usize {
        self.node().file
    }

    pub(super) fn rows(self) -> &'g [usize] {
        &self.node().rows
    }

    pub(super) fn fields(self, name: &'g str) -> impl Iterator<Item = &'g Field> {
        self.rows()
            .iter()
            .flat_map(move |row| &self.graph.row(*row).fields)
            .filter(move |field| *field.name == *name)
    }

    pub(super) fn value(self, name: &'g str) -> Option<&'g str> {
        self.fields(name).next().map(|field| &*field.value)
    }

    /// The entity of another kind that has the same id, if there is one.
    pub(super) fn with_same_id(self, kind: &str) -> Option<Self> {
        self.graph.find(self.file(), kind, self.id()).map(|index| self.graph.entity(index))
    }

    /// Its links in the tables that pass the test, in the order of the document.
    pub(super) fn links_where(self, wanted: impl Fn(&str) -> bool) -> Vec<Link<'g>> {
        let tables = self.node().links.iter().filter(|(table, _)| wanted(table));
        let mut links: Vec<_> =
            tables.flat_map(|(_, rows)| rows).map(|index| Link { from: self, index: *index }).collect();
        links.sort_unstable_by_key(|link| link.index);
        links
    }

    /// Its links to entities of one kind, or with `Class` its classifications. The name has no `cf`.
    pub(super) fn links_to(self, kind: &str) -> Vec<Link<'g>> {
        let own = self.kind().trim_start_matches("cf");
        self.links_where(|table| {
            table
                .trim_start_matches("cf")
                .split_once('_')
                .is_some_and(|ends| ends == (own, kind) || ends == (kind, own))
        })
    }

    pub(super) fn federated_ids(self) -> Vec<Link<'g>> {
        self.links_where(|table| table == FEDERATED_ID)
    }
}

/// A link, seen from one of its ends.
#[derive(Clone, Copy)]
pub(super) struct Link<'g> {
    from: Entity<'g>,
    pub(super) index: usize,
}

impl<'g> Link<'g> {
    pub(super) fn row(self) -> &'g Row {
        self.from.graph.row(self.index)
    }

    pub(super) fn value(self, name: &str) -> Option<&'g str> {
        self.row().value(name)
    }

    fn find(self, kind: &str, id: &str) -> Option<Entity<'g>> {
        let graph = self.from.graph;
        graph.find(graph.rows[self.index].0, kind, id).map(|index| graph.entity(index))
    }

    /// The field that names the other end.
    pub(super) fn far_end(self) -> Option<&'g Field> {
        let is_near = |field: &Field, kind| kind == self.from.kind() && *field.value == *self.from.id();
        self.row().fields.iter().find(|field| field.target().is_some_and(|(kind, _)| !is_near(field, kind)))
    }

    pub(super) fn target(self) -> Option<Entity<'g>> {
        let field = self.far_end()?;
        self.find(field.target()?.0, &field.value)
    }

    /// For a link between two entities of one kind: whether it is seen from the first entity.
    pub(super) fn is_outgoing(self) -> bool {
        self.far_end().and_then(Field::target).is_some_and(|(_, end)| end != Some(b'1'))
    }

    pub(super) fn class(self) -> Option<Entity<'g>> {
        self.find("cfClass", &self.row().class_key()?)
    }

    pub(super) fn scheme(self) -> Option<Entity<'g>> {
        self.find("cfClassScheme", self.value("cfClassSchemeId")?)
    }
}
