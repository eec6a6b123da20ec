//! How the catalogue describes itself. Field names are the keys of `[service]` in the config.

use std::collections::BTreeMap;

use isobroker_model::{Date, Language};
use serde::Deserialize;

/// The catalogue's description of itself: the `[service]` table of the config.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ServiceInfo {
    /// The name of the catalogue, in capabilities documents, feeds and page titles.
    pub title: String,
    /// A short description of the catalogue. Its config key is `abstract`.
    #[serde(rename = "abstract")]
    pub summary: String,
    /// Keywords for the CSW capabilities and the OpenSearch description.
    pub keywords: Vec<String>,
    /// The organisation that operates the catalogue.
    pub organisation: Option<String>,
    /// The contact person in the CSW capabilities.
    pub contact_name: Option<String>,
    /// The contact address that CSW, OpenSearch and OAI-PMH publish.
    pub contact_email: Option<String>,
    /// The fees or conditions for using the service, as free text.
    pub fees: Option<String>,
    /// The restrictions on access to the service, as free text.
    pub access_constraints: Option<String>,
    /// The supported languages. The first is the default.
    pub languages: Vec<Language>,
    /// The title and the summary in other languages.
    pub translations: BTreeMap<Language, Translation>,
    /// The URL of the service's own ISO record, if it is hosted elsewhere.
    pub metadata_url: Option<url::Url>,
    /// When this description last changed.
    pub metadata_date: Option<Date>,
    /// Whether the service conforms to INSPIRE's rules for network services; `None` if not evaluated.
    pub inspire_conformant: Option<bool>,
}

/// The catalogue's title and summary in one language.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Translation {
    /// The translated title. If absent, [`ServiceInfo::title`] is used.
    pub title: Option<String>,
    /// The translated summary (config key `abstract`). If absent, [`ServiceInfo::summary`] is used.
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

    /// The operating organisation, or the catalogue's title if none is set.
    pub(crate) fn provider(&self) -> &str {
        self.organisation.as_ref().unwrap_or(&self.title)
    }
}
