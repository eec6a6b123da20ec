//! The parts of a record that are compared, and the keys under which its possible duplicates are found.

use isobroker_model::formats::rdf::normal_name;
use isobroker_model::{BoundingBox, Record, ResourceType, Role, is_global_identifier};
use serde::{Deserialize, Serialize};

use super::names::Name;
use super::{Settings, key};
use crate::config::reconcile::Field;
use isobroker_model::query::text::folded_words;

/// Words and names beyond these limits add no information, and comparing them takes quadratic time.
const MAX_WORDS: usize = 48;
const MAX_CREATORS: usize = 30;
const MAX_WORD_LENGTH: usize = 40;
const MAX_IDENTIFIERS: usize = 30;
const MAX_IDENTIFIER_CHARS: usize = 200;
/// How many of the first word pairs of a title become keys.
const KEY_WORD_PAIRS: usize = 4;
/// The longest of the first `KEY_TITLE_WORDS` words makes a key with each of `KEY_CREATORS` family names.
const KEY_TITLE_WORDS: usize = 4;
const KEY_CREATORS: usize = 3;
/// The length of the prefix and the suffix of a rule's field that become keys.
const KEY_AFFIX_CHARS: usize = 5;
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
    /// The globally unique identifiers.
    pub(super) identifiers: Vec<String>,
    pub(super) local_identifier: Option<String>,
    /// The blocks in which it names people and organisations.
    pub(super) agent_blocks: Vec<i64>,
}

fn content_words(text: &str) -> Vec<String> {
    let words = folded_words(text).into_iter().filter(|word| !STOP_WORDS.contains(&word.as_str()));
    words
        .take(MAX_WORDS)
        .map(
            |word| {
                if word.len() > MAX_WORD_LENGTH { word.chars().take(MAX_WORD_LENGTH).collect() } else { word }
            },
        )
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
            .take(MAX_IDENTIFIERS)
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
            creators: record.parties_where(Role::is_creator).filter_map(name).take(MAX_CREATORS).collect(),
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
            Field::Identifier => {
                self.local_identifier.iter().flat_map(|it| it.chars()).take(MAX_IDENTIFIER_CHARS).collect()
            }
        }
    }

    /// The keys that are looked up in the record's own source too.
    pub(super) fn identifier_keys(&self) -> Vec<i64> {
        self.identifiers.iter().map(key).collect()
    }

    /// The blocking keys. Each tolerates a different change: a truncated title, a typo in one word, a changed subtitle.
    /// Keys from the description come with the year, because a match by description needs the same year.
    pub(super) fn keys(&self, settings: &Settings) -> Vec<(i64, Option<i16>)> {
        let mut keys = Vec::new();
        if !self.title.is_empty() {
            keys.push(key(&(self.title.concat(), self.year)));
            keys.extend(self.title.windows(2).take(KEY_WORD_PAIRS).map(|pair| key(&pair)));
            if self.title.len() == 1 {
                keys.push(key(&self.title));
            }
            let mut families: Vec<_> = self.creators.iter().map(|name| &name.family).collect();
            families.sort_unstable();
            let longest = self.title.iter().take(KEY_TITLE_WORDS).max_by_key(|word| word.len());
            keys.extend(families.into_iter().take(KEY_CREATORS).map(|family| key(&(family, longest))));
        }
        let mut keys: Vec<_> = keys.into_iter().map(|key| (key, self.year)).collect();
        keys.extend(self.identifier_keys().into_iter().map(|key| (key, None)));
        for field in settings.rules_of(&self.source).flat_map(|rule| &rule.fields) {
            let letters: Vec<_> = self.field(*field).chars().collect();
            let ends = [
                letters.chunks(KEY_AFFIX_CHARS).next(),
                letters.rchunks(KEY_AFFIX_CHARS).next(),
                Some(&letters[..]).filter(|all| !all.is_empty()),
            ];
            keys.extend(ends.into_iter().flatten().map(|end| (key(&(field, end)), None)));
        }
        keys.sort_unstable();
        keys.dedup_by_key(|(key, _)| *key);
        keys
    }
}
