//! Which records a list has, and how far it has come. All of it is in the resumption token.

use isobroker_model::seams::ChangeQuery;
use jiff::{SignedDuration, Timestamp};

use super::Fault;
use super::formats;
use super::request::bad_argument;
use isobroker_model::formats::Offer;

pub(super) struct Selection {
    pub(super) format: &'static Offer,
    pub(super) query: ChangeQuery,
}

/// The first millisecond of a day or a second, and how long that is.
fn datestamp(name: &str, written: &str) -> Result<(Timestamp, SignedDuration), Fault> {
    let shape: String = written.chars().map(|c| if c.is_ascii_digit() { '9' } else { c }).collect();
    let read = match shape.as_str() {
        _ if written.starts_with("0000") || written.ends_with("60Z") => None,
        "9999-99-99" => Some((format!("{written}T00:00:00Z"), SignedDuration::from_hours(24))),
        "9999-99-99T99:99:99Z" => Some((written.to_owned(), SignedDuration::from_secs(1))),
        _ => None,
    };
    // The last days of the year 9999 are past what a timestamp holds.
    let instant =
        |text: &str| text.parse().ok().or_else(|| (text.starts_with("9999-12-3")).then_some(Timestamp::MAX));
    read.and_then(|(text, length)| Some((instant(&text)?, length)))
        .ok_or_else(|| bad_argument(format_args!("{name} must be YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ")))
}

impl Selection {
    pub(super) fn new(
        prefix: &str,
        from: Option<&str>,
        until: Option<&str>,
        set: Option<&str>,
    ) -> Result<Self, Fault> {
        let from = from.map(|written| datestamp("from", written)).transpose()?;
        let until = until.map(|written| datestamp("until", written)).transpose()?;
        match from.zip(until) {
            Some(((_, own), (_, other))) if own != other => {
                return Err(bad_argument("from and until must have the same granularity"));
            }
            Some((from, until)) if from > until => return Err(bad_argument("from is after until")),
            _ => {}
        }
        let mut query = ChangeQuery::after(0, 0);
        query.from = from.map(|(start, _)| start);
        query.until =
            until.and_then(|(start, length)| start.checked_add(length - SignedDuration::from_millis(1)).ok());
        query.source = set.map(str::to_owned);
        Ok(Self { format: formats::by_prefix(prefix)?, query })
    }

    /// The token for the rest of the list. What follows `after` is past `from` too, so a mark will do for that.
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

    pub(super) fn resume(token: &str) -> Result<Self, Fault> {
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
            Fault::Protocol("badResumptionToken", "this repository did not give that token".to_owned())
        })
    }
}
