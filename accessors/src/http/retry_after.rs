//! The `Retry-After` header.

use std::time::{Duration, SystemTime};

use reqwest::header::{self, HeaderMap};

/// The pause that a reply of 429 or 503 asks for by `Retry-After`.
pub(super) fn pause(status: u16, headers: &HeaderMap) -> Option<Duration> {
    let text = |name| Some(headers.get(name)?.to_str().ok()?.trim());
    let asked = text(header::RETRY_AFTER).filter(|_| matches!(status, 429 | 503))?;
    if !asked.is_empty() && asked.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(Duration::from_secs(asked.parse().unwrap_or(u64::MAX)));
    }
    // The date is by the server's clock, which may differ from ours.
    let now = text(header::DATE).and_then(|date| httpdate::parse_http_date(date).ok());
    let until = httpdate::parse_http_date(asked).ok()?;
    Some(until.duration_since(now.unwrap_or_else(SystemTime::now)).unwrap_or_default())
}

#[test]
fn a_date_counts_from_the_date_of_the_reply() {
    let seconds = |status, asked: &str| {
        let date = "Mon, 01 Jan 2001 00:00:00 GMT".parse().unwrap();
        let headers =
            HeaderMap::from_iter([(header::DATE, date), (header::RETRY_AFTER, asked.parse().unwrap())]);
        pause(status, &headers).map(|wait| wait.as_secs())
    };
    assert_eq!(seconds(503, "Mon, 01 Jan 2001 00:02:00 GMT"), Some(120));
    assert_eq!(seconds(429, "Sun, 31 Dec 2000 00:00:00 GMT"), Some(0));
    assert_eq!(seconds(429, "99999999999999999999999"), Some(u64::MAX));
    assert_eq!(seconds(429, "soon"), None);
    assert_eq!(seconds(301, "5"), None);
}
