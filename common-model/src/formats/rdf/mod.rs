//! Records as RDF, and RDF's syntaxes. `docs/linked-data.md` lists the vocabulary.

mod agents;
mod describe;
mod parse;
mod resource;
mod statements;
mod uris;
mod vocabulary;
mod writer;

pub use describe::describe;
pub(crate) use describe::describe_as_dcat;
pub(crate) use parse::{Graph, TermId, read_json_ld, read_turtle, read_xml};
pub use statements::{Statements, subject_of};
pub use uris::Uris;
pub use vocabulary::{OWN_TERMS, PREFIXES, abbreviate, expand};
pub use writer::RdfWriter;

pub use crate::model::mentions::{
    Kind, Mention, digest, known_as, links_to, mentions, normal_name, organisation_id, person_id,
};
