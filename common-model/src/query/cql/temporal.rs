//! `BEFORE`, `DURING`, `AFTER` and their unions. The whole interval of a value must meet the condition.

use std::ops::RangeInclusive;

use jiff::tz::TimeZone;
use jiff::{Span, Timestamp};

use super::{Parsed, Parser};
use crate::Date;
use crate::query::{Filter, FilterError, Kind, Property, Test};

/// Maps the first and the last millisecond of the literal to the range that a value must lie in.
type ToRange = fn(i64, i64) -> RangeInclusive<i64>;

const PREDICATES: [(&[&str], ToRange); 5] = [
    (&["BEFORE", "OR", "DURING"], |_, last| i64::MIN..=last),
    (&["DURING", "OR", "AFTER"], |first, _| first..=i64::MAX),
    (&["BEFORE"], |first, _| i64::MIN..=first - 1),
    (&["DURING"], |first, last| first..=last),
    (&["AFTER"], |_, last| last + 1..=i64::MAX),
];

impl Parser<'_> {
    /// `None` if what follows is not a temporal predicate.
    pub(super) fn temporal(&mut self, property: Property) -> Option<Parsed> {
        let (keywords, to_range) =
            PREDICATES.into_iter().find(|(keywords, _)| self.scanner.keywords(keywords))?;
        Some(self.scanner.literal().and_then(|literal| {
            if property.kind() != Kind::Date {
                return Err(FilterError::invalid(format!(
                    "{} is not a date, and cannot be tested with {}",
                    property.name(),
                    keywords[0]
                )));
            }
            let wrong = || {
                FilterError::invalid(format!(
                    "`{literal}` is not a date, or a period such as 2009/2010 or 2009-05-01/P30D"
                ))
            };
            let (first, last) = period(&literal).filter(|(first, last)| first <= last).ok_or_else(wrong)?;
            Ok(Filter::Property(property, Test::During(to_range(first, last))))
        }))
    }
}

fn period(written: &str) -> Option<(i64, i64)> {
    let (start, end) = written.split_once('/').unwrap_or((written, written));
    let moved = |from: i64, by: Span| {
        Some(
            Timestamp::from_millisecond(from)
                .ok()?
                .to_zoned_datetime(TimeZone::UTC)
                .checked_add(by)
                .ok()?
                .timestamp()
                .as_millisecond(),
        )
    };
    match (Date::parse(start), Date::parse(end)) {
        (Some(start), Some(end)) => Some((start.first_ms(), end.last_ms())),
        (Some(start), None) => Some((start.first_ms(), moved(start.first_ms(), end.parse().ok()?)? - 1)),
        (None, Some(end)) => Some((moved(end.last_ms() + 1, -start.parse::<Span>().ok()?)?, end.last_ms())),
        (None, None) => None,
    }
}
