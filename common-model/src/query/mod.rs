//! The query model that every interface uses, and the parsers of the filter languages.
//!
//! [`Filter::matches`] defines what a filter means. An engine must give the same answers.
//!
//! # Example
//!
//! Parse a [CQL](cql) filter, and match it against a record:
//!
//! ```
//! use isobroker_model::query::{Prefixes, cql};
//! use isobroker_model::{Date, Limits, Record};
//!
//! let text = "dc:title LIKE '%sea ice%' AND dct:modified >= '2020'";
//! let filter = cql::read(text, &Prefixes::default(), Limits::default())?;
//!
//! let mut record = Record::default();
//! record.title = "Arctic Sea Ice Extent".into();
//! record.modified = Date::parse("2024-05-31");
//! assert!(filter.matches(&record));
//!
//! record.modified = Date::parse("2019-12-31");
//! assert!(!filter.matches(&record));
//! # Ok::<(), isobroker_model::query::FilterError>(())
//! ```

mod best_match;
pub mod cql;
mod deadline;
mod filter;
mod geometry;
mod keywords;
pub(crate) mod learnt;
mod live_report;
pub mod ogc_filter;
mod order;
mod pattern;
mod prefixes;
mod property;
mod property_values;
mod request;
mod spatial;
mod stemming;
mod understanding;
mod value;
mod word_test;

#[doc(hidden)]
pub use best_match::{BestMatch, Clause, Evidence, Form, Pair};
#[doc(hidden)]
pub use deadline::{Deadline, DeadlineGuard, Expired};
pub use filter::{Filter, FilterError};
pub use keywords::{Keywords, Term};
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
#[doc(hidden)]
pub use stemming::{Stem, Weight, for_each_stem, stemming_language, stems};
pub use understanding::Understanding;
pub use value::{Comparison, Literal, Test, Value};
pub(crate) use word_test::COMPOUNDING;
#[doc(hidden)]
pub use word_test::{Part, WordTest};

pub mod text {
    //! How text is compared: folding, and what a word is.

    pub use crate::text::{Spellings, Words, fold, fold_into, folded_words, is_word_char, words};
}
