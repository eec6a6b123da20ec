//! Metadata formats: finding records in a document, reading them into the model, writing them out.
//!
//! ```
//! use isobroker_model::Limits;
//! use isobroker_model::formats::{Origin, Part, Parts};
//!
//! let file = br#"<csw:Record><dc:identifier>a1</dc:identifier><dc:title>Soils</dc:title></csw:Record>"#;
//! let Some(Ok(Part::Document(document))) = Parts::new(&file[..], Limits::default()).unwrap().next() else {
//!     unreachable!()
//! };
//! let record = document.read(&Origin::new("survey", "soils.xml")).unwrap().record;
//! assert_eq!((record.identifier.as_str(), record.title.as_str()), ("survey:a1", "Soils"));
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

/// Raised whenever a reader would map some original differently, so that stored records are mapped again.
pub const CROSSWALK_VERSION: u32 = 2;

/// A UUID that is the same for the same text.
fn derived_id(text: &str) -> String {
    uuid::Uuid::new_v5(&uuid::Uuid::NAMESPACE_URL, text.as_bytes()).to_string()
}

/// A record's identifier as an absolute IRI, for the formats that demand one.
fn record_iri(identifier: &str) -> String {
    let doi = crate::Identifier::new(identifier).doi().filter(|doi| *doi == identifier).is_some();
    match uuid::Uuid::try_parse(identifier) {
        Ok(_) if identifier.len() == 36 => format!("urn:uuid:{identifier}"),
        _ if doi => crate::uri::valid_iri(&format!("https://doi.org/{identifier}")),
        _ if crate::is_global_identifier(identifier) && identifier.contains(':') => {
            crate::uri::valid_iri(identifier)
        }
        _ => format!("urn:isobroker:{}", crate::uri::encode_component(identifier)),
    }
}

/// The text without the characters that XML cannot carry, so that it can be written in any format.
fn printable(text: &str) -> std::borrow::Cow<'_, str> {
    let is_barred = |c: char| (c < ' ' && !"\t\n\r".contains(c)) || c == '\u{fffe}' || c == '\u{ffff}';
    if text.contains(is_barred) { text.replace(is_barred, " ").into() } else { text.into() }
}
