//! DCAT, as `data.json` and as RDF. Both are read through one tree, since their names are the same.

mod descriptor;
mod frequency;
mod node;
mod read;
mod read_party;
mod resources;
mod write_json;
mod write_rdf;

pub(super) use descriptor::{DATA_JSON, JSON_LD, N_QUADS, N_TRIPLES, RDF_XML, TURTLE};
pub(super) use frequency::authority_uri;
pub(super) use node::Node;
pub(super) use resources::Resources;

/// The end of a key or an IRI, by which it is known whatever its prefix or namespace.
pub(crate) fn local_name(name: &str) -> &str {
    name.rsplit(['#', '/', ':', '.']).next().unwrap_or(name)
}
