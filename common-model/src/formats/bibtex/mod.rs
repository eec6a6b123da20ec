//! BibTeX and BibLaTeX. The libraries for it refuse a whole file for one bad entry or a missing key.

mod affiliations;
mod entries;
mod latex;
mod names;
mod read;
mod write;

use std::collections::{HashMap, HashSet};

use entries::{Entries, Entry};
pub(super) use read::read;
pub(super) use write::{Keys, write};

use super::document::Excerpt;
use super::{Format, Part};
use crate::Limits;

/// Each entry type with its genre. The first type of a genre is the one that is written.
const GENRES: [(&str, &str); 21] = [
    ("article", "journal article"),
    ("inproceedings", "conference paper"),
    ("conference", "conference paper"),
    ("incollection", "book part"),
    ("inbook", "book part"),
    ("book", "book"),
    ("mvbook", "book"),
    ("collection", "book"),
    ("proceedings", "conference proceedings"),
    ("phdthesis", "doctoral thesis"),
    ("mastersthesis", "master thesis"),
    ("thesis", "thesis"),
    ("techreport", "report"),
    ("report", "report"),
    ("manual", "manual"),
    ("unpublished", "manuscript"),
    ("online", "website"),
    ("electronic", "website"),
    ("www", "website"),
    ("webpage", "website"),
    ("web_page", "website"),
];

/// What an entry takes from the one that it names in `crossref`.
const INHERITED: [&str; 18] = [
    "booktitle",
    "editor",
    "year",
    "month",
    "date",
    "publisher",
    "address",
    "location",
    "series",
    "volume",
    "number",
    "isbn",
    "issn",
    "journal",
    "journaltitle",
    "organization",
    "edition",
    "language",
];

/// The entries of a file, each with its macros and its `crossref` resolved, and a key of its own.
pub(super) fn parts(text: &str, limits: Limits) -> impl Iterator<Item = Part> + use<> {
    let read: Vec<_> = Entries::new(text, limits).collect();
    let by_key: HashMap<_, _> =
        read.iter().rev().flatten().map(|entry| (entry.key.to_lowercase(), entry)).collect();
    let mut keys = Keys::default();
    let mut seen = HashSet::new();
    let mut parts = Vec::with_capacity(read.len());
    for entry in &read {
        let mut entry = match entry {
            Ok(entry) => entry.clone(),
            Err(fault) => {
                parts.push(Part::Unreadable(fault.clone()));
                continue;
            }
        };
        inherit(&mut entry, &by_key);
        if !entry.key.is_empty() && seen.insert(xxhash_rust::xxh3::xxh3_128(entry.to_string().as_bytes())) {
            let free = keys.free(&entry.key);
            if free != entry.key {
                entry.warnings.push(format!(
                    "line {}: the key `{}` is repeated; this entry is `{free}`",
                    entry.line, entry.key
                ));
                entry.key = free;
            }
        }
        let (text, name) = (entry.to_string(), Some(entry.key).filter(|key| !key.is_empty()));
        parts.push(Part::Document(
            Excerpt { format: Format::BibTex, text, line: entry.line, name, warnings: entry.warnings }.into(),
        ));
    }
    parts.into_iter()
}

fn inherit(entry: &mut Entry, by_key: &HashMap<String, &Entry>) {
    // A chapter, its volume and its series; a longer chain is a loop.
    const LONGEST_CHAIN: usize = 4;
    let mut wanted = entry.field("crossref").map(str::to_lowercase);
    for _ in 0..LONGEST_CHAIN {
        let Some(key) = wanted else { return };
        let Some(parent) = by_key.get(key.trim()) else {
            return entry.warnings.push(format!("its crossref `{key}` is not in the file"));
        };
        let container = if parent.kind == "periodical" { "journal" } else { "booktitle" };
        let inherited = INHERITED.iter().filter_map(|name| Some((*name, parent.field(name)?)));
        for (name, value) in inherited.chain(parent.field("title").map(|title| (container, title))) {
            if entry.field(name).is_none() {
                entry.fields.push((name.to_owned(), value.to_owned()));
            }
        }
        wanted = parent.field("crossref").map(str::to_lowercase);
    }
}
