//! Tests on single words, from which a best match is built.

use super::deadline::Meter;
use super::{Stem, for_each_stem};
use crate::Record;
use crate::text::{fold, words};

/// The languages that write a compound as one word.
pub(crate) const COMPOUNDING: [&str; 7] = ["ger", "dut", "dan", "nob", "nor", "swe", "fin"];
/// The letters of these languages, besides those of ASCII.
const COMPOUNDING_LETTERS: &str = "äöüßåæøëïšž";
/// No part is shorter, even after stemming.
const MIN_STEM_LETTERS: usize = 3;
/// A shorter word occurs inside too many others by chance.
const MIN_PART_LETTERS: usize = 4;
/// A text in no stated language may be stemmed as English and still be German. Long words are looked for there too.
const MIN_ENGLISH_PART_LETTERS: usize = 6;

/// A word as a part of a compound.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Part {
    /// The text that the compound's stem contains, and the language of that stem.
    pub stem: Stem,
    /// Whether the text ends the compound. Otherwise it may also start it.
    pub is_last: bool,
    /// The fewest letters that count as another part, before the text or after it.
    pub min_other_letters: usize,
}

impl Part {
    /// The ways in which a word can be in a compound: in one language, or with `None` in any.
    pub(crate) fn all_of(typed: &str, language: Option<&str>) -> Vec<Self> {
        let folded = fold(typed);
        let letters = folded.chars().count();
        let is_native = |letter: char| letter.is_ascii_lowercase() || COMPOUNDING_LETTERS.contains(letter);
        if letters < MIN_PART_LETTERS || !typed.to_lowercase().chars().all(is_native) {
            return Vec::new();
        }
        let own = COMPOUNDING.into_iter().filter(|tag| language.is_none_or(|language| language == *tag));
        let mut parts = Vec::new();
        for stem in
            own.flat_map(|tag| Stem::of(typed, tag)).filter(|it| it.text.chars().count() >= MIN_STEM_LETTERS)
        {
            let min_other_letters = if letters > MIN_PART_LETTERS { 2 } else { 3 };
            // Only the last part is inflected, and a short stem says too little at another place.
            let is_distinct = stem.text.chars().count() >= MIN_PART_LETTERS;
            let first = if is_distinct { stem.clone() } else { Stem { text: folded.clone(), ..stem } };
            parts.push(Self { stem: first, is_last: false, min_other_letters });
            parts.push(Self { stem, is_last: true, min_other_letters });
        }
        if letters >= MIN_ENGLISH_PART_LETTERS && !parts.is_empty() {
            let min_other_letters = MIN_PART_LETTERS;
            for is_last in [false, true] {
                let stem = Stem { language: "eng", text: folded.clone() };
                parts.push(Self { stem, is_last, min_other_letters });
            }
        }
        parts
    }

    /// The ends of a stem at which a part other than the first may start, each with the number of letters before it.
    pub fn later_starts<'a>(
        language: &str,
        stem: &'a str,
    ) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
        let (min_before, min_letters) = match language {
            "eng" => (MIN_PART_LETTERS, MIN_ENGLISH_PART_LETTERS),
            _ if COMPOUNDING.contains(&language) => (2, MIN_STEM_LETTERS),
            _ => (usize::MAX, 0),
        };
        let starts = (stem.chars().count() + 1).saturating_sub(min_letters);
        let ends = stem.char_indices().map(|(at, _)| &stem[at..]).enumerate();
        ends.take(starts).skip(min_before).filter(|(_, end)| end.starts_with(char::is_alphabetic))
    }

    fn is_in(&self, compound: &str) -> bool {
        let is_part = |text: &str| text.chars().count() >= self.min_other_letters;
        let text = self.stem.text.as_str();
        if self.is_last {
            return compound.strip_suffix(text).is_some_and(is_part);
        }
        compound.char_indices().any(|(at, _)| {
            compound[at..].strip_prefix(text).is_some_and(is_part) && (at == 0 || is_part(&compound[..at]))
        })
    }
}

/// A test that some word of a record must pass.
///
/// All but `Exact` look at the stems of the title, the keywords, the abstract and the parties.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum WordTest {
    /// One of these folded words, in any text.
    Exact(Vec<String>),
    /// One of these stems.
    Stems(Vec<Stem>),
    /// A compound with one of these parts.
    Compound(Vec<Part>),
    /// A stem that starts with this folded text.
    Prefix(String),
}

impl WordTest {
    /// Whether a stem in a language passes. None passes `Exact`.
    pub fn accepts_stem(&self, language: &str, stem: &str) -> bool {
        match self {
            Self::Exact(_) => false,
            Self::Stems(stems) => stems.iter().any(|it| it.language == language && it.text == stem),
            Self::Compound(parts) => parts.iter().any(|it| it.stem.language == language && it.is_in(stem)),
            Self::Prefix(prefix) => stem.starts_with(prefix),
        }
    }

    /// Whether no word can pass.
    pub(crate) fn is_empty(&self) -> bool {
        match self {
            Self::Exact(words) => words.is_empty(),
            Self::Stems(stems) => stems.is_empty(),
            Self::Compound(parts) => parts.is_empty(),
            Self::Prefix(_) => false,
        }
    }

    /// Makes this test accept what the other one does too, if they are of the same kind.
    pub(crate) fn absorb(&mut self, other: &Self) -> bool {
        fn join<T: Clone + Ord>(own: &mut Vec<T>, other: &[T]) -> bool {
            own.extend_from_slice(other);
            own.sort_unstable();
            own.dedup();
            true
        }
        match (self, other) {
            (Self::Exact(own), Self::Exact(other)) => join(own, other),
            (Self::Stems(own), Self::Stems(other)) => join(own, other),
            (Self::Compound(own), Self::Compound(other)) => join(own, other),
            _ => false,
        }
    }

    pub(super) fn matches(&self, record: &Record, any_text: &str, meter: &Meter<'_>) -> bool {
        if !meter.allows(any_text.len()) {
            return false;
        }
        if let Self::Exact(wanted) = self {
            return words(any_text).any(|(_, word)| wanted.iter().any(|it| it == word));
        }
        let mut found = false;
        for_each_stem(record, |_, language, stem| found = found || self.accepts_stem(language, stem));
        found
    }
}
