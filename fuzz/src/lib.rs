//! What the fuzz targets share.

use isobroker_model::Limits;
use isobroker_model::formats::{Format, ListWriter, Mapped, Origin, Part, Parts};

/// The records of a document.
pub fn read(input: &[u8]) -> Vec<Mapped> {
    let parts = Parts::new(input, Limits::default()).into_iter().flatten().flatten();
    let documents =
        parts.filter_map(|part| if let Part::Document(document) = part { Some(document) } else { None });
    documents.take(8).filter_map(|document| document.read(&Origin::new("fuzz", "input")).ok()).collect()
}

/// Panics unless the text is well-formed in the syntax of its media type.
pub fn check_syntax(media_type: &str, text: &str) {
    if media_type.contains("xml") {
        roxmltree::Document::parse(text).unwrap_or_else(|error| panic!("{error} in {text}"));
    } else if media_type.contains("json") {
        serde_json::from_str::<serde_json::Value>(text).unwrap_or_else(|error| panic!("{error} in {text}"));
    }
}

/// Whatever is read must survive the store, and be written well-formed. The input's length picks the format.
pub fn read_and_write(input: &[u8]) {
    let formats: Vec<_> = Format::ALL.iter().filter(|format| format.is_writable()).collect();
    let format = *formats[input.len() % formats.len()];
    for Mapped { record, original, .. } in read(input) {
        let stored = serde_json::to_vec(&record).expect("a record can be stored");
        assert_eq!(
            serde_json::from_slice::<isobroker_model::Record>(&stored).expect("and be loaded").identifier,
            record.identifier
        );
        let mut list = ListWriter::new(format);
        check_syntax(format.media_type(), &(list.push(&record, Some(&original)) + &list.finish()));
        original.read_again(&record).expect("an original can be mapped again");
    }
}
