use serde::Serialize;

/// What one live source added to a search.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct LiveReport {
    /// The name of the live source.
    pub source: String,
    /// The number of the source's records that match the query.
    pub matched: u64,
    /// Whether `matched` is an estimate: the source could not evaluate all of the query, and not all of its results
    /// were examined.
    pub is_estimate: bool,
    /// Why some or all of its results are missing.
    pub missing: Option<String>,
}
