use std::fmt;

use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Language;

/// A text in one language.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Localised {
    /// The language of the text. `None` means the language of the record.
    pub language: Option<Language>,
    /// The text in that language.
    pub value: String,
}

/// A text and its translations. The first version is the original.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Text(Vec<Localised>);

impl Text {
    /// The original version, or `""`.
    pub fn as_str(&self) -> &str {
        self.0.first().map_or("", |version| &version.value)
    }

    /// Whether the text has no version in any language.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The original version, if there is one.
    pub fn original(&self) -> Option<&str> {
        self.values().next()
    }

    /// The original, followed by its translations.
    pub fn versions(&self) -> &[Localised] {
        &self.0
    }

    /// Every version, without its language.
    pub fn values(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|version| version.value.as_str())
    }

    /// Adds a version. A blank one is ignored, and so is a second one in the same language.
    pub fn add(&mut self, language: Option<Language>, value: &str) {
        let value = value.trim();
        if !value.is_empty() && !self.has_language(language) {
            self.0.push(Localised { language, value: value.to_owned() });
        }
    }

    pub(crate) fn has_language(&self, language: Option<Language>) -> bool {
        self.0.iter().any(|version| version.language == language)
    }

    /// Adds a version, or a further paragraph to the one in that language.
    pub(crate) fn append(&mut self, language: Option<Language>, value: &str) {
        let value = value.trim();
        match self.0.iter_mut().find(|version| version.language == language) {
            Some(version)
                if !value.is_empty()
                    && !version.value.split("\n\n").any(|known| known == value)
                    && !version.value.ends_with(value) =>
            {
                version.value.push_str("\n\n");
                version.value.push_str(value);
            }
            Some(_) => {}
            None => self.add(language, value),
        }
    }

    /// Appends every version of another text.
    pub(crate) fn append_text(&mut self, other: &Text) {
        for version in &other.0 {
            self.append(version.language, &version.value);
        }
    }

    /// This text, or the other when this is empty.
    pub(crate) fn or_else(self, other: impl FnOnce() -> Text) -> Text {
        if self.is_empty() { other() } else { self }
    }

    /// The same text with each run of white space as one space.
    pub(crate) fn on_one_line(mut self) -> Self {
        for version in &mut self.0 {
            if let std::borrow::Cow::Owned(line) = crate::text::one_line(&version.value) {
                version.value = line;
            }
        }
        self
    }
}

impl From<&str> for Text {
    fn from(value: &str) -> Self {
        let mut text = Self::default();
        text.add(None, value);
        text
    }
}

impl From<String> for Text {
    fn from(value: String) -> Self {
        Self::from(value.as_str())
    }
}

impl Serialize for Text {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.as_slice() {
            [Localised { language: None, value }] => serializer.serialize_str(value),
            versions => versions.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct PlainOrVersions;

        impl<'de> Visitor<'de> for PlainOrVersions {
            type Value = Text;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a text, or a list of its versions")
            }

            fn visit_str<E>(self, value: &str) -> Result<Text, E> {
                Ok(value.into())
            }

            fn visit_seq<A: SeqAccess<'de>>(self, versions: A) -> Result<Text, A::Error> {
                Vec::deserialize(serde::de::value::SeqAccessDeserializer::new(versions)).map(Text)
            }
        }

        deserializer.deserialize_any(PlainOrVersions)
    }
}
