use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::xml::ns;

/// A metadata format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "&'static str", try_from = "String")]
#[non_exhaustive]
pub enum Format {
    /// ISO 19139: `gmd`, `gmi`, `srv` and their national profiles.
    Iso19139,
    /// ISO 19115-3. Read only.
    Iso19115_3,
    /// Dublin Core as `csw:Record`.
    CswRecord,
    /// Dublin Core as `oai_dc:dc`.
    OaiDc,
}

/// How much of a record is written: CSW's element sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Brief,
    Summary,
    Full,
}

impl Format {
    pub const ALL: &[Self] = &[Self::Iso19139, Self::Iso19115_3, Self::CswRecord, Self::OaiDc];

    /// The name in commands and requests.
    pub fn name(self) -> &'static str {
        match self {
            Self::Iso19139 => "iso19139",
            Self::Iso19115_3 => "iso19115-3",
            Self::CswRecord => "csw-record",
            Self::OaiDc => "oai-dc",
        }
    }

    pub fn media_type(self) -> &'static str {
        "application/xml"
    }

    pub fn extension(self) -> &'static str {
        "xml"
    }

    pub fn is_writable(self) -> bool {
        self != Self::Iso19115_3
    }

    /// The format that a server means by a namespace or a schema location.
    pub fn of_namespace(namespace: &str) -> Option<Self> {
        let is = |known: &str| namespace.trim().starts_with(known.trim_end_matches('/'));
        match () {
            () if is(ns::GMD) || is(ns::GMI) || namespace.contains("iso/19115/-2/gmi") => {
                Some(Self::Iso19139)
            }
            () if namespace.contains("19115/-3/md") => Some(Self::Iso19115_3),
            () if is(ns::CSW) => Some(Self::CswRecord),
            () if is(ns::OAI_DC) => Some(Self::OaiDc),
            () => None,
        }
    }

    /// How much a record in this format tells us; of several on offer, the highest is asked for.
    pub fn richness(self) -> u8 {
        match self {
            // Servers convert 19139 originals to 19115-3 far more loosely than the other way.
            Self::Iso19139 => 9,
            Self::Iso19115_3 => 8,
            Self::CswRecord => 2,
            Self::OaiDc => 1,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A name that is no format.
#[derive(Debug, thiserror::Error)]
#[error("`{0}` is not a format")]
pub struct UnknownFormat(String);

impl FromStr for Format {
    type Err = UnknownFormat;

    fn from_str(name: &str) -> Result<Self, UnknownFormat> {
        let wanted = name.replace('_', "-");
        let found = Self::ALL.iter().find(|format| format.name().eq_ignore_ascii_case(&wanted));
        found.copied().ok_or_else(|| UnknownFormat(name.to_owned()))
    }
}

impl TryFrom<String> for Format {
    type Error = UnknownFormat;

    fn try_from(name: String) -> Result<Self, UnknownFormat> {
        name.parse()
    }
}

impl From<Format> for &'static str {
    fn from(format: Format) -> Self {
        format.name()
    }
}
