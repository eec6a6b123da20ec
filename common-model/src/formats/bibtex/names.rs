//! Parses lists of names, by BibTeX's rules and with the deviations that exports have.

use super::latex::to_text;
use crate::{Organisation, Party, Person};

/// Splits at the separators that are outside all braces.
fn split_outside(latex: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let mut depth = 0_usize;
    let mut previous = ' ';
    let splits = |c: char| {
        depth = (depth + usize::from(c == '{')).saturating_sub(usize::from(c == '}'));
        std::mem::replace(&mut previous, c) != '\\' && depth == 0 && is_separator(c)
    };
    latex.split(splits).map(str::trim).collect()
}

/// What is inside, if one pair of braces encloses everything.
fn enclosed(latex: &str) -> Option<&str> {
    let inner = latex.strip_prefix('{')?.strip_suffix('}')?;
    inner
        .chars()
        .try_fold(0_usize, |depth, c| (depth + usize::from(c == '{')).checked_sub(usize::from(c == '}')))
        .map(|_| inner)
}

fn words(latex: &str) -> Vec<&str> {
    split_outside(latex, |c| c.is_whitespace() || c == '~')
        .into_iter()
        .filter(|word| !word.is_empty())
        .collect()
}

/// The parties in order. With `marked`, each comes with the letters by which Scopus points to affiliations.
pub(super) fn parties(list: &str, marked: bool) -> Vec<(Party, Vec<String>)> {
    let list = if marked { list.replace(" , ", " and ") } else { list.to_owned() };
    let words = words(&list);
    let names = words.split(|word| word.eq_ignore_ascii_case("and")).map(|words| words.join(" "));
    let names = names.filter(|name| {
        !matches!(name.to_lowercase().as_str(), "" | "others" | "{others}" | "et al." | "et al")
    });
    let read = |name: String| {
        let (name, marks) = if marked { without_marks(&name) } else { (name.as_str(), Vec::new()) };
        Some((party(name.trim_matches([',', ' ']))?, marks))
    };
    names.filter_map(read).collect()
}

/// Splits `Li, L.Z.a b` into the name and its marks.
fn without_marks(name: &str) -> (&str, Vec<String>) {
    let (head, tail) = name.split_at(name.rfind('.').map_or(name.len(), |dot| dot + 1));
    let marks: Vec<_> = tail.split_whitespace().map(str::to_owned).collect();
    let is_mark = |mark: &String| mark.len() <= 2 && mark.bytes().all(|byte| byte.is_ascii_lowercase());
    if marks.iter().all(is_mark) { (head, marks) } else { (name, Vec::new()) }
}

fn party(name: &str) -> Option<Party> {
    let text = |latex: &str| Some(to_text(latex)).filter(|text| !text.is_empty());
    if enclosed(name).is_some_and(|inner| !inner.starts_with('\\') || inner.contains(' ')) {
        return Some(Party { organisation: Some(Organisation::named(text(name)?)), ..Party::default() });
    }
    let parts = split_outside(name, |c| c == ',');
    let labelled = |label: &str| {
        parts
            .iter()
            .find_map(|part| part.strip_prefix(label)?.trim_start().strip_prefix('='))
            .unwrap_or_default()
    };
    let (given, family, suffix) = match parts.as_slice() {
        _ if !labelled("family").is_empty() => (
            labelled("given").to_owned(),
            format!("{} {}", labelled("prefix"), labelled("family")),
            labelled("suffix"),
        ),
        [whole] => {
            let (given, family) = given_first(whole);
            (given, family, "")
        }
        [family, given] => ((*given).to_owned(), (*family).to_owned(), ""),
        [family, given, suffix] if is_suffix(suffix) => ((*given).to_owned(), (*family).to_owned(), *suffix),
        [family, suffix, given @ ..] => (given.join(" "), (*family).to_owned(), *suffix),
        [] => return None,
    };
    let mut person = match text(&family) {
        Some(family) => Person::from_parts(text(&given), Some(family)),
        None => Person::from_parts(None, Some(text(&given)?)),
    };
    if let Some(suffix) = text(suffix) {
        person.name += &format!(", {suffix}");
    }
    Some(Party { person: Some(person), ..Party::default() })
}

fn is_suffix(part: &str) -> bool {
    matches!(part.trim_end_matches('.'), "Jr" | "Sr" | "II" | "III" | "IV")
}

/// The given names and the family name, which starts at the first particle in lower case, else at the last word.
fn given_first(name: &str) -> (String, String) {
    let words = words(name);
    let is_particle = |word: &&str| {
        (!word.starts_with('{') || word.starts_with("{\\")) && to_text(word).starts_with(char::is_lowercase)
    };
    let last = words.len().saturating_sub(1);
    let (given, family) = words.split_at(words.iter().position(is_particle).unwrap_or(last));
    (given.join(" "), family.join(" "))
}
