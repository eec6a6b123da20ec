//! The results of a query in their order, and reading them at any depth.

use isobroker_model::query::Query;
use isobroker_model::seams::{self, Page};
use serde::de::IgnoredAny;
use serde_json::{Value, json};

use super::best::Ranking;
use super::facets;
use super::order::{self, Order};
use super::translate::ClauseBudget;
use crate::storage::opensearch::fields::{self, SAMPLE_BUCKETS};
use crate::storage::opensearch::rest::{Cursor, Hit, View, dsl};
use crate::storage::opensearch::state::Entry;
use crate::storage::opensearch::{ClusterError, blocking};

/// Up to this offset, it is fastest to let each shard list all earlier results.
const MAX_DIRECT_OFFSET: usize = 2000;
/// A jump picks its target from a sample of about this many of the results that it skips.
const SAMPLE_SIZE: f64 = 600.0;
/// A jump aims at this share of the distance, because a jump that goes too far is useless.
const JUMP_SHARE: f64 = 0.9;
/// The share is halved after each failed jump. At or below this share, the search pages through the rest.
const MIN_JUMP_SHARE: f64 = 0.1;
const BATCH_SIZE: usize = 1000;
/// Decoding up to this many entries is faster than moving them to another thread.
const MAX_INLINE_DECODE: usize = 20;

pub(super) fn is_near_the_start(query: &Query) -> bool {
    query.limit == 0 || (query.offset <= MAX_DIRECT_OFFSET && query.limit <= BATCH_SIZE)
}

pub(super) async fn served(entries: Vec<Entry>) -> Result<Vec<seams::Entry>, ClusterError> {
    let is_small = entries.len() <= MAX_INLINE_DECODE;
    let unpack = move || entries.iter().filter_map(|entry| entry.served().transpose()).collect();
    if is_small { unpack() } else { blocking(unpack).await }
}

pub(super) struct Selection {
    view: View,
    matches: Value,
    order: Order,
    /// The query for the complete matches of a best match, and their number.
    complete: Option<(Value, usize)>,
    parts: Value,
}

/// A position in the results: how many results come before it, and the cursor of the last of them.
#[derive(Clone, Default)]
pub(super) struct Position(pub(super) usize, Option<Cursor>);

impl Selection {
    pub(super) async fn new(
        view: View,
        matches: Value,
        query: &Query,
        clause_budget: ClauseBudget,
    ) -> Result<Self, ClusterError> {
        let Ranking { scores, complete } = match query.filter.best_match() {
            Some(best) => Ranking::of(&view, &matches, query, best, clause_budget).await?,
            None => Ranking { scores: order::scores(&view, query).await?, complete: None },
        };
        let parts = Entry::parts(true, query.with_originals);
        Ok(Self { view, matches, order: Order::new(query, scores), complete, parts })
    }

    pub(super) async fn total(&self) -> Result<usize, ClusterError> {
        self.view.count(&self.matches).await
    }

    fn request(&self) -> Value {
        let mut request = self.order.request(self.matches.clone());
        request["_source"] = self.parts.clone();
        request
    }

