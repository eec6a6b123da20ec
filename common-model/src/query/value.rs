//! Values of properties, and the tests on them.

use std::cmp::Ordering;

use super::Pattern;
use super::deadline::Meter;
use crate::text::{fold, one_line};
use crate::{Date, Period};

/// One value that a record has for a [`Property`](super::Property).
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value<'a> {
    /// A text value.
    Text {
        /// The text in lower case, without accents.
        folded: &'a str,
        /// The text with its case and accents, on one line.
        exact: &'a str,
    },
    /// A date or period, as an interval that includes both ends.
    Time {
        /// The first millisecond, since 1970.
        first: i64,
        /// The last millisecond, since 1970.
        last: i64,
        /// The value in ISO 8601. It is empty for an open end.
        text: &'a str,
    },
    /// A numeric value.
    Number(f64),
}

impl Value<'_> {
    /// The order of sorting.
    pub fn order(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Text { folded, exact }, Self::Text { folded: f, exact: e }) => {
                (folded, exact).cmp(&(f, e))
            }
            (Self::Time { first, last, text }, Self::Time { first: f, last: l, text: t }) => {
                (first, last, text).cmp(&(f, l, t))
            }
            (Self::Number(a), Self::Number(b)) => a.total_cmp(b),
            _ => Ordering::Equal,
        }
    }
}

impl std::fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Text { exact: text, .. } | Self::Time { text, .. } => f.write_str(text),
            Self::Number(number) => number.fmt(f),
        }
    }
}

/// What a value is compared with.
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    /// A text to compare with text values.
    Text {
        /// The text in lower case, without accents.
        folded: String,
        /// The text with its case and accents. `None` when those are to be ignored.
        exact: Option<String>,
    },
    /// A date or period to compare with time values.
    Time(Period),
    /// A number to compare with numeric values.
    Number(f64),
}

impl Literal {
    /// A text literal. Without `match_case`, comparisons ignore case and accents.
    pub fn text(text: &str, match_case: bool) -> Self {
        Self::Text { folded: fold(text), exact: match_case.then(|| one_line(text).into_owned()) }
    }
}

impl From<Date> for Literal {
    fn from(date: Date) -> Self {
        Self::Time(Period::new(Some(date), Some(date)))
    }
}

/// A comparison operator, with the value on the left and the literal on the right.
///
/// A date is an interval. A comparison holds if it holds for some moment of the value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// The operator `<`.
    Less,
    /// The operator `<=`.
    LessOrEqual,
    /// The operator `=`. Two dates are equal if they overlap.
    Equal,
    /// The operator `>=`.
    GreaterOrEqual,
    /// The operator `>`.
    Greater,
}

impl Comparison {
    /// The comparison with its two sides exchanged.
    pub(crate) fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Equal => Self::Equal,
            Self::GreaterOrEqual => Self::LessOrEqual,
            Self::Greater => Self::Less,
        }
    }

    fn holds(self, value: Value<'_>, literal: &Literal) -> bool {
        let order = match (value, literal) {
            (Value::Text { folded, exact }, Literal::Text { folded: wanted, exact: spelling }) => {
                let order = folded.cmp(wanted);
                spelling.as_ref().map_or(order, |spelling| order.then_with(|| exact.cmp(spelling)))
            }
            (Value::Number(number), Literal::Number(wanted)) => {
                number.partial_cmp(wanted).unwrap_or(Ordering::Less)
            }
            // Dates are intervals: a comparison holds if it does for some moment of the value.
            (Value::Time { first, last, .. }, Literal::Time(period)) => {
                let from = period.first_ms();
                let to = period.last_ms();
                return match self {
                    Self::Less => first < from,
                    Self::LessOrEqual => first <= to,
                    Self::Equal => first <= to && last >= from,
                    Self::GreaterOrEqual => last >= from,
                    Self::Greater => last > to,
                };
            }
            _ => return false,
        };
        match self {
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Equal => order.is_eq(),
            Self::GreaterOrEqual => order.is_ge(),
            Self::Greater => order.is_gt(),
        }
    }
}

/// A test that at least one value of a property must pass.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Test {
    /// The value compares with the literal in this way.
    Compare(Comparison, Literal),
    /// The value lies between two bounds. Both bounds are included.
    Between(Literal, Literal),
    /// The pattern matches the whole value.
    Like(Pattern),
    /// The whole interval of a time value lies within these milliseconds.
    During(std::ops::RangeInclusive<i64>),
    /// There is a value.
    Present,
}

impl Test {
    /// Whether one value passes the test.
    pub fn accepts(&self, value: Value<'_>) -> bool {
        self.accepts_with(value, &Meter::default())
    }

    pub(super) fn accepts_with(&self, value: Value<'_>, meter: &Meter<'_>) -> bool {
        // Count the work of folding the text for this test.
        let steps = if let Value::Text { folded, .. } = value { folded.len() + 1 } else { 1 };
        match (self, value) {
            _ if !meter.allows(steps) => false,
            (Self::Compare(comparison, literal), _) => comparison.holds(value, literal),
            (Self::Between(low, high), _) => {
                Comparison::GreaterOrEqual.holds(value, low) && Comparison::LessOrEqual.holds(value, high)
            }
            (Self::During(period), Value::Time { first, last, .. }) => {
                period.contains(&first) && period.contains(&last)
            }
            (Self::During(_), _) => false,
            (_, Value::Time { text: "", .. }) => false,
            (Self::Present, _) => true,
            (Self::Like(pattern), Value::Text { folded, .. }) => pattern.matches_whole_with(folded, meter),
            (Self::Like(pattern), _) => {
                pattern.matches_whole_with(&value.to_string().to_ascii_lowercase(), meter)
            }
        }
    }
}
