//! How the catalogue describes itself. Field names are the keys of `[service]` in the config.

use std::collections::BTreeMap;

use isobroker_model::{Date, Language};
use serde::Deserialize;

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ServiceInfo {
    pub title: String,
    #[serde(rename = "abstract")]
    pub summary: String,
    pub keywords: Vec<String>,
    /// Who runs it.
    pub organisation: Option<String>,
    pub contact_name: Option<String>,
    pub contact_email: Option<String>,
    pub fees: Option<String>,
    pub access_constraints: Option<String>,
    /// The first is the default.
    pub languages: Vec<Language>,
    pub translations: BTreeMap<Language, Translation>,
    /// Where the service's own ISO record is, if it is kept elsewhere.
    pub metadata_url: Option<url::Url>,
    /// When this description last changed.
    pub metadata_date: Option<Date>,
    /// Whether the service conforms to INSPIRE's rules for network services; `None` if not evaluated.
    pub inspire_conformant: Option<bool>,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Translation {
    pub title: Option<String>,
    #[serde(rename = "abstract")]
    pub summary: Option<String>,
}

impl Default for ServiceInfo {
    fn default() -> Self {
        Self {
            title: "isobroker catalogue".to_owned(),
            summary: "Metadata from several catalogues, searchable as one.".to_owned(),
            keywords: Vec::new(),
            organisation: None,
            contact_name: None,
            contact_email: None,
            fees: None,
            access_constraints: None,
            languages: vec![Language::ENGLISH],
            translations: BTreeMap::new(),
            metadata_url: None,
            metadata_date: None,
            inspire_conformant: None,
        }
    }
}

impl ServiceInfo {
    /// The language asked for if it is supported, else the default.
    pub(crate) fn language(&self, wanted: Option<&str>) -> Language {
        let supported = wanted.and_then(Language::parse).filter(|language| self.languages.contains(language));
        supported.or(self.languages.first().copied()).unwrap_or(Language::ENGLISH)
    }

    pub(crate) fn title_and_summary(&self, language: Language) -> (&str, &str) {
        let translation = self.translations.get(&language);
        (
            translation.and_then(|it| it.title.as_ref()).unwrap_or(&self.title),
            translation.and_then(|it| it.summary.as_ref()).unwrap_or(&self.summary),
        )
    }

    /// Who runs it, or for want of that its title.
    pub(crate) fn provider(&self) -> &str {
        self.organisation.as_ref().unwrap_or(&self.title)
    }
}
