//! Maps one BibTeX entry to a record.

use super::entries::{Entries, Entry};
use super::latex::{to_text, to_verbatim};
use super::{GENRES, affiliations, names};
use crate::formats::dublin_core::{self, coverage};
use crate::uri::is_web_url;
use crate::{
    Bibliographic, BoundingBox, Date, DateKind, Event, Identifier, Keyword, Language, Licence, Limits, Link,
    LinkFunction, Party, Record, ResourceType, Role,
};

/// Fields that are not indexed as free text, because they do not describe the work itself.
const UNSEARCHED: [&str; 13] = [
    "author",
    "editor",
    "references",
    "cited-references",
    "file",
    "timestamp",
    "biburl",
    "bibsource",
    "owner",
    "groups",
    "crossref",
    "url",
    "affiliation",
];

pub(in crate::formats) fn read(
    text: &str,
    warnings: &mut Vec<String>,
) -> Result<Record, crate::formats::RecordError> {
    let limits = Limits { record_bytes: u64::MAX, ..Limits::default() };
    let entry = Entries::new(text, limits)
        .next()
        .ok_or(super::EntryError::NoEntry)?
        .map_err(|fault| super::EntryError::Unreadable(fault.cause))?;
    let first = |names: &[&str]| {
        names.iter().filter_map(|name| entry.field(name)).map(to_text).find(|text| !text.is_empty())
    };
    let doi = doi(&entry);
    let title =
        [first(&["title"]), first(&["subtitle"])].into_iter().flatten().collect::<Vec<_>>().join(": ");
    let genre = GENRES.iter().find(|(kind, _)| *kind == entry.kind).map(|(_, genre)| (*genre).to_owned());
    let mut record = Record {
        identifier: if entry.key.is_empty() { doi.clone().unwrap_or_default() } else { entry.key.clone() },
        resource_type: Some(match entry.kind.as_str() {
            "dataset" | "data" => ResourceType::Dataset,
            "software" => ResourceType::Software,
            "patent" => ResourceType::Patent,
            _ => ResourceType::Publication,
        }),
        type_terms: genre.iter().cloned().collect(),
        title: Some(title)
            .filter(|title| !title.is_empty())
            .or_else(|| first(&["booktitle"]).filter(|_| !entry.kind.starts_with("in")))
            .unwrap_or_default()
            .into(),
        alternate_titles: first(&["shorttitle"]).into_iter().map(Into::into).collect(),
        summary: first(&["abstract", "abstractnote"]).unwrap_or_default().into(),
        edition: first(&["edition", "version"]),
        parties: parties(&entry),
        keywords: keywords(&entry),
        resource_languages: first(&["language", "langid"])
            .and_then(|name| language(&name))
            .into_iter()
            .collect(),
        dates: date(&entry, warnings)
            .map(|date| Event { kind: Some(DateKind::Publication), date })
            .into_iter()
            .collect(),
        other_text: entry
            .fields
            .iter()
            .filter(|(name, _)| !UNSEARCHED.contains(&name.as_str()))
            .map(|(_, value)| to_text(value))
            .collect(),
        ..Record::default()
    };
    record.parties.extend(
        first(&["publisher", "school", "institution", "organization"])
            .map(|name| dublin_core::party(Role::Publisher, name.into())),
    );
    record.bibliographic = crate::model::non_default(Bibliographic {
        genre,
        container: first(&["journal", "journaltitle", "booktitle", "maintitle", "eventtitle"]),
        series: first(&["series"]),
        volume: first(&["volume"]),
        issue: first(&["number", "issue"]),
        pages: first(&["pages"]).map(|pages| pages.replace(['–', '—'], "-").replace(" - ", "-")),
        isbn: first(&["isbn"]),
        issn: first(&["issn", "eissn"]),
        citation: None,
    });
    record.constraints.usage_notes.extend(
        first(&["copyright", "license", "rights"]).map(|text| Licence { text: text.into(), uri: None }),
    );
    record
        .footprint
        .boxes
        .extend(entry.field("bbox").and_then(|written| written.parse::<BoundingBox>().ok()));
    let is_address =
        |name: &str| name.starts_with("url") || ["ee", "link", "howpublished", "pdf"].contains(&name);
    let addresses =
        entry.fields.iter().filter(|(name, _)| is_address(name)).map(|(_, value)| to_verbatim(value));
    let mut addresses: Vec<_> = addresses
        .flat_map(|text| {
            text.split_whitespace().filter(|word| is_web_url(word)).map(str::to_owned).collect::<Vec<_>>()
        })
        .collect();
    if addresses.is_empty() {
        addresses.extend(doi.iter().map(|doi| format!("https://doi.org/{doi}")));
    }
    record.links = addresses
        .into_iter()
        .map(|url| Link { function: Some(LinkFunction::Information), ..Link::to(url) })
        .collect();
    record.resource_identifiers.extend(doi.map(Identifier::new));
    Ok(record)
}

fn language(name: &str) -> Option<Language> {
    match name {
        "american" | "british" => Some(Language::ENGLISH),
        "ngerman" => Language::parse("de"),
        _ => Language::parse(name),
    }
}

