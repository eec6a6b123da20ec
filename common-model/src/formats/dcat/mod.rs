//! DCAT, as `data.json` and as RDF. Both are read through the same tree, because their property names are the same.

mod descriptor;
mod frequency;
mod node;
mod read;
mod resources;
mod write_json;
mod write_rdf;

pub(super) use descriptor::{DATA_JSON, JSON_LD, N_QUADS, N_TRIPLES, RDF_XML, TURTLE};
pub(super) use frequency::authority_uri;
pub(super) use node::Node;
pub(super) use resources::Resources;

/// The last segment of a key or an IRI. Properties are matched by it, whatever their prefix or namespace.
pub(crate) fn local_name(name: &str) -> &str {
    name.rsplit(['#', '/', ':', '.']).next().unwrap_or(name)
}
