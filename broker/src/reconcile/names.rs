//! Names of people, reduced to what can be compared.

use isobroker_model::Person;
use isobroker_model::query::text::folded_words;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(super) struct Name {
    /// Its last word, since sources disagree on where a family name starts.
    pub(super) family: String,
    /// Every word before that.
    pub(super) given: Vec<String>,
}

impl Name {
    pub(super) fn of(person: &Person) -> Option<Self> {
        let (given, family) = person.name_parts();
        let whole = format!("{} {family}", given.unwrap_or_default());
        let is_shouted = !whole.contains(char::is_lowercase);
        // `MF` is two initials.
        let spaced = whole.split_whitespace().map(|word| {
            if !is_shouted
                && word.len() <= 3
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

    /// Looser, for the authors of two records that are alike in other ways: it allows a slip or a nickname.
    pub(super) fn resembles(&self, other: &Self) -> bool {
        let is_slip = self.family.len() > 4
            && strsim::levenshtein(&self.family, &other.family) <= 1 + self.family.len() / 8;
        let initials_agree = self.initial().zip(other.initial()).is_none_or(|(a, b)| a == b);
        let is_swapped = self.given.contains(&other.family) && other.given.contains(&self.family);
        self.family == other.family && (initials_agree || self.family.len() > 5)
            || is_slip && initials_agree
            || is_swapped
    }
}
