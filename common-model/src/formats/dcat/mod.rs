//! DCAT, as `data.json` and as RDF. Both are read through one tree, since their names are the same.

mod frequency;
mod json_parts;
mod node;
mod read;
mod read_party;
mod resources;
mod write_json;
mod write_rdf;

pub(super) use frequency::authority_uri;
pub(super) use json_parts::JsonParts;
use node::Node;
pub(super) use resources::Resources;
pub(super) use write_json::{dataset, start_json};
pub(super) use write_rdf::RdfCatalogue;

use crate::Record;

pub(super) fn read_json(text: &str, warnings: &mut Vec<String>) -> Result<Record, String> {
    let value: serde_json::Value =
        serde_json::from_str(text).map_err(|cause| format!("it is not valid JSON: {cause}"))?;
    let node = Node::of_json(&value);
    if node.fields.is_empty() {
        return Err("it is an empty record".to_owned());
    }
    Ok(read::read(&node, false, warnings))
}

/// Reads the N-Triples of one resource, which is the subject of the first.
pub(super) fn read_triples(text: &str, warnings: &mut Vec<String>) -> Result<Record, String> {
    let triples = oxttl::NTriplesParser::new().lenient().for_slice(text).collect::<Result<Vec<_>, _>>();
    Ok(read::read(&Node::of_triples(&triples.map_err(|cause| cause.to_string())?), true, warnings))
}

/// The end of a key or an IRI, by which it is known whatever its prefix or namespace.
pub(crate) fn local_name(name: &str) -> &str {
    name.rsplit(['#', '/', ':', '.']).next().unwrap_or(name)
}
