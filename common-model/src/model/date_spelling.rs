//! Dates as people write them. jiff reads only whole, correct dates, and drops their precision.

use jiff::civil;

use super::{Date, Precision};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/// The largest UTC offset that XML Schema allows.
const MAX_OFFSET_MINUTES: i16 = 14 * 60;

/// The date, and whether all of the text was understood.
pub(super) fn read(written: &str) -> Option<(Date, bool)> {
    let mut cursor = Cursor(written.trim().trim_start_matches(['(', '[']).trim_end_matches([')', ']']));
    let Some(mut date) = cursor.attempt(year_first).or_else(|| cursor.attempt(year_last)) else {
        return lone_year(written).map(|date| (date, false));
    };
    if date.precision == Precision::Day {
        date = cursor.attempt(|cursor| with_time(cursor, date)).unwrap_or(date);
    }
    // After a bare year or month, `-13` is a bad month or day and not a UTC offset.
    let may_have_offset = date.has_time() || !cursor.0.starts_with('-') || cursor.0.get(3..4) == Some(":");
    let offset = may_have_offset.then(|| cursor.attempt(offset)).flatten();
    date.offset_minutes = offset.filter(|_| date.has_time());
    Some((date, cursor.0.is_empty()))
}

#[derive(Clone, Copy)]
struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    /// Runs a step, and moves on only if it succeeds.
    fn attempt<T>(&mut self, step: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        let value = step(&mut ahead)?;
        *self = ahead;
        Some(value)
    }

    fn run(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let (run, rest) = self.0.split_at(self.0.find(|c| !wanted(c)).unwrap_or(self.0.len()));
        self.0 = rest;
        run
    }

    fn digits(&mut self) -> &'a str {
        self.run(|c| c.is_ascii_digit())
    }

    fn one_of(&mut self, wanted: &str) -> Option<char> {
        let next = self.0.chars().next().filter(|c| wanted.contains(*c))?;
        self.0 = &self.0[next.len_utf8()..];
        Some(next)
    }

    fn small_number(&mut self) -> Option<i8> {
        self.attempt(|cursor| Some(cursor.digits()).filter(|digits| digits.len() <= 2)?.parse().ok())
    }

    fn separators(&mut self) -> &'a str {
        self.run(|c| c.is_whitespace() || "-/.,".contains(c))
    }

    /// The 1-based index of the next word in `names`, whole or abbreviated.
    fn name(&mut self, names: &[&str]) -> Option<i8> {
        self.attempt(|cursor| {
            let word = cursor.run(|c| c.is_ascii_alphabetic()).to_ascii_lowercase();
            let place = names.iter().position(|name| word.len() >= 3 && name.starts_with(&word))?;
            Some(place as i8 + 1)
        })
    }

    fn word(&mut self, words: &[&'static str]) -> Option<&'static str> {
        self.attempt(|cursor| {
            let found = cursor.run(|c| c.is_ascii_alphabetic());
            words.iter().copied().find(|word| word.eq_ignore_ascii_case(found))
        })
    }
}

fn calendar(year: i16, month: Option<i8>, day: Option<i8>) -> Option<Date> {
    // XML Schema has no year 0, and `0000` always means "unknown".
    let date = civil::Date::new(year, month.unwrap_or(1), day.unwrap_or(1)).ok().filter(|_| year != 0)?;
    let precision = match (month, day) {
        (None, _) => Precision::Year,
        (_, None) => Precision::Month,
        _ => Precision::Day,
    };
    Some(Date { start: date.into(), precision, offset_minutes: None })
}

fn whole_day(date: civil::Date) -> Option<Date> {
    calendar(date.year(), Some(date.month()), Some(date.day()))
}

fn year_first(cursor: &mut Cursor<'_>) -> Option<Date> {
    let sign = if cursor.one_of("-").is_some() { -1 } else { 1 };
    let digits = cursor.digits();
    let year = sign * digits.get(..4)?.parse::<i16>().ok()?;
    let pair = |at: usize| digits.get(at..at + 2).and_then(|pair| pair.parse().ok());
    match digits.len() {
        4 => {}
        6 | 8 | 12 | 14 => {
            let date = calendar(year, pair(4), pair(6))?;
            return match digits.len() {
                6 | 8 => Some(date),
                _ => with_time(&mut Cursor(&digits[8..]), date),
            };
        }
        _ => return None,
    }
    if let Some(date) = cursor.attempt(|cursor| week_or_ordinal(cursor, year)) {
        return Some(date);
    }
    let mut date = calendar(year, None, None)?;
    let mut month = None;
    for _ in 0..2 {
        let finer = cursor.attempt(|cursor| {
            cursor.one_of("-/. ")?;
            let number = cursor.small_number().or_else(|| cursor.name(&MONTHS))?;
            if cursor.0.starts_with(':') {
                return None;
            }
            calendar(year, month.or(Some(number)), month.and(Some(number)))
        });
        let Some(finer) = finer else { break };
        date = finer;
        month = Some(finer.start.month());
    }
    Some(date)
}

fn week_or_ordinal(cursor: &mut Cursor<'_>, year: i16) -> Option<Date> {
    cursor.one_of("-")?;
    if cursor.one_of("W").is_some() {
        let week = cursor.small_number()?;
        cursor.one_of("-")?;
        let weekday = civil::Weekday::from_monday_one_offset(cursor.small_number()?).ok()?;
        return whole_day(civil::ISOWeekDate::new(year, week, weekday).ok()?.date());
    }
    let ordinal = Some(cursor.digits()).filter(|digits| digits.len() == 3)?.parse().ok()?;
    whole_day(civil::Date::new(year, 1, 1).ok()?.with().day_of_year(ordinal).build().ok()?)
}

fn year_last(cursor: &mut Cursor<'_>) -> Option<Date> {
    cursor.name(&WEEKDAYS);
    cursor.separators();
    let mut named_month = None;
    let mut numbers = Vec::new();
    let mut dotted = false;
    for _ in 0..2 {
        if let Some(number) = cursor.small_number() {
            numbers.push(number);
            cursor.word(&["st", "nd", "rd", "th"]);
        } else if named_month.is_none() {
            named_month = cursor.name(&MONTHS);
        }
        dotted |= cursor.separators().starts_with('.');
    }
    let year = Some(cursor.digits()).filter(|digits| digits.len() == 4)?.parse().ok()?;
    match (named_month, numbers.as_slice()) {
        (Some(month), day) => calendar(year, Some(month), day.first().copied()),
        (None, &[month]) => calendar(year, Some(month), None),
        (None, &[day, month]) if dotted || day > 12 || day == month => calendar(year, Some(month), Some(day)),
        (None, &[month, day]) if day > 12 => calendar(year, Some(month), Some(day)),
        // 01/02/2024 is January in one country and February in the next.
        _ => None,
    }
}

fn with_time(cursor: &mut Cursor<'_>, date: Date) -> Option<Date> {
    cursor.run(|c| c.is_whitespace() || "Tt,".contains(c));
    let digits = cursor.digits();
    let mut parts = [0_i8; 3];
    match digits.len() {
        4 | 6 => {
            for (part, at) in parts.iter_mut().zip((0..digits.len()).step_by(2)) {
                *part = digits[at..at + 2].parse().ok()?;
            }
        }
        1 | 2 => {
            parts[0] = digits.parse().ok()?;
            cursor.one_of(":")?;
            parts[1] = cursor.small_number()?;
            if cursor.one_of(":").is_some() {
                parts[2] = cursor.small_number()?;
            }
        }
        _ => return None,
    }
    let fraction = cursor.one_of(".,").map_or("", |_| cursor.digits());
    let millis: i32 = format!("{fraction:0<3}")[..3].parse().ok()?;
    let half = cursor.attempt(|cursor| {
        cursor.run(char::is_whitespace);
        cursor.word(&["am", "pm"])
    });
    if let Some(half) = half {
        parts[0] = parts[0] % 12 + if half == "pm" { 12 } else { 0 };
    }
    // 24:00 and a leap second both mean the end of that day.
    let [hour, minute, second] = if parts == [24, 0, 0] { [23, 59, 59] } else { parts };
    let second = if second == 60 { 59 } else { second };
    let time = civil::Time::new(hour, minute, second, millis * 1_000_000).ok()?;
    let precision = if millis == 0 { Precision::Second } else { Precision::Millisecond };
    Some(Date { start: date.start.date().to_datetime(time), precision, offset_minutes: None })
}

fn offset(cursor: &mut Cursor<'_>) -> Option<i16> {
    cursor.run(char::is_whitespace);
    let named = cursor.word(&["z", "utc", "gmt"]).map(|_| 0);
    let numeric = cursor.attempt(|cursor| {
        let sign = if cursor.one_of("+-")? == '-' { -1 } else { 1 };
        let digits = cursor.digits();
        let (hours, minutes) = match (digits.len(), cursor.one_of(":")) {
            (2, Some(_)) => (digits, cursor.digits()),
            (4, None) => digits.split_at(2),
            (2, None) => (digits, "0"),
            _ => return None,
        };
        let hours = hours.parse::<u8>().ok()?;
        let minutes = minutes.parse::<u8>().ok()?;
        let total = i16::from(hours) * 60 + i16::from(minutes);
        (minutes < 60 && total <= MAX_OFFSET_MINUTES).then_some(sign * total)
    });
    numeric.or(named)
}

/// The one plausible year in a text such as `c. 1998` or `01/02/2024`.
fn lone_year(written: &str) -> Option<Date> {
    let mut years = written
        .split(|c: char| !c.is_ascii_digit())
        .filter(|digits| digits.len() == 4 && ("1000".."2200").contains(digits));
    let year = years.next()?;
    calendar(year.parse().ok()?, None, None).filter(|_| years.next().is_none())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_are_read_whole() {
        for (written, iso) in [
            ("2009", "2009"),
            ("2009-05Z", "2009-05"),
            ("200905", "2009-05"),
            ("20041209", "2004-12-09"),
            ("2004-12-9", "2004-12-09"),
            ("2004/12/09", "2004-12-09"),
            ("2004-12-09+01:00", "2004-12-09"),
            ("09.12.2004", "2004-12-09"),
            ("25/12/2004", "2004-12-25"),
            ("12/25/2004", "2004-12-25"),
            ("May 3, 2011", "2011-05-03"),
            ("3rd MAY 2011", "2011-05-03"),
            ("03-Sept-2011", "2011-09-03"),
            ("May 2011", "2011-05"),
            ("2011-032", "2011-02-01"),
            ("2009-W01-1", "2008-12-29"),
            ("-0500", "-0500"),
            ("2011-05-03 10:20:30", "2011-05-03T10:20:30"),
            ("20110503T102030Z", "2011-05-03T10:20:30Z"),
            ("2011-05-03t10:20:30.000z", "2011-05-03T10:20:30Z"),
            ("2011-05-03T10:20:30.12345-0530", "2011-05-03T10:20:30.123-05:30"),
            ("12/25/2004 1:05 PM", "2004-12-25T13:05:00"),
            ("Tue, 03 May 2011 10:20:30 GMT", "2011-05-03T10:20:30Z"),
        ] {
            let (date, whole) = read(written).unwrap();
            assert_eq!((date.to_string().as_str(), whole), (iso, true), "{written}");
        }
    }

    #[test]
    fn what_is_doubtful_is_dropped_and_flagged() {
        for (written, iso) in [
            ("2001-01T00:00:00", "2001-01"),
            ("2001-NaN-04", "2001"),
            ("2001-02-30", "2001-02"),
            ("2001-13-01", "2001"),
            ("2001-02-03TUnknown", "2001-02-03"),
            ("01/02/2024", "2024"),
            ("1998-2004", "1998"),
            ("c. 1998", "1998"),
        ] {
            let (date, whole) = read(written).unwrap();
            assert_eq!((date.to_string().as_str(), whole), (iso, false), "{written}");
        }
        for written in ["", "Unknown", "R/P1D", "P1Y2M3DT4H", "0000-00-00", "12"] {
            assert_eq!(read(written), None, "{written}");
        }
    }
}
