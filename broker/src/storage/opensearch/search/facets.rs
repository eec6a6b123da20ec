//! Counts the values of a property among the matches. Every count that is given is exact.

use std::cmp::Reverse;

use futures_util::future::try_join_all;
use isobroker_model::query::{FacetRequest, Kind};
use isobroker_model::seams::{Facet, FacetValue};
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Value, json};

use crate::storage::opensearch::rest::{View, dsl};
use crate::storage::opensearch::{ClusterError, fields};

/// For more values than this, or a longer prefix, the broker lists all values and picks the most frequent.
const MAX_AGGREGATION_SIZE: usize = 2000;
const MAX_PREFIX_BYTES: usize = 200;
/// How many values each shard reports in addition to the requested number.
const SHARD_MARGIN: usize = 2000;
const COMPOSITE_PAGE_SIZE: usize = 10_000;
/// How many spellings the main search requests for each case-insensitive value.
const SPELLINGS_PER_VALUE: usize = 3;
/// How many spellings a follow-up search for one value requests.
const MAX_SPELLINGS: usize = 20;

type Counts = Vec<(String, u64)>;

#[derive(Deserialize)]
struct Buckets<K> {
    buckets: Vec<Bucket<K>>,
    #[serde(default)]
    doc_count_error_upper_bound: i64,
}

#[derive(Deserialize)]
struct Bucket<K> {
    key: K,
    doc_count: u64,
}

impl Buckets<String> {
    fn counts(self) -> Counts {
        self.buckets.into_iter().map(|bucket| (bucket.key, bucket.doc_count)).collect()
    }
}

fn is_folded(request: &FacetRequest) -> bool {
    request.ignores_case && request.property.kind() == Kind::Text
}

fn field(request: &FacetRequest) -> String {
    if is_folded(request) { fields::folded(request.property) } else { fields::values(request.property) }
}

fn is_small(request: &FacetRequest) -> bool {
    request.limit <= MAX_AGGREGATION_SIZE && request.prefix.len() <= MAX_PREFIX_BYTES
}

fn most_frequent(field: &str, size: usize, prefix: &str) -> Value {
    let mut terms = json!({ "field": field, "size": size, "shard_size": size + SHARD_MARGIN });
    if !prefix.is_empty() {
        let escaped =
            prefix.chars().flat_map(|c| (!c.is_alphanumeric()).then_some('\\').into_iter().chain([c]));
        terms["include"] = escaped.chain(".*".chars()).collect::<String>().into();
    }
    json!({ "terms": terms })
}

/// The aggregations for the facets that the main search request can count.
pub(super) fn aggregations(requests: &[FacetRequest]) -> Value {
    let mut all = json!({});
    for (at, request) in
        requests.iter().enumerate().filter(|(_, it)| it.property.is_listable() && is_small(it))
    {
        // The open start and the open end of a period have no text, and are removed later.
        let size = request.limit + 2;
        all[format!("values{at}")] = most_frequent(&field(request), size, &request.prefix);
        if is_folded(request) {
            all[format!("spellings{at}")] =
                most_frequent(&fields::values(request.property), size * SPELLINGS_PER_VALUE, &request.prefix);
        }
    }
    all
}

/// `counted` is the answer to [`aggregations`].
pub(super) async fn read(
    view: &View,
    matches: &Value,
    requests: &[FacetRequest],
    counted: &Value,
) -> Result<Vec<Facet>, ClusterError> {
    let facets = requests.iter().enumerate().map(|(at, request)| {
        Counter { view, matches, request }
            .facet(&counted[format!("values{at}")], &counted[format!("spellings{at}")])
    });
    try_join_all(facets).await
}

struct Counter<'a> {
    view: &'a View,
    matches: &'a Value,
    request: &'a FacetRequest,
}

