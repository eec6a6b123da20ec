//! Names of people, reduced to what can be compared.

use isobroker_model::Person;
use isobroker_model::query::text::folded_words;
use serde::{Deserialize, Serialize};

const MAX_JOINED_INITIALS: usize = 3;
/// A family name of this length may have one typo, and one more for each `LENGTH_PER_EXTRA_TYPO` bytes.
const MIN_LENGTH_FOR_TYPO: usize = 5;
const LENGTH_PER_EXTRA_TYPO: usize = 8;
/// Equal family names of this length match even if the initials differ.
const MIN_DISTINCTIVE_LENGTH: usize = 6;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(super) struct Name {
    /// The last word of the family name, because sources disagree on where a family name starts.
    pub(super) family: String,
    /// Every word before that.
    pub(super) given: Vec<String>,
}

impl Name {
    pub(super) fn of(person: &Person) -> Option<Self> {
        let (given, family) = person.name_parts();
        let whole = format!("{} {family}", given.unwrap_or_default());
        let is_upper_case = !whole.contains(char::is_lowercase);
        // `MF` is two initials.
        let spaced = whole.split_whitespace().map(|word| {
            if !is_upper_case
                && word.len() <= MAX_JOINED_INITIALS
                && word.bytes().all(|byte| byte.is_ascii_uppercase())
                && !["II", "III", "IV"].contains(&word)
            {
                word.chars().flat_map(|initial| [initial, ' ']).collect()
            } else {
                word.to_owned()
            }
        });
        let mut given = folded_words(&spaced.collect::<Vec<_>>().join(" "));
        given.retain(|word| {
            !["jr", "sr", "ii", "iii", "iv", "dr", "prof"].contains(&word.as_str())
                && !word.starts_with(|c: char| c.is_ascii_digit())
        });
        // In `Smith J` the initials come last.
        let family = given.iter().rposition(|word| word.len() > 1).or(given.len().checked_sub(1))?;
        Some(Self { family: given.remove(family), given })
    }

    pub(super) fn initial(&self) -> Option<char> {
        self.given.first()?.chars().next()
    }

    /// Whether both could be one person's: `M. F.`, `Michael` and `Michael F.` could.
    pub(super) fn is_compatible(&self, other: &Self) -> bool {
        let fits = |(a, b): (&String, &String)| {
            a == b
                || (a.chars().count() == 1 || b.chars().count() == 1) && a.chars().next() == b.chars().next()
        };
        self.family == other.family
            && (self.given.concat() == other.given.concat() || self.given.iter().zip(&other.given).all(fits))
    }

    /// A looser test, for the authors of two records that are otherwise similar. It allows a typo or a nickname.
    pub(super) fn resembles(&self, other: &Self) -> bool {
        let is_typo = self.family.len() >= MIN_LENGTH_FOR_TYPO
            && strsim::levenshtein(&self.family, &other.family)
                <= 1 + self.family.len() / LENGTH_PER_EXTRA_TYPO;
        let initials_agree = self.initial().zip(other.initial()).is_none_or(|(a, b)| a == b);
        let is_swapped = self.given.contains(&other.family) && other.given.contains(&self.family);
        self.family == other.family && (initials_agree || self.family.len() >= MIN_DISTINCTIVE_LENGTH)
            || is_typo && initials_agree
            || is_swapped
    }
}
