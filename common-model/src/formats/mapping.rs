//! Chooses the reader for one record, and normalises the record that it returns.

use std::collections::HashSet;

use super::descriptor::{Reader, Reading, xml_readers};
use super::{Format, RecordError};
use crate::Record;
use crate::xml::Element;

/// Detects the format of an element, and maps it.
pub(super) fn read_root(
    root: Element<'_>,
    warnings: &mut Vec<String>,
) -> Result<(Format, Reading), RecordError> {
    let strongest = xml_readers().min_by_key(|(_, reader)| std::cmp::Reverse(reader.matches(root)));
    let (format, reader) = strongest.ok_or(RecordError::Empty)?;
    let mut reading = (reader.read)(root, warnings);
    normalise(&mut reading.record, format, warnings);
    reading.record.other_text = other_text((reader.search_texts)(root).into_iter(), &reading.record);
    Ok((format, reading))
}

/// Maps one record that is not XML.
pub(super) fn read_text(
    format: Format,
    text: &str,
    warnings: &mut Vec<String>,
) -> Result<Record, RecordError> {
    let Reader::Text(reader) = &format.descriptor().reader else {
        return Err(RecordError::WrongSyntax(format));
    };
    let mut record = (reader.read)(text, warnings)?;
    normalise(&mut record, format, warnings);
    let pieces = std::mem::take(&mut record.other_text);
    record.other_text = other_text(pieces.iter().map(String::as_str), &record);
    Ok(record)
}

fn normalise(record: &mut Record, format: Format, warnings: &mut Vec<String>) {
    if record.title.is_empty() {
        warnings.push("record has no title".to_owned());
    }
    record.locate_affiliations(|text| crate::places::Gazetteer::built_in().locate(text));
    let parties = format.descriptor().keeps_equal_parties.then(|| std::mem::take(&mut record.parties));
    record.drop_repeats();
    record.parties.extend(parties.into_iter().flatten());
}

/// The pieces of the document's text that a search of the model would miss.
fn other_text<'a>(pieces: impl Iterator<Item = &'a str>, record: &'a Record) -> Vec<String> {
    let mut known = HashSet::with_capacity(128);
    crate::query::for_each_text(record, |_, text| {
        known.insert(text);
    });
    // Coordinates, sizes and dates are searched by other means, and would only make the index larger.
    let has_words = |piece: &&str| piece.chars().any(|c| c.is_alphabetic() && !"TZEe".contains(c));
    pieces.filter(has_words).filter(|piece| known.insert(piece)).map(str::to_owned).collect()
}
