//! A resource as a tree of local names.

use std::collections::HashMap;

use oxrdf::{NamedOrBlankNodeRef, Term, Triple};
use serde_json::Value;

use super::local_name;
use crate::formats::printable;
use crate::{Language, Text};

/// The longest path that is read: a dataset, its distribution, the service, the publisher, and the address.
pub(in crate::formats) const MAX_DEPTH: usize = 4;
/// A graph with shared nodes can expand into a much larger tree, so the size of the tree is limited.
const MAX_NODES_PER_TRIPLE: usize = 16;

#[derive(Debug, Default)]
pub(in crate::formats) struct Node {
    /// The literal, or the IRI.
    pub(in crate::formats) value: Option<String>,
    pub(in crate::formats) language: Option<Language>,
    /// Names are in lower case. `rdf:type` is `@type`.
    pub(in crate::formats) fields: Vec<(String, Node)>,
}

impl Node {
    fn literal(text: &str, language: Option<&str>) -> Self {
        let value = Some(printable(text).trim().to_owned()).filter(|text| !text.is_empty());
        Self { value, language: language.and_then(Language::parse), fields: Vec::new() }
    }

    pub(in crate::formats) fn of_json(value: &Value) -> Self {
        let members = match value {
            Value::String(text) => return Self::literal(text, None),
            Value::Object(members)
                if !["coordinates", "geometries", "features"]
                    .iter()
                    .any(|name| members.contains_key(*name)) =>
            {
                members
            }
            Value::Null => return Self::default(),
            other => return Self::literal(&other.to_string(), None),
        };
        let own = members.get("@value").or_else(|| members.get("@id")).map(Self::of_json).unwrap_or_default();
        let mut node = Self {
            language: members.get("@language").and_then(Value::as_str).and_then(Language::parse),
            ..own
        };
        for (key, value) in members.iter().filter(|(key, _)| !key.starts_with('@') || *key == "@type") {
            node.add_json(&local_name(key).to_lowercase(), value);
        }
        node
    }

    fn add_json(&mut self, name: &str, value: &Value) {
        /// The length of a tag such as `en-GB`.
        const MAX_LANGUAGE_TAG_LENGTH: usize = 5;
        let is_translated = ["title", "description", "keyword", "name", "preflabel"].contains(&name);
        match value {
            // A bare list of numbers is a box.
            Value::Array(items) if name != "spatial" || !items.iter().all(Value::is_number) => {
                items.iter().for_each(|item| self.add_json(name, item))
            }
            Value::Object(versions)
                if is_translated
                    && versions.keys().all(|tag| {
                        tag.len() <= MAX_LANGUAGE_TAG_LENGTH && Language::parse(tag).is_some()
                    }) =>
            {
                for (tag, version) in versions {
                    let start = self.fields.len();
                    self.add_json(name, version);
                    self.fields[start..]
                        .iter_mut()
                        .for_each(|(_, node)| node.language = Language::parse(tag));
                }
            }
            _ => self.add(name.to_owned(), Self::of_json(value)),
        }
    }

    fn add(&mut self, name: String, node: Self) {
        if node.value.is_some() || !node.fields.is_empty() {
            self.fields.push((name, node));
        }
    }

    pub(in crate::formats) fn of_triples(triples: &[Triple]) -> Self {
        let mut by_subject: HashMap<_, Vec<_>> = HashMap::new();
        triples.iter().for_each(|triple| by_subject.entry(triple.subject.as_ref()).or_default().push(triple));
        let mut builder =
            TreeBuilder { by_subject, path: Vec::new(), nodes_left: triples.len() * MAX_NODES_PER_TRIPLE };
        triples.first().map(|first| builder.resource(first.subject.as_ref())).unwrap_or_default()
    }

