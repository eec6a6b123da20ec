//! Assigns the affiliations of an entry to its authors, as far as the export links them.

use std::collections::{HashMap, HashSet};

use super::latex::to_text;
use crate::text::fold;
use crate::{Organisation, Party};

/// An author, with the letters by which Scopus points to affiliations.
type Author = (Party, Vec<String>);

/// Finds authors by the names that other fields give them, which may be shorter or longer.
struct AuthorIndex(HashMap<(String, String), Vec<usize>>);

impl AuthorIndex {
    /// The lookup keys, most exact first: with the given names, with an initial, and with the family name only.
    fn keys(family: &str, given: &str) -> [(String, String); 3] {
        let given: String = fold(given).chars().filter(|c| c.is_alphanumeric()).collect();
        let initial = given.chars().take(1).chain(['.']).collect();
        [given + " ", initial, String::new()].map(|given| (fold(family).to_string(), given))
    }

    fn of(authors: &[Author]) -> Self {
        let mut author_index = HashMap::<_, Vec<_>>::new();
        for (position, (author, _)) in authors.iter().enumerate() {
            let Some((given, family)) = author.person.as_ref().map(|person| person.name_parts()) else {
                continue;
            };
            for key in Self::keys(family, given.unwrap_or_default()) {
                author_index.entry(key).or_default().push(position);
            }
        }
        Self(author_index)
    }

    /// The position of the author, if exactly one matches. Only the first `tries` keys are used.
    fn find(&self, family: &str, given: &str, tries: usize) -> Option<usize> {
        match Self::keys(family, given).iter().take(tries).find_map(|key| self.0.get(key))?.as_slice() {
            [only] => Some(*only),
            _ => None,
        }
    }
}

/// Reads Web of Science's `Family, Given/0000-… Family, Given/0000-…`.
pub(super) fn assign_orcids(latex: &str, authors: &mut [Author]) {
    const LENGTH: usize = 19;
    let text = to_text(latex);
    let author_index = AuthorIndex::of(authors);
    let mut text = text.as_str();
    while let Some((name, (orcid, rest))) =
        text.split_once('/').and_then(|(name, rest)| Some((name, rest.split_at_checked(LENGTH)?)))
    {
        let (family, given) = name.split_once(',').unwrap_or((name, ""));
        let found = author_index.find(family.trim_matches([' ', ';']), given, 3);
        if let Some(person) = found.and_then(|position| authors[position].0.person.as_mut()) {
            person.identify(orcid);
        }
        text = rest;
    }
}

/// Returns the affiliations that belong to no author in particular.
/// `is_complete` means that the export lists the affiliations of all authors, not only of the first.
pub(super) fn assign(latex: &str, authors: &mut [Author], is_complete: bool) -> Vec<Organisation> {
    if let Some(unassigned) = assign_by_name(latex, authors) {
        return unassigned;
    }
    let text = to_text(latex);
    let mut places: Vec<_> =
        text.split(';').map(str::trim).filter(|name| !name.is_empty()).map(Organisation::named).collect();
    let mut is_assigned = vec![false; places.len()];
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
            // The first affiliation is always the first author's. The export does not say whose the others are.
            vec![0]
        } else {
            Vec::new()
        };
        for index in own.into_iter().filter(|index| *index < places.len()) {
            author.affiliations.push(places[index].clone());
            is_assigned[index] = true;
        }
    }
    let mut is_assigned = is_assigned.into_iter();
    places.retain(|_| is_assigned.next() == Some(false));
    places
}

/// Reads the lines of Web of Science: `Family, Given; Family, Given, Institution, Address.`
/// Returns the affiliations of the lines that name no author, or `None` if no line names an author.
fn assign_by_name(latex: &str, authors: &mut [Author]) -> Option<Vec<Organisation>> {
    let author_index = AuthorIndex::of(authors);
    let mut assigned = HashSet::new();
    let mut unassigned = Vec::new();
    let lines: Vec<_> = latex.split(".\n").map(to_text).collect();
    for line in lines.iter().map(|line| line.trim_end_matches('.')).filter(|line| !line.is_empty()) {
        let mut names: Vec<_> = line.split("; ").collect();
        let mut last = names.pop().unwrap_or_default().splitn(3, ", ");
        let (Some(family), Some(given), Some(place)) = (last.next(), last.next(), last.next()) else {
            unassigned.push(line);
            continue;
        };
        let names = names.iter().filter_map(|name| name.split_once(", ")).chain([(family, given)]);
        let found: Vec<_> = names.filter_map(|(family, given)| author_index.find(family, given, 2)).collect();
        if found.is_empty() {
            let has_names = line.contains("; ")
                || given.ends_with("Author)")
                || author_index.0.contains_key(&AuthorIndex::keys(family, "")[2]);
            unassigned.push(if has_names { place } else { line });
        }
        for position in found.into_iter().filter(|position| assigned.insert((*position, place))) {
            authors[position].0.affiliations.push(Organisation::named(place));
        }
    }
    let known: HashSet<_> = assigned.iter().map(|(_, place)| *place).collect();
    (!assigned.is_empty()).then(|| {
        unassigned.into_iter().filter(|place| !known.contains(place)).map(Organisation::named).collect()
    })
}
