//! The common model of isobroker: the [`Record`], the [`formats`] it is read from and written to,
//! the [`query`] that finds it, and the [`seams`] between the other crates. Nothing here does I/O.
//!
//! What is hidden from these pages is there for isobroker's own crates, and may change.

mod crs;
mod decode;
pub mod formats;
#[doc(hidden)]
pub mod inspire;
mod limits;
mod model;
pub mod places;
pub mod query;
pub mod seams;
mod thesaurus;
pub mod uri;
pub mod xml;

#[doc(hidden)]
pub use decode::declared_encoding;
pub use decode::decode_text;
pub use limits::Limits;
pub use model::*;
pub use thesaurus::{Thesaurus, Widening};