    /// The fields with these names, in the order of the names.
    pub(in crate::formats) fn all<'a>(&'a self, names: &'a [&'a str]) -> impl Iterator<Item = &'a Node> {
        names
            .iter()
            .flat_map(|name| self.fields.iter().filter(move |(own, _)| own == name).map(|(_, node)| node))
    }

    pub(in crate::formats) fn values<'a>(&'a self, names: &'a [&'a str]) -> impl Iterator<Item = &'a str> {
        self.all(names).filter_map(|node| node.value.as_deref())
    }

    pub(in crate::formats) fn first<'a>(&'a self, names: &'a [&'a str]) -> Option<&'a str> {
        self.values(names).next()
    }

    /// The value, if it is an IRI that means something outside its file.
    pub(in crate::formats) fn iri(&self) -> Option<&str> {
        self.value.as_deref().filter(|value| {
            crate::is_global_identifier(value) && value.contains(':') && !value.starts_with("file:")
        })
    }

    /// The first of these fields that has a value, in all its languages. `own` is the language of the record.
    pub(in crate::formats) fn text(&self, names: &[&str], own: Option<Language>) -> Text {
        let mut text = Text::default();
        for name in names {
            let mut versions: Vec<_> = self
                .fields
                .iter()
                .filter(|(it, _)| it == name)
                .map(|(_, node)| (node.language.filter(|it| Some(*it) != own), node))
                .collect();
            versions.sort_by_key(|(language, _)| language.is_some());
            versions.into_iter().for_each(|(language, node)| {
                text.append(language, node.value.as_deref().unwrap_or_default())
            });
            if !text.is_empty() {
                break;
            }
        }
        text
    }

    /// The label of the node, or its value if it is a literal.
    pub(in crate::formats) fn label(&self, own: Option<Language>) -> Text {
        self.text(&["name", "fn", "preflabel", "label", "title", "value", "description"], own).or_else(|| {
            let mut text = Text::default();
            if let Some(value) = self.value.as_deref()
                && self.iri().is_none()
                && !value.starts_with("file:")
            {
                text.add(self.language.filter(|it| Some(*it) != own), value);
            }
            text
        })
    }

    pub(in crate::formats) fn has_type(&self, names: &[&str]) -> bool {
        self.values(&["@type"])
            .any(|class| names.iter().any(|name| local_name(class).eq_ignore_ascii_case(name)))
    }

    /// Collects every literal of the tree, except geometries.
    pub(in crate::formats) fn words(&self, found: &mut Vec<String>) {
        for (_, node) in self.fields.iter().filter(|(name, _)| name != "@type" && name != "spatial") {
            found.extend(node.value.clone().filter(|_| node.iri().is_none()));
            node.words(found);
        }
    }
}

struct TreeBuilder<'a> {
    by_subject: HashMap<NamedOrBlankNodeRef<'a>, Vec<&'a Triple>>,
    path: Vec<NamedOrBlankNodeRef<'a>>,
    nodes_left: usize,
}

impl<'a> TreeBuilder<'a> {
    fn resource(&mut self, subject: NamedOrBlankNodeRef<'a>) -> Node {
        let mut node = match subject {
            NamedOrBlankNodeRef::NamedNode(iri) => Node::literal(iri.as_str(), None),
            NamedOrBlankNodeRef::BlankNode(_) => Node::default(),
        };
        if self.path.len() > MAX_DEPTH || self.path.contains(&subject) || self.nodes_left == 0 {
            return node;
        }
        let triples = self.by_subject.get(&subject).cloned().unwrap_or_default();
        self.nodes_left = self.nodes_left.saturating_sub(triples.len());
        self.path.push(subject);
        for triple in triples {
            let name = if triple.predicate == oxrdf::vocab::rdf::TYPE {
                "@type".to_owned()
            } else {
                local_name(triple.predicate.as_str()).to_lowercase()
            };
            let object = match &triple.object {
                Term::Literal(literal) => Node::literal(literal.value(), literal.language()),
                Term::NamedNode(iri) => self.resource(iri.as_ref().into()),
                Term::BlankNode(blank) => self.resource(blank.as_ref().into()),
            };
            node.add(name, object);
        }
        self.path.pop();
        node
    }
}
