//! Best-match search: reads a text as a person means it, and plans the [`Filter`](crate::query::Filter) for it.
//!
//! Planning asks the [`Catalog`](crate::seams::Catalog) which words it has, to split compounds and to correct typos.
//!
//! ```
//! use isobroker_model::query::Query;
//! use isobroker_model::search::{Lexicon, Request, plan};
//! use isobroker_model::seams::{Catalog, CatalogError, Page};
//! use isobroker_model::Thesaurus;
//!
//! async fn find(catalog: &dyn Catalog, text: &str) -> Result<Page, CatalogError> {
//!     let lexicon = Lexicon::read(catalog).await?;
//!     let planned = plan(&Request::new(text), catalog, &Thesaurus::default(), &lexicon).await?;
//!     catalog.search(Query::new(planned.filter)).await
//! }
//! ```

mod citation;
mod clauses;
mod forms;
mod lexicon;
mod places;
mod planning;
mod similar;
mod spelling;
mod syntax;
mod translations;

pub use lexicon::Lexicon;
pub use planning::{MAX_WORDS, Plan, Request, plan, remarks};
pub use similar::similar_records;

/// How the words of a search are read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(try_from = "String")]
#[non_exhaustive]
pub enum Matching {
    /// Every word must occur.
    #[default]
    All,
    /// Records with some of the words, or with other forms of them, follow those with all.
    Best,
}

/// A text is not the name of a [`Matching`].
#[derive(Debug, thiserror::Error)]
#[error("it must be `all` or `best`")]
#[non_exhaustive]
pub struct UnknownMatching;

impl Matching {
    /// `all` or `best`.
    pub fn name(self) -> &'static str {
        match self {
            Self::All => "all",
            Self::Best => "best",
        }
    }
}

impl std::str::FromStr for Matching {
    type Err = UnknownMatching;

    fn from_str(name: &str) -> Result<Self, UnknownMatching> {
        let is_named = |it: &Self| it.name().eq_ignore_ascii_case(name.trim());
        [Self::All, Self::Best].into_iter().find(is_named).ok_or(UnknownMatching)
    }
}

impl TryFrom<String> for Matching {
    type Error = UnknownMatching;

    fn try_from(name: String) -> Result<Self, UnknownMatching> {
        name.parse()
    }
}
