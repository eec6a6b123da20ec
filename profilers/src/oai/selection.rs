//! The selection criteria of a list and the position in it. The resumption token holds all of this state.

use isobroker_model::seams::ChangeQuery;
use jiff::{SignedDuration, Timestamp};

use super::OaiError;
use super::formats;
use super::request::bad_argument;
use isobroker_model::formats::Offer;

pub(super) struct Selection {
    pub(super) format: &'static Offer,
    pub(super) query: ChangeQuery,
}

/// Parses a datestamp into its first instant and its granularity (a day or a second).
fn datestamp(name: &str, written: &str) -> Result<(Timestamp, SignedDuration), OaiError> {
    let shape: String = written.chars().map(|c| if c.is_ascii_digit() { '9' } else { c }).collect();
    let read = match shape.as_str() {
        "9999-99-99" => Some((format!("{written}T00:00:00Z"), SignedDuration::from_hours(24))),
        "9999-99-99T99:99:99Z" => Some((written.to_owned(), SignedDuration::from_secs(1))),
        _ => None,
    };
    let is_out_of_range = written.starts_with("0000") || written.ends_with("60Z");
    // The last days of the year 9999 are outside the range of `Timestamp`.
    let instant =
        |text: &str| text.parse().ok().or_else(|| (text.starts_with("9999-12-3")).then_some(Timestamp::MAX));
    read.filter(|_| !is_out_of_range)
        .and_then(|(text, length)| Some((instant(&text)?, length)))
        .ok_or_else(|| bad_argument(format_args!("{name} must be YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ")))
}

impl Selection {
    pub(super) fn new(
        prefix: &str,
        from: Option<&str>,
        until: Option<&str>,
        set: Option<&str>,
    ) -> Result<Self, OaiError> {
        let from = from.map(|written| datestamp("from", written)).transpose()?;
        let until = until.map(|written| datestamp("until", written)).transpose()?;
        if let Some(((start, from_granularity), (end, until_granularity))) = from.zip(until) {
            if from_granularity != until_granularity {
                return Err(bad_argument("from and until must have the same granularity"));
            }
            if start > end {
                return Err(bad_argument("from is after until"));
            }
        }
        let mut query = ChangeQuery::after(0, 0);
        query.from = from.map(|(start, _)| start);
        query.until =
            until.and_then(|(start, length)| start.checked_add(length - SignedDuration::from_millis(1)).ok());
        query.source = set.map(str::to_owned);
        Ok(Self { format: formats::by_prefix(prefix)?, query })
    }

    /// The token for the rest of the list. Every change past `after` is also past `from`, so the token only has a flag
    /// (`f`) to say that `from` was given.
    pub(super) fn token(&self, after: u64) -> String {
        let until = self.query.until.map(|until| until.as_millisecond().to_string());
        format!(
            "{}~{after}{}~{}~{}",
            self.format.name,
            if self.query.from.is_some() { "f" } else { "" },
            until.unwrap_or_default(),
            self.query.source.as_deref().unwrap_or_default()
        )
    }

    pub(super) fn resume(token: &str) -> Result<Self, OaiError> {
        let read = || {
            let [prefix, after, until, set] = token.splitn(4, '~').collect::<Vec<_>>().try_into().ok()?;
            let mut query =
                ChangeQuery::after(after.trim_end_matches('f').parse().ok().filter(|after| *after > 0)?, 0);
            query.from = after.ends_with('f').then_some(Timestamp::UNIX_EPOCH);
            query.until = if until.is_empty() {
                None
            } else {
                Some(Timestamp::from_millisecond(until.parse().ok()?).ok()?)
            };
            query.source = (!set.is_empty()).then(|| set.to_owned());
            Some(Self { format: formats::by_prefix(prefix).ok()?, query })
        };
        read().ok_or_else(|| {
            OaiError::Protocol("badResumptionToken", "this repository did not issue that token".to_owned())
        })
    }
}
