//! What is compared of a record, and the keys under which its possible duplicates are found.

use isobroker_model::formats::rdf::normal_name;
use isobroker_model::{BoundingBox, Record, ResourceType, Role, is_global_identifier};
use serde::{Deserialize, Serialize};

use super::names::Name;
use super::{Settings, key};
use crate::config::reconcile::Field;
use isobroker_model::query::text::folded_words;

/// Past these, more words and names tell nothing more, and comparing them is quadratic.
const MOST_WORDS: usize = 48;
const MOST_CREATORS: usize = 30;
const LONGEST_WORD: usize = 40;
const STOP_WORDS: [&str; 16] =
    ["a", "an", "and", "as", "at", "by", "de", "for", "from", "in", "la", "of", "on", "the", "to", "with"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Class {
    Paper,
    Service,
    Series,
    Data,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Profile {
    pub(super) source: String,
    pub(super) class: Option<Class>,
    /// Without stop words.
    pub(super) title: Vec<String>,
    pub(super) creators: Vec<Name>,
    pub(super) container: Vec<String>,
    pub(super) year: Option<i16>,
    pub(super) period: Option<(Option<i16>, Option<i16>)>,
    pub(super) extent: Option<BoundingBox>,
    /// Those that are unique worldwide.
    pub(super) identifiers: Vec<String>,
    pub(super) local_identifier: Option<String>,
    /// The blocks in which it names people and organisations.
    pub(super) agent_blocks: Vec<i64>,
}

fn content_words(text: &str) -> Vec<String> {
    let words = folded_words(text).into_iter().filter(|word| !STOP_WORDS.contains(&word.as_str()));
    words
        .take(MOST_WORDS)
        .map(|word| if word.len() > LONGEST_WORD { word.chars().take(LONGEST_WORD).collect() } else { word })
        .collect()
}

impl Profile {
    pub(super) fn of(record: &Record, agent_blocks: Vec<i64>) -> Self {
        let stated = record.resource_identifiers.iter().map(|it| match &it.code_space {
            Some(space) if !is_global_identifier(&it.code) => format!("{space}{}", it.code),
            _ => it.code.clone(),
        });
        let mut identifiers: Vec<_> = stated
            .chain([record.identifier.clone()])
            .filter(|it| is_global_identifier(it))
            .map(|it| normal_name(&it))
            .take(MOST_CREATORS)
            .collect();
        identifiers.sort();
        identifiers.dedup();
        let name = |party: &isobroker_model::Party| match &party.person {
            Some(person) => Name::of(person),
            None => Some(Name { family: content_words(party.name()?).concat(), given: Vec::new() }),
        };
        let year = |date: Option<isobroker_model::Date>| date.map(|date| date.year());
        Self {
            source: record.provenance.source.clone(),
            class: record.resource_type.as_ref().map(|kind| match kind {
                ResourceType::Publication
                | ResourceType::Text
                | ResourceType::Document
                | ResourceType::Patent => Class::Paper,
                ResourceType::Service => Class::Service,
                ResourceType::Series => Class::Series,
                _ => Class::Data,
            }),
            title: content_words(record.title.as_str()),
            creators: record.parties_where(Role::is_creator).filter_map(name).take(MOST_CREATORS).collect(),
            container: record
                .bibliographic
                .as_ref()
                .and_then(|it| it.container.as_deref())
                .map(content_words)
                .unwrap_or_default(),
            year: year(record.reference_date()),
            period: record.periods.first().map(|period| (year(period.start), year(period.end))),
            extent: record
                .footprint
                .bounds()
                .first()
                .copied()
                .filter(|_| !record.is_placed_by_affiliations()),
            identifiers,
            local_identifier: record
                .resource_identifiers
                .first()
                .map(|it| it.code.to_lowercase())
                .or_else(|| record.provenance.origin_identifier.clone()),
            agent_blocks,
        }
    }

    pub(super) fn field(&self, field: Field) -> String {
        match field {
            Field::Title => self.title.join(" "),
            Field::Creators => {
                let mut families: Vec<_> = self.creators.iter().map(|name| name.family.as_str()).collect();
                families.sort_unstable();
                families.join(" ")
            }
            Field::Year => self.year.map(|year| year.to_string()).unwrap_or_default(),
            Field::Identifier => self.local_identifier.iter().flat_map(|it| it.chars()).take(200).collect(),
        }
    }

    /// The keys that are looked up in the record's own source too.
    pub(super) fn identifier_keys(&self) -> Vec<i64> {
        self.identifiers.iter().map(key).collect()
    }

    /// Each survives another kind of damage: a cut-off end, a slip in one word, a changed subtitle.
    /// Those of the description come with the year, since a match by description needs the same one.
    pub(super) fn keys(&self, settings: &Settings) -> Vec<(i64, Option<i16>)> {
        let mut keys = Vec::new();
        if !self.title.is_empty() {
            keys.push(key(&(self.title.concat(), self.year)));
            keys.extend(self.title.windows(2).take(4).map(|pair| key(&pair)));
            keys.extend((self.title.len() == 1).then(|| key(&self.title)));
            let mut families: Vec<_> = self.creators.iter().map(|name| &name.family).collect();
            families.sort_unstable();
            let longest = self.title.iter().take(4).max_by_key(|word| word.len());
            keys.extend(families.into_iter().take(3).map(|family| key(&(family, longest))));
        }
        let mut keys: Vec<_> = keys.into_iter().map(|key| (key, self.year)).collect();
        keys.extend(self.identifier_keys().into_iter().map(|key| (key, None)));
        for field in settings.rules_of(&self.source).flat_map(|rule| &rule.fields) {
            let letters: Vec<_> = self.field(*field).chars().collect();
            let ends = [
                letters.chunks(5).next(),
                letters.rchunks(5).next(),
                Some(&letters[..]).filter(|all| !all.is_empty()),
            ];
            keys.extend(ends.into_iter().flatten().map(|end| (key(&(field, end)), None)));
        }
        keys.sort_unstable();
        keys.dedup_by_key(|(key, _)| *key);
        keys
    }
}
