//! The ranked search that people type: `q`.

use super::deadline::Meter;
use super::{Stem, Weight, for_each_stem};
use crate::Record;
use crate::text::{Spellings, fold, is_word_by_itself, words};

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

    /// The stems of one of the words, in every language.
    #[doc(hidden)]
    pub fn stems(&self, folded: &str) -> Vec<Stem> {
        Stem::all_of(self.1.typed(folded))
    }

    pub(super) fn matches(&self, record: &Record, any_text: &str, meter: &Meter<'_>) -> bool {
        self.0.iter().all(|term| match term {
            _ if !meter.allows(any_text.len()) => false,
            Term::Word(word) => {
                words(any_text).any(|(_, found)| found == word) || has_any_stem(record, &self.stems(word))
            }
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

fn has_any_stem(record: &Record, wanted: &[Stem]) -> bool {
    let mut found = false;
    for_each_stem(record, |weight, language, stem| {
        found |= weight != Weight::Party && wanted.iter().any(|it| it.language == language && it.text == stem)
    });
    found
}
