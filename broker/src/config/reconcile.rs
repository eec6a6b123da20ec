//! `[reconcile]` in the config.

use std::path::Path;

use isobroker_accessors::{Location, LocationError};
use isobroker_model::formats::rdf::{Kind, Uris};
use serde::Deserialize;

use super::invalid::SettingError;

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    pub(crate) enabled: bool,
    pub(crate) thesauri: Vec<ThesaurusFile>,
    /// Links that the operator forces, and those that they forbid.
    pub(crate) same: Vec<[Thing; 2]>,
    pub(crate) different: Vec<[Thing; 2]>,
    pub(crate) rule: Vec<Rule>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            enabled: true,
            thesauri: Vec::new(),
            same: Vec::new(),
            different: Vec::new(),
            rule: Vec::new(),
        }
    }
}

/// A SKOS file, by its path or its URL.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct ThesaurusFile(pub(crate) Location);

impl TryFrom<String> for ThesaurusFile {
    type Error = LocationError;

    fn try_from(written: String) -> Result<Self, LocationError> {
        // A path stays relative until the folder of the config is known.
        let is_url = written.contains("://");
        Ok(Self(if is_url {
            Location::parse(&written, Path::new(""))?
        } else {
            Location::Path(written.into())
        }))
    }
}

/// A record's identifier, or a resource's URI or path such as `person/ID`. It is stored as a relative URI.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(from = "String")]
pub(crate) struct Thing(pub(crate) String);

impl From<String> for Thing {
    fn from(written: String) -> Self {
        let uris = Uris::relative();
        let path = ["/resource/", "/page/"]
            .iter()
            .find_map(|route| Some(written.split_once(route)?.1))
            .or(Some(written.as_str()).filter(|it| !it.starts_with("item/")));
        let (kind, id) =
            path.and_then(|path| uris.thing(&format!("/resource/{path}"))).unwrap_or((Kind::Item, written));
        Self(uris.of(kind, &id))
    }
}

/// Links the records of two sources if all the listed fields are similar enough.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Rule {
    pub(crate) sources: [String; 2],
    pub(crate) fields: Vec<Field>,
    pub(crate) measure: Measure,
    /// From 0 to 1, where 1 is equal.
    pub(crate) threshold: f64,
}

#[derive(Clone, Copy, Debug, Hash, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Field {
    Title,
    #[serde(alias = "creator", alias = "authors")]
    Creators,
    Year,
    Identifier,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Measure {
    #[serde(alias = "Levenshtein")]
    Levenshtein,
    #[serde(alias = "jaro_winkler", alias = "Jaro-Winkler")]
    JaroWinkler,
    #[serde(alias = "Jaccard")]
    Jaccard,
    Exact,
}

impl Settings {
    pub(crate) fn check(&self) -> Result<(), SettingError> {
        let kind = |thing: &Thing| Uris::relative().thing(&thing.0).map(|(kind, _)| kind);
        if self
            .rule
            .iter()
            .any(|rule| rule.fields.is_empty() || !(rule.threshold > 0.0 && rule.threshold <= 1.0))
        {
            return Err(SettingError::ReconcileRule);
        }
        match self.same.iter().find(|[a, b]| a == b || kind(a) != kind(b) || self.forbids(&a.0, &b.0)) {
            Some([a, b]) => Err(SettingError::ForcedLink(a.0.clone(), b.0.clone())),
            None => Ok(()),
        }
    }

    pub(crate) fn forbids(&self, a: &str, b: &str) -> bool {
        self.different.iter().any(|[x, y]| (x.0 == a && y.0 == b) || (x.0 == b && y.0 == a))
    }

    pub(crate) fn rules_of<'a>(&'a self, source: &'a str) -> impl Iterator<Item = &'a Rule> {
        self.rule.iter().filter(move |rule| rule.sources.iter().any(|own| own == source))
    }
}
