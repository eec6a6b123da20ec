//! ISO's basic types. A property element wraps one object element, whose name varies between profiles.

use std::collections::HashMap;

use crate::xml::Element;
use crate::{Date, Language, Text};

/// The code numbers of the Canadian HNAP register, for records that omit the text of a code.
const HNAP: [(u16, &[&str]); 5] = [
    (366, &["creation", "publication", "revision"]),
    (
        408,
        &[
            "resourceProvider",
            "custodian",
            "owner",
            "user",
            "distributor",
            "originator",
            "pointOfContact",
            "principalInvestigator",
            "processor",
            "publisher",
            "author",
            "collaborator",
            "editor",
            "mediator",
            "rightsHolder",
        ],
    ),
    (458, &["utf8"]),
    (
        602,
        &[
            "copyright",
            "patent",
            "patentPending",
            "trademark",
            "license",
            "intellectualPropertyRights",
            "restricted",
            "otherRestrictions",
        ],
    ),
    (622, &["dataset", "series"]),
];

/// Reads the properties of an ISO object.
pub(super) trait Iso<'a>: Copy {
    fn element(self) -> Element<'a>;

    fn objects(self, property: &'a str) -> impl Iterator<Item = Element<'a>> {
        self.element().all(property).flat_map(Element::children)
    }

    fn object(self, property: &'a str) -> Option<Element<'a>> {
        self.objects(property).next()
    }

    fn strings(self, property: &'a str) -> impl Iterator<Item = String> {
        self.element().all(property).filter_map(|property| plain(property).or_else(|| code(property)))
    }

    fn string(self, property: &'a str) -> Option<String> {
        self.strings(property).next()
    }

    fn codes(self, property: &'a str) -> impl Iterator<Item = String> {
        self.element().all(property).filter_map(code)
    }

    fn code(self, property: &'a str) -> Option<String> {
        self.codes(property).next()
    }

    fn languages(self) -> impl Iterator<Item = Language> {
        self.element().children().filter(|it| matches!(it.name(), "language" | "languageCode")).filter_map(
            |it| code(it).and_then(|code| Language::parse(&code)).or_else(|| Language::parse(&plain(it)?)),
        )
    }

    fn character_sets(self) -> impl Iterator<Item = String> {
        self.codes("characterSet")
            .chain(self.codes("characterEncoding"))
            .map(|name| crate::formats::iso::character_set(&name))
    }
}

impl<'a> Iso<'a> for Element<'a> {
    fn element(self) -> Self {
        self
    }
}

/// The text of a property, without its translations.
pub(super) fn plain(property: Element<'_>) -> Option<String> {
    let mut values = property.children().filter(|child| child.name() != "PT_FreeText").peekable();
    match values.peek() {
        Some(_) => values.find_map(Element::text).map(String::from),
        None => Some(property.raw_text().trim().to_owned()).filter(|text| !text.is_empty()),
    }
}

/// Where a `gmx:Anchor` points.
pub(super) fn anchor(property: Element<'_>) -> Option<String> {
    property.child("Anchor")?.attribute("href").map(str::to_owned)
}

fn code(property: Element<'_>) -> Option<String> {
    let beside = || Some(plain(property)?.split(';').next()?.trim().to_owned());
    let stated = property.children().find_map(|value| value.attribute("codeListValue"));
    // `$roleCode` is a template that was never filled in.
    let Some(stated) = stated.filter(|stated| !stated.starts_with('$')) else {
        return beside().filter(|text| !text.is_empty() && !text.starts_with('$'));
    };
    if let Some(number) = stated.strip_prefix("RI_").and_then(|number| number.parse::<u16>().ok()) {
        let listed =
            HNAP.iter().find_map(|(first, codes)| codes.get(usize::from(number.checked_sub(*first)?)));
        return listed.map(|code| (*code).to_owned()).or_else(beside);
    }
    let local = if stated.contains("://") { stated.rsplit(['#', '/']).next()? } else { stated };
    Some(local.rsplit_once("Code_").map_or(local, |(_, code)| code).to_owned())
        .filter(|code| !code.is_empty())
}

/// The state of reading one record.
pub(super) struct Reader<'a> {
    pub(super) language: Option<Language>,
    locales: HashMap<String, Language>,
    pub(super) warnings: &'a mut Vec<String>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(root: Element<'_>, warnings: &'a mut Vec<String>) -> Self {
        let default = root.object("defaultLocale");
        let language = root.languages().next().or_else(|| default?.languages().next());
        let locales = root.objects("locale").chain(root.objects("otherLocale")).chain(default);
        let locales = locales.filter_map(|it| Some((it.attribute("id")?.to_owned(), it.languages().next()?)));
        Self { language, locales: locales.collect(), warnings }
    }

    /// A property with its translations.
    pub(super) fn translated(&self, property: Element<'_>) -> Text {
        let mut text = plain(property).map(Text::from).unwrap_or_default();
        let Some(translations) = property.child("PT_FreeText") else { return text };
        let versions: Vec<_> = translations
            .objects("textGroup")
            .filter_map(|version| Some((self.locale(version.attribute("locale")), version.text()?)))
            .collect();
        for (_, value) in versions.iter().filter(|(language, _)| *language == self.language) {
            text.add(None, value);
        }
        for (language, value) in &versions {
            if *language != self.language || value != text.as_str() {
                text.add(*language, value);
            }
        }
        text
    }

    fn locale(&self, reference: Option<&str>) -> Option<Language> {
        let id = reference?.rsplit('#').next()?;
        let spelled_out = || Language::parse(id.trim_start_matches("locale").trim_start_matches(['-', '_']));
        self.locales.get(id).copied().or_else(spelled_out)
    }

    pub(super) fn texts(&self, object: Element<'_>, property: &str) -> Vec<Text> {
        object
            .all(property)
            .map(|property| self.translated(property))
            .filter(|text| !text.is_empty())
            .collect()
    }

    pub(super) fn text(&self, object: Element<'_>, property: &str) -> Text {
        object
            .all(property)
            .map(|property| self.translated(property))
            .find(|text| !text.is_empty())
            .unwrap_or_default()
    }

    pub(super) fn date(&mut self, object: Element<'_>, property: &str) -> Option<Date> {
        Date::salvage(&plain(object.child(property)?)?, self.warnings)
    }
}
