//! Pages through a catalogue. `nextRecord` is wrong on too many servers, so only the records that
//! arrive move the position, and the matched count ends the list if there is one.

use isobroker_model::formats::Detail;
use isobroker_model::seams::{AccessError, Harvest, Listing};

use super::dialect::Dialect;
use super::records::{PageSummary, Records};
use super::windows;
use crate::{FetchError, Fetcher};

/// After this many pages in a row without a new record, the server is not going to give more.
const MOST_BARREN_PAGES: u32 = 10;

pub(super) async fn harvest(
    fetcher: &Fetcher,
    harvest: &dyn Harvest,
    dialects: Vec<Dialect>,
    page_size: usize,
) -> Result<Listing, AccessError> {
    let records = Records::new(fetcher, harvest);
    let (dialect, first) = negotiate(&records, dialects, page_size).await?;
    let pass = list(&records, &dialect, first, page_size).await?;
    if let Some(total) = pass.total.filter(|total| (1..*total).contains(&records.count())) {
        windows::list(&records, &dialect, page_size, total).await?;
    }
    if pass.total.is_none_or(|total| records.count() != total) {
        records.report_failing_positions().await?;
    }
    Ok(pass.verdict(&records).map_or(Listing::Complete { cursor: Some(dialect.schema) }, Listing::Incomplete))
}

/// How a walk through one list went.
pub(super) struct Pass {
    total: Option<u64>,
    is_endless: bool,
    has_hole: bool,
    has_shifted: bool,
    last_failure: Option<AccessError>,
}

/// Reports the records of one list. `fetched` is its first page, if that has been reported.
pub(super) async fn list(
    records: &Records<'_>,
    dialect: &Dialect,
    mut fetched: Option<PageSummary>,
    page_size: usize,
) -> Result<Pass, AccessError> {
    if dialect.constraint.is_some() {
        records.begin_pass();
    }
    let mut total = None;
    let (mut position, mut size) = (1, page_size);
    // The most that the server has put in a page, which is what an empty one stands for.
    let mut stride = 1;
    let (mut barren, mut reported) = (0, 0);
    let mut last_failure = None;
    let (mut has_hole, mut has_shifted) = (false, false);
    loop {
        let page = match fetched.take() {
            Some(page) => Ok(page),
            None => records.page(dialect, position, size).await,
        };
        let is_past_count = total.is_some_and(|total| position > total);
        let mut was_full = false;
        match page {
            Ok(page) => {
                // A deletion during the harvest lowers the count and makes us skip a live record,
                // even if a later addition evens the count out.
                has_shifted |= page.received > 0 && page.total.is_some() && page.total < total;
                if page.total > total {
                    total = page.total;
                    if let Some(total) = total.filter(|_| dialect.constraint.is_none()) {
                        records.expect(total).await?;
                    }
                }
                let promises_more = page.next_record.is_some_and(|next| next > position);
                if page.received == 0 && total.is_none() && !promises_more {
                    break;
                }
                has_hole |= page.received == 0 && total.is_none() && barren % 2 == 1;
                was_full = page.received >= size as u64;
                stride = stride.max(page.received);
                // An empty page is asked for twice before it is passed over.
                position += if page.received == 0 && barren % 2 == 1 {
                    stride.min(size as u64)
                } else {
                    page.received
                };
                size = (size * 2).min(page_size);
            }
            // Many servers refuse a position past the end.
            Err(AccessError::Source { .. }) if is_past_count && Some(reported) <= total => break,
            Err(error) if is_past_count || is_hopeless(&error) => return Err(error),
            Err(_) if size > 1 => {
                size /= 2;
                continue;
            }
            Err(error) => {
                records.report_failing(dialect, position, format!("the server fails on it: {error}")).await?;
                last_failure = Some(error);
                position += 1;
            }
        }
        barren = if records.met_in_pass() > reported { 0 } else { barren + 1 };
        reported = records.met_in_pass();
        // Some servers cap their count, or count only the page, so a full page is never taken for the last.
        let may_go_on = was_full && barren == 0;
        if (total.is_some_and(|total| position > total) && !may_go_on) || barren >= MOST_BARREN_PAGES {
            break;
        }
    }
    Ok(Pass { total, is_endless: barren >= MOST_BARREN_PAGES, has_hole, has_shifted, last_failure })
}

impl Pass {
    /// Why the listing is incomplete, if it is.
    fn verdict(&self, records: &Records<'_>) -> Option<String> {
        let last_failure = self
            .last_failure
            .as_ref()
            .map(|error| format!("; the last failure was {error}"))
            .unwrap_or_default();
        let reported = records.count();
        Some(match self.total {
            Some(total) if reported < total => {
                format!("the server matches {total} records and gave {reported} distinct ones{last_failure}")
            }
            Some(total) if reported == total && self.has_shifted => {
                "records were deleted while it was being listed".to_owned()
            }
            None if self.is_endless => {
                format!("the server gives no count and does not end its list{last_failure}")
            }
            total
                if (total != Some(reported) || reported == 0)
                    && (self.has_hole || records.any_unidentified()) =>
            {
                format!(
                    "the server gives no true count, and some records could not be identified{last_failure}"
                )
            }
            _ => return None,
        })
    }
}

/// Finds a dialect that the server answers, and with it the first page if that came.
async fn negotiate(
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
            Err(error @ AccessError::Source { .. }) if is_hopeless(&error) => {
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
pub(super) fn is_hopeless(error: &AccessError) -> bool {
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
