//! The common model of isobroker: the [`Record`], the [`formats`] it is read from and written to,
//! the [`query`] that finds it, and the [`seams`] between the other crates. Nothing here does I/O.
//!
//! Items that are hidden from this documentation are for isobroker's own crates, and may change.

#![warn(missing_docs)]

pub mod formats;
mod geometry;
mod json;
mod limits;
mod model;
pub mod places;
pub mod query;
pub mod seams;
pub mod search;
mod text;
mod thesaurus;
mod vocabularies;
pub mod xml;

pub use geometry::{BoundingBox, GeometryError, InvalidBox, Position, Shape};
pub use limits::{LimitError, Limits};
pub use model::*;
#[doc(hidden)]
pub use text::decode::declared_encoding;
pub use text::decode::decode_text;
pub use text::uri;
pub use thesaurus::{Thesaurus, Widening};
#[doc(hidden)]
pub use vocabularies::inspire;
