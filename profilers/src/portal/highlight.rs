//! Marks the searched words in a text.

use std::collections::BTreeSet;
use std::ops::Range;

use isobroker_model::Language;
use isobroker_model::query::text::{fold, words};
use isobroker_model::query::{Filter, Stem, WordTest};
use maud::{Markup, html};

const EXCERPT_BYTES: usize = 300;
/// How much text an excerpt keeps before its first match.
const LEAD_BYTES: usize = 60;
/// Stemming every word would be slow, so a word is stemmed only if it has this many leading characters of a stem.
const START_CHARS: usize = 3;

pub(super) struct Highlighter {
    tests: Vec<WordTest>,
    starts: BTreeSet<String>,
}

impl Highlighter {
    pub(super) fn new(filter: &Filter) -> Self {
        let tests = filter.word_tests();
        let texts = tests.iter().flat_map(|test| -> Vec<&String> {
            match test {
                WordTest::Exact(words) => words.iter().collect(),
                WordTest::Stems(stems) => stems.iter().map(|stem| &stem.text).collect(),
                WordTest::Compound(parts) => parts.iter().map(|part| &part.stem.text).collect(),
                WordTest::Prefix(prefix) => vec![prefix],
            }
        });
        Self { starts: texts.map(|text| text.chars().take(START_CHARS).collect()).collect(), tests }
    }

    fn is_wanted(&self, word: &str, language: Language) -> bool {
        let folded = fold(word);
        if !self.starts.iter().any(|start| folded.contains(start)) {
            return false;
        }
        let stems = Stem::of(word, language.code());
        self.tests.iter().any(|test| match test {
            WordTest::Exact(words) => words.contains(&folded),
            WordTest::Prefix(prefix) => folded.starts_with(prefix),
            _ => stems.iter().any(|stem| test.accepts_stem(stem.language, &stem.text)),
        })
    }

    fn matches(&self, text: &str, language: Language) -> impl Iterator<Item = Range<usize>> {
        let mut end = 0;
        words(if self.starts.is_empty() { "" } else { text }).filter_map(move |(separator, word)| {
            end += separator.len() + word.len();
            self.is_wanted(word, language).then(|| end - word.len()..end)
        })
    }

    pub(super) fn finds(&self, text: &str, language: Language) -> bool {
        self.matches(text, language).next().is_some()
    }

    pub(super) fn marked(&self, text: &str, language: Language) -> Markup {
        let mut done = 0;
        html! {
            @for found in self.matches(text, language) {
                (text[std::mem::replace(&mut done, found.end)..found.start]) mark { (text[found]) }
            }
            (text[done..])
        }
    }

    /// A few lines around the first match, cut between words.
    pub(super) fn excerpt(&self, text: &str, language: Language) -> Markup {
        let first =
            self.matches(text, language).next().filter(|found| found.end > EXCERPT_BYTES - LEAD_BYTES);
        let start = first.map_or(0, |found| {
            let lead = text.ceil_char_boundary(found.start.saturating_sub(LEAD_BYTES));
            text[lead..found.start].find(' ').map_or(found.start, |space| lead + space + 1)
        });
        let rest = &text[start..];
        let max = &rest[..rest.floor_char_boundary(EXCERPT_BYTES)];
        let cut = max.rfind(' ').filter(|space| max.len() < rest.len() && *space > EXCERPT_BYTES / 2);
        let shown = &max[..cut.unwrap_or(max.len())];
        html! { @if start > 0 { "… " } (self.marked(shown, language)) @if shown.len() < rest.len() { " …" } }
    }
}
