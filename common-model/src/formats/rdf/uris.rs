//! The URIs of records, people and other resources in RDF.

use std::collections::HashMap;

use super::Kind;
use crate::formats::record_iri;
use crate::uri::encode_component;

/// Gives things their URIs: below a base URL, or without one as URNs.
#[derive(Clone, Debug, Default)]
pub struct Uris {
    base: Option<String>,
    /// The identifiers of the records that other records refer to, by [name](super::links_to).
    targets: HashMap<String, String>,
}

impl Uris {
    /// URIs below this base URL, which must have no final slash.
    pub fn below(base: &str) -> Self {
        Self { base: Some(crate::uri::valid_iri(base)), targets: HashMap::new() }
    }

    /// A copy that resolves each of these [names](super::links_to) to the identifier of a record.
    pub fn with_targets(&self, targets: HashMap<String, String>) -> Self {
        Self { base: self.base.clone(), targets }
    }

    /// URIs without their base, as [`Fact`](crate::seams::Fact)s have them.
    pub fn relative() -> Self {
        Self { base: Some(String::new()), targets: HashMap::new() }
    }

    /// The base URL. `None` if the URIs are URNs.
    pub fn base(&self) -> Option<&str> {
        self.base.as_deref()
    }

    pub(in crate::formats) fn resolved(&self, name: &str) -> Option<&str> {
        self.targets.get(&crate::model::mentions::normal_name(name)).map(String::as_str)
    }

    /// The address of a thing below `route`: `resource`, `page` or `data`.
    pub fn at(&self, route: &str, kind: Kind, id: &str) -> String {
        // Clients would treat `.` and `..` as relative path segments.
        let id = if id.bytes().all(|byte| byte == b'.') {
            format!("{id}...").into()
        } else {
            encode_component(id)
        };
        match &self.base {
            Some(base) => [base, "/", route, "/", kind.name(), "/", &id].concat(),
            None => format!("urn:isobroker:{}:{id}", kind.name()),
        }
    }

    /// The id in a path segment that is already percent-decoded.
    pub fn id_of_decoded(segment: &str) -> &str {
        segment.strip_suffix("...").filter(|_| segment.bytes().all(|byte| byte == b'.')).unwrap_or(segment)
    }

    /// The URI of the resource with this kind and id.
    pub fn of(&self, kind: Kind, id: &str) -> String {
        self.at("resource", kind, id)
    }

    /// The URI of a record. Without a base URL, it is built from the identifier alone.
    pub fn item(&self, identifier: &str) -> String {
        match &self.base {
            Some(_) => self.of(Kind::Item, identifier),
            None => record_iri(identifier),
        }
    }

    /// The kind and the id of the resource that one of our IRIs names. A fragment is ignored.
    pub fn thing(&self, iri: &str) -> Option<(Kind, String)> {
        let path = iri.strip_prefix(self.base()?)?.strip_prefix("/resource/")?;
        let (kind, id) = path.split('#').next()?.split_once('/')?;
        Some((
            Kind::named(kind)?,
            Self::id_of_decoded(&percent_encoding::percent_decode_str(id).decode_utf8_lossy()).to_owned(),
        ))
    }

    /// The URI of the whole catalogue.
    pub fn catalogue(&self) -> String {
        self.base().map_or_else(|| "urn:isobroker:catalogue".to_owned(), |base| format!("{base}/#catalogue"))
    }

    /// The URI of a named graph with results of reconciliation.
    pub fn graph(&self, name: &str) -> String {
        format!("{}/graph/{name}", self.base().unwrap_or("urn:isobroker:"))
    }

    /// The URI of the named graph with the records of a source.
    pub fn source_graph(&self, source: &str) -> String {
        format!("{}/graph/source/{}", self.base().unwrap_or("urn:isobroker:"), encode_component(source))
    }

    /// One of [our own terms](super::OWN_TERMS).
    pub fn term(&self, name: &str) -> String {
        format!("{}/vocabulary#{name}", self.base().unwrap_or("urn:isobroker:"))
    }
}
