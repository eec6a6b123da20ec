//! The results fetched so far from one source for one query. Fetched results never change, so the pages of the merged
//! list are stable.

use std::collections::HashSet;
use std::sync::Arc;

use isobroker_model::formats::{Document, Origin};
use isobroker_model::query::{Filter, Query, Standing};
use isobroker_model::seams::{Accessor, Catalog, CatalogError, Cause, Entry, LiveQuery, LiveReport};
use isobroker_model::{Date, Limits, Record};

use super::checking;

/// A list of up to this many is fetched whole, and so is sorted and counted exactly.
const MAX_SHORT_LIST: u64 = 100;

#[derive(Default)]
pub(super) struct Results {
    entries: Vec<Arc<Entry>>,
    seen: HashSet<String>,
    /// How many the source has sent, and how many it counts.
    examined: usize,
    total: Option<u64>,
    next: Option<String>,
    is_finished: bool,
    /// The order of `entries` is final.
    is_order_final: bool,
    is_checked_here: bool,
}

pub(super) struct FetchContext<'a> {
    pub(super) accessor: &'a dyn Accessor,
    pub(super) source: &'a str,
    /// The operator's filter for the source.
    pub(super) source_filter: &'a Filter,
    pub(super) local: &'a dyn Catalog,
    pub(super) query: &'a Query,
    pub(super) request: LiveQuery,
    pub(super) limits: Limits,
}

/// Maps documents to records, and keeps those that match the filter. An unreadable document is skipped.
pub(super) async fn map_documents(
    documents: Vec<Document>,
    source: &str,
    filter: Filter,
    limits: Limits,
) -> Result<Vec<Entry>, CatalogError> {
    let source = source.to_owned();
    checking::with_deadline(limits, move |deadline| {
        let mut entries = Vec::new();
        for document in documents {
            let item = format!("{:x}", document.digest());
            let read = document.read(&Origin::new(&source, &item));
            let Ok(mut mapped) =
                read.inspect_err(|fault| tracing::warn!(target: "isobroker::rejected", source, "{fault}"))
            else {
                continue;
            };
            mapped.record.provenance.retrieved = Some(Date::from(jiff::Timestamp::now()));
            if filter.matches_before(&mapped.record, deadline)? {
                entries.push(Entry::new(mapped.record, Some(mapped.original)));
            }
        }
        Ok(entries)
    })
    .await
}

/// Whether a live record is a copy of a local record. Another broker adds one more prefix to local identifiers.
fn is_copy(live: &Record, held: &Record) -> bool {
    live.identifier == held.identifier
        || (live.provenance.origin_identifier.as_ref() == Some(&held.identifier) && live.title == held.title)
}

impl Results {
    pub(super) fn needs_more(&self, wanted: usize, max_examined: usize) -> bool {
        !self.is_order_final
            || (!self.is_finished && self.entries.len() < wanted && self.examined < max_examined)
    }

    /// Fetches until there are enough results. After a cancellation it can be called again.
    pub(super) async fn fill(&mut self, mut context: FetchContext<'_>, wanted: usize) -> Result<(), Cause> {
        while self.needs_more(wanted, context.limits.live_records) {
            context.request.cursor.clone_from(&self.next);
            let page = context.accessor.search(&context.request).await?;
            let received = page.documents.len();
            let is_checked_here =
                !page.unchecked.conditions().is_empty() || !context.source_filter.conditions().is_empty();
            let mut entries = map_documents(
                page.documents,
                context.source,
                Filter::And(vec![page.unchecked, context.source_filter.clone()]),
                context.limits,
            )
            .await?;
            let names = entries.iter().flat_map(|it| {
                [Some(&it.record.identifier), it.record.provenance.origin_identifier.as_ref()]
            });
            let held = context.local.get(names.flatten().cloned().collect()).await?;
            let held = checking::matching(held, &context.query.filter, context.limits).await?;
            // A server that ignores the position sends the same page for ever.
            let is_repeat = !entries.is_empty()
                && entries.iter().all(|entry| self.seen.contains(&entry.record.identifier));
            entries.retain(|live| {
                self.seen.insert(live.record.identifier.clone())
                    && !held.iter().any(|held| is_copy(&live.record, &held.record))
            });

            self.entries.extend(entries.into_iter().map(Arc::new));
            self.examined += received.max(1);
            self.is_checked_here |= is_checked_here;
            self.total = page.total.or(self.total);
            self.next = page.next;
            self.is_finished = self.next.is_none() || is_repeat;
            let is_short = self.total.is_some_and(|total| total <= MAX_SHORT_LIST)
                && self.examined < context.limits.live_records;
            if !self.is_order_final && (self.is_finished || !is_short) {
                self.is_order_final = true;
                if !context.query.sort.is_empty() || !context.query.filter.is_ranked() {
                    self.entries.sort_by_cached_key(|entry| Standing::of(&entry.record, &context.query.sort));
                }
            }
        }
        Ok(())
    }

    pub(super) fn entries(&self) -> Vec<Arc<Entry>> {
        if self.is_order_final { self.entries.clone() } else { Vec::new() }
    }

    /// `missing` is why no more could be fetched, if more were wanted.
    pub(super) fn report(&self, source: &str, missing: Option<String>) -> LiveReport {
        let kept = if self.is_order_final { self.entries.len() as u64 } else { 0 };
        let examined = self.examined as u64;
        let mut report = LiveReport::default();
        if self.is_finished || missing.is_some() {
            report.matched = kept;
        } else if let Some(total) = self.total {
            // Assume that the same share of the remaining results will match.
            let remaining = total.saturating_sub(examined).saturating_mul(kept) / examined.max(1);
            report.matched = kept + remaining.max(1);
            report.is_estimate = self.is_checked_here || kept < examined;
        } else {
            report.matched = kept + 1;
            report.is_estimate = true;
        }
        report.source = source.to_owned();
        report.missing = missing;
        report
    }

    pub(super) fn is_truncated(&self, wanted: usize) -> bool {
        !self.is_finished && self.entries.len() < wanted
    }
}
