//! Ties the affiliations of an entry to its authors, as far as the export says who is where.

use super::latex::to_text;
use crate::query::text::fold;
use crate::{Organisation, Party};

/// Returns the affiliations that belong to no author in particular.
pub(super) fn tie(latex: &str, authors: &mut [(Party, Vec<String>)]) -> Vec<Organisation> {
    let lines: Vec<_> = latex.split(".\n").map(to_text).collect();
    if lines.iter().filter(|line| tie_named(line, authors)).count() > 0 {
        return Vec::new();
    }
    let text = to_text(latex);
    let mut places: Vec<_> =
        text.split(';').map(str::trim).filter(|name| !name.is_empty()).map(Organisation::named).collect();
    let mut is_tied = vec![false; places.len()];
    let (is_marked, count) = (authors.iter().any(|(_, marks)| !marks.is_empty()), authors.len());
    for (position, (author, marks)) in authors.iter_mut().enumerate() {
        let own: Vec<_> = match () {
            () if is_marked => marks
                .iter()
                .filter_map(|mark| {
                    mark.bytes()
                        .try_fold(0, |at: usize, letter| {
                            Some(at * 26 + usize::from(letter.checked_sub(b'`')?))
                        })?
                        .checked_sub(1)
                })
                .collect(),
            () if count == 1 => (0..places.len()).collect(),
            // The first affiliation is always the first author's; of the others nothing is said.
            () if position == 0 => vec![0],
            () => Vec::new(),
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

/// Reads a line of Web of Science: `Family, Given; Family, Given, Institution, Address`.
fn tie_named(line: &str, authors: &mut [(Party, Vec<String>)]) -> bool {
    let mut names: Vec<_> = line.split("; ").collect();
    let mut last = names.pop().unwrap_or_default().splitn(3, ", ");
    let (Some(family), Some(given), Some(place)) = (last.next(), last.next(), last.next()) else {
        return false;
    };
    let names = names.iter().filter_map(|name| name.split_once(", ")).chain([(family, given)]);
    let place = Organisation::named(place.trim_end_matches('.'));
    let initial = |given: &str| fold(given).chars().next();
    let mut any = false;
    for (family, given) in names {
        let is_named = |author: &&mut (Party, Vec<String>)| {
            author.0.person.as_ref().map(|person| person.name_parts()).is_some_and(|(own_given, own)| {
                fold(own) == fold(family) && own_given.and_then(initial) == initial(given)
            })
        };
        let mut candidates: Vec<_> = authors.iter_mut().filter(is_named).collect();
        any |= !candidates.is_empty();
        if candidates.len() > 1 {
            candidates.retain(|(author, _)| {
                author.person.as_ref().is_some_and(|it| it.given_names.as_deref() == Some(given))
            });
        }
        if let Some((author, _)) =
            candidates.into_iter().find(|(author, _)| !author.affiliations.contains(&place))
        {
            author.affiliations.push(place.clone());
        }
    }
    any
}
