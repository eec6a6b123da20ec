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
    /// CERIF 1.6; 1.5 is read too.
    Cerif,
    /// The OpenAIRE CRIS profile of CERIF.
    CerifOpenAire,
    /// Atom with GeoRSS.
    Atom,
    /// Records of OGC API Records. Collections of STAC are read too.
    GeoJson,
    /// DCAT as `data.json`.
    DcatJson,
    /// DCAT as Turtle. The other RDF syntaxes follow.
    Turtle,
    RdfXml,
    NTriples,
    NQuads,
    JsonLd,
    BibTex,
    /// DataCite kernel 2 to 4. Read only.
    DataCite,
    /// Read only.
    Mods,
    /// Read only.
    MarcXml,
    /// Read only.
    Rss,
    /// A service or a layer, cut out of the capabilities of a WMS, WFS or WCS. Read only.
    Capabilities,
    /// A dataset, cut out of a THREDDS catalogue. Read only.
    Thredds,
}

/// How much of a record is written: CSW's element sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Brief,
    Summary,
    Full,
}

impl Format {
    pub const ALL: &[Self] = &[
        Self::Iso19139,
        Self::Iso19115_3,
        Self::CswRecord,
        Self::OaiDc,
        Self::Cerif,
        Self::CerifOpenAire,
        Self::Atom,
        Self::GeoJson,
        Self::DcatJson,
        Self::Turtle,
        Self::RdfXml,
        Self::NTriples,
        Self::NQuads,
        Self::JsonLd,
        Self::BibTex,
        Self::DataCite,
        Self::Mods,
        Self::MarcXml,
        Self::Rss,
        Self::Capabilities,
        Self::Thredds,
    ];

    /// The name in commands and requests.
    pub fn name(self) -> &'static str {
        match self {
            Self::Iso19139 => "iso19139",
            Self::Iso19115_3 => "iso19115-3",
            Self::CswRecord => "csw-record",
            Self::OaiDc => "oai-dc",
            Self::Cerif => "cerif",
            Self::CerifOpenAire => "cerif-openaire",
            Self::Atom => "atom",
            Self::GeoJson => "geojson",
            Self::DcatJson => "dcat-json",
            Self::Turtle => "turtle",
            Self::RdfXml => "rdfxml",
            Self::NTriples => "ntriples",
            Self::NQuads => "nquads",
            Self::JsonLd => "jsonld",
            Self::BibTex => "bibtex",
            Self::DataCite => "datacite",
            Self::Mods => "mods",
            Self::MarcXml => "marcxml",
            Self::Rss => "rss",
            Self::Capabilities => "ogc-capabilities",
            Self::Thredds => "thredds",
        }
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Atom => "application/atom+xml",
            Self::GeoJson => "application/geo+json",
            Self::DcatJson => "application/json",
            Self::Turtle => "text/turtle",
            Self::RdfXml => "application/rdf+xml",
            Self::NTriples => "application/n-triples",
            Self::NQuads => "application/n-quads",
            Self::JsonLd => "application/ld+json",
            Self::BibTex => "application/x-bibtex",
            _ => "application/xml",
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Atom => "atom",
            Self::GeoJson => "geojson",
            Self::DcatJson => "json",
            Self::Turtle => "ttl",
            Self::RdfXml => "rdf",
            Self::NTriples => "nt",
            Self::NQuads => "nq",
            Self::JsonLd => "jsonld",
            Self::BibTex => "bib",
            _ => "xml",
        }
    }

    pub fn is_xml(self) -> bool {
        self.media_type().ends_with("xml")
    }

    pub fn is_rdf(self) -> bool {
        matches!(self, Self::Turtle | Self::RdfXml | Self::NTriples | Self::NQuads | Self::JsonLd)
    }

    pub fn is_writable(self) -> bool {
        !matches!(
            self,
            Self::Iso19115_3
                | Self::DataCite
                | Self::Mods
                | Self::MarcXml
                | Self::Rss
                | Self::Capabilities
                | Self::Thredds
        )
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
            () if is("urn:xmlns:org:eurocris:cerif-1.") => Some(Self::Cerif),
            () if is("https://www.openaire.eu/cerif-profile/1.") => Some(Self::CerifOpenAire),
            () if namespace.contains("datacite.org/") => Some(Self::DataCite),
            () if is("http://www.w3.org/ns/dcat") => Some(Self::RdfXml),
            () if is("http://www.loc.gov/mods") => Some(Self::Mods),
            () if is("http://www.loc.gov/MARC21/slim") => Some(Self::MarcXml),
            () => None,
        }
    }

    /// How much a record in this format tells us; of several on offer, the highest is asked for.
    pub fn richness(self) -> u8 {
        match self {
            // Servers convert 19139 originals to 19115-3 far more loosely than the other way.
            Self::Iso19139 => 9,
            Self::Iso19115_3 => 8,
            Self::Cerif => 7,
            Self::CerifOpenAire => 6,
            Self::DataCite => 5,
            Self::RdfXml => 4,
            Self::CswRecord => 3,
            // The repository's own reduction to Dublin Core knows its data better than ours.
            Self::OaiDc => 2,
            Self::Mods | Self::MarcXml => 1,
            _ => 0,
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
