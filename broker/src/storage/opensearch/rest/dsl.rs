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

/// Gives every record that matches the same score.
pub(in crate::storage::opensearch) fn scored(query: Value, score: f32) -> Value {
    if query == nothing() {
        return query;
    }
    let mut scored = json!({ "constant_score": { "boost": score } });
    scored["constant_score"]["filter"] = query;
    scored
}

/// Gives a record the highest of its scores.
pub(in crate::storage::opensearch) fn best_of(parts: impl IntoIterator<Item = Value>) -> Value {
    let parts: Vec<_> = parts.into_iter().filter(|part| *part != nothing()).collect();
    if parts.is_empty() {
        return nothing();
    }
    let mut best = json!({ "dis_max": {} });
    best["dis_max"]["queries"] = parts.into();
    best
}

/// About how many clauses of a query count towards the cluster's limit.
pub(in crate::storage::opensearch) fn clauses(query: &Value) -> usize {
    const LEAVES: [&str; 8] =
        ["term", "terms", "range", "regexp", "wildcard", "prefix", "exists", "span_term"];
    match query {
        Value::Array(parts) => parts.iter().map(clauses).sum(),
        Value::Object(members) => members
            .iter()
            .map(|(name, part)| if LEAVES.contains(&name.as_str()) { 1 } else { clauses(part) })
            .sum(),
        _ => 0,
    }
}
