//! Pages through a catalogue. `nextRecord` is wrong on too many servers, so only the records that
//! arrive move the position, and the matched count ends the list if there is one.

use isobroker_model::formats::Detail;
use isobroker_model::seams::{AccessError, Listing};

use super::dialect::Dialect;
use super::records::{PageSummary, Records};
use super::windows;
use crate::FetchError;
use crate::completeness::{Completeness, Count};

/// Paging stops after this many consecutive pages without a new record.
const MAX_STALLED_PAGES: u32 = 10;

/// Lists the whole catalogue. `first` is its first page, if that has been reported.
pub(super) async fn harvest(
    records: &Records<'_>,
    dialect: Dialect,
    first: Option<PageSummary>,
    page_size: usize,
) -> Result<Listing, AccessError> {
    let pass = list(records, &dialect, first, page_size).await?;
    if let Some(total) = pass.count.total() {
        list_the_rest(records, &dialect, page_size, total).await?;
    }
    if pass.count.total().is_none_or(|total| records.count() != total) {
        records.report_failing_positions().await?;
    }
    Ok(pass.completeness(records).into_listing(Some(dialect.schema)))
}

/// Looks for the records that the server counts and has not given.
async fn list_the_rest(
    records: &Records<'_>,
    dialect: &Dialect,
    page_size: usize,
    total: u64,
) -> Result<(), AccessError> {
    let is_short = || records.count() < total;
    let depth = records.count();
    let plain = dialect.in_dublin_core();
    // With another count, the Dublin Core list would be another selection of records.
    let has_plain_list = is_short()
        && !dialect.is_dublin_core()
        && records.matched(&plain.page(1, 1, Detail::Brief)).await == Some(total);
    if has_plain_list {
        records.forget_failing_positions();
        list(records, &plain, None, page_size).await?;
    }
    let before_windows = records.count();
    if is_short() && depth > 0 && dialect.pasted.is_none() {
        windows::list(records, dialect, page_size, total, depth).await?;
        if is_short() && has_plain_list && records.count() > before_windows {
            windows::list(records, &plain, page_size, total, depth).await?;
        }
    }
    Ok(())
}

/// The outcome of one pass through a list.
pub(super) struct Pass {
    count: Count,
    is_endless: bool,
    has_hole: bool,
    last_failure: Option<AccessError>,
}

/// Reports the records of one list. `fetched` is its first page, if that has been reported.
pub(super) async fn list(
    records: &Records<'_>,
    dialect: &Dialect,
    mut fetched: Option<PageSummary>,
    page_size: usize,
) -> Result<Pass, AccessError> {
    let is_main_list = dialect.constraint.is_none() && dialect.richer.is_none();
    if !is_main_list {
        records.begin_pass();
    }
    let mut count = Count::default();
    let mut total = None;
    let mut position = 1;
    let mut size = page_size;
    // The size of the largest page so far. An empty page is assumed to cover this many positions.
    let mut stride = 1;
    let mut stalled_pages = 0;
    let mut reported = 0;
    let mut last_failure = None;
    let mut has_hole = false;
    loop {
        let page = match fetched.take() {
            Some(page) => Ok(page),
            None => records.page(dialect, position, size).await,
        };
        let is_past_count = total.is_some_and(|total| position > total);
        let mut was_full = false;
        match page {
            Ok(page) => {
                count.note_total(page.total, page.received == 0);
                if page.total > total {
                    total = page.total;
                    if let Some(total) = total.filter(|_| is_main_list) {
                        records.expect(total).await?;
                    }
                }
                let promises_more = page.next_record.is_some_and(|next| next > position);
                if page.received == 0 && total.is_none() && !promises_more {
                    break;
                }
                has_hole |= page.received == 0 && total.is_none() && stalled_pages % 2 == 1;
                was_full = page.received >= size as u64;
                stride = stride.max(page.received);
                // An empty page is requested twice before it is skipped.
                position += if page.received == 0 && stalled_pages % 2 == 1 {
                    stride.min(size as u64)
                } else {
                    page.received
                };
                size = (size * 2).min(page_size);
            }
            // Many servers refuse a position past the end.
            Err(AccessError::Source { .. }) if is_past_count && Some(reported) <= total => break,
            Err(error) if is_past_count || is_fatal(&error) => return Err(error),
            Err(_) if size > 1 => {
                size /= 2;
                continue;
            }
            Err(error) => {
                records
                    .report_failing(dialect, position, format!("the server fails on this record: {error}"))
                    .await?;
                last_failure = Some(error);
                position += 1;
            }
        }
        stalled_pages = if records.seen_in_pass() > reported { 0 } else { stalled_pages + 1 };
        reported = records.seen_in_pass();
        // Some servers cap their count, or count only the page, so a full page is never assumed to be the last.
        let may_go_on = was_full && stalled_pages == 0;
        if (total.is_some_and(|total| position > total) && !may_go_on) || stalled_pages >= MAX_STALLED_PAGES {
            break;
        }
    }
    Ok(Pass { count, is_endless: stalled_pages >= MAX_STALLED_PAGES, has_hole, last_failure })
}