fn parties(entry: &Entry) -> Vec<Party> {
    let is_scopus = entry.field("source").is_some_and(|source| source.contains("Scopus"))
        || entry.field("url").is_some_and(|url| url.contains("scopus.com"));
    let mut authors = names::parties(entry.field("author").unwrap_or_default(), is_scopus);
    let places = entry.field("affiliation").or_else(|| entry.field("affiliations"));
    let mut unassigned =
        places.map(|places| affiliations::assign(places, &mut authors, is_scopus)).unwrap_or_default();
    crate::model::dedup(&mut unassigned);
    if let Some(orcids) = entry.field("orcid-numbers") {
        affiliations::assign_orcids(orcids, &mut authors);
    }
    let in_role =
        |role: Role| move |(party, _): (Party, Vec<String>)| Party { role: Some(role.clone()), ..party };
    let editors = names::parties(entry.field("editor").unwrap_or_default(), false)
        .into_iter()
        .map(in_role(Role::Editor));
    let places = unassigned.into_iter().map(|place| Party {
        role: Some(Role::Collaborator),
        organisation: Some(place),
        ..Party::default()
    });
    authors.into_iter().map(in_role(Role::Author)).chain(editors).chain(places).collect()
}

fn keywords(entry: &Entry) -> Vec<Keyword> {
    let fields = entry.fields.iter().filter(|(name, _)| {
        ["keywords", "keyword", "author_keywords", "keywords-plus"].contains(&name.as_str())
    });
    let split = |text: String| {
        text.split(if text.contains(';') { ';' } else { ',' }).map(Keyword::new).collect::<Vec<_>>()
    };
    fields.flat_map(|(_, value)| split(to_text(value))).filter(|keyword| !keyword.text.is_empty()).collect()
}

/// The DOI, wherever the export puts it.
fn doi(entry: &Entry) -> Option<String> {
    const MAX_CANDIDATES: usize = 8;
    let in_text = |text: String| {
        let text = percent_encoding::percent_decode_str(&text).decode_utf8_lossy();
        let candidates = text
            .match_indices("10.")
            .filter(|(at, _)| !text[..*at].ends_with(|c: char| c.is_ascii_digit() || c == '.'));
        candidates.take(MAX_CANDIDATES).find_map(|(at, _)| {
            let written = text[at..]
                .split([' ', '\n', '&', '?', '#', '"'])
                .next()?
                .trim_end_matches(['.', ',', ';'])
                .trim_end_matches(".pdf");
            let written = ["/abstract", "/full", "/pdf", "/epdf", "/meta"]
                .iter()
                .fold(written, |written, page| written.trim_end_matches(page));
            Identifier::new(written).doi().map(str::to_owned)
        })
    };
    // The `doi` field holds a complete DOI, whatever characters it contains.
    let stated = entry.field("doi").map(to_verbatim).and_then(|text| {
        let text = percent_encoding::percent_decode_str(text.split_whitespace().next()?).decode_utf8_lossy();
        Identifier::new(text.trim_end_matches(['.', ',', ';'])).doi().map(str::to_owned)
    });
    if stated.is_some() {
        return stated;
    }
    // A note may cite another work, so its DOI counts only if the note starts with the DOI or with the label `doi`.
    let note = entry
        .field("note")
        .filter(|note| note.trim().starts_with("10.") || note.to_lowercase().trim().starts_with("doi"));
    let links = ["url", "ee", "url_article", "link", "howpublished", "eprint"]
        .into_iter()
        .filter_map(|name| entry.field(name));
    entry
        .field("doi")
        .into_iter()
        .chain(note)
        .chain(links)
        .chain([entry.key.as_str()])
        .map(to_verbatim)
        .find_map(in_text)
}

/// The number of the month that a text starts with.
pub(super) fn month(written: &str) -> Option<usize> {
    const MONTHS: [&str; 12] =
        ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
    let lower = written.to_lowercase();
    let named = lower
        .split(|c: char| !c.is_alphabetic())
        .find_map(|word| MONTHS.iter().position(|month| word.starts_with(month)));
    named.map(|index| index + 1).or_else(|| {
        lower.split(['-', '–', '/']).next()?.trim().parse().ok().filter(|number| (1..=12).contains(number))
    })
}

fn date(entry: &Entry, warnings: &mut Vec<String>) -> Option<Date> {
    let whole = |written: &str, warnings: &mut Vec<String>| {
        let written = to_text(written);
        coverage::interval(&written)
            .and_then(|(start, end)| start.or(end))
            .or_else(|| Date::salvage(&written, warnings))
    };
    if let Some(date) = entry.field("date").and_then(|written| whole(written, warnings)) {
        return Some(date);
    }
    let year = whole(entry.field("year")?, warnings)?;
    let written = to_text(entry.field("month").unwrap_or_default());
    let Some(month) = month(&written) else { return Some(year) };
    let beside_name =
        written.split_whitespace().find(|word| word.len() <= 2 && *word != written).map(str::to_owned);
    let day = entry.field("day").map(to_text).or(beside_name);
    let with_day = day.and_then(|day| Date::parse(&format!("{year}-{month:02}-{day:0>2}")));
    with_day.or_else(|| Date::parse(&format!("{year}-{month:02}"))).or(Some(year))
}
