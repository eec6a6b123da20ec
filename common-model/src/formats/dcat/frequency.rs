//! How often a resource is updated, in three vocabularies.

/// Each row has the ISO code, the code of the EU authority table, and the code of Project Open Data.
const FREQUENCIES: [(&str, &str, &str); 11] = [
    ("continual", "CONT", "R/PT1S"),
    ("daily", "DAILY", "R/P1D"),
    ("weekly", "WEEKLY", "R/P1W"),
    ("fortnightly", "BIWEEKLY", "R/P2W"),
    ("monthly", "MONTHLY", "R/P1M"),
    ("quarterly", "QUARTERLY", "R/P3M"),
    ("biannually", "ANNUAL_2", "R/P6M"),
    ("annually", "ANNUAL", "R/P1Y"),
    ("irregular", "IRREG", "irregular"),
    ("notPlanned", "NEVER", ""),
    ("unknown", "UNKNOWN", ""),
];

fn row(written: &str) -> Option<&'static (&'static str, &'static str, &'static str)> {
    let name = if written.starts_with("R/") { written } else { super::local_name(written) };
    FREQUENCIES.iter().find(|(iso, eu, pod)| {
        [iso, eu, pod].iter().any(|known| !name.is_empty() && known.eq_ignore_ascii_case(name))
    })
}

pub(super) fn iso_code(written: &str) -> String {
    row(written).map_or(written, |(iso, ..)| iso).to_owned()
}

pub(in crate::formats) fn authority_uri(code: &str) -> Option<String> {
    row(code).map(|(_, eu, _)| format!("http://publications.europa.eu/resource/authority/frequency/{eu}"))
}

pub(super) fn repeating_duration(code: &str) -> Option<&str> {
    let is_duration = code.strip_prefix("R/P").is_some_and(|rest| {
        rest.len() <= 4 && rest.trim_end_matches(['Y', 'M', 'W', 'D']).parse::<u8>().is_ok()
    });
    row(code).map(|(.., pod)| *pod).filter(|pod| !pod.is_empty()).or(is_duration.then_some(code))
}
