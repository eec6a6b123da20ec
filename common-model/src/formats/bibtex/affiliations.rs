//! Ties the affiliations of an entry to its authors, as far as the export says who is where.

use std::collections::{HashMap, HashSet};

use super::latex::to_text;
use crate::text::fold;
use crate::{Organisation, Party};

/// An author, with the letters by which Scopus points to affiliations.
type Author = (Party, Vec<String>);

/// Finds authors by the names that other fields give them, which may be shorter or longer.
struct Roll(HashMap<(String, String), Vec<usize>>);

impl Roll {
    /// From the most exact to the least: with the given names, with an initial, with neither.
    fn keys(family: &str, given: &str) -> [(String, String); 3] {
        let given: String = fold(given).chars().filter(|c| c.is_alphanumeric()).collect();
        let initial = given.chars().take(1).chain(['.']).collect();
        [given + " ", initial, String::new()].map(|given| (fold(family).to_string(), given))
    }

    fn of(authors: &[Author]) -> Self {
        let mut roll = HashMap::<_, Vec<_>>::new();
        for (position, (author, _)) in authors.iter().enumerate() {
            let Some((given, family)) = author.person.as_ref().map(|person| person.name_parts()) else {
                continue;
            };
            for key in Self::keys(family, given.unwrap_or_default()) {
                roll.entry(key).or_default().push(position);
            }
        }
        Self(roll)
    }

    /// The position of the one author who can be meant, by the first `tries` keys.
    fn find(&self, family: &str, given: &str, tries: usize) -> Option<usize> {
        match Self::keys(family, given).iter().take(tries).find_map(|key| self.0.get(key))?.as_slice() {
            [only] => Some(*only),
            _ => None,
        }
    }
}

/// Reads Web of Science's `Family, Given/0000-… Family, Given/0000-…`.
pub(super) fn tie_orcids(latex: &str, authors: &mut [Author]) {
    const LENGTH: usize = 19;
    let text = to_text(latex);
    let roll = Roll::of(authors);
    let mut text = text.as_str();
    while let Some((name, (orcid, rest))) =
        text.split_once('/').and_then(|(name, rest)| Some((name, rest.split_at_checked(LENGTH)?)))
    {
        let (family, given) = name.split_once(',').unwrap_or((name, ""));
        let found = roll.find(family.trim_matches([' ', ';']), given, 3);
        if let Some(person) = found.and_then(|position| authors[position].0.person.as_mut()) {
            person.identify(orcid);
        }
        text = rest;
    }
}

/// Returns the affiliations that belong to no author in particular.
/// `is_complete` says that the export lists those of all authors, not only of the first.
pub(super) fn tie(latex: &str, authors: &mut [Author], is_complete: bool) -> Vec<Organisation> {
    if let Some(untied) = tie_named(latex, authors) {
        return untied;
    }
    let text = to_text(latex);
    let mut places: Vec<_> =
        text.split(';').map(str::trim).filter(|name| !name.is_empty()).map(Organisation::named).collect();
    let mut is_tied = vec![false; places.len()];
    let is_marked = authors.iter().any(|(_, marks)| !marks.is_empty());
    let count = authors.len();
    for (position, (author, marks)) in authors.iter_mut().enumerate() {
        let own: Vec<_> = if is_marked {
            marks
                .iter()
                .filter_map(|mark| {
                    mark.bytes()
                        .try_fold(0, |at: usize, letter| {
                            Some(at * 26 + usize::from(letter.checked_sub(b'`')?))
                        })?
                        .checked_sub(1)
                })
                .collect()
        } else if count == 1 || (is_complete && places.len() == 1) {
            (0..places.len()).collect()
        } else if position == 0 {
            // The first affiliation is always the first author's; of the others nothing is said.
            vec![0]
        } else {
            Vec::new()
        };
        for index in own.into_iter().filter(|index| *index < places.len()) {
            author.affiliations.push(places[index].clone());
            is_tied[index] = true;
        }
    }
    let mut is_tied = is_tied.into_iter();
    places.retain(|_| is_tied.next() == Some(false));
    places
}

/// Reads the lines of Web of Science: `Family, Given; Family, Given, Institution, Address.`
/// Returns the places of lines that name no author, or `None` if no line names one.
fn tie_named(latex: &str, authors: &mut [Author]) -> Option<Vec<Organisation>> {
    let roll = Roll::of(authors);
    let mut tied = HashSet::new();
    let mut untied = Vec::new();
    let lines: Vec<_> = latex.split(".\n").map(to_text).collect();
    for line in lines.iter().map(|line| line.trim_end_matches('.')).filter(|line| !line.is_empty()) {
        let mut names: Vec<_> = line.split("; ").collect();
        let mut last = names.pop().unwrap_or_default().splitn(3, ", ");
        let (Some(family), Some(given), Some(place)) = (last.next(), last.next(), last.next()) else {
            untied.push(line);
            continue;
        };
        let names = names.iter().filter_map(|name| name.split_once(", ")).chain([(family, given)]);
        let found: Vec<_> = names.filter_map(|(family, given)| roll.find(family, given, 2)).collect();
        if found.is_empty() {
            let has_names = line.contains("; ")
                || given.ends_with("Author)")
                || roll.0.contains_key(&Roll::keys(family, "")[2]);
            untied.push(if has_names { place } else { line });
        }
        for position in found.into_iter().filter(|position| tied.insert((*position, place))) {
            authors[position].0.affiliations.push(Organisation::named(place));
        }
    }
    let known: HashSet<_> = tied.iter().map(|(_, place)| *place).collect();
    (!tied.is_empty())
        .then(|| untied.into_iter().filter(|place| !known.contains(place)).map(Organisation::named).collect())
}
