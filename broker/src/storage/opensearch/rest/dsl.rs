//! Queries in OpenSearch's JSON.

use serde::Serialize;
use serde_json::{Value, json};

/// Under the limit `index.max_terms_count`.
const MAX_TERMS_PER_QUERY: usize = 60_000;

pub(in crate::storage::opensearch) fn everything() -> Value {
    json!({ "match_all": {} })
}

pub(in crate::storage::opensearch) fn nothing() -> Value {
    json!({ "match_none": {} })
}

/// Joins queries. Parts that equal `neutral` are left out. If a part equals `decisive`, that is the result.
fn joined(parts: impl IntoIterator<Item = Value>, occur: &str, neutral: Value, decisive: Value) -> Value {
    let mut parts: Vec<_> = parts.into_iter().filter(|part| *part != neutral).collect();
    if parts.contains(&decisive) {
        return decisive;
    }
    match parts.len() {
        0 | 1 => parts.pop().unwrap_or(neutral),
        _ => bool_of(occur, parts.into()),
    }
}

/// Unlike `json!`, this does not copy `parts`.
fn bool_of(occur: &str, parts: Value) -> Value {
    let mut query = json!({ "bool": {} });
    query["bool"][occur] = parts;
    query
}

pub(in crate::storage::opensearch) fn all_of(parts: impl IntoIterator<Item = Value>) -> Value {
    joined(parts, "filter", everything(), nothing())
}

pub(in crate::storage::opensearch) fn any_of(parts: impl IntoIterator<Item = Value>) -> Value {
    joined(parts, "should", nothing(), everything())
}

pub(in crate::storage::opensearch) fn not(query: Value) -> Value {
    if query == everything() {
        nothing()
    } else if query == nothing() {
        everything()
    } else {
        bool_of("must_not", query)
    }
}

pub(in crate::storage::opensearch) fn term(field: &str, value: impl Serialize) -> Value {
    json!({ "term": { field: value } })
}

pub(in crate::storage::opensearch) fn terms(field: &str, values: &[impl Serialize]) -> Value {
    any_of(values.chunks(MAX_TERMS_PER_QUERY).map(|values| json!({ "terms": { field: values } })))
}

pub(in crate::storage::opensearch) fn exists(field: &str) -> Value {
    json!({ "exists": { "field": field } })
}

/// `relation` is `lt`, `lte`, `gte` or `gt`.
pub(in crate::storage::opensearch) fn bound(field: &str, relation: &str, value: impl Serialize) -> Value {
    json!({ "range": { field: { relation: value } } })
}

pub(in crate::storage::opensearch) fn between(
    field: &str,
    low: impl Serialize,
    high: impl Serialize,
) -> Value {
    json!({ "range": { field: { "gte": low, "lte": high } } })
}
