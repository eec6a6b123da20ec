//! The one query behind every interface, and the filter languages that lead to it.
//!
//! [`Filter::matches`] defines what a filter means. An engine must give the same answers.

pub mod cql;
mod deadline;
mod filter;
mod geometry;
mod keywords;
mod live_report;
pub mod ogc_filter;
mod order;
mod pattern;
mod prefixes;
mod property;
mod property_values;
mod request;
mod spatial;
mod value;

#[doc(hidden)]
pub use deadline::{Deadline, DeadlineGuard, Expired};
pub use filter::{Filter, FilterError};
pub use keywords::{Keywords, Term};
#[doc(hidden)]
pub use keywords::{Weight, for_each_stem, stems};
pub use live_report::LiveReport;
#[doc(hidden)]
pub use order::Standing;
pub use pattern::{Pattern, Piece, Wildcards};
pub use prefixes::Prefixes;
pub use property::{Group, Kind, Property};
#[doc(hidden)]
pub use property_values::for_each_text;
pub use request::{Duplicates, FacetRequest, Query, SortKey};
pub use spatial::{SpatialRelation, SpatialTest};
pub use value::{Comparison, Literal, Test, Value};

pub mod text {
    //! How text is compared: folding, and what a word is.

    pub use crate::text::{Spellings, Words, fold, fold_into, folded_words, is_word_char, words};
}
