use super::write_json::{dataset, start_json};
use super::{Node, Resources, read, write_rdf};
use crate::Record;
use crate::formats::Interface::{Catalogue, LinkedData, OaiPmh, OpenSearch, RecordPage};
use crate::formats::descriptor::{
    Descriptor, PartIterator, Reader, TextFile, TextReader, WholeFile, Writer, is_below,
};
use crate::formats::list::{Frame, JsonArray, ListOutput};
use crate::formats::syntax::after_first_word;
use crate::formats::{Envelope, Format, ListInfo, ReadError, RecordError, rdf, write_dcat};

pub(in crate::formats) static DATA_JSON: Descriptor = Descriptor {
    media_type: "application/json",
    extension: "json",
    writer: Some(Writer { links_records: true, ..Writer::of_lists(open_json) }),
    offers: &[Catalogue.at(1), OpenSearch.at(9), RecordPage.at(7)],
    ..Descriptor::new("data.json", Reader::Text(TextReader::new(read_json)))
};

/// Its reader also takes N-Triples, N-Quads and TriG. Turtle is valid N3.
pub(in crate::formats) static TURTLE: Descriptor = Descriptor {
    other_extensions: &["n3"],
    reader: Reader::Text(TextReader {
        file: Some(TextFile { has_line: is_turtle_line, split: split_turtle }),
        ..TextReader::new(read_triples)
    }),
    offers: &[
        Catalogue.at(3),
        OpenSearch.at(10),
        LinkedData.at(1),
        LinkedData.at(5).named("n3").of_type("text/n3").labelled("N3"),
        LinkedData.at(6).named("n3").of_type("text/rdf+n3").alias(),
        LinkedData.at(7).of_type("application/x-turtle").alias(),
    ],
    ..rdf_syntax("Turtle", "text/turtle", "ttl")
};

pub(in crate::formats) static RDF_XML: Descriptor = Descriptor {
    namespace: Some("http://www.w3.org/ns/dcat#"),
    schema: Some("https://www.w3.org/ns/dcat.rdf"),
    has_namespace: |uri| is_below(uri, "http://www.w3.org/ns/dcat"),
    richness: 4,
    writer: Some(Writer {
        element: Some(|xml, record, _, uris| write_dcat(xml, record, uris)),
        ..RDF_WRITER
    }),
    offers: &[
        Catalogue.at(2),
        OaiPmh.at(6).named("dcat"),
        OpenSearch.at(11),
        LinkedData.at(2),
        LinkedData.at(9).named("xml").of_type("application/xml").alias(),
    ],
    ..rdf_syntax("RDF/XML", "application/rdf+xml", "rdf")
};

pub(in crate::formats) static N_TRIPLES: Descriptor =
    Descriptor { offers: &[LinkedData.at(4)], ..rdf_syntax("N-Triples", "application/n-triples", "nt") };

pub(in crate::formats) static N_QUADS: Descriptor = rdf_syntax("N-Quads", "application/n-quads", "nq");

pub(in crate::formats) static JSON_LD: Descriptor = Descriptor {
    offers: &[
        Catalogue.at(4),
        OpenSearch.at(12),
        LinkedData.at(3),
        LinkedData.at(8).named("json").of_type("application/json").alias(),
    ],
    ..rdf_syntax("JSON-LD", "application/ld+json", "jsonld")
};

const RDF_WRITER: Writer = Writer { links_records: true, ..Writer::of_lists(write_rdf::open) };

/// A record from any syntax of RDF is stored as N-Triples.
const fn rdf_syntax(label: &'static str, media_type: &'static str, extension: &'static str) -> Descriptor {
    Descriptor {
        media_type,
        extension,
        is_rdf: true,
        writer: Some(RDF_WRITER),
        ..Descriptor::new(label, Reader::Text(TextReader::new(read_triples)))
    }
}

fn read_json(text: &str, warnings: &mut Vec<String>) -> Result<Record, RecordError> {
    let node = Node::of_json(&serde_json::from_str(text)?);
    if node.fields.is_empty() {
        return Err(RecordError::Empty);
    }
    Ok(read::read(&node, false, warnings))
}

/// Reads the N-Triples of one resource, which is the subject of the first triple.
fn read_triples(text: &str, warnings: &mut Vec<String>) -> Result<Record, RecordError> {
    let triples = oxttl::NTriplesParser::new().lenient().for_slice(text).collect::<Result<Vec<_>, _>>()?;
    Ok(read::read(&Node::of_triples(&triples), true, warnings))
}

fn is_turtle_line(line: &[u8]) -> bool {
    let starts =
        |word: &str| line.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()));
    let is_iri = line.starts_with(b"<") && after_first_word(line).starts_with(b"://");
    is_iri || ["@prefix", "@base", "prefix ", "base <", "_:", "<urn:"].into_iter().any(starts)
}

fn split_turtle(file: WholeFile<'_>, envelope: &mut Envelope) -> Result<PartIterator, ReadError> {
    let mut graph = rdf::read_turtle(file.text, file.base)?;
    graph.decoding = file.decoding_warning.map(str::to_owned);
    Ok(Box::new(Resources::of(graph, Format::Turtle, file.limits, envelope)?))
}

fn open_json(_format: Format, output: &mut ListOutput, info: &ListInfo) -> Box<dyn Frame> {
    output.text = start_json(info);
    Box::new(JsonArray { write: |item| dataset(item.record, item.uris), is_in_object: !info.is_bare })
}
