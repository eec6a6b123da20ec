//! A record as a BibTeX entry, in UTF-8.

use std::collections::{HashMap, HashSet};

use super::GENRES;
use super::entries::Entry;
use super::latex::escape;
use crate::text::fold;
use crate::uri::valid_iri;
use crate::{Identifier, Party, Precision, Record, ResourceType, Role};

/// The keys of one file.
#[derive(Debug, Default)]
pub(in crate::formats) struct Keys {
    taken: HashSet<String>,
    last_number: HashMap<String, usize>,
}

impl Keys {
    pub(super) fn reserve(&mut self, key: &str) {
        self.taken.insert(key.to_owned());
    }

    /// The key, with a number if it is taken.
    pub(super) fn unique(&mut self, wanted: &str) -> String {
        let mut key = wanted.to_owned();
        while !self.taken.insert(key.clone()) {
            let number = self.last_number.entry(wanted.to_owned()).or_insert(1);
            *number += 1;
            key = format!("{wanted}-{number}");
        }
        key
    }
}

fn name(party: &Party) -> Option<String> {
    let guarded = |part: &str| {
        if part.contains(',') || part.split_whitespace().any(|word| word.eq_ignore_ascii_case("and")) {
            format!("{{{}}}", escape(part))
        } else {
            escape(part)
        }
    };
    match party
        .person
        .as_ref()
        .filter(|person| !person.name.is_empty())
        .map(|person| (person, person.name_parts()))
    {
        Some((person, (Some(given), family))) => {
            let suffix = person.name.strip_prefix(&format!("{given} {family}, "));
            Some(
                [Some(family), suffix, Some(given)]
                    .into_iter()
                    .flatten()
                    .map(guarded)
                    .collect::<Vec<_>>()
                    .join(", "),
            )
        }
        Some((_, (None, whole))) => Some(guarded(whole)),
        None => party.name().map(|name| format!("{{{}}}", escape(name))),
    }
}

/// Author, year and the first long word of the title, so that a key stays the same between searches.
fn key(record: &Record) -> String {
    const MAX_PART_CHARS: usize = 24;
    const MIN_WORD_CHARS: usize = 4;
    let plain = |text: &str| {
        fold(text).chars().filter(char::is_ascii_alphanumeric).take(MAX_PART_CHARS).collect::<String>()
    };
    let creator = record.parties_where(Role::is_creator).next();
    let author = creator
        .and_then(|party| party.person.as_ref().map(|person| person.name_parts().1).or_else(|| party.name()));
    let year = record.reference_date().map(|date| date.year().to_string());
    let word = record.title.as_str().split_whitespace().map(plain).find(|word| word.len() >= MIN_WORD_CHARS);
    let key: String = [author.map(plain), year, word].into_iter().flatten().collect();
    if key.is_empty() { "record".to_owned() } else { key }
}

pub(in crate::formats) fn write(record: &Record, keys: &mut Keys) -> String {
    let place = record.bibliographic.clone().unwrap_or_default();
    let by_genre = place
        .genre
        .iter()
        .chain(&record.type_terms)
        .find_map(|own| GENRES.iter().find(|(_, genre)| own.eq_ignore_ascii_case(genre)));
    let kind = match (&record.resource_type, by_genre) {
        (_, Some((kind, _))) => kind,
        (Some(ResourceType::Dataset | ResourceType::Series), _) => "dataset",
        (Some(ResourceType::Software), _) => "software",
        (Some(ResourceType::Patent), _) => "patent",
        _ => "misc",
    };
    let names = |test: fn(&Role) -> bool| {
        Some(record.parties_where(test).filter_map(name).collect::<Vec<_>>().join(" and "))
    };
    let text = |text: Option<&str>| text.map(escape);
    let date = record.reference_date();
    let publisher = match kind {
        "phdthesis" | "mastersthesis" => "school",
        "techreport" | "thesis" => "institution",
        _ => "publisher",
    };
    let own = Identifier::new(&record.identifier);
    let doi = record.resource_identifiers.iter().chain([&own]).find_map(Identifier::doi);
    let fields = [
        ("author", names(Role::is_creator)),
        ("editor", names(|role| *role == Role::Editor)),
        // The second pair of braces keeps the title's capitals.
        ("title", record.title.original().map(|title| format!("{{{}}}", escape(title)))),
        (if kind == "article" { "journal" } else { "booktitle" }, text(place.container.as_deref())),
        ("series", text(place.series.as_deref())),
        ("volume", text(place.volume.as_deref())),
        ("number", text(place.issue.as_deref())),
        (
            "pages",
            place.pages.as_ref().map(|pages| {
                pages.split('-').filter(|page| !page.is_empty()).map(escape).collect::<Vec<_>>().join("--")
            }),
        ),
        ("edition", text(record.edition.as_deref())),
        (publisher, text(record.parties_where(|role| *role == Role::Publisher).find_map(Party::name))),
        ("year", date.map(|date| date.year().to_string())),
        // Classic BibTeX does not know `date`.
        (
            "month",
            date.filter(|date| date.precision() > Precision::Year).and_then(|date| {
                date.truncated(Precision::Month)
                    .to_string()
                    .rsplit('-')
                    .next()
                    .map(|month| month.trim_start_matches('0').to_owned())
            }),
        ),
        (
            "date",
            date.filter(|date| date.precision() > Precision::Year)
                .map(|date| date.truncated(Precision::Day).to_string()),
        ),
        ("isbn", text(place.isbn.as_deref())),
        ("issn", text(place.issn.as_deref())),
        (
            "doi",
            doi.map(|doi| {
                doi.replace('%', "%25")
                    .replace('\\', "%5C")
                    .replace('{', "%7B")
                    .replace('}', "%7D")
                    .replace(char::is_whitespace, "")
            }),
        ),
        (
            "url",
            record
                .links
                .iter()
                .find(|link| crate::uri::is_web_url(&link.url))
                .map(|link| valid_iri(&link.url)),
        ),
        ("keywords", Some(keywords(record))),
        ("abstract", text(record.summary.original())),
        (
            "bbox",
            record
                .footprint
                .bounds()
                .first()
                .map(|it| format!("{},{},{},{}", it.west, it.south, it.east, it.north)),
        ),
    ];
    let fields = fields
        .into_iter()
        .filter_map(|(name, value)| Some((name.to_owned(), value.filter(|value| !value.is_empty())?)))
        .collect();
    format!(
        "{}\n",
        Entry { kind: kind.to_owned(), key: keys.unique(&key(record)), fields, ..Entry::default() }
    )
}

fn keywords(record: &Record) -> String {
    let words: Vec<_> =
        record.keywords.iter().filter_map(|keyword| keyword.text.original()).map(escape).collect();
    match words.as_slice() {
        [only] if only.contains(',') => format!("{only};"),
        _ => words.join(if words.iter().any(|word| word.contains(',')) { "; " } else { ", " }),
    }
}
