//! Reads keywords, themes and topic categories.

use super::Reader;
use crate::formats::dcat::local_name;
use crate::{Citation, Keyword, Record, TopicCategory};

/// The themes that DCAT-AP prescribes, which catalogues give without a label.
const DATA_THEMES: [(&str, &str); 13] = [
    ("AGRI", "Agriculture, fisheries, forestry and food"),
    ("ECON", "Economy and finance"),
    ("EDUC", "Education, culture and sport"),
    ("ENER", "Energy"),
    ("ENVI", "Environment"),
    ("GOVE", "Government and public sector"),
    ("HEAL", "Health"),
    ("INTR", "International issues"),
    ("JUST", "Justice, legal system and public safety"),
    ("REGI", "Regions and cities"),
    ("SOCI", "Population and society"),
    ("TECH", "Science and technology"),
    ("TRAN", "Transport"),
];

/// The last segment of a theme's IRI is a code, not a word, so an unknown theme is named by its whole IRI.
fn theme_name(iri: &str) -> &str {
    let code = iri.split_once("/authority/data-theme/").map(|(_, code)| code);
    DATA_THEMES.iter().find(|(known, _)| Some(*known) == code).map_or(iri, |(_, name)| name)
}

impl Reader<'_> {
    pub(super) fn subjects(&self, record: &mut Record) {
        let words: Vec<_> = self.node.all(&["keyword", "keywords", "tags"]).collect();
        for word in &words {
            let text = word.label(self.language).on_one_line();
            match text.versions() {
                [only] if words.len() == 1 && only.language.is_none() => {
                    record.keywords.extend(only.value.split([',', ';']).map(Keyword::new))
                }
                _ => record.keywords.push(Keyword::new(text)),
            }
        }
        for theme in self.node.all(&["theme", "subject", "supertheme"]) {
            let code = theme.iri().map(local_name).unwrap_or_default();
            if theme.iri().is_some_and(|iri| iri.contains("TopicCategory"))
                && TopicCategory::parse(code).is_listed()
            {
                record.topics.push(TopicCategory::parse(code));
                continue;
            }
            let thesaurus = theme.all(&["inscheme"]).next().map(|it| Citation {
                title: it.label(self.language),
                uri: it.iri().map(str::to_owned),
                ..Citation::default()
            });
            let text = theme
                .label(self.language)
                .on_one_line()
                .or_else(|| theme.iri().map_or("", theme_name).into());
            record.keywords.push(Keyword {
                text,
                uri: theme.iri().map(str::to_owned),
                kind: Some("theme".to_owned()),
                thesaurus,
            });
        }
        record.keywords.retain(|keyword| !keyword.text.is_empty());
    }
}
