//! Tolerant reading of XML, and writing of well-formed XML.

mod element;
mod entities;
mod error;
mod fragment;
pub mod ns;
mod preamble;
mod repair;
mod splitter;
mod writer;

pub use element::Element;
pub use error::XmlError;
pub use fragment::Fragment;
pub(crate) use splitter::{Splitter, Step};
pub use writer::{Tag, XmlWriter};

/// Whether XML 1.0 allows the character.
fn is_xml_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}
