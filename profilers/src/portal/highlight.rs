//! Marks the searched words in a text.

use std::borrow::Cow;
use std::ops::Range;

use isobroker_model::Language;
use isobroker_model::query::text::{fold, words};
use isobroker_model::query::{Filter, stems};
use maud::{Markup, html};

const EXCERPT_BYTES: usize = 300;
/// How much text an excerpt keeps before its first match.
const LEAD_BYTES: usize = 60;
/// Stemming every word would be slow, so a word is stemmed only if this many leading bytes match a search word.
const COMMON_PREFIX_BYTES: usize = 3;

/// A word's stem in each language.
type Stems<'a> = Vec<(&'static str, Cow<'a, str>)>;

pub(super) struct Highlighter<'a>(Vec<(&'a str, Stems<'a>)>);

impl<'a> Highlighter<'a> {
    pub(super) fn new(filter: &'a Filter) -> Self {
        Self(filter.ranking_words().into_iter().map(|word| (word, stems(word).collect())).collect())
    }

    fn is_wanted(&self, word: &str, language: Language) -> bool {
        let folded = fold(word);
        self.0.iter().any(|(wanted, wanted_stems)| {
            let starts_alike =
                folded.bytes().take(COMMON_PREFIX_BYTES).eq(wanted.bytes().take(COMMON_PREFIX_BYTES));
            let stem = || stems(&folded).find(|(tag, _)| *tag == language.code());
            folded == *wanted || (starts_alike && stem().is_some_and(|stem| wanted_stems.contains(&stem)))
        })
    }

    fn matches(&self, text: &str, language: Option<Language>) -> impl Iterator<Item = Range<usize>> {
        let mut end = 0;
        words(if self.0.is_empty() { "" } else { text }).filter_map(move |(separator, word)| {
            end += separator.len() + word.len();
            self.is_wanted(word, language.unwrap_or(Language::ENGLISH)).then(|| end - word.len()..end)
        })
    }

    pub(super) fn finds(&self, text: &str, language: Option<Language>) -> bool {
        self.matches(text, language).next().is_some()
    }

    pub(super) fn marked(&self, text: &str, language: Option<Language>) -> Markup {
        let mut done = 0;
        html! {
            @for found in self.matches(text, language) {
                (text[std::mem::replace(&mut done, found.end)..found.start]) mark { (text[found]) }
            }
            (text[done..])
        }
    }

    /// A few lines around the first match, cut between words.
    pub(super) fn excerpt(&self, text: &str, language: Option<Language>) -> Markup {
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
