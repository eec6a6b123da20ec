//! Merges result lists by repeatedly taking the best first entry. This gives the same order on every page, even if a
//! source sorts differently from the broker.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::sync::Arc;

use isobroker_model::query::text::fold;
use isobroker_model::query::{FacetRequest, Property, Query, Standing};
use isobroker_model::seams::{Catalog, CatalogError, Entry, Facet, FacetValue, LiveReport, Page};

use super::source::Answer;

/// Whether a result is a partial match, and then its place in the order.
type Key = (bool, Place);

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    /// Scores of different catalogues cannot be compared, so all first results come before all second ones.
    Rank(usize),
    Sorted(Standing),
}

type List = VecDeque<(Key, Arc<Entry>)>;

/// `complete` is the number of results before the partial matches.
fn keyed(
    entries: impl IntoIterator<Item = Arc<Entry>>,
    first_rank: usize,
    complete: Option<u64>,
    query: &Query,
) -> List {
    let is_ranked = query.sort.is_empty() && query.filter.is_ranked();
    let key = |(entry, rank): (Arc<Entry>, usize)| {
        let place = if is_ranked {
            Place::Rank(rank)
        } else {
            Place::Sorted(Standing::of(&entry.record, &query.sort))
        };
        ((complete.is_some_and(|complete| rank as u64 >= complete), place), entry)
    };
    entries.into_iter().zip(first_rank..).map(key).collect()
}

/// On a tie, the entry of the earlier list comes first.
fn merged(mut lists: Vec<List>) -> impl Iterator<Item = (Key, Arc<Entry>)> {
    std::iter::from_fn(move || {
        lists.iter_mut().filter(|list| !list.is_empty()).min_by(|a, b| a[0].0.cmp(&b[0].0))?.pop_front()
    })
}

pub(super) async fn page(
    local: &dyn Catalog,
    query: Query,
    answers: Vec<Answer>,
) -> Result<Page, CatalogError> {
    let (lists, mut reports): (Vec<_>, Vec<_>) =
        answers.into_iter().map(|it| (keyed(it.entries, 0, None, &query), it.report)).unzip();
    let mut seen = HashSet::new();
    let is_first = |(_, entry): &(Key, Arc<Entry>)| {
        let is_first = seen.insert(entry.record.identifier.clone());
        for report in
            reports.iter_mut().filter(|report| !is_first && report.source == entry.record.provenance.source)
        {
            report.matched = report.matched.saturating_sub(1);
        }
        is_first
    };
    let live: List = merged(lists).filter(is_first).collect();

    // At most `live.len()` live results precede the page, so the first `skipped` local results cannot be on it.
    let skipped = query.offset.saturating_sub(live.len());
    let mut window = query.clone();
    window.only_for = None;
    window.offset = skipped;
    window.limit = if query.limit == 0 { 0 } else { query.limit.saturating_add(query.offset - skipped) };
    let mut page = local.search(window).await?;
    for (facet, request) in page.facets.iter_mut().zip(&query.facets) {
        add_to_facet(facet, request, &live, &reports);
    }
    let skipped = skipped.min(page.total as usize);
    let own =
        keyed(std::mem::take(&mut page.entries).into_iter().map(Arc::new), skipped, page.complete, &query);
    let shown = merged(vec![own, live]).skip(query.offset - skipped).take(query.limit);
    page.entries = shown.map(|(_, entry)| Arc::unwrap_or_clone(entry)).collect();
    // A live source is asked for all the words, so its results are complete matches.
    let matched = reports.iter().fold(0_u64, |total, report| total.saturating_add(report.matched));
    page.total = page.total.saturating_add(matched);
    page.complete = page.complete.map(|complete| complete.saturating_add(matched));
    page.live = reports;
    Ok(page)
}

/// Only the live results that have been fetched are counted.
fn add_to_facet(facet: &mut Facet, request: &FacetRequest, live: &List, reports: &[LiveReport]) {
    let key = |value: &str| if request.ignores_case { fold(value) } else { value.to_owned() };
    let mut places: HashMap<_, _> =
        facet.values.iter().enumerate().map(|(at, it)| (key(&it.value), at)).collect();
    let mut add = |value: String, count: u64| {
        let index = *places.entry(key(&value)).or_insert(facet.values.len());
        match facet.values.get_mut(index) {
            Some(existing) => existing.count += count,
            None => facet.values.push(FacetValue { value, count }),
        }
    };
    if facet.property == Property::Source {
        reports
            .iter()
            .filter(|report| report.matched > 0)
            .for_each(|report| add(report.source.clone(), report.matched));
    }
    for (_, entry) in live.iter().filter(|_| facet.property != Property::Source) {
        let mut values = BTreeMap::new();
        facet.property.for_each_value(&entry.record, |value| {
            _ = values.insert(key(&value.to_string()), value.to_string())
        });
        values.into_values().filter(|value| !value.is_empty()).for_each(|value| add(value, 1));
    }
    facet.values.retain(|it| fold(&it.value).starts_with(&request.prefix));
    facet.values.sort_by_key(|value| std::cmp::Reverse(value.count));
    facet.values.truncate(request.limit);
}
