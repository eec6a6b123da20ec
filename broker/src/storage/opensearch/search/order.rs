//! The order of results. It uses no shard statistics, so all copies of a shard give the same order.

use isobroker_model::query::{Property, Query};
use serde_json::{Value, json};

use crate::storage::opensearch::rest::{Cursor, View, dsl};
use crate::storage::opensearch::{ClusterError, fields};
use crate::storage::relevance::{self, WEIGHTS};

/// Further words still narrow the results, but do not rank them.
const MAX_RANKING_WORDS: usize = 24;

pub(super) struct Order {
    /// Each field, and whether it descends. The last is the identifier.
    keys: Vec<(String, bool)>,
    /// Queries whose scores add up to a record's relevance, which comes before the keys.
    scores: Vec<Value>,
}

impl Order {
    pub(super) fn new(query: &Query, scores: Vec<Value>) -> Self {
        let asked = query.sort.iter().map(|key| (key.property(), key.is_descending()));
        let mut keys: Vec<(String, bool)> = Vec::new();
        for (property, descends) in asked.chain([(Property::Identifier, false)]) {
            let field = fields::first(property);
            if keys.iter().all(|(earlier, _)| *earlier != field && *earlier != fields::identifier()) {
                keys.push((field, descends));
            }
        }
        Self { keys, scores }
    }

    pub(super) fn is_ranked(&self) -> bool {
        !self.scores.is_empty()
    }

    /// A request for these matches in this order.
    pub(super) fn request(&self, matches: Value) -> Value {
        let keys = self.keys.iter().map(|(field, descends)| {
            if *field == fields::identifier() && !descends {
                // Written in the same form as the index's sort setting.
                json!(field)
            } else {
                json!({ field: { "order": if *descends { "desc" } else { "asc" }, "missing": "_last" } })
            }
        });
        let sort: Vec<_> = self.is_ranked().then(|| json!("_score")).into_iter().chain(keys).collect();
        let mut request = json!({ "sort": sort, "query": { "bool": { "should": self.scores } } });
        request["query"]["bool"]["filter"] = matches;
        request
    }

    /// A query for the records after the cursor. The order must not be ranked.
    pub(super) fn after(&self, cursor: &Cursor) -> Value {
        self.keys.iter().zip(cursor).rev().fold(dsl::nothing(), |later, ((field, descends), value)| {
            let lacks = dsl::not(dsl::exists(field));
            if value.is_null() {
                return dsl::all_of([lacks, later]);
            }
            let beyond = dsl::bound(field, if *descends { "lt" } else { "gt" }, value);
            dsl::any_of([beyond, lacks, dsl::all_of([dsl::between(field, value, value), later])])
        })
    }
}

/// The scores of records that have all the words.
pub(super) async fn scores(view: &View, query: &Query) -> Result<Vec<Value>, ClusterError> {
    let is_ranked = query.sort.is_empty() && query.limit > 0;
    let mut words = if is_ranked { relevance::ranking_terms(&query.filter) } else { Vec::new() };
    words.truncate(MAX_RANKING_WORDS);
    let having = |terms: &Vec<String>| WEIGHTS.map(|weight| dsl::terms(&fields::stems(weight), terms));
    let having: Vec<_> = words.iter().map(having).collect();
    let mut rarities = vec![1.0; words.len()];
    // With a single word, rarity does not change the order.
    if words.len() > 1 {
        let live = dsl::term(fields::MARKS, fields::LIVE);
        let queries: Vec<_> = [live].into_iter().chain(having.iter().cloned().map(dsl::any_of)).collect();
        let counts = view.count_each(queries).await?;
        rarities = counts.iter().skip(1).map(|count| relevance::rarity(counts[0], *count)).collect();
    }
    let scores = having.into_iter().zip(rarities).flat_map(|(queries, rarity)| {
        WEIGHTS.into_iter().zip(queries).map(move |(weight, query)| {
            let factor = json!({ "field": fields::score(weight), "factor": rarity, "missing": 0 });
            json!({ "function_score": { "query": query, "field_value_factor": factor, "boost_mode": "replace" } })
        })
    });
    Ok(scores.collect())
}
