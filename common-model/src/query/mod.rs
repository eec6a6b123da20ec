//! The one query behind every interface, and the filter languages that lead to it.
//!
//! [`Filter::matches`] defines what a filter means. An engine must give the same answers.

pub mod cql;
mod deadline;
mod filter;
mod geometry;
mod keywords;
pub mod ogc_filter;
mod order;
mod pattern;
mod prefixes;
mod property;
mod property_values;
mod request;
mod spatial;
pub mod text;
mod value;

#[doc(hidden)]
pub use deadline::{Deadline, DeadlineGuard, Expired};
pub use filter::{Filter, FilterError};
pub use keywords::{Keywords, Term};
#[doc(hidden)]
pub use keywords::{Weight, for_each_stem, stems};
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
