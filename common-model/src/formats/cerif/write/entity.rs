//! An entity that is being built. Plain values must be added in the order of the schema.

use crate::formats::cerif::vocabulary::{LINK_SCHEME, eurocris_class};
use crate::formats::derived_id;
use crate::xml::XmlWriter;
use crate::{Language, Text};

pub(super) const MAX_ID_LENGTH: usize = 128;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Class {
    pub(super) scheme: String,
    pub(super) id: String,
    pub(super) term: String,
}

impl Class {
    /// A class whose id is its term, or a hash of the term if that is too long.
    pub(super) fn new(scheme: &str, term: &str) -> Self {
        let id = if term.len() <= MAX_ID_LENGTH { term.to_owned() } else { derived_id(term) };
        Self { scheme: scheme.to_owned(), id, term: term.to_owned() }
    }

    /// The class of the euroCRIS vocabulary, else one of our own.
    pub(super) fn standard(term: &str) -> Self {
        match eurocris_class(term) {
            Some((scheme, id)) => Self { id: id.to_owned(), ..Self::new(scheme, term) },
            None => Self::new(LINK_SCHEME, term),
        }
    }
}

/// A link as it is nested in an entity: what comes before its class, the class, and what comes after.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Link {
    table: String,
    before: Vec<(String, String)>,
    class: Class,
    after: Vec<(&'static str, String)>,
}

#[derive(Debug)]
pub(super) struct Entity {
    pub(super) table: &'static str,
    pub(super) id: String,
    language: Option<Language>,
    values: Vec<(&'static str, String)>,
    /// Field, language, whether it is the original, and value.
    texts: Vec<(&'static str, String, bool, String)>,
    links: Vec<Link>,
}

impl Entity {
    pub(super) fn new(table: &'static str, language: Option<Language>) -> Self {
        Self { table, id: String::new(), language, values: Vec::new(), texts: Vec::new(), links: Vec::new() }
    }

    pub(super) fn value(&mut self, name: &'static str, value: Option<impl ToString>) {
        self.values.extend(value.map(|value| (name, value.to_string())));
    }

    /// CERIF has one original and one translation for each language, and requires a language even if none is known.
    pub(super) fn text(&mut self, name: &'static str, text: &Text) {
        let start = self.texts.len();
        for (index, version) in text.versions().iter().enumerate() {
            let tag = version
                .language
                .or(self.language)
                .map_or_else(|| "und".to_owned(), |language| language.tag().to_owned());
            if self.texts[start..].iter().all(|(_, known, is_original, _)| *known != tag || *is_original) {
                self.texts.push((name, tag, index == 0, version.value.clone()));
            }
        }
    }

    pub(super) fn keywords<'t>(&mut self, keywords: impl Iterator<Item = &'t Text>) {
        let mut lists: Vec<(Option<Language>, Vec<&str>)> = Vec::new();
        for version in keywords.flat_map(Text::versions) {
            let language = version.language.filter(|language| Some(*language) != self.language);
            match lists.iter_mut().find(|(known, _)| *known == language) {
                Some((_, words)) => words.push(&version.value),
                None => lists.push((language, vec![&version.value])),
            }
        }
        let mut text = Text::default();
        lists.into_iter().for_each(|(language, words)| text.add(language, &words.join("; ")));
        self.text("cfKeyw", &text);
    }

    /// Links to the entity whose id goes into `field`.
    pub(super) fn link(
        &mut self,
        table: &str,
        field: &str,
        id: &str,
        class: Class,
        after: Vec<(&'static str, String)>,
    ) {
        self.links.push(Link {
            table: table.to_owned(),
            before: vec![(field.to_owned(), id.to_owned())],
            class,
            after,
        });
    }

    pub(super) fn classify(&mut self, class: Class) {
        self.links.push(Link {
            table: format!("{}_Class", self.table),
            before: Vec::new(),
            class,
            after: Vec::new(),
        });
    }

    pub(super) fn federated_id(&mut self, value: &str, class: Class) {
        self.link("cfFedId", "cfFedId", value, class, Vec::new());
    }

    pub(super) fn digest(&self, owner: &str) -> String {
        let links = self
            .links
            .iter()
            .map(|link| (&link.table, &link.before, &link.class.scheme, &link.class.id, &link.after));
        // JSON, because ids must not change with the platform or the compiler as `Hash` may.
        derived_id(
            &serde_json::json!([owner, self.table, self.values, self.texts, links.collect::<Vec<_>>()])
                .to_string(),
        )
    }

    pub(super) fn write(&self, xml: &mut XmlWriter) {
        xml.tag(self.table).with(|xml| {
            xml.tag(&format!("{}Id", self.table)).text(&self.id);
            self.values.iter().for_each(|(name, value)| xml.tag(name).text(value));
            for (name, language, is_original, value) in &self.texts {
                xml.tag(name)
                    .attr("cfLangCode", language)
                    .attr("cfTrans", if *is_original { "o" } else { "h" })
                    .text(value);
            }
            let mut seen = std::collections::HashSet::new();
            for link in self.links.iter().filter(|link| seen.insert((&link.table, &link.before, &link.class)))
            {
                xml.tag(&link.table).with(|xml| {
                    link.before.iter().for_each(|(name, value)| xml.tag(name).text(value));
                    xml.tag("cfClassId").text(&link.class.id);
                    xml.tag("cfClassSchemeId").text(&link.class.scheme);
                    link.after.iter().for_each(|(name, value)| xml.tag(name).text(value));
                });
            }
        });
    }

    pub(super) fn into_classes(self) -> impl Iterator<Item = Class> {
        self.links.into_iter().map(|link| link.class)
    }
}
