//! The table of formats. A record names its format, so the names are part of the model.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Passes the table to another macro. A row has the variant, the name in commands and in stored data, and the
/// path of the descriptor within `formats`, which holds everything else that is known of the format.
macro_rules! with_format_table {
    ($expand:ident) => {
        $expand! {
            Iso19139 "iso19139" iso::ISO_19139 "ISO 19139: `gmd`, `gmi`, `srv` and their national profiles.",
            Iso19115_3 "iso19115-3" iso::ISO_19115_3 "ISO 19115-3. Read only.",
            CswRecord "csw-record" dublin_core::CSW_RECORD "Dublin Core as `csw:Record`.",
            OaiDc "oai-dc" dublin_core::OAI_DC "Dublin Core as `oai_dc:dc`.",
            Cerif "cerif" cerif::CERIF "CERIF 1.6; 1.5 is read too.",
            CerifOpenAire "cerif-openaire" openaire::OPENAIRE "The OpenAIRE CRIS profile of CERIF.",
            Atom "atom" atom::ATOM "Atom with GeoRSS.",
            GeoJson "geojson" geojson::GEOJSON "Records of OGC API Records. Collections of STAC are read too.",
            DcatJson "dcat-json" dcat::DATA_JSON "DCAT as `data.json`.",
            Turtle "turtle" dcat::TURTLE "DCAT as Turtle.",
            RdfXml "rdfxml" dcat::RDF_XML "DCAT as RDF/XML.",
            NTriples "ntriples" dcat::N_TRIPLES "DCAT as N-Triples.",
            NQuads "nquads" dcat::N_QUADS "DCAT as N-Quads.",
            JsonLd "jsonld" dcat::JSON_LD "DCAT as JSON-LD.",
            BibTex "bibtex" bibtex::BIBTEX "BibTeX and BibLaTeX.",
            DataCite "datacite" datacite::DATACITE "DataCite kernel 2 to 4. Read only.",
            Mods "mods" library::MODS "MODS. Read only.",
            MarcXml "marcxml" library::MARCXML "MARCXML. Read only.",
            Rss "rss" atom::RSS "An item of an RSS feed. Read only.",
            Capabilities "ogc-capabilities" capabilities::CAPABILITIES "A WMS, WFS or WCS, or one of its layers. Read only.",
            Thredds "thredds" thredds::THREDDS "A dataset of a THREDDS catalogue. Read only.",
        }
    };
}
pub(crate) use with_format_table;

macro_rules! define_enum {
    ($($variant:ident $name:literal $module:ident::$descriptor:ident $doc:literal,)*) => {
        /// A metadata format.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[serde(into = "&'static str", try_from = "String")]
        #[non_exhaustive]
        pub enum Format {
            $(#[doc = $doc] $variant,)*
        }

        impl Format {
            /// Every format.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The name in commands and requests.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}
with_format_table!(define_enum);

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The error for a name that is not the name of a format.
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
