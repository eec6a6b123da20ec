use serde_json::Value;

use super::read::{describes_resource, name, read};
use super::write::{feature, start_collection};
use crate::formats::Interface::{OpenSearch, RecordPage, ResultsPage};
use crate::formats::descriptor::{Descriptor, JsonRecords, Reader, TextReader, Writer};
use crate::formats::list::{Frame, JsonArray, ListOutput};
use crate::formats::{Envelope, Format, ListInfo, json_links};

pub(in crate::formats) static GEOJSON: Descriptor = Descriptor {
    media_type: "application/geo+json",
    extension: "geojson",
    writer: Some(Writer::of_lists(open_collection)),
    offers: &[OpenSearch.at(4), RecordPage.at(6), ResultsPage.at(3)],
    ..Descriptor::new("GeoJSON", Reader::Text(TextReader { json: Some(RECORDS), ..TextReader::new(read) }))
};

const RECORDS: JsonRecords = JsonRecords {
    lists: &["features", "collections"],
    is_record,
    is_metadata: describes_resource,
    name,
    read_envelope,
};

/// A feature, or a collection of STAC or of an OGC API.
fn is_record(object: &Value) -> bool {
    object["type"].as_str().is_some_and(|kind| kind.trim().eq_ignore_ascii_case("Feature"))
        || (object["extent"].is_object() && object["links"].is_array())
}

fn read_envelope(root: &Value, envelope: &mut Envelope) {
    json_links::read_next(root, envelope);
    let matched = root.get("numberMatched").unwrap_or(&root["context"]["matched"]);
    envelope.total = matched.as_u64().or_else(|| matched.as_str()?.trim().parse().ok());
}

fn open_collection(_format: Format, output: &mut ListOutput, info: &ListInfo) -> Box<dyn Frame> {
    output.text = start_collection(info);
    Box::new(JsonArray { write: |item| feature(item.record, item.links), is_in_object: true })
}
