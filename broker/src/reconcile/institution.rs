//! Finds the institution in an affiliation, which also names a department and an address.

use isobroker_model::query::text::folded_words;

/// Word prefixes, each with the canonical word for all its spellings and languages.
const SPELLINGS: [(&str, &str); 22] = [
    ("univ", "university"),
    ("uniw", "university"),
    ("inst", "institute"),
    ("istituto", "institute"),
    ("techn", "technology"),
    ("tech", "technology"),
    ("polytech", "polytechnic"),
    ("politec", "polytechnic"),
    ("nation", "national"),
    ("nacional", "national"),
    ("acad", "academy"),
    ("sci", "science"),
    ("dep", "department"),
    ("dipartimento", "department"),
    ("facult", "faculty"),
    ("fakult", "faculty"),
    ("labor", "laboratory"),
    ("cente", "centre"),
    ("centre", "centre"),
    ("centro", "centre"),
    ("hosp", "hospital"),
    ("corp", "corporation"),
];
const ABBREVIATIONS: [(&str, &str); 14] = [
    ("u", "university"),
    ("nat", "national"),
    ("natl", "national"),
    ("lab", "laboratory"),
    ("labs", "laboratory"),
    ("sch", "school"),
    ("fac", "faculty"),
    ("coll", "college"),
    ("res", "research"),
    ("med", "medical"),
    ("st", "saint"),
    ("eng", "engineering"),
    ("div", "division"),
    ("agric", "agricultural"),
];
const STOP_WORDS: [&str; 22] = [
    "of", "the", "at", "and", "for", "in", "de", "di", "du", "des", "der", "del", "degli", "studi", "la",
    "le", "da", "do", "zu", "inc", "ltd", "tab",
];
/// A part of an institution.
const UNITS: [&str; 9] =
    ["department", "faculty", "school", "division", "laboratory", "centre", "group", "chair", "graduate"];
/// Words that name no institution by themselves.
const GENERIC: [&str; 14] = [
    "university",
    "institute",
    "technology",
    "national",
    "state",
    "academy",
    "science",
    "college",
    "hospital",
    "research",
    "medical",
    "polytechnic",
    "corporation",
    "federal",
];

const RANK_UNIVERSITY: u8 = 3;
/// The rank of an academy, a college, a hospital or a corporation.
const RANK_INSTITUTION: u8 = 2;

fn canonical(word: String) -> String {
    let known = ABBREVIATIONS
        .iter()
        .find(|(short, _)| *short == word)
        .or_else(|| SPELLINGS.iter().find(|(start, _)| word.starts_with(start)));
    known.map_or_else(
        || word.replace("ue", "u").replace("oe", "o").replace("ae", "a"),
        |(_, whole)| (*whole).to_owned(),
    )
}

fn is_unit(word: &str) -> bool {
    UNITS.contains(&word)
}

/// How certain it is that the words name a whole institution, and not a part of one.
fn rank(words: &[String]) -> u8 {
    let has = |word: &str| words.iter().any(|own| own == word);
    if has("university")
        || has("polytechnic")
        || words.ends_with(&["institute".to_owned(), "technology".to_owned()])
    {
        RANK_UNIVERSITY
    } else if words.first().is_none_or(|first| is_unit(first) || first == "institute" || first == "college") {
        0
    } else if ["academy", "college", "hospital", "corporation"].into_iter().any(has) {
        RANK_INSTITUTION
    } else {
        u8::from(has("institute") || has("national"))
    }
}

/// The words that identify the institution, in a form that is the same for the variants of its name.
pub(super) fn key(affiliation: &str) -> Option<String> {
    let mut phrases: Vec<Vec<String>> = Vec::new();
    for part in affiliation.split([',', ';', '(', ')', '[', ']', '|']) {
        let words: Vec<_> = folded_words(part)
            .into_iter()
            .filter(|word| !STOP_WORDS.contains(&word.as_str()))
            .map(canonical)
            .collect();
        // Some exports have no commas, so a unit or a number starts a phrase too.
        let starts_phrase = |before: &[String], word: &String| {
            is_unit(word)
                || word.starts_with(|c: char| c.is_ascii_digit()) && before.len() > 2
                || word == "institute" && before.contains(&"university".to_owned())
        };
        phrases.push(Vec::new());
        for word in words {
            match phrases.last_mut() {
                Some(phrase) if rank(phrase) < RANK_INSTITUTION || !starts_phrase(phrase, &word) => {
                    phrase.push(word)
                }
                _ => phrases.push(vec![word]),
            }
        }
    }
    phrases.retain(|phrase| !phrase.is_empty());
    let is_bare_name = phrases.len() == 1 && !is_unit(&phrases[0][0]) && phrases[0][0] != "institute";
    let mut best = phrases
        .into_iter()
        .rev()
        .max_by_key(|phrase| rank(phrase))
        .filter(|phrase| rank(phrase) > 0 || is_bare_name)?;
    best.sort();
    best.dedup();
    best.iter().any(|word| !GENERIC.contains(&word.as_str())).then(|| best.join(" "))
}
