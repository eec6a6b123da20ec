//! Which words the catalogue has, for planning a best match.

use isobroker_model::query::{Filter, WordTest};
use isobroker_model::seams::FacetValue;
use serde::de::IgnoredAny;
use serde_json::{Map, Value, json};

use super::translate::{ClauseBudget, certainly};
use crate::storage::opensearch::rest::{View, dsl};
use crate::storage::opensearch::{ClusterError, fields};

/// Each test has at most a few clauses.
const TESTS_IN_REQUEST: usize = 100;
const MAX_SUGGESTIONS: usize = 20;

pub(super) async fn has_words(view: &View, tests: Vec<WordTest>) -> Result<Vec<bool>, ClusterError> {
    let queries: Vec<_> =
        tests.into_iter().map(|it| certainly(&Filter::Words(it), ClauseBudget::Usual)).collect();
    let mut found = Vec::new();
    for queries in queries.chunks(TESTS_IN_REQUEST) {
        let any = dsl::any_of(queries.iter().cloned());
        let request =
            json!({ "size": 0, "query": any, "aggs": { "each": { "filters": { "filters": queries } } } });
        let counted = view.search::<IgnoredAny>(request).await?.aggregations;
        found.extend(
            (0..queries.len()).map(|at| counted["each"]["buckets"][at]["doc_count"].as_u64() > Some(0)),
        );
    }
    Ok(found)
}

pub(super) async fn words_like(view: &View, word: &str, edits: u8) -> Result<Vec<FacetValue>, ClusterError> {
    let suggester = |field: String| {
        let term = json!({
            "field": field, "max_edits": edits, "prefix_length": 0, "min_word_length": 2,
            "suggest_mode": "always", "size": MAX_SUGGESTIONS,
        });
        (field, json!({ "text": word, "term": term }))
    };
    let suggesters: Map<_, _> = fields::TEXTS.map(fields::text).into_iter().map(suggester).collect();
    let request = json!({ "size": 0, "query": dsl::nothing(), "suggest": suggesters });
    let suggested = view.search::<IgnoredAny>(request).await?.suggest;
    let options =
        suggested.as_object().into_iter().flat_map(Map::values).filter_map(|it| it[0]["options"].as_array());
    let value = |option: &Value| {
        let value = option["text"].as_str()?.trim_start_matches(fields::HEX_PREFIX).to_owned();
        Some(FacetValue { value, count: option["freq"].as_u64()? })
    };
    Ok(options.flatten().filter_map(value).collect())
}
