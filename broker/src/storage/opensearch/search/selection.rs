//! The results of a query in their order, and reading them at any depth.

use isobroker_model::query::Query;
use isobroker_model::seams::{self, Page};
use serde::de::IgnoredAny;
use serde_json::{Value, json};

use super::facets;
use super::order::Order;
use crate::storage::opensearch::fields::{self, LOTS};
use crate::storage::opensearch::rest::{Cursor, Hit, View, dsl};
use crate::storage::opensearch::state::Entry;
use crate::storage::opensearch::{ClusterError, blocking};

/// Up to here it is quickest to let each shard list all that come before.
const NEAR: usize = 2000;
/// A leap picks its landing place from a sample of about so many of the results that it passes.
const SAMPLE: f64 = 600.0;
/// It aims at this share of the way, since one that goes too far is of no use.
const AIM: f64 = 0.9;
const AT_A_TIME: usize = 1000;
/// So few are unpacked quicker than they are handed to another thread.
const LIGHT: usize = 20;

pub(super) fn is_near_the_start(query: &Query) -> bool {
    query.limit == 0 || (query.offset <= NEAR && query.limit <= AT_A_TIME)
}

pub(super) async fn served(entries: Vec<Entry>) -> Result<Vec<seams::Entry>, ClusterError> {
    let is_light = entries.len() <= LIGHT;
    let unpack = move || entries.iter().filter_map(|entry| entry.served().transpose()).collect();
    if is_light { unpack() } else { blocking(unpack).await }
}

pub(super) struct Selection {
    view: View,
    matches: Value,
    order: Order,
    parts: Value,
}

/// How many results come before a place, and the last of those.
#[derive(Clone, Default)]
pub(super) struct Place(pub(super) usize, Option<Cursor>);

impl Selection {
    pub(super) async fn new(view: View, matches: Value, query: &Query) -> Result<Self, ClusterError> {
        let order = Order::of(&view, query).await?;
        Ok(Self { view, matches, order, parts: Entry::parts(true, query.with_originals) })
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
        request["aggs"] = facets::aggregations(&query.facets);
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
        page.facets = facets::read(&self.view, &self.matches, &query.facets, &counted).await?;
        page.entries = served(reply.into_hits().into_iter().filter_map(Hit::into_state).collect()).await?;
        if !is_near && query.offset < total {
            let place = self.seek(Place::default(), query.offset, total).await?;
            page.entries = self.read(place, query.limit).await?.0;
        }
        Ok((page, 0))
    }

    /// Goes on from a place until so many results come before.
    pub(super) async fn seek(
        &self,
        mut place: Place,
        offset: usize,
        total: usize,
    ) -> Result<Place, ClusterError> {
        let mut aim = AIM;
        while offset - place.0 > NEAR && !self.order.is_ranked() && aim > 0.1 {
            match self.leap(&place, (offset - place.0) as f64 * aim, total).await? {
                Some(landed) if landed.0 <= offset && landed.0 > place.0 => (place, aim) = (landed, AIM),
                _ => aim /= 2.0,
            }
        }
        let mut request = self.request();
        request["_source"] = false.into();
        let mut walk = self.view.walk(request).after(place.1.clone());
        while place.0 < offset {
            let Some(mut hits) = walk.hits::<IgnoredAny>(offset - place.0).await? else { break };
            place = Place(place.0 + hits.len(), hits.pop().map(|hit| hit.sort));
        }
        Ok(place)
    }

    /// A place about so far ahead. It costs two searches, however far that is.
    async fn leap(&self, from: &Place, distance: f64, total: usize) -> Result<Option<Place>, ClusterError> {
        let lots = (LOTS as f64 * SAMPLE / distance).clamp(1.0, LOTS as f64).floor();
        let sample = dsl::all_of([self.matches.clone(), dsl::bound("lot", "lt", lots as u64)]);
        let mut request = self.order.request(sample);
        request["_source"] = false.into();
        let mut walk = self.view.walk(request).after(from.1.clone());
        let hits = walk.hits::<IgnoredAny>((distance * lots / LOTS as f64) as usize).await?;
        let Some(Hit { sort: cursor, .. }) = hits.and_then(|mut hits| hits.pop()) else { return Ok(None) };
        let later = self.view.count(&dsl::all_of([self.matches.clone(), self.order.after(&cursor)])).await?;
        Ok(total.checked_sub(later).map(|before| Place(before, Some(cursor))))
    }

    /// The next results, and the place after them.
    pub(super) async fn read(
        &self,
        mut place: Place,
        count: usize,
    ) -> Result<(Vec<seams::Entry>, Place), ClusterError> {
        let mut walk = self.view.walk(self.request()).after(place.1.clone());
        let mut entries = Vec::new();
        while entries.len() < count {
            let Some(hits) = walk.hits::<Entry>((count - entries.len()).min(AT_A_TIME)).await? else { break };
            place = Place(place.0 + hits.len(), hits.last().map(|hit| hit.sort.clone()));
            entries.extend(served(hits.into_iter().filter_map(Hit::into_state).collect()).await?);
        }
        Ok((entries, place))
    }
}
