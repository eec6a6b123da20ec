//! The stems of a record for a best match, each with its BM25F score rounded to one of a few levels.
//!
//! OpenSearch's own BM25 counts deleted documents, so two copies of a shard would order the results differently.
//! A term here is a level's letter, a language, a colon and a stem. A query gives each level a constant score.
//!
//! For a word inside a compound, each end of a long stem is a term too, so that no pattern starts with a wildcard.
//! In place of the colon it has a digit: the number of letters that were cut off.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use isobroker_model::query::{Part, Weight, WordTest};
use serde_json::{Value, json};

use super::rest::dsl;
use crate::storage::best_match;

pub(super) const FIELD: &str = "impacts";
pub(super) const LEVELS: u8 = 24;
/// Each stem is stored under this letter too, so that a filter needs one term for it.
const ANY_LEVEL: char = 'z';
/// The digit for this many letters or more.
const MAX_LETTERS_BEFORE: usize = 4;
/// OpenSearch refuses a regular expression whose automaton is too large, so a long list is sent in several.
const MAX_PARTS_IN_PATTERN: usize = 16;

fn letter(level: u8) -> char {
    char::from(b'a' + level)
}

/// The score in the middle of some levels.
pub(super) fn score(levels: &Range<u8>) -> f32 {
    f32::from(levels.start + levels.end) / 2.0 / f32::from(LEVELS)
}

/// How often each stem occurs in each field of a record.
#[derive(Default)]
pub(super) struct Mentions {
    counts: BTreeMap<String, [u32; best_match::FIELDS.len()]>,
    lengths: [u32; best_match::FIELDS.len()],
}

impl Mentions {
    pub(super) fn add(&mut self, field: Weight, language: &str, stem: &str) {
        self.counts.entry(format!("{language}:{stem}")).or_default()[field as usize] += 1;
        self.lengths[field as usize] += 1;
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = String> {
        self.counts.iter().flat_map(|(stem, counts)| {
            let fields = best_match::FIELDS.into_iter().zip(counts).zip(self.lengths);
            let frequency = fields
                .map(|((field, count), length)| *count as f32 * best_match::mention(field, length as f32));
            let level = (best_match::saturated(frequency.sum()) * f32::from(LEVELS)) as u8;
            let level = letter(level.min(LEVELS - 1));
            let (language, text) = stem.split_once(':').unwrap_or_default();
            let ends = Part::later_starts(language, text).map(move |(before, end)| {
                format!("{level}{language}{}{end}", before.min(MAX_LETTERS_BEFORE))
            });
            [level, ANY_LEVEL].map(|letter| format!("{letter}{stem}")).into_iter().chain(ends)
        })
    }
}

fn part_pattern(Part { stem, is_last, min_other_letters }: &Part) -> String {
    // No character of a word is special in a regular expression.
    let later = format!("{min_other_letters}-{MAX_LETTERS_BEFORE}");
    let text = &stem.text;
    if *is_last { format!("[{later}]{text}") } else { format!("[:{later}]{text}.{{{min_other_letters},}}") }
}

/// The queries for the stems that pass a test, at some levels or with `None` at any. A record must match one.
pub(super) fn queries(test: &WordTest, levels: Option<&Range<u8>>) -> Vec<Value> {
    // The ends of stems are stored only with their own level.
    let levels = levels.or(matches!(test, WordTest::Compound(_)).then_some(&(0..LEVELS)));
    let letters: String = levels.map_or(ANY_LEVEL.into(), |levels| levels.clone().map(letter).collect());
    let regexp = |pattern: String| json!({ "regexp": { FIELD: format!("[{letters}]{pattern}") } });
    match test {
        WordTest::Exact(_) => Vec::new(),
        WordTest::Stems(stems) => {
            let at_level =
                |letter| stems.iter().map(move |it| format!("{letter}{}:{}", it.language, it.text));
            vec![dsl::terms(FIELD, &letters.chars().flat_map(at_level).collect::<Vec<_>>())]
        }
        WordTest::Prefix(prefix) => vec![regexp(format!("...:{prefix}.*"))],
        WordTest::Compound(parts) => {
            let mut languages: BTreeMap<String, BTreeSet<&str>> = BTreeMap::new();
            parts
                .iter()
                .for_each(|it| _ = languages.entry(part_pattern(it)).or_default().insert(it.stem.language));
            let patterns = languages
                .into_iter()
                .map(|(pattern, tags)| format!("({}){pattern}", Vec::from_iter(tags).join("|")));
            let patterns: Vec<_> = patterns.collect();
            patterns
                .chunks(MAX_PARTS_IN_PATTERN)
                .map(|patterns| regexp(format!("({})", patterns.join("|"))))
                .collect()
        }
    }
}
