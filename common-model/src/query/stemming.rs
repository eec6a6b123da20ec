//! The stems of the words in records and in queries.

use std::borrow::Cow;
use std::cell::Cell;

use frostem::{Algorithm, Stemmer};
use unicode_normalization::UnicodeNormalization;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::text::{fold, foreign_language, is_word_by_itself, words};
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

/// Endings that people type without their accents, and that a stemmer knows only with them.
const ACCENTED_ENDINGS: [(&str, &str, &str); 8] = [
    ("fre", "ee", "ée"),
    ("fre", "ees", "ées"),
    ("fre", "ite", "ité"),
    ("fre", "ites", "ités"),
    ("ita", "ita", "ità"),
    ("por", "cao", "ção"),
    ("por", "coes", "ções"),
    ("spa", "cion", "ción"),
];

/// The fields of a record that count in ranking.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Weight {
    /// The title and the alternate titles.
    Title,
    /// The keywords.
    Keyword,
    /// The abstract.
    Abstract,
    /// The names of the people and organisations that are responsible for the resource. Only a best match uses it.
    Party,
}

/// The folded stem of a word in one language. It does not match a word of another language.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stem {
    /// The tag of the language's stemmer.
    pub language: &'static str,
    /// The stem itself.
    pub text: String,
}

impl Stem {
    /// The stems of a word as it was typed, in every language.
    pub fn all_of(typed: &str) -> Vec<Self> {
        let tags = STEMMERS.iter().map(|(tag, _)| *tag).chain([UNSTEMMED]);
        tags.flat_map(|tag| Self::of(typed, tag)).collect()
    }

    /// The stems of a word in one language: that of its folded form, and any other that its accents give.
    pub fn of(typed: &str, language: &str) -> Vec<Self> {
        let folded = fold(typed);
        let Some((language, stemmer)) = stemmer(language) else {
            return vec![Self { language: UNSTEMMED, text: folded }];
        };
        let restored = ACCENTED_ENDINGS
            .iter()
            .filter(|(tag, ..)| *tag == language)
            .filter_map(|(_, plain, accented)| Some([folded.strip_suffix(plain)?, accented].concat()));
        let accented = if typed.is_ascii() { restored.collect() } else { vec![lowercase(typed)] };
        let mut texts = vec![stem(&stemmer, &folded).into_owned()];
        texts.extend(accented.iter().map(|word| fold(&stem(&stemmer, word))));
        texts.dedup();
        texts.into_iter().map(|text| Self { language, text }).collect()
    }
}

fn stemmer(language: &str) -> Option<(&'static str, Stemmer)> {
    STEMMERS.iter().find(|(tag, _)| *tag == language).map(|(tag, algorithm)| (*tag, Stemmer::new(*algorithm)))
}

/// The form that stemmers expect: lower case, with each accent joined to its letter.
fn lowercase(word: &str) -> String {
    word.nfkc().flat_map(char::to_lowercase).collect()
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

/// The language in which the texts of a record are stemmed, unless they state their own.
///
/// Many records state no language, or English as their editor's default. Their own text then decides.
pub fn stemming_language(record: &Record) -> Language {
    record.language.filter(|stated| *stated != Language::ENGLISH).unwrap_or_else(|| {
        let text = words(record.title.as_str()).chain(words(record.summary.as_str()));
        foreign_language(text.map(|(_, word)| word)).and_then(Language::parse).unwrap_or(Language::ENGLISH)
    })
}

/// Visits the stem of each word that counts in ranking, with the tag of its language.
///
/// A word with accents may have two stems, so that it is found by its other forms and also when typed without accents.
pub fn for_each_stem(record: &Record, mut visit: impl FnMut(Weight, &'static str, &str)) {
    let mut cache = STEM_CACHE.take();
    let usual = stemming_language(record);
    let mut each_word = |weight, language: Option<Language>, text: &str| {
        let stemmer = stemmer(language.unwrap_or(usual).code());
        for (_, word) in words(&fold(text)).filter(|(_, word)| word.len() <= MAX_STEMMED_BYTES) {
            match &stemmer {
                Some((tag, stemmer)) => visit(weight, tag, cache.stem(tag, stemmer, word)),
                None => visit(weight, UNSTEMMED, word),
            }
        }
        let Some((tag, stemmer)) = stemmer.filter(|_| !text.is_ascii()) else { return };
        let has_accents = |word: &&str| !word.is_ascii() && !word.starts_with(is_word_by_itself);
        for word in words(text).map(|(_, word)| word).filter(has_accents) {
            let accented = fold(cache.stem(tag, &stemmer, &lowercase(word)));
            let is_token =
                accented.len() <= MAX_STEMMED_BYTES && !accented.is_empty() && !accented.contains(' ');
            if is_token && accented != cache.stem(tag, &stemmer, &fold(word)) {
                visit(weight, tag, &accented);
            }
        }
    };
    let titles = [&record.title].into_iter().chain(&record.alternate_titles);
    let organisations = record.parties.iter().flat_map(|party| party.organisations());
    let mut names: Vec<&Text> = organisations.map(|organisation| &organisation.name).collect();
    // One organisation often has several roles.
    names.dedup();
    let texts = (titles.map(|title| (Weight::Title, title)))
        .chain(record.keywords.iter().map(|keyword| (Weight::Keyword, &keyword.text)))
        .chain([(Weight::Abstract, &record.summary)])
        .chain(names.into_iter().map(|name| (Weight::Party, name)));
    for (weight, text) in texts {
        text.versions().iter().for_each(|version| each_word(weight, version.language, &version.value));
    }
    let people = record.parties.iter().flat_map(|party| &party.person);
    people.for_each(|person| each_word(Weight::Party, None, &person.name));
    STEM_CACHE.set(cache);
}
