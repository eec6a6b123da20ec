use async_trait::async_trait;

use super::CatalogError;

/// What reconciliation has found. It adds statements beside the records, and changes none of them.
#[async_trait]
pub trait Links: Send + Sync {
    /// The facts that match, in the order of their numbers.
    async fn facts(&self, query: FactQuery) -> Result<Vec<Fact>, CatalogError>;

    /// The groups of records that are duplicates.
    async fn duplicates(&self) -> Result<std::sync::Arc<crate::query::Duplicates>, CatalogError>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkGraph {
    SameAs,
    GeoNames,
    Concepts,
}

impl LinkGraph {
    pub const ALL: [Self; 3] = [Self::SameAs, Self::GeoNames, Self::Concepts];

    /// What follows `/graph/` in its URI.
    pub fn name(self) -> &'static str {
        match self {
            Self::SameAs => "sameas",
            Self::GeoNames => "geonames",
            Self::Concepts => "concepts",
        }
    }
}

/// A statement. IRIs of ours lack the base URL, and so start with a slash; predicates and datatypes have prefixes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fact {
    pub number: u64,
    pub graph: LinkGraph,
    pub subject: String,
    pub predicate: String,
    pub object: Object,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Object {
    Iri(String),
    /// The text and its datatype.
    Literal(String, String),
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FactQuery {
    pub graph: Option<LinkGraph>,
    pub subject: Option<String>,
    pub predicate: Option<String>,
    pub object: Option<Object>,
    /// Only facts with a higher number.
    pub after: u64,
    pub limit: usize,
}
