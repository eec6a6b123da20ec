use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The twenty languages whose ISO 639-2 bibliographic code differs from the terminological one.
const BIBLIOGRAPHIC: [(&str, &str); 20] = [
    ("alb", "sqi"),
    ("arm", "hye"),
    ("baq", "eus"),
    ("bur", "mya"),
    ("chi", "zho"),
    ("cze", "ces"),
    ("dut", "nld"),
    ("fre", "fra"),
    ("geo", "kat"),
    ("ger", "deu"),
    ("gre", "ell"),
    ("ice", "isl"),
    ("mac", "mkd"),
    ("mao", "mri"),
    ("may", "msa"),
    ("per", "fas"),
    ("rum", "ron"),
    ("slo", "slk"),
    ("tib", "bod"),
    ("wel", "cym"),
];

/// Names that providers write in place of a code, beyond the English ones of ISO 639-3.
const OTHER_NAMES: [(&str, &str); 12] = [
    ("deutsch", "ger"),
    ("englisch", "eng"),
    ("anglais", "eng"),
    ("français", "fre"),
    ("francais", "fre"),
    ("español", "spa"),
    ("italiano", "ita"),
    ("nederlands", "dut"),
    ("português", "por"),
    ("suomi", "fin"),
    ("svenska", "swe"),
    ("greek", "gre"),
];

/// A language, held as the ISO 639-2/B code that INSPIRE uses.
///
/// ```
/// use isobroker_model::Language;
/// assert_eq!(Language::parse("fra; CAN").unwrap().code(), "fre");
/// assert_eq!(Language::parse("de-CH").unwrap().tag(), "de");
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Language([u8; 3]);

impl Language {
    /// English, whose code is `eng`.
    pub const ENGLISH: Self = Self(*b"eng");

    /// Reads a two- or three-letter code, a locale, a vocabulary URI or a name.
    pub fn parse(written: &str) -> Option<Self> {
        let lower = written.trim().to_lowercase();
        let local = if lower.starts_with("http") {
            lower.trim_end_matches('/').rsplit(['/', '#', '_']).next()?
        } else {
            &lower
        };
        let first = local.split([';', ':', ',', '-', '_', '(', '/']).next()?.trim();
        // "eng USA" is a locale; "not available" and "no information" are not languages.
        let code = match first.split_once(' ') {
            Some((code, country)) if country.len() <= 3 => code,
            _ => first,
        };
        let known = match code.len() {
            2 => isolang::Language::from_639_1(code),
            3 if BIBLIOGRAPHIC.iter().any(|(b, _)| *b == code) => return Self::from_code(code),
            3 => isolang::Language::from_639_3(code),
            0 | 1 => None,
            _ => match OTHER_NAMES.iter().find(|(name, _)| *name == code) {
                Some((_, code)) => return Self::from_code(code),
                None => isolang::Language::from_name_lowercase(code),
            },
        };
        let code = known.map(|language| language.to_639_3()).filter(|code| *code != "und")?;
        Self::from_code(BIBLIOGRAPHIC.iter().find(|(_, t)| *t == code).map_or(code, |(b, _)| b))
    }

    fn from_code(code: &str) -> Option<Self> {
        code.as_bytes().try_into().ok().map(Self)
    }

    /// The ISO 639-2/B code.
    pub fn code(&self) -> &str {
        std::str::from_utf8(&self.0).unwrap_or("und")
    }

    /// The ISO 639-2/T code.
    pub(crate) fn terminology_code(&self) -> &str {
        BIBLIOGRAPHIC.iter().find(|(b, _)| *b == self.code()).map_or(self.code(), |(_, t)| t)
    }

    /// The BCP 47 tag: two letters where the language has them.
    pub fn tag(&self) -> &str {
        let code = self.terminology_code();
        isolang::Language::from_639_3(code).and_then(|known| known.to_639_1()).unwrap_or(code)
    }
}

impl fmt::Debug for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.code())
    }
}

impl Serialize for Language {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.code())
    }
}

impl<'de> Deserialize<'de> for Language {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let written = String::deserialize(deserializer)?;
        Self::parse(&written).ok_or_else(|| {
            serde::de::Error::custom(format!("`{written}` is not a language code such as `eng` or `fre`"))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_language_agree() {
        for written in ["eng; USA", "en", "EN", "English", "en_US", "eng: USA", "eng USA", "Eng"] {
            assert_eq!(Language::parse(written), Some(Language::ENGLISH), "{written}");
        }
        let uri = "http://publications.europa.eu/resource/authority/language/FRA";
        for written in ["fre", "fra", "fr", "French; Français", uri] {
            assert_eq!(Language::parse(written).unwrap().code(), "fre", "{written}");
        }
    }

    #[test]
    fn placeholders_are_no_language() {
        for written in ["", "Not Available", "no information", "und", "unknown", "n/a", "é"] {
            assert_eq!(Language::parse(written), None, "{written}");
        }
    }
}