    /// The page, and how many of all results have one of these marks.
    pub(super) async fn page(&self, query: &Query, marks: &[String]) -> Result<(Page, u64), ClusterError> {
        let mut request = self.request();
        let is_near = is_near_the_start(query);
        let size = if is_near { query.limit } else { 0 };
        request["from"] = if size > 0 { query.offset } else { 0 }.into();
        request["size"] = size.into();
        request["track_total_hits"] = true.into();
        let complete = self.complete.as_ref().filter(|(_, count)| *count > 0 && !query.facets.is_empty());
        let aggregations = facets::aggregations(&query.facets);
        request["aggs"] = match complete {
            Some((complete, _)) => json!({ "complete": { "filter": complete, "aggs": aggregations } }),
            None => aggregations,
        };
        if !marks.is_empty() {
            request["aggs"]["marked"] = json!({ "filter": dsl::terms(fields::MARKS, marks) });
        }
        let mut reply = self.view.search::<Entry>(request).await?;
        let mut page = Page::default();
        let total = reply.total()?;
        let counted = reply.aggregations.take();
        if !marks.is_empty() && counted["marked"]["doc_count"] != 0 {
            return Ok((page, serde_json::from_value(counted["marked"]["doc_count"].clone())?));
        }
        page.total = total as u64;
        page.complete = self.complete.as_ref().map(|(_, count)| total.min(*count) as u64);
        let among = dsl::all_of([&self.matches].into_iter().chain(complete.map(|(query, _)| query)).cloned());
        let counted = if complete.is_some() { &counted["complete"] } else { &counted };
        page.facets = facets::read(&self.view, &among, &query.facets, counted).await?;
        page.entries = served(reply.into_hits().into_iter().filter_map(Hit::into_state).collect()).await?;
        if !is_near && query.offset < total {
            let position = self.seek(Position::default(), query.offset, total).await?;
            page.entries = self.read(position, query.limit).await?.0;
        }
        Ok((page, 0))
    }

    /// Advances from a position to `offset`.
    pub(super) async fn seek(
        &self,
        mut position: Position,
        offset: usize,
        total: usize,
    ) -> Result<Position, ClusterError> {
        let mut share = JUMP_SHARE;
        while offset - position.0 > MAX_DIRECT_OFFSET && !self.order.is_ranked() && share > MIN_JUMP_SHARE {
            match self.jump(&position, (offset - position.0) as f64 * share, total).await? {
                Some(landed) if landed.0 <= offset && landed.0 > position.0 => {
                    position = landed;
                    share = JUMP_SHARE;
                }
                _ => share /= 2.0,
            }
        }
        let mut request = self.request();
        request["_source"] = false.into();
        let mut walk = self.view.walk(request).after(position.1.clone());
        while position.0 < offset {
            let Some(mut hits) = walk.hits::<IgnoredAny>(offset - position.0).await? else { break };
            position = Position(position.0 + hits.len(), hits.pop().map(|hit| hit.sort));
        }
        Ok(position)
    }

    /// A position about `distance` results ahead. This costs two searches for any distance.
    async fn jump(
        &self,
        from: &Position,
        distance: f64,
        total: usize,
    ) -> Result<Option<Position>, ClusterError> {
        let buckets =
            (SAMPLE_BUCKETS as f64 * SAMPLE_SIZE / distance).clamp(1.0, SAMPLE_BUCKETS as f64).floor();
        let sample = dsl::all_of([self.matches.clone(), dsl::bound("lot", "lt", buckets as u64)]);
        let mut request = self.order.request(sample);
        request["_source"] = false.into();
        let mut walk = self.view.walk(request).after(from.1.clone());
        let hits = walk.hits::<IgnoredAny>((distance * buckets / SAMPLE_BUCKETS as f64) as usize).await?;
        let Some(Hit { sort: cursor, .. }) = hits.and_then(|mut hits| hits.pop()) else { return Ok(None) };
        let later = self.view.count(&dsl::all_of([self.matches.clone(), self.order.after(&cursor)])).await?;
        Ok(total.checked_sub(later).map(|before| Position(before, Some(cursor))))
    }

    /// The next results, and the position after them.
    pub(super) async fn read(
        &self,
        mut position: Position,
        count: usize,
    ) -> Result<(Vec<seams::Entry>, Position), ClusterError> {
        let mut walk = self.view.walk(self.request()).after(position.1.clone());
        let mut entries = Vec::new();
        while entries.len() < count {
            let Some(hits) = walk.hits::<Entry>((count - entries.len()).min(BATCH_SIZE)).await? else {
                break;
            };
            position = Position(position.0 + hits.len(), hits.last().map(|hit| hit.sort.clone()));
            entries.extend(served(hits.into_iter().filter_map(Hit::into_state).collect()).await?);
        }
        Ok((entries, position))
    }
}
