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

mod document;
mod dublin_core;
mod format;
pub(crate) mod gml;
mod iso;
mod original;
mod output;
mod parts;

pub use document::{Document, Mapped, Origin, Unreadable};
pub use format::{Detail, Format, UnknownFormat};
pub use original::Original;
pub use output::{ListWriter, write_record};
pub use parts::{Envelope, Header, Part, Parts, ReadError, ServiceFault};

/// Raised whenever a reader would map some original differently, so that stored records are mapped again.
pub const CROSSWALK_VERSION: u32 = 1;

/// A number as people write it: with a decimal comma, or the typographic minus.
pub(crate) fn number(written: &str) -> Option<f64> {
    let written = written.trim();
    let parsed = written.parse().or_else(|_| written.replace(',', ".").replace('\u{2212}', "-").parse());
    parsed.ok().filter(|number: &f64| number.is_finite())
}
