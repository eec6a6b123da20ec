//! The values of the properties from which a search learns translations and places.

use std::collections::HashMap;

use xxhash_rust::xxh3::xxh3_64;

use super::stemming_language;
use crate::text::fold;
use crate::{BoundingBox, Keyword, Language, Record};

/// Longer texts are descriptions, and not names.
const MAX_NAME_BYTES: usize = 80;

/// A URI without what differs between its spellings.
fn concept_uri(keyword: &Keyword) -> Option<&str> {
    Some(keyword.uri.as_deref()?.split_once("://")?.1.trim_end_matches('/'))
}

/// Each label as `CONCEPT LANGUAGE LABEL`.
pub(super) fn keyword_labels(record: &Record) -> Vec<String> {
    let is_linked = |keyword: &&Keyword| keyword.uri.is_some() || keyword.text.versions().len() > 1;
    let keywords: Vec<_> = record.keywords.iter().filter(is_linked).collect();
    if keywords.is_empty() {
        return Vec::new();
    }
    let usual = stemming_language(record);
    // Some editors give every keyword the URI of its thesaurus. Such a URI has several labels in one language.
    let mut first_labels = HashMap::new();
    let mut shared = Vec::new();
    for keyword in &keywords {
        let (Some(uri), Some(first)) = (concept_uri(keyword), keyword.text.versions().first()) else {
            continue;
        };
        if *first_labels.entry((uri, first.language)).or_insert(&first.value) != &first.value {
            shared.push(uri);
        }
    }
    shared.sort_unstable();
    let mut labels = Vec::new();
    for keyword in keywords {
        let mut versions: Vec<_> = keyword.text.values().map(fold).collect();
        versions.sort_unstable();
        versions.dedup();
        let concept = match concept_uri(keyword).filter(|uri| shared.binary_search(uri).is_err()) {
            Some(uri) => xxh3_64(uri.as_bytes()),
            None if versions.len() > 1 => xxh3_64(versions.join("\n").as_bytes()),
            None => continue,
        };
        let names = keyword.text.versions().iter().filter(|it| is_name(&it.value));
        labels.extend(
            names.map(|it| format!("{concept:x} {} {}", it.language.unwrap_or(usual).code(), it.value)),
        );
    }
    labels
}

/// The concept, the language and the label in a value of [`keyword_labels`].
pub(crate) fn read_keyword_label(value: &str) -> Option<(&str, Language, &str)> {
    let (concept, rest) = value.split_once(' ')?;
    let (language, label) = rest.split_once(' ')?;
    Some((concept, Language::parse(language)?, label))
}

fn is_name(text: &str) -> bool {
    text.len() <= MAX_NAME_BYTES && !text.contains("://") && text.contains(char::is_alphabetic)
}

/// `WEST,SOUTH,EAST,NORTH NAME`. With several places or boxes, it is not known which belong together.
pub(super) fn named_extent(record: &Record) -> Option<String> {
    let [place] = record.places.as_slice() else { return None };
    let [BoundingBox { west, south, east, north }] = record.footprint.bounds()[..] else { return None };
    is_name(&place.code).then(|| format!("{west},{south},{east},{north} {}", place.code))
}

/// The box and the name in a value of [`named_extent`].
pub(crate) fn read_named_extent(value: &str) -> Option<(BoundingBox, &str)> {
    let (bounds, name) = value.split_once(' ')?;
    Some((bounds.parse().ok()?, name))
}
