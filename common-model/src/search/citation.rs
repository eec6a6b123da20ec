//! Finds the record that a text names: by a DOI, by another identifier, or by the title in a pasted citation.

use std::collections::BTreeSet;

use super::forms::in_year;
use super::syntax::is_year;
use crate::Date;
use crate::model::mentions::normal_name;
use crate::query::{Comparison, Filter, Literal, Property, Test};
use crate::text::{fold, words};

/// The punctuation between the parts of a citation. A title may have it inside too.
const BOUNDARIES: [char; 16] =
    ['.', ':', ',', ';', '?', '!', '(', ')', '[', ']', '{', '}', '"', '\u{201c}', '\u{201d}', '\n'];
/// A shorter part of a text is too likely to be a title by chance.
const MIN_TITLE_WORDS: usize = 3;
/// A shorter title counts if the text also has a year of the record.
const MIN_DATED_TITLE_WORDS: usize = 2;
/// How many boundaries a title may have inside.
const MAX_TITLE_BOUNDARIES: usize = 6;
const MAX_CITATION_BYTES: usize = 3000;

/// The DOI in a text without white space, such as `doi:10.1000/182` or `(https://doi.org/10.1000%2F182).`
pub(super) fn doi_in(chunk: &str) -> Option<String> {
    let decoded = percent_encoding::percent_decode_str(chunk).decode_utf8_lossy();
    let doi = decoded.match_indices("10.").map(|(at, _)| &decoded[at..]).find(|doi| {
        doi[3..].split_once('/').is_some_and(|(registrant, suffix)| {
            let is_number = registrant.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
            registrant.len() >= 4 && is_number && suffix.contains(char::is_alphanumeric)
        })
    })?;
    let mut doi = doi.split(['?', '"', '}']).next()?;
    // A DOI may end in a bracket that it has opened.
    let is_stray = |doi: &str| match doi.chars().next_back() {
        Some(')') => doi.matches('(').count() < doi.matches(')').count(),
        last => last.is_some_and(|last| !last.is_alphanumeric()),
    };
    while is_stray(doi) {
        doi = &doi[..doi.floor_char_boundary(doi.len() - 1)];
    }
    Some(doi.to_lowercase())
}

/// Whether a text without white space is an address or a UUID, whose words mean nothing by themselves.
pub(super) fn is_code(chunk: &str) -> bool {
    crate::is_global_identifier(without_punctuation(chunk))
}

fn without_punctuation(chunk: &str) -> &str {
    chunk.trim_matches(|c: char| !c.is_alphanumeric() && c != '/')
}

fn long_words(text: &str) -> usize {
    words(text).filter(|(_, word)| word.len() > 1).count()
}

/// The parts of the text that may be a title, folded.
fn titles(text: &str) -> BTreeSet<String> {
    let text = &text[..text.floor_char_boundary(MAX_CITATION_BYTES)];
    let cuts: Vec<_> = text.match_indices(BOUNDARIES).map(|(at, mark)| (at, at + mark.len())).collect();
    let starts = [0].into_iter().chain(cuts.iter().map(|(_, after)| *after));
    let mut titles = BTreeSet::new();
    for (index, start) in starts.enumerate() {
        let ends =
            cuts[index..].iter().take(MAX_TITLE_BOUNDARIES).flat_map(|(before, after)| [*before, *after]);
        for title in ends.chain([text.len()]).map(|end| text[start..end].trim()) {
            let starts_well = title.starts_with(|c: char| c.is_alphanumeric() || "([".contains(c));
            let ends_well = !title.ends_with([',', ';', ':', '(', '[', '{', '}']);
            if starts_well && ends_well && long_words(title) >= MIN_DATED_TITLE_WORDS {
                titles.insert(fold(title));
            }
        }
    }
    titles
}

/// A filter for the records that the text names by an identifier, or with `by_title` by their title too.
pub(super) fn named(text: &str, by_title: bool) -> Option<Filter> {
    let equals = |property, value: &str| {
        Filter::Property(property, Test::Compare(Comparison::Equal, Literal::text(value, false)))
    };
    let chunks = text[..text.floor_char_boundary(MAX_CITATION_BYTES)].split_whitespace();
    let codes = chunks.filter(|chunk| !chunk.starts_with('-')).filter_map(|chunk| {
        doi_in(chunk).or_else(|| is_code(chunk).then(|| normal_name(without_punctuation(chunk))))
    });
    // A local identifier can be any text, so it counts only if it is the whole search and is more than a word.
    let whole = text.trim();
    let is_local = !whole.contains(char::is_whitespace) && words(whole).nth(1).is_some();
    let identifiers: BTreeSet<_> = codes.chain(is_local.then(|| normal_name(whole))).collect();
    let mut filters: Vec<_> = identifiers.iter().map(|it| equals(Property::KnownAs, it)).collect();
    let mut short_titles = Vec::new();
    for title in titles(if by_title { text } else { "" }) {
        let list = if long_words(&title) >= MIN_TITLE_WORDS { &mut filters } else { &mut short_titles };
        list.push(equals(Property::Title, &title));
    }
    let year = words(text).filter(|(_, word)| is_year(word)).find_map(|(_, word)| Date::parse(word));
    if let Some(year) = year.filter(|_| !short_titles.is_empty()) {
        filters.push(Filter::And(vec![Filter::Or(short_titles), in_year(Property::Date, year)]));
    }
    (!filters.is_empty()).then_some(Filter::Or(filters))
}
