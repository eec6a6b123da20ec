//! Filtering that the broker does itself: checking doubtful matches, and hiding duplicates.

use std::collections::HashSet;
use std::sync::Arc;

use isobroker_model::query::{Deadline, Duplicates, Filter, Kind, Query};
use serde::de::IgnoredAny;
use serde_json::{Value, json};

use super::translate::Verdict;
use crate::storage::opensearch::rest::{View, dsl};
use crate::storage::opensearch::state::Entry;
use crate::storage::opensearch::{ClusterError, blocking, fields};

const CHECK_BATCH_SIZE: usize = 1000;
/// If both the matches and the duplicates exceed this number, no duplicate is hidden: listing them takes seconds.
const MAX_FOLDED: usize = 20_000;

/// A query for exactly the records that pass the filter.
pub(super) async fn check(view: &View, filter: &Filter, verdict: Verdict) -> Result<Value, ClusterError> {
    let Verdict { sure, possible } = verdict;
    if sure == possible {
        return Ok(sure);
    }
    let doubtful = dsl::all_of([possible, dsl::not(sure.clone())]);
    let mut pages =
        view.walk(json!({ "query": doubtful, "sort": ["sequence"], "_source": Entry::parts(true, false) }));
    let filter = Arc::new(filter.clone());
    let mut passed = Vec::new();
    // This future is dropped on a timeout or when the client disconnects. The guard then stops the checks.
    let deadline = Deadline::never();
    let _guard = deadline.guard();
    while let Some(entries) = pages.states::<Entry>(CHECK_BATCH_SIZE).await? {
        let filter = Arc::clone(&filter);
        let deadline = deadline.clone();
        let passing = move |entry: Entry| {
            let Some(served) = entry.served()? else { return Ok(None) };
            Ok(filter.matches_before(&served.record, &deadline)?.then_some(entry.sequence))
        };
        let sequences: Vec<_> = blocking(move || entries.into_iter().map(passing).collect()).await?;
        passed.extend(sequences.into_iter().flatten());
    }
    Ok(dsl::any_of([sure, dsl::terms("sequence", &passed)]))
}

pub(super) fn duplicates(query: &Query) -> Option<&Duplicates> {
    query.folded.as_deref().filter(|duplicates| !duplicates.groups().is_empty())
}

/// Keeps one match of each group. A member that does not match never hides a member that does.
pub(super) async fn fold(
    view: &View,
    matches: Value,
    duplicates: &Duplicates,
) -> Result<Value, ClusterError> {
    let members = || duplicates.groups().iter().flatten();
    let total = view.count(&matches).await?;
    let member_count = members().count();
    if total.min(member_count) > MAX_FOLDED {
        return Ok(matches);
    }
    let among = (member_count < total).then(|| members().map(|(it, _)| Entry::id(it)).collect::<Vec<_>>());
    let query = dsl::all_of([matches.clone()].into_iter().chain(among.map(|keys| dsl::terms("key", &keys))));
    let mut pages = view.walk(json!({ "query": query, "sort": [fields::identifier()], "_source": false }));
    let mut matching = HashSet::new();
    while let Some(hits) = pages.hits::<IgnoredAny>(MAX_FOLDED).await? {
        matching.extend(hits.iter().filter_map(|hit| fields::shown(Kind::Text, hit.sort.first()?.as_str()?)));
    }
    let hidden = duplicates.groups().iter().flat_map(|group| {
        group
            .iter()
            .filter(|(identifier, _)| matching.contains(identifier))
            .skip(1)
            .map(|(it, _)| Entry::id(it))
    });
    Ok(dsl::all_of([matches, dsl::not(dsl::terms("key", &hidden.collect::<Vec<_>>()))]))
}
