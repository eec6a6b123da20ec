//! Formats texts, numbers and codes for display.

use axum::http::{HeaderMap, header};
use isobroker_model::{Language, Party, Record, Role, Text};
use jiff::Timestamp;
use maud::{Markup, html};

/// More names would not fit a line.
const NAMES_IN_BYLINE: usize = 3;

/// The user's preferred languages, best first.
#[derive(Default)]
pub(crate) struct LanguagePreferences(Vec<Language>);

impl LanguagePreferences {
    /// `chosen` comes from the URL, and takes precedence over `Accept-Language`.
    pub(crate) fn new(request: &HeaderMap, chosen: Option<&str>) -> Self {
        let accepted = request.get(header::ACCEPT_LANGUAGE).and_then(|value| value.to_str().ok());
        let weighed = accepted.unwrap_or_default().split(',').filter_map(|range| {
            let (tag, weight) = range.split_once(";q=").unwrap_or((range, "1"));
            let weight = weight.trim().parse::<f32>().ok().filter(|weight| *weight > 0.0)?;
            Some((Language::parse(tag.trim().split('-').next()?)?, weight))
        });
        let mut weighed: Vec<_> = weighed.collect();
        weighed.sort_by(|a, b| b.1.total_cmp(&a.1));
        let chosen = chosen.and_then(Language::parse);
        Self(chosen.into_iter().chain(weighed.into_iter().map(|(language, _)| language)).collect())
    }

    /// The version to show, and its language.
    pub(crate) fn version<'a>(
        &self,
        record: &'a Record,
        text: &'a Text,
    ) -> Option<(Option<Language>, &'a str)> {
        let versions =
            || text.versions().iter().map(|it| (it.language.or(record.language), it.value.as_str()));
        let wanted =
            self.0.iter().find_map(|wanted| versions().find(|(language, _)| *language == Some(*wanted)));
        wanted.or_else(|| versions().next())
    }

    pub(crate) fn title<'a>(&self, record: &'a Record) -> (Option<Language>, &'a str) {
        self.version(record, &record.title).unwrap_or((None, &record.identifier))
    }
}

/// `12345` as `12,345`.
pub(crate) fn number(count: u64) -> String {
    let digits = count.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", number(count), if count == 1 { "" } else { "s" })
}

/// `inlandWaters` as `Inland waters`.
pub(crate) fn code_in_words(code: &str) -> String {
    let mut words = String::new();
    let mut after_lower_case = false;
    for letter in code.chars() {
        if words.is_empty() {
            words.extend(letter.to_uppercase());
        } else if letter.is_ascii_uppercase() && after_lower_case {
            words.extend([' ', letter.to_ascii_lowercase()]);
        } else {
            words.push(letter);
        }
        after_lower_case = letter.is_lowercase();
    }
    words
}

/// Removes line breaks inside sentences. They come from the editor in which the text was typed.
pub(crate) fn reflowed(text: &str) -> String {
    text.lines().map(str::trim).fold(String::new(), |mut all, line| {
        let runs_on = all.ends_with(|it: char| it.is_alphanumeric() || it == ',')
            && line.starts_with(|it: char| it.is_alphabetic() || it == '(');
        if !all.is_empty() {
            all.push(if runs_on { ' ' } else { '\n' });
        }
        all + line
    })
}

pub(crate) fn kind_of(record: &Record) -> String {
    let genre = record.bibliographic.as_ref().and_then(|it| it.genre.as_deref());
    code_in_words(genre.or(record.resource_type.as_ref().map(|kind| kind.code())).unwrap_or("record"))
}

/// The names of the creators, without duplicates. If there are none, the name of another responsible party.
pub(crate) fn creator_names(record: &Record) -> Vec<&str> {
    let mut names: Vec<_> = record.parties_where(Role::is_creator).filter_map(Party::name).collect();
    if names.is_empty() {
        let organisations =
            record.parties.iter().filter_map(|party| party.organisation.as_ref()?.name.original());
        names.extend(organisations.chain(record.parties.iter().filter_map(Party::name)).take(1));
    }
    let mut seen = std::collections::HashSet::new();
    names.retain(|name| seen.insert(*name));
    names
}

/// The kind, the year and the creators of a resource.
pub(crate) fn byline(record: &Record) -> Markup {
    let names = creator_names(record);
    html! {
        span.kind { (kind_of(record)) }
        @if let Some(date) = record.reference_date() { " " span { (date.year()) } }
        @if !names.is_empty() {
            " " span { (names[..names.len().min(NAMES_IN_BYLINE)].join("; ")) @if names.len() > NAMES_IN_BYLINE { " and others" } }
        }
    }
}

/// A relative time, such as "3 hours ago", with the exact time as a tooltip.
pub(crate) fn relative_time(time: Timestamp) -> Markup {
    let seconds = Timestamp::now().as_second() - time.as_second();
    let span = match seconds.unsigned_abs() {
        0..60 => "under a minute".to_owned(),
        short @ 60..7200 => counted(short / 60, "minute"),
        long @ 7200..172_800 => counted(long / 3600, "hour"),
        longer => counted(longer / 86_400, "day"),
    };
    let exact = time.strftime("%Y-%m-%dT%H:%M:%SZ");
    html! { time datetime=(exact) title=(exact) { @if seconds < 0 { "in " (span) } @else { (span) " ago" } } }
}
