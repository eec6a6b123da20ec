//! Evidence that a listing has missed records. Accessors collect the evidence, and the harvest driver evaluates it.

use isobroker_model::seams::{AccessError, Doubt, Listing};

use crate::FetchError;

/// A list that lacks more than this percentage of its stated total is truncated. If it lacks less, the total may just
/// be wrong.
const MAX_SHORTFALL_PERCENT: u64 = 10;

#[derive(Clone, Default)]
pub(crate) struct Completeness {
    gap: Option<String>,
    unclear: Option<String>,
    has_shifted: bool,
    /// Summed over all lists: the distinct records received, and the additional records that the server counted.
    listed: u64,
    shortfall: u64,
}

/// The totals that the pages of one list stated, and the records that they contained.
#[derive(Clone, Copy, Default)]
pub(crate) struct Count {
    lowest_total: Option<u64>,
    highest_total: Option<u64>,
    has_total_fallen: bool,
    /// Distinct records.
    pub(crate) listed: u64,
    /// Records that were received but cannot be identified.
    pub(crate) unidentified: u64,
    /// Whether a record came on two pages.
    pub(crate) has_repeats: bool,
    /// Whether the last page was as long as the previous page. This is typical of a truncated list.
    pub(crate) ends_on_full_page: bool,
}

impl Count {
    /// Records the total that a page states. An empty page often states 0, so its total is unreliable.
    pub(crate) fn note_total(&mut self, total: Option<u64>, is_page_empty: bool) {
        let Some(total) = total.filter(|_| !is_page_empty || self.highest_total.is_none()) else { return };
        self.has_total_fallen |= Some(total) < self.highest_total;
        self.highest_total = self.highest_total.max(Some(total));
        self.lowest_total = Some(self.lowest_total.map_or(total, |lowest| lowest.min(total)));
    }

    pub(crate) fn total(&self) -> Option<u64> {
        self.highest_total
    }

    pub(crate) fn has_all(&self) -> bool {
        self.highest_total.is_some_and(|total| self.listed >= total)
    }

    /// The number of records that are missing even if the lowest stated total is the true one.
    pub(crate) fn shortfall(&self) -> u64 {
        self.lowest_total.unwrap_or(0).saturating_sub(self.listed + self.unidentified)
    }

    /// Whether more records are missing than a wrong total can explain.
    pub(crate) fn is_truncated(&self) -> bool {
        let allowed = self.lowest_total.unwrap_or(0).saturating_mul(MAX_SHORTFALL_PERCENT) / 100;
        self.shortfall() > 1 && (self.shortfall() > allowed || self.ends_on_full_page)
    }

    fn has_shifted(&self) -> bool {
        let Some(total) = self.highest_total else { return false };
        // A server that gives more than its total counts only the page, or stops counting.
        (self.has_total_fallen && self.listed <= total)
            || (self.listed + self.unidentified < total
                && (self.has_repeats || self.lowest_total != Some(total)))
    }

    pub(crate) fn describe_shortfall(&self) -> String {
        Doubt::Short { total: self.highest_total.unwrap_or(0), listed: self.listed }.to_string()
    }
}

impl Completeness {
    /// Records that a part of the source could not be listed.
    pub(crate) fn gap(&mut self, reason: impl ToString) {
        self.gap.get_or_insert_with(|| reason.to_string());
    }

    /// Records that a list ended in a way that may or may not be an error.
    pub(crate) fn unclear(&mut self, reason: impl ToString) {
        self.unclear.get_or_insert_with(|| reason.to_string());
    }

    pub(crate) fn shifted(&mut self) {
        self.has_shifted = true;
    }

    /// Adds a list that was followed to its end.
    pub(crate) fn add(&mut self, count: &Count) {
        self.has_shifted |= count.has_shifted();
        self.listed += count.listed;
        self.shortfall = self.shortfall.saturating_add(count.shortfall()).saturating_add(count.unidentified);
    }

    /// Adds a list, and records a gap if the list is truncated.
    pub(crate) fn add_or_fail(&mut self, count: &Count) {
        if count.is_truncated() {
            self.gap(count.describe_shortfall());
        }
        self.add(count);
    }

    /// Whether a whole part of the source may be missing.
    pub(crate) fn may_lack_part(&self) -> bool {
        self.gap.is_some() || self.unclear.is_some()
    }

    pub(crate) fn is_clean(&self) -> bool {
        !self.may_lack_part() && !self.has_shifted && self.shortfall == 0
    }

    pub(crate) fn into_listing(self, cursor: Option<String>) -> Listing {
        let doubt = match self {
            Self { gap: Some(reason), .. } => return Listing::Incomplete(reason),
            Self { unclear: Some(reason), .. } => Doubt::Unclear(reason),
            Self { has_shifted: true, .. } => Doubt::Shifted,
            Self { shortfall: 0, .. } => return Listing::Complete { cursor },
            Self { listed, shortfall, .. } => {
                Doubt::Short { total: listed.saturating_add(shortfall), listed }
            }
        };
        Listing::Doubtful { cursor, doubt }
    }
}

/// The HTTP error that caused this error, if any.
pub(crate) fn fetch_error(error: &AccessError) -> Option<&FetchError> {
    let AccessError::Source { cause, .. } = error else { return None };
    cause.downcast_ref()
}

/// Whether the server answered 404 Not Found or 410 Gone.
pub(crate) fn is_not_found(error: &AccessError) -> bool {
    matches!(fetch_error(error), Some(FetchError::Status(404 | 410)))
}

/// Whether the server answered 410 Gone.
pub(crate) fn is_gone(error: &AccessError) -> bool {
    matches!(fetch_error(error), Some(FetchError::Status(410)))
}

/// Whether the harvest must make no more requests: it was stopped, or the server asks for a pause.
pub(crate) fn ends_harvest(error: &AccessError) -> bool {
    !matches!(error, AccessError::Source { .. }) || fetch_error(error).is_some_and(FetchError::is_overload)
}
