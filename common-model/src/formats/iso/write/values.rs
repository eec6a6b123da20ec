//! ISO's basic types.

use std::collections::BTreeSet;
use std::fmt::Display;

use crate::formats::Detail;
use crate::uri::valid_iri;
use crate::xml::XmlWriter;
use crate::{Date, Language, Record, Text};

const CODE_LISTS: &str = "http://standards.iso.org/iso/19139/resources/gmxCodelists.xml";

/// The state of writing one record.
pub(super) struct Writer<'a> {
    pub(super) xml: &'a mut XmlWriter,
    pub(super) record: &'a Record,
    pub(super) detail: Detail,
    ids_given: usize,
}

impl<'a> Writer<'a> {
    pub(super) fn new(xml: &'a mut XmlWriter, record: &'a Record, detail: Detail) -> Self {
        Self { xml, record, detail, ids_given: 0 }
    }

    pub(super) fn nest(&mut self, names: &[&str], content: impl FnOnce(&mut Self)) {
        names.iter().for_each(|name| self.xml.tag(name).open());
        content(self);
        names.iter().rev().for_each(|name| self.xml.close(name));
    }

    /// An `xs:ID` must be unique in a whole page of records.
    fn id(&self, local: impl Display) -> String {
        format!("r{:x}-{local}", xxhash_rust::xxh3::xxh3_64(self.record.identifier.as_bytes()))
    }

    pub(super) fn next_id(&mut self) -> String {
        self.ids_given += 1;
        self.id(self.ids_given)
    }

    pub(super) fn nil(&mut self, property: &str, reason: &str) {
        self.xml.tag(property).attr("gco:nilReason", reason).empty();
    }

    pub(super) fn value(&mut self, property: &str, kind: &str, value: impl Display) {
        self.xml.tag(property).with(|xml| xml.tag(kind).text(value));
    }

    /// A mandatory string.
    pub(super) fn string(&mut self, property: &str, value: &str) {
        match value {
            "" => self.nil(property, "unknown"),
            _ => self.value(property, "gco:CharacterString", value),
        }
    }

    pub(super) fn strings<'v>(&mut self, property: &str, values: impl IntoIterator<Item = &'v String>) {
        values.into_iter().for_each(|value| self.string(property, value));
    }

    /// A mandatory text, with its translations and where it links to.
    pub(super) fn linked_text(&mut self, property: &str, text: &Text, uri: Option<&str>) {
        if text.is_empty() && uri.is_none() {
            return self.nil(property, "unknown");
        }
        let translations: Vec<_> =
            text.versions().iter().filter_map(|it| Some((self.id(it.language?.code()), &it.value))).collect();
        let kind = (!translations.is_empty()).then_some("gmd:PT_FreeText_PropertyType");
        self.xml.tag(property).attr_if("xsi:type", kind).with(|xml| {
            match uri {
                Some(uri) => xml.tag("gmx:Anchor").attr("xlink:href", valid_iri(uri)).text(text.as_str()),
                None => xml.tag("gco:CharacterString").text(text.as_str()),
            }
            if kind.is_some() {
                xml.tag("gmd:PT_FreeText").with(|xml| {
                    for (locale, value) in translations {
                        xml.tag("gmd:textGroup").with(|xml| {
                            xml.tag("gmd:LocalisedCharacterString")
                                .attr("locale", format_args!("#{locale}"))
                                .text(value);
                        });
                    }
                });
            }
        });
    }

    pub(super) fn text(&mut self, property: &str, text: &Text) {
        self.linked_text(property, text, None);
    }

    /// Optional texts.
    pub(super) fn texts<'t>(&mut self, property: &str, texts: impl IntoIterator<Item = &'t Text>) {
        texts.into_iter().filter(|text| !text.is_empty()).for_each(|text| self.text(property, text));
    }

    pub(super) fn code(&mut self, property: &str, list: &str, code: &str) {
        let name = list.rsplit(':').next().unwrap_or(list);
        self.listed(property, list, format_args!("{CODE_LISTS}#{name}"), code);
    }

    fn listed(&mut self, property: &str, list: &str, location: impl Display, code: &str) {
        // The attribute must be a URI. A code that is not a valid URI is written only as the text.
        let value = if valid_iri(code) == code.replace(' ', "%20") { code } else { "" };
        self.xml
            .tag(property)
            .with(|xml| xml.tag(list).attr("codeList", location).attr("codeListValue", value).text(code));
    }

    pub(super) fn codes(
        &mut self,
        property: &str,
        list: &str,
        codes: impl IntoIterator<Item = impl AsRef<str>>,
    ) {
        codes.into_iter().for_each(|code| self.code(property, list, code.as_ref()));
    }

    pub(super) fn mandatory_code(&mut self, property: &str, list: &str, code: Option<&str>) {
        match code {
            Some(code) => self.code(property, list, code),
            None => self.nil(property, "unknown"),
        }
    }

    pub(super) fn languages(&mut self, property: &str, languages: impl IntoIterator<Item = Language>) {
        for language in languages {
            self.listed(
                property,
                "gmd:LanguageCode",
                "http://www.loc.gov/standards/iso639-2/",
                language.code(),
            );
        }
    }

    pub(super) fn date(&mut self, property: &str, date: Option<Date>) {
        match date {
            Some(date) => {
                self.value(property, if date.has_time() { "gco:DateTime" } else { "gco:Date" }, date)
            }
            None => self.nil(property, "unknown"),
        }
    }

    /// Declares every language that a translation is in.
    pub(super) fn locales(&mut self) {
        let mut languages = BTreeSet::new();
        self.record.for_each_translatable(|text| {
            languages.extend(text.versions().iter().filter_map(|it| it.language))
        });
        for language in languages {
            let id = self.id(language.code());
            self.nest(&["gmd:locale"], |iso| {
                iso.xml.tag("gmd:PT_Locale").attr("id", id).open();
                iso.languages("gmd:languageCode", [language]);
                iso.code("gmd:characterEncoding", "gmd:MD_CharacterSetCode", "utf8");
                iso.xml.close("gmd:PT_Locale");
            });
        }
    }
}
