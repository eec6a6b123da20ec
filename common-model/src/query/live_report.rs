use serde::Serialize;

/// What one live source added to a search.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct LiveReport {
    pub source: String,
    pub matched: u64,
    /// The source could not evaluate all of the query, and not all of its results were looked at.
    pub is_estimate: bool,
    /// Why some or all of its results are missing.
    pub missing: Option<String>,
}
