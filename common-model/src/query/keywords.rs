//! The ranked search that people type: `q`.

use std::borrow::Cow;
use std::cell::Cell;

use frostem::{Algorithm, Stemmer};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::deadline::Meter;
use crate::text::{Spellings, fold, is_word_by_itself, words};
use crate::{Language, Record, Text};

const STEMMERS: [(&str, Algorithm); 27] = [
    ("eng", Algorithm::English),
    ("ara", Algorithm::Arabic),
    ("dan", Algorithm::Danish),
    ("dut", Algorithm::Dutch),
    ("fin", Algorithm::Finnish),
    ("fre", Algorithm::French),
    ("ger", Algorithm::German),
    ("gre", Algorithm::Greek),
    ("hun", Algorithm::Hungarian),
    ("ita", Algorithm::Italian),
    ("nob", Algorithm::Norwegian),
    ("nor", Algorithm::Norwegian),
    ("por", Algorithm::Portuguese),
    ("rum", Algorithm::Romanian),
    ("rus", Algorithm::Russian),
    ("spa", Algorithm::Spanish),
    ("swe", Algorithm::Swedish),
    ("tam", Algorithm::Tamil),
    ("tur", Algorithm::Turkish),
    ("cat", Algorithm::Catalan),
    ("cze", Algorithm::Czech),
    ("est", Algorithm::Estonian),
    ("gle", Algorithm::Irish),
    ("lit", Algorithm::Lithuanian),
    ("pol", Algorithm::Polish),
    ("baq", Algorithm::Basque),
    ("ukr", Algorithm::Ukrainian),
];
/// The tag of words in a language that has no stemmer.
const UNSTEMMED: &str = "und";
/// Anything longer is a code, not a word.
const MAX_STEMMED_BYTES: usize = 64;

/// The fields of a record that count in ranking, from the highest weight to the lowest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Weight {
    /// The title and the alternate titles.
    Title,
    /// The keywords.
    Keyword,
    /// The abstract.
    Abstract,
}

/// Something that must occur in a record.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    /// A folded word. It matches exactly in any text, or by its stem in the title, keywords or abstract.
    Word(String),
    /// Folded words in a row, whatever punctuation is between them.
    Phrase(Vec<String>),
}

/// What was typed into a search box.
///
/// ```
/// use isobroker_model::query::{Keywords, Term};
/// let phrase = Term::Phrase(vec!["sea".into(), "ice".into()]);
/// assert_eq!(Keywords::parse(r#"(Arctic "sea-ice" ""#).terms(), [Term::Word("arctic".into()), phrase]);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Keywords(Vec<Term>, Spellings);

impl From<Vec<Term>> for Keywords {
    fn from(terms: Vec<Term>) -> Self {
        Self(terms, Spellings::default())
    }
}

impl Keywords {
    /// Splits the text into words and quoted phrases. It never fails: stray punctuation is ignored.
    pub fn parse(typed: &str) -> Self {
        let folded = fold(typed);
        let parts: Vec<_> = folded.split(['"', '\u{201c}', '\u{201d}', '\u{201e}']).collect();
        let mut terms = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            let quoted = index % 2 == 1 && index + 1 < parts.len();
            let mut groups: Vec<Vec<String>> = Vec::new();
            for (separator, word) in words(part) {
                let unspaced = separator.is_empty() && word.starts_with(is_word_by_itself);
                match groups.last_mut() {
                    Some(group) if quoted || unspaced => group.push(word.to_owned()),
                    _ => groups.push(vec![word.to_owned()]),
                }
            }
            terms.extend(groups.into_iter().map(|mut group| match group.len() {
                1 if !quoted => Term::Word(group.remove(0)),
                _ => Term::Phrase(group),
            }));
        }
        terms.dedup();
        Self(terms, Spellings::of(typed))
    }

    /// The words and phrases that must all occur.
    pub fn terms(&self) -> &[Term] {
        &self.0
    }

    /// The words as they were typed, before folding.
    pub fn spellings(&self) -> &Spellings {
        &self.1
    }

    pub(super) fn matches(&self, record: &Record, any_text: &str, meter: &Meter<'_>) -> bool {
        self.0.iter().all(|term| match term {
            _ if !meter.allows(any_text.len()) => false,
            Term::Word(word) => words(any_text).any(|(_, found)| found == word) || has_stem_of(record, word),
            Term::Phrase(phrase) => any_text.split('\n').any(|value| {
                let found: Vec<_> = words(value).map(|(_, word)| word).collect();
                found
                    .windows(phrase.len())
                    .take_while(|_| meter.allows(phrase.len()))
                    .any(|window| window == phrase.as_slice())
            }),
        })
    }
}

fn has_stem_of(record: &Record, word: &str) -> bool {
    let wanted: Vec<_> = stems(word).collect();
    let mut found = false;
    for_each_stem(record, |_, language, stem| {
        found |= wanted.iter().any(|it| it.0 == language && it.1 == stem)
    });
    found
}

fn stem<'w>(stemmer: &Stemmer, word: &'w str) -> Cow<'w, str> {
    if word.len() > MAX_STEMMED_BYTES { word.into() } else { stemmer.stem(word) }
}

/// The stem of a folded word in each language, with that language's tag.
pub fn stems(word: &str) -> impl Iterator<Item = (&'static str, Cow<'_, str>)> {
    let stemmed = STEMMERS.iter().map(move |(tag, algorithm)| (*tag, stem(&Stemmer::new(*algorithm), word)));
    stemmed.chain([(UNSTEMMED, word.into())])
}

thread_local! {
    static STEM_CACHE: Cell<StemCache> = Cell::default();
}

/// The latest stems, each in the slot of its word's hash. A few words make up most of any text.
#[derive(Default)]
struct StemCache(Vec<(u64, String)>);

impl StemCache {
    const SLOTS: usize = 1 << 14;

    fn stem(&mut self, language: &str, stemmer: &Stemmer, word: &str) -> &str {
        self.0.resize(Self::SLOTS, Default::default());
        let hash = xxh3_64_with_seed(
            word.as_bytes(),
            language.bytes().fold(0, |seed, byte| seed << 8 | u64::from(byte)),
        );
        let (known, stemmed) = &mut self.0[hash as usize % Self::SLOTS];
        if std::mem::replace(known, hash) != hash {
            stemmed.replace_range(.., &stem(stemmer, word));
        }
        stemmed
    }
}

/// Visits the stem of each word that counts in ranking, with the tag of its language.
/// Text in no stated language is treated as English.
pub fn for_each_stem(record: &Record, mut visit: impl FnMut(Weight, &'static str, &str)) {
    let mut cache = STEM_CACHE.take();
    let mut each = |weight, text: &Text| {
        for version in text.versions() {
            let language = version.language.or(record.language).unwrap_or(Language::ENGLISH);
            let known = STEMMERS.iter().find(|(tag, _)| *tag == language.code());
            let stemmer = known.map(|(tag, algorithm)| (*tag, Stemmer::new(*algorithm)));
            for (_, word) in words(&fold(&version.value)).filter(|(_, word)| word.len() <= MAX_STEMMED_BYTES)
            {
                match &stemmer {
                    Some((tag, stemmer)) => visit(weight, tag, cache.stem(tag, stemmer, word)),
                    None => visit(weight, UNSTEMMED, word),
                }
            }
        }
    };
    [&record.title].into_iter().chain(&record.alternate_titles).for_each(|title| each(Weight::Title, title));
    record.keywords.iter().for_each(|keyword| each(Weight::Keyword, &keyword.text));
    each(Weight::Abstract, &record.summary);
    STEM_CACHE.set(cache);
}