impl Counter<'_> {
    async fn facet(self, values: &Value, spellings: &Value) -> Result<Facet, ClusterError> {
        let FacetRequest { property, limit, .. } = *self.request;
        let mut counts = if !property.is_listable() {
            Vec::new()
        } else if is_small(self.request) {
            self.made_exact(Buckets::deserialize(values)?).await?
        } else {
            self.listed(&field(self.request)).await?
        };
        counts.sort_by(|a, b| (Reverse(a.1), &a.0).cmp(&(Reverse(b.1), &b.0)));
        if is_folded(self.request) {
            counts.truncate(limit);
            let mut spellings = if is_small(self.request) {
                Buckets::deserialize(spellings)?.counts()
            } else {
                self.listed(&fields::values(property)).await?
            };
            spellings
                .sort_by(|a, b| (folded(&a.0), Reverse(a.1), &a.0).cmp(&(folded(&b.0), Reverse(b.1), &b.0)));
            for (term, _) in &mut counts {
                *term = self.usual_spelling(term, &spellings).await?;
            }
        }
        let values = counts.into_iter().filter_map(|(term, count)| {
            fields::shown(property.kind(), &term)
                .filter(|it| !it.is_empty())
                .map(|value| FacetValue { value, count })
        });
        Ok(Facet { property, values: values.take(limit).collect() })
    }

    async fn aggregate(&self, among: Value, aggregation: Value) -> Result<Value, ClusterError> {
        let query = dsl::all_of([self.matches.clone(), among]);
        let request = json!({ "query": query, "size": 0, "aggs": { "it": aggregation } });
        Ok(self.view.search::<IgnoredAny>(request).await?.aggregations["it"].take())
    }

    /// A shard may have matches for a value that it did not report. In that case the values are counted again.
    async fn made_exact(&self, found: Buckets<String>) -> Result<Counts, ClusterError> {
        if found.doc_count_error_upper_bound == 0 || found.buckets.is_empty() {
            return Ok(found.counts());
        }
        let mut again = most_frequent(&field(self.request), found.buckets.len(), "");
        again["terms"]["include"] = found.buckets.into_iter().map(|bucket| bucket.key).collect();
        Ok(Buckets::deserialize(self.aggregate(dsl::everything(), again).await?)?.counts())
    }

    /// Every term with the prefix.
    async fn listed(&self, field: &str) -> Result<Counts, ClusterError> {
        let sources = json!([{ "term": { "terms": { "field": field } } }]);
        let mut page = json!({ "composite": { "size": COMPOSITE_PAGE_SIZE, "sources": sources } });
        let mut counts = Vec::new();
        loop {
            let found =
                Buckets::<Value>::deserialize(self.aggregate(dsl::everything(), page.clone()).await?)?
                    .buckets;
            let wanted = found
                .iter()
                .filter_map(|bucket| Some((bucket.key["term"].as_str()?.to_owned(), bucket.doc_count)));
            counts.extend(wanted.filter(|(term, _)| term.starts_with(&self.request.prefix)));
            let Some(last) = found.get(COMPOSITE_PAGE_SIZE - 1) else { return Ok(counts) };
            page["composite"]["after"] = last.key.clone();
        }
    }

    /// The term of the most frequent spelling of a folded text.
    async fn usual_spelling(&self, text: &str, known: &Counts) -> Result<String, ClusterError> {
        let first = known.get(known.partition_point(|(term, _)| folded(term) < text));
        if let Some((term, _)) = first.filter(|(term, _)| folded(term) == text) {
            return Ok(term.clone());
        }
        let property = self.request.property;
        let prefix = format!("{text}\0");
        let spellings = most_frequent(
            &fields::values(property),
            MAX_SPELLINGS,
            &prefix[..prefix.floor_char_boundary(MAX_PREFIX_BYTES)],
        );
        let found = self.aggregate(dsl::term(&fields::folded(property), text), spellings).await?;
        let mut terms = Buckets::deserialize(found)?.counts().into_iter().map(|(term, _)| term);
        Ok(terms.find(|term| term.starts_with(&prefix)).unwrap_or_else(|| prefix.clone() + text))
    }
}

fn folded(term: &str) -> &str {
    term.split('\0').next().unwrap_or(term)
}
