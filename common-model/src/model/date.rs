use std::fmt;

use jiff::tz::{Offset, TimeZone};
use jiff::{Timestamp, civil};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{date_spelling, model_struct};

const DAY_MS: i64 = 86_400_000;

/// How much of a [`Date`] is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Precision {
    /// Only the year, as in `2009`.
    Year,
    /// The year and month, as in `2009-05`.
    Month,
    /// The calendar date, as in `2009-05-31`.
    Day,
    /// The date and the time to the second.
    Second,
    /// The date and the time to the millisecond.
    Millisecond,
}

/// A date that keeps its precision, and so represents an interval: `2009` is that whole year.
///
/// A time without an offset is compared as UTC.
///
/// ```
/// use isobroker_model::Date;
/// assert_eq!(Date::parse("20041209").unwrap().to_string(), "2004-12-09");
/// let year = Date::parse("2009").unwrap();
/// let may = Date::parse("2009-05").unwrap();
/// assert!(year.first_ms() < may.first_ms() && may.last_ms() < year.last_ms());
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Date {
    pub(super) start: civil::DateTime,
    pub(super) precision: Precision,
    pub(super) offset_minutes: Option<i16>,
}

impl Date {
    /// Reads a date in any common spelling; `None` unless all of it is understood.
    pub fn parse(written: &str) -> Option<Self> {
        date_spelling::read(written).and_then(|(date, whole)| whole.then_some(date))
    }

    /// Reads as much as can be read, and warns of the rest.
    pub(crate) fn salvage(written: &str, warnings: &mut Vec<String>) -> Option<Self> {
        let written = written.trim();
        let read = date_spelling::read(written);
        match read {
            Some((_, true)) => {}
            Some((date, false)) => warnings.push(format!(
                "the date `{written}` is ambiguous or malformed and was read as {date}; write it as YYYY-MM-DD"
            )),
            None if written.is_empty() => {}
            None => warnings.push(format!("`{written}` is not a date and was left out")),
        }
        read.map(|(date, _)| date)
    }

    /// The smallest unit that is known.
    pub fn precision(&self) -> Precision {
        self.precision
    }

    /// The calendar year, without conversion to UTC.
    pub fn year(&self) -> i16 {
        self.start.year()
    }

    /// The first millisecond of the interval, since 1970.
    pub fn first_ms(&self) -> i64 {
        let local = self.start.duration_since(civil::date(1970, 1, 1).at(0, 0, 0, 0));
        local.as_millis() as i64 - i64::from(self.offset_minutes.unwrap_or(0)) * 60_000
    }

    /// The last millisecond of the interval, since 1970.
    pub fn last_ms(&self) -> i64 {
        let length = match self.precision {
            Precision::Year => i64::from(self.start.days_in_year()) * DAY_MS,
            Precision::Month => i64::from(self.start.days_in_month()) * DAY_MS,
            Precision::Day => DAY_MS,
            Precision::Second => 1000,
            Precision::Millisecond => 1,
        };
        self.first_ms() + length - 1
    }

    /// Whether a time of day is known.
    pub fn has_time(&self) -> bool {
        self.precision > Precision::Day
    }

    /// The first second of the interval, for formats that demand a time.
    pub fn first_second(self) -> Self {
        Self { precision: self.precision.max(Precision::Second), ..self }
    }

    /// The last second of the interval.
    pub(crate) fn last_second(self) -> Self {
        let day = match self.precision {
            Precision::Year => self.start.date().last_of_year(),
            Precision::Month => self.start.date().last_of_month(),
            Precision::Day => self.start.date(),
            _ => return self,
        };
        Self { start: day.at(23, 59, 59, 0), precision: Precision::Second, ..self }
    }

    /// The same date without what is finer than `precision`.
    pub fn truncated(self, precision: Precision) -> Self {
        if precision >= self.precision {
            return self;
        }
        let day = self.start.date();
        let start = match precision {
            Precision::Year => day.first_of_year().into(),
            Precision::Month => day.first_of_month().into(),
            Precision::Day => day.into(),
            _ => day.at(self.start.hour(), self.start.minute(), self.start.second(), 0),
        };
        let offset_minutes = self.offset_minutes.filter(|_| precision > Precision::Day);
        Self { start, precision, offset_minutes }
    }
}

impl From<Timestamp> for Date {
    fn from(instant: Timestamp) -> Self {
        let start = TimeZone::fixed(Offset::UTC).to_datetime(instant);
        Self { start, precision: Precision::Millisecond, offset_minutes: Some(0) }
            .truncated(Precision::Second)
    }
}

/// ISO 8601, as XML Schema reads it.
impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let start = self.start;
        write!(f, "{}{:04}", if start.year() < 0 { "-" } else { "" }, start.year().abs())?;
        if self.precision >= Precision::Month {
            write!(f, "-{:02}", start.month())?;
        }
        if self.precision >= Precision::Day {
            write!(f, "-{:02}", start.day())?;
        }
        if self.precision >= Precision::Second {
            write!(f, "T{:02}:{:02}:{:02}", start.hour(), start.minute(), start.second())?;
        }
        if self.precision == Precision::Millisecond {
            write!(f, ".{:03}", start.millisecond())?;
        }
        match self.offset_minutes {
            None => Ok(()),
            Some(0) => f.write_str("Z"),
            Some(offset) => {
                let sign = if offset < 0 { '-' } else { '+' };
                write!(f, "{sign}{:02}:{:02}", offset.abs() / 60, offset.abs() % 60)
            }
        }
    }
}

impl fmt::Debug for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Serialize for Date {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Date {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let written = String::deserialize(deserializer)?;
        Self::parse(&written)
            .ok_or_else(|| serde::de::Error::custom(format!("`{written}` is not a date such as 2024-05-31")))
    }
}

model_struct! {
    /// A period of time. An end that is `None` is open.
    #[derive(Copy)]
    Period {
        /// The first date, included in the period.
        start: Option<Date>,
        /// The last date, included in the period.
        end: Option<Date>,
    }
}

impl Period {
    /// A period with these ends. Their order is not checked.
    pub fn new(start: Option<Date>, end: Option<Date>) -> Self {
        Self { start, end }
    }

    /// A period as a document gives it: `None` without either end, and the ends put in order.
    pub(crate) fn checked(
        start: Option<Date>,
        end: Option<Date>,
        warnings: &mut Vec<String>,
    ) -> Option<Self> {
        match (start, end) {
            (None, None) => None,
            (Some(from), Some(to)) if from.first_ms() > to.last_ms() => {
                warnings
                    .push(format!("the period {from} to {to} ends before it starts; its ends were swapped"));
                Some(Self::new(end, start))
            }
            _ => Some(Self::new(start, end)),
        }
    }

    /// The first millisecond, or `i64::MIN` when open.
    pub fn first_ms(&self) -> i64 {
        self.start.map_or(i64::MIN, |date| date.first_ms())
    }

    /// The last millisecond, or `i64::MAX` when open.
    pub fn last_ms(&self) -> i64 {
        self.end.map_or(i64::MAX, |date| date.last_ms())
    }
}

/// An ISO 8601 interval, with `..` for an open end.
impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let end = |date: Option<Date>| date.map_or_else(|| "..".to_owned(), |date| date.to_string());
        write!(f, "{}/{}", end(self.start), end(self.end))
    }
}