impl Pass {
    fn completeness(mut self, records: &Records<'_>) -> Completeness {
        let last_failure =
            self.last_failure.map(|error| format!("; the last failure was {error}")).unwrap_or_default();
        self.count.listed = records.count();
        let mut completeness = Completeness::default();
        let total = self.count.total();
        if self.count.is_truncated() || (self.is_endless && self.count.shortfall() > 1) {
            completeness.gap(format!("{}{last_failure}", self.count.describe_shortfall()));
        } else if total.is_none() && self.is_endless {
            completeness.gap(format!("the server gives no count and does not end its list{last_failure}"));
        } else if total.is_none_or(|total| total < self.count.listed || total == 0) {
            // There is no reliable count that shows how much is missing.
            self.count.unidentified = records.unidentified();
            if self.has_hole {
                completeness.gap(format!(
                    "the server gives no true count, and one of its pages stays empty{last_failure}"
                ));
            }
        }
        completeness.add(&self.count);
        completeness
    }
}

/// Finds a dialect that the server answers, and with it the first page if that came.
pub(super) async fn negotiate(
    records: &Records<'_>,
    dialects: Vec<Dialect>,
    size: usize,
) -> Result<(Dialect, Option<PageSummary>), AccessError> {
    let mut first_error = None;
    let mut empty = None;
    let mut unreachable = Vec::new();
    for dialect in dialects {
        let same_schema_and_place =
            |(other, _): &(Dialect, _)| other.schema == dialect.schema && other.endpoint == dialect.endpoint;
        if unreachable.contains(&dialect.endpoint)
            || empty.as_ref().is_some_and(|it| !same_schema_and_place(it))
        {
            continue;
        }
        match records.page(&dialect, 1, size).await {
            // Some servers match nothing under one type name, and everything under the other.
            Ok(page) if page.received == 0 && page.total.unwrap_or(0) == 0 => {
                empty = empty.or(Some((dialect, Some(page))));
            }
            Ok(page) => return Ok((dialect, Some(page))),
            Err(error @ AccessError::Source { .. }) if is_fatal(&error) => {
                unreachable.push(dialect.endpoint);
                first_error.get_or_insert(error);
            }
            Err(error @ AccessError::Source { .. }) => {
                // The fault may be that of one record, or of the page size, and not of the dialect.
                for position in [1, 2] {
                    if records.is_answered(&dialect.page(position, 1, Detail::Full).once()).await {
                        return Ok((dialect, None));
                    }
                }
                first_error.get_or_insert(error);
            }
            Err(error) => return Err(error),
        }
    }
    empty.ok_or_else(|| first_error.unwrap_or(AccessError::Stopped))
}

/// Whether a smaller page would fail just the same.
pub(super) fn is_fatal(error: &AccessError) -> bool {
    let AccessError::Source { cause, .. } = error else { return true };
    matches!(
        cause.downcast_ref(),
        Some(
            FetchError::Connect(_)
                | FetchError::Forbidden(_)
                | FetchError::Status(401 | 429 | 503)
                | FetchError::Overloaded { .. }
        )
    )
}
