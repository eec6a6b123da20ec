//! Metadata formats: finding records in a document, reading them into the model, writing them out.
//!
//! # Reading a file
//!
//! [`Parts`] detects the format and yields the records of any [`Read`](std::io::Read), such as a `File`.
//! [`Document::read`] maps each of them to a [`Record`](crate::Record).
//!
//! ```
//! use std::fs::File;
//!
//! use isobroker_model::Limits;
//! use isobroker_model::formats::{Origin, Part, Parts};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let path = std::env::temp_dir().join(format!("isobroker-example-{}.xml", std::process::id()));
//! let xml = r#"
//!     <csw:Record xmlns:csw="http://www.opengis.net/cat/csw/2.0.2" xmlns:dc="http://purl.org/dc/elements/1.1/">
//!       <dc:identifier>a1</dc:identifier>
//!       <dc:title>Soils</dc:title>
//!     </csw:Record>"#;
//! std::fs::write(&path, xml)?;
//!
//! let mut records = Vec::new();
//! for part in Parts::new(File::open(&path)?, Limits::default())? {
//!     match part? {
//!         Part::Document(document) => records.push(document.read(&Origin::new("survey", "soils.xml"))?.record),
//!         Part::Unreadable(error) => eprintln!("skipped {error}"),
//!         _ => {}
//!     }
//! }
//! # std::fs::remove_file(&path)?;
//!
//! // A local identifier gets the name of its source as a prefix.
//! assert_eq!(records[0].identifier, "survey:a1");
//! assert_eq!(records[0].title.as_str(), "Soils");
//! # Ok(())
//! # }
//! ```
//!
//! # Converting to another format
//!
//! [`ListWriter`] writes records in any [writable](Format::is_writable) format. This converts BibTeX to ISO 19139.
//!
//! ```
//! use isobroker_model::Limits;
//! use isobroker_model::formats::{Format, ListWriter, Origin, Part, Parts};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let bibtex = "@article{doe2020, author = {Doe, Jane}, title = {Alpine soils}, year = 2020}";
//!
//! let mut writer = ListWriter::new(Format::Iso19139);
//! let mut xml = String::new();
//! for part in Parts::new(bibtex.as_bytes(), Limits::default())? {
//!     if let Part::Document(document) = part? {
//!         let mapped = document.read(&Origin::new("library", "papers.bib"))?;
//!         xml += &writer.push(&mapped.record, Some(&mapped.original));
//!     }
//! }
//! xml += &writer.finish();
//!
//! assert!(xml.contains("<gmd:MD_Metadata"));
//! assert!(xml.contains("<gco:CharacterString>Alpine soils</gco:CharacterString>"));
//! # Ok(())
//! # }
//! ```

mod atom;
mod bibtex;
mod capabilities;
mod cerif;
mod datacite;
mod dcat;
#[doc(hidden)]
pub mod derived;
mod descriptor;
mod document;
mod dublin_core;
mod error;
mod excerpts;
mod geojson;
mod geometry_text;
mod iso;
#[doc(hidden)]
pub mod json_links;
mod json_parts;
mod library;
mod list;
mod mapping;
mod offers;
mod openaire;
mod original;
mod output;
mod parts;
mod properties;
#[doc(hidden)]
pub mod rdf;
pub(crate) mod syntax;
#[doc(hidden)]
pub mod thredds;
mod xml_parts;

#[doc(hidden)]
pub use cerif::{Extract, Extracts, Tables};
pub(crate) use dcat::local_name;
pub use document::{Document, Mapped, Origin, Unreadable};
pub use error::ReadError;
use error::RecordError;
pub use list::{ListInfo, ListWriter, Paging, WebLink};
pub use offers::{Interface, Offer};
pub use original::Original;
pub use output::{Detail, write_dcat, write_elements, write_feature, write_linked_record, write_record};
pub use parts::{Envelope, Header, Part, Parts, PostLink, ServiceFault};

pub use crate::model::format::{Format, UnknownFormat};

/// Incremented whenever a reader would map some original differently, so that stored records are mapped again.
pub const CROSSWALK_VERSION: u32 = 2;

/// A UUID that is the same for the same text.
fn derived_id(text: &str) -> String {
    uuid::Uuid::new_v5(&uuid::Uuid::NAMESPACE_URL, text.as_bytes()).to_string()
}

/// A record's identifier as an absolute IRI, for the formats that require one.
fn record_iri(identifier: &str) -> String {
    let is_doi = crate::Identifier::new(identifier).doi() == Some(identifier);
    let is_uuid =
        identifier.len() == uuid::fmt::Hyphenated::LENGTH && uuid::Uuid::try_parse(identifier).is_ok();
    if is_uuid {
        format!("urn:uuid:{identifier}")
    } else if is_doi {
        crate::uri::valid_iri(&format!("https://doi.org/{identifier}"))
    } else if crate::is_global_identifier(identifier) && identifier.contains(':') {
        crate::uri::valid_iri(identifier)
    } else {
        format!("urn:isobroker:{}", crate::uri::encode_component(identifier))
    }
}

/// The text without the characters that XML cannot carry, so that it can be written in any format.
fn printable(text: &str) -> std::borrow::Cow<'_, str> {
    let is_forbidden = |c: char| (c < ' ' && !"\t\n\r".contains(c)) || c == '\u{fffe}' || c == '\u{ffff}';
    if text.contains(is_forbidden) { text.replace(is_forbidden, " ").into() } else { text.into() }
}
