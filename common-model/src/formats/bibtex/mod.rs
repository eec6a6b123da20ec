//! BibTeX and BibLaTeX. Existing parser libraries reject a whole file for one bad entry or a missing key.

mod affiliations;
mod descriptor;
mod entries;
mod latex;
mod names;
mod read;
mod write;

use std::collections::{HashMap, HashSet};

pub(super) use descriptor::BIBTEX;
pub(super) use entries::EntryError;
use entries::{Entries, Entry};
use write::Keys;

use super::document::Excerpt;
use super::{Format, Part, Unreadable};
use crate::{Limits, is_global_identifier};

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

/// The fields that an entry inherits from the entry that it names in `crossref`.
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

/// The entries of a file, each with its macros and its `crossref` resolved, and with a unique key.
fn parts(text: &str, limits: Limits) -> impl Iterator<Item = Part> + use<> {
    let read: Vec<_> = Entries::new(text, limits).collect();
    let parents: HashMap<_, _> =
        read.iter().rev().flatten().map(|entry| (entry.key.to_lowercase(), Parent::of(entry))).collect();
    let mut expansion_left = entries::max_expansion(text);
    // A numbered key must not be one that a later entry has.
    let mut keys = Keys::default();
    read.iter().flatten().for_each(|entry| keys.reserve(&entry.key));
    let mut by_content = HashMap::new();
    let mut used = HashSet::new();
    let mut parts = Vec::with_capacity(read.len());
    for entry in &read {
        let mut entry = match entry {
            Ok(entry) => entry.clone(),
            Err(fault) => {
                used.extend(fault.identifier.clone());
                parts.push(Part::Unreadable(fault.clone()));
                continue;
            }
        };
        if inherit(&mut entry, &parents, &mut expansion_left).is_none() {
            let cause = format!("line {}: the crossref expands past the limit on expansion", entry.line);
            let identifier = Some(entry.key).filter(|key| !key.is_empty());
            parts.push(Part::Unreadable(Unreadable { identifier, line: entry.line, cause }));
            continue;
        }
        // A repeated DOI still names the same work. With a number appended, it would name another work.
        if !entry.key.is_empty() && !is_global_identifier(&entry.key) {
            let own: &String = by_content
                .entry(xxhash_rust::xxh3::xxh3_128(entry.to_string().as_bytes()))
                .or_insert_with(|| {
                    if used.insert(entry.key.clone()) { entry.key.clone() } else { keys.unique(&entry.key) }
                });
            if *own != entry.key {
                entry.warnings.push(format!(
                    "line {}: the key `{}` is repeated; this entry is `{own}`",
                    entry.line, entry.key
                ));
                entry.key.clone_from(own);
            }
        }
        let text = entry.to_string();
        let name = Some(entry.key).filter(|key| !key.is_empty());
        parts.push(Part::Document(
            Excerpt { format: Format::BibTex, text, line: entry.line, name, warnings: entry.warnings }.into(),
        ));
    }
    parts.into_iter()
}

/// The fields that an entry passes on to the entries that name it in `crossref`.
struct Parent<'a> {
    fields: Vec<(&'static str, &'a str)>,
    crossref: Option<String>,
}

impl<'a> Parent<'a> {
    fn of(entry: &'a Entry) -> Self {
        let container = if entry.kind == "periodical" { "journal" } else { "booktitle" };
        let fields = INHERITED.iter().filter_map(|name| Some((*name, entry.field(name)?)));
        Self {
            fields: fields.chain(entry.field("title").map(|title| (container, title))).collect(),
            crossref: crossref(entry),
        }
    }
}

fn crossref(entry: &Entry) -> Option<String> {
    entry.field("crossref").map(|key| key.trim().to_lowercase())
}

/// Copies the inherited fields into the entry. Returns `None` if they need more than `bytes_left`.
fn inherit(entry: &mut Entry, parents: &HashMap<String, Parent<'_>>, bytes_left: &mut usize) -> Option<()> {
    // A chapter, its volume and its series; a longer chain is a loop.
    const MAX_CROSSREF_DEPTH: usize = 4;
    let own = crossref(entry);
    let mut wanted = own.as_ref();
    for _ in 0..MAX_CROSSREF_DEPTH {
        let Some(key) = wanted else { break };
        *bytes_left = bytes_left.checked_sub(key.len())?;
        let Some(parent) = parents.get(key) else {
            entry.warnings.push(format!("the crossref `{key}` is not in the file"));
            break;
        };
        // The parent's date does not override the entry's own year.
        let is_dated = entry.field("year").is_some();
        for (name, value) in &parent.fields {
            if entry.field(name).is_none() && !(is_dated && *name == "date") {
                *bytes_left = bytes_left.checked_sub(value.len())?;
                entry.fields.push(((*name).to_owned(), (*value).to_owned()));
            }
        }
        wanted = parent.crossref.as_ref();
    }
    Some(())
}
