//! Texts, dates and classes.

use crate::formats::cerif::graph::{Entity, Link};
use crate::formats::cerif::vocabulary::{FILE_IDENTIFIER, eurocris_term};
use crate::{Date, Identifier, Language, Text};

/// The state of reading one record.
pub(super) struct Reader<'a> {
    pub(super) language: Option<Language>,
    /// Whether isobroker wrote the document. Then our own classes and measurements are complete, and the conventional
    /// fields only repeat them.
    pub(super) is_ours: bool,
    pub(super) warnings: &'a mut Vec<String>,
}

impl Reader<'_> {
    /// Each value of a multilingual field as a text of its own, originals first.
    pub(super) fn each_text<'g>(&self, entity: Entity<'g>, name: &'g str) -> Vec<Text> {
        let mut fields: Vec<_> = entity.fields(name).collect();
        fields.sort_by_key(|field| field.is_translation);
        let mut has_own_language = false;
        let texts = fields.into_iter().map(|field| {
            // ISO may have a translation into the record's own language, beside the original.
            let is_plain = field.language == self.language && !(self.is_ours && has_own_language);
            has_own_language |= is_plain;
            let mut text = Text::default();
            text.add(field.language.filter(|_| !is_plain), &field.value);
            text
        });
        let mut texts = texts.collect();
        crate::model::dedup(&mut texts);
        texts
    }

    pub(super) fn text<'g>(&self, entity: Entity<'g>, name: &'g str) -> Text {
        let mut all = Text::default();
        self.each_text(entity, name).iter().for_each(|text| all.append_text(text));
        all
    }

    /// `cfKeyw` is one list for each language. Lists of equal length are treated as translations of each other.
    pub(super) fn keywords(&self, entity: Entity<'_>) -> Vec<Text> {
        let fields = self.each_text(entity, "cfKeyw");
        let lists: Vec<(_, Vec<_>)> = fields
            .iter()
            .flat_map(Text::versions)
            .map(|list| {
                let separator = if list.value.contains(';') { ';' } else { ',' };
                (
                    list.language,
                    list.value.split(separator).map(str::trim).filter(|word| !word.is_empty()).collect(),
                )
            })
            .collect();
        let mut keywords: Vec<Text> = Vec::new();
        for (language, words) in lists {
            let translates = words.len() == keywords.len()
                && keywords.iter().all(|keyword| !keyword.has_language(language));
            let start = if translates { 0 } else { keywords.len() };
            keywords.resize(start + words.len(), Text::default());
            keywords[start..].iter_mut().zip(words).for_each(|(keyword, word)| keyword.add(language, word));
        }
        keywords.into_iter().map(Text::on_one_line).collect()
    }

    /// Systems that cannot leave a date out write one far in the past or the future.
    pub(super) fn date(&mut self, written: Option<&str>) -> Option<Date> {
        const PLACEHOLDERS: [&str; 6] =
            ["0001-01-01", "1900-01-01T", "1901-01-01T", "2099-12-31", "2999-12-31", "9999-"];
        Date::salvage(
            written.filter(|written| !PLACEHOLDERS.iter().any(|it| written.starts_with(it)))?,
            self.warnings,
        )
    }

    /// The term of a link's class: from the euroCRIS vocabulary, else from the document, else from its id.
    pub(super) fn term(&self, link: Link<'_>) -> Option<String> {
        let id = link.value("cfClassId")?;
        let is_opaque = id.bytes().all(|byte| byte.is_ascii_digit())
            || id.ends_with("-uuid")
            || uuid::Uuid::try_parse(id).is_ok();
        let defined = || link.class().filter(|_| is_opaque)?.value("cfTerm");
        let spelled_out =
            || id.strip_suffix("-uuid").map_or_else(|| id.to_owned(), |words| words.replace('-', " "));
        Some(eurocris_term(id).or_else(defined).map_or_else(spelled_out, str::to_owned))
    }

    /// Whether the id or the name of a link's scheme ends in `name`, as a URI for it would.
    pub(super) fn is_in_scheme(&self, link: Link<'_>, name: &str) -> bool {
        let has_suffix = |text: &str| {
            text.len()
                .checked_sub(name.len())
                .and_then(|start| text.get(start..))
                .is_some_and(|end| end.eq_ignore_ascii_case(name))
        };
        link.value("cfClassSchemeId").is_some_and(has_suffix)
            || link.scheme().and_then(|scheme| scheme.value("cfName")).is_some_and(has_suffix)
    }

    pub(super) fn federated_ids(&self, entity: Entity<'_>) -> Vec<Identifier> {
        let others = entity
            .federated_ids()
            .into_iter()
            .filter(|link| link.value("cfClassId") != Some(FILE_IDENTIFIER));
        others.filter_map(|link| link.value("cfFedId")).map(Identifier::new).collect()
    }
}
