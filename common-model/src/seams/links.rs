use async_trait::async_trait;

use super::CatalogError;

/// The results of reconciliation: links between records, places and concepts.
///
/// Reconciliation stores its statements separately, and never changes a record. So records are served as their sources
/// gave them, and the links can always be computed again.
#[async_trait]
pub trait Links: Send + Sync {
    /// The facts that match, in the order of their numbers.
    async fn facts(&self, query: FactQuery) -> Result<Vec<Fact>, CatalogError>;

    /// The groups of records that are duplicates.
    async fn duplicates(&self) -> Result<std::sync::Arc<crate::query::Duplicates>, CatalogError>;
}

/// A named graph of the statements that reconciliation makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkGraph {
    /// Statements that two things are the same, or that they are different.
    SameAs,
    /// Links to places in GeoNames.
    GeoNames,
    /// Links to the concepts of thesauri.
    Concepts,
}

impl LinkGraph {
    /// Every graph.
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

/// An RDF statement. The broker's own IRIs omit the base URL, so they start with a slash. Predicates and datatypes are
/// prefixed names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fact {
    /// The position of the fact, for paging with [`FactQuery::after`].
    pub number: u64,
    /// The graph that contains the statement.
    pub graph: LinkGraph,
    /// The IRI of the subject.
    pub subject: String,
    /// The predicate, as a prefixed name.
    pub predicate: String,
    /// The IRI or literal that the predicate points to.
    pub object: Object,
}

/// The object of a [`Fact`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Object {
    /// A resource, by its IRI.
    Iri(String),
    /// The text and its datatype.
    Literal(String, String),
}

/// A pattern that selects facts. A field that is `None` matches everything.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FactQuery {
    /// Only facts in this graph.
    pub graph: Option<LinkGraph>,
    /// Only facts with this subject.
    pub subject: Option<String>,
    /// Only facts with this predicate.
    pub predicate: Option<String>,
    /// Only facts with this object.
    pub object: Option<Object>,
    /// Only facts with a higher number.
    pub after: u64,
    /// The maximum number of facts to return.
    pub limit: usize,
}
