//! Writes RDF incrementally, in any of its syntaxes.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, PoisonError};
use std::{fmt, io};

use oxjsonld::{JsonLdSerializer, WriterJsonLdSerializer};
use oxrdf::{GraphNameRef, NamedNodeRef, Triple};
use oxrdfxml::{RdfXmlSerializer, WriterRdfXmlSerializer};
use oxttl::TurtleSerializer;
use oxttl::turtle::WriterTurtleSerializer;

use super::PREFIXES;
use crate::formats::Format;

/// How many triples are remembered, so that an organisation is not described again with each of its records.
const MAX_REMEMBERED_TRIPLES: usize = 200_000;

/// The serializers own their output until they finish; this lets us take it as it comes.
#[derive(Clone, Default)]
struct Buffer(Arc<Mutex<Vec<u8>>>);

impl Buffer {
    fn take(&self) -> String {
        let bytes = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        String::from_utf8(bytes).unwrap_or_default()
    }
}

impl io::Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

enum Serializer {
    Turtle(WriterTurtleSerializer<Buffer>),
    Xml(WriterRdfXmlSerializer<Buffer>),
    JsonLd(WriterJsonLdSerializer<Buffer>),
    Lines { with_graphs: bool },
}

/// Serializes triples incrementally, and omits those that it has written recently.
pub struct RdfWriter {
    serializer: Serializer,
    buffer: Buffer,
    written: HashSet<u128>,
}

impl fmt::Debug for RdfWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RdfWriter").finish_non_exhaustive()
    }
}

impl RdfWriter {
    /// A format that is not RDF gives N-Triples.
    pub fn new(format: Format) -> Self {
        macro_rules! with_prefixes {
            ($serializer:ident) => {
                PREFIXES
                    .iter()
                    .try_fold($serializer::new(), |it, (prefix, iri)| it.with_prefix(*prefix, *iri))
                    .unwrap_or_default()
            };
        }
        let buffer = Buffer::default();
        let serializer = match format {
            Format::Turtle => Serializer::Turtle(with_prefixes!(TurtleSerializer).for_writer(buffer.clone())),
            Format::RdfXml => Serializer::Xml(with_prefixes!(RdfXmlSerializer).for_writer(buffer.clone())),
            // With prefixes, a harvested `geo:` or `dct:` URI would be expanded.
            Format::JsonLd => Serializer::JsonLd(JsonLdSerializer::new().for_writer(buffer.clone())),
            _ => Serializer::Lines { with_graphs: format == Format::NQuads },
        };
        Self { serializer, buffer, written: HashSet::new() }
    }

    /// Adds triples, and returns the next piece of the document. Only N-Quads shows the graph.
    pub fn push(&mut self, triples: &[Triple], graph: Option<&str>) -> String {
        use io::Write;
        let graph = graph.filter(|_| matches!(self.serializer, Serializer::Lines { with_graphs: true }));
        let graph = graph.map_or(GraphNameRef::DefaultGraph, |iri| NamedNodeRef::new_unchecked(iri).into());
        if self.written.len() > MAX_REMEMBERED_TRIPLES {
            self.written.clear();
        }
        let mut order: Vec<_> = triples.iter().collect();
        let first = triples.first().map(|triple| &triple.subject);
        order.sort_by_key(|triple| (Some(&triple.subject) != first, super::statements::subject_of(triple)));
        for quad in order.into_iter().map(|triple| triple.as_ref().in_graph(graph)) {
            if !self.written.insert(crate::model::mentions::digest(&quad)) {
                continue;
            }
            // Writing to memory cannot fail, and all our predicates are valid XML names.
            let _ = match &mut self.serializer {
                Serializer::Turtle(turtle) => turtle.serialize_triple(quad),
                Serializer::Xml(xml) => xml.serialize_triple(quad),
                Serializer::JsonLd(json) => json.serialize_quad(quad),
                Serializer::Lines { .. } => self.buffer.write_all(format!("{quad} .\n").as_bytes()),
            };
        }
        self.buffer.take()
    }

    /// The rest of the document.
    pub fn finish(self) -> String {
        let _ = match self.serializer {
            Serializer::Turtle(turtle) => turtle.finish(),
            Serializer::Xml(xml) => xml.finish(),
            Serializer::JsonLd(json) => json.finish(),
            Serializer::Lines { .. } => return self.buffer.take(),
        };
        self.buffer.take() + "\n"
    }
}
