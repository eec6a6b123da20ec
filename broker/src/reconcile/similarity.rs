//! Whether two records describe one thing. When in doubt, they do not.

use std::collections::HashSet;

use isobroker_model::BoundingBox;

use super::Settings;
use super::profile::{Class, Profile};
use crate::config::reconcile::Measure;

/// The score of a match that no rival can displace.
pub(super) const CERTAIN: f64 = 2.0;

pub(super) struct Match {
    pub(super) score: f64,
    pub(super) reason: String,
}

pub(super) fn compare(a: &Profile, b: &Profile, settings: &Settings) -> Option<Match> {
    by_identifier(a, b).or_else(|| by_rule(a, b, settings)).or_else(|| by_description(a, b))
}

pub(super) fn differ<T: PartialEq>(a: Option<T>, b: Option<T>) -> bool {
    a.zip(b).is_some_and(|(a, b)| a != b)
}

/// Chapters carry the DOI of their book, sheets that of their series, and services that of their data.
fn by_identifier(a: &Profile, b: &Profile) -> Option<Match> {
    let shared = a.identifiers.iter().find(|identifier| b.identifiers.contains(identifier))?;
    let titles = Titles::of(&a.title, &b.title);
    let is_service = |it: &Profile| it.class == Some(Class::Service);
    // Across sources a title may be translated or rewritten; within one, another title is another thing.
    let are_sheets = titles.has_rival_words && titles.similarity >= 0.5 && extents_differ(a, b);
    let agree = if a.source == b.source {
        titles.similarity >= 0.95
    } else {
        !titles.numbers_conflict && !are_sheets
    };
    let is_sure = a.source == b.source || titles.similarity >= 0.8;
    (agree && is_service(a) == is_service(b)).then(|| Match {
        score: if is_sure { CERTAIN } else { 1.0 + titles.similarity },
        reason: format!("they share the identifier {shared}"),
    })
}

fn by_rule(a: &Profile, b: &Profile, settings: &Settings) -> Option<Match> {
    let joins = |sources: &[String; 2]| {
        *sources == [a.source.as_str(), &b.source] || *sources == [b.source.as_str(), &a.source]
    };
    let (number, rule) =
        settings.rule.iter().enumerate().filter(|(_, rule)| joins(&rule.sources)).find(|(_, rule)| {
            rule.fields.iter().map(|field| (a.field(*field), b.field(*field))).all(|(a, b)| {
                !a.is_empty() && !b.is_empty() && measure(rule.measure, &a, &b) >= rule.threshold
            })
        })?;
    Some(Match {
        score: CERTAIN,
        reason: format!(
            "rule {}: {:?} by {:?} at {} or more",
            number + 1,
            rule.fields,
            rule.measure,
            rule.threshold
        ),
    })
}

fn measure(measure: Measure, a: &str, b: &str) -> f64 {
    match measure {
        Measure::Levenshtein => strsim::normalized_levenshtein(a, b),
        Measure::JaroWinkler => strsim::jaro_winkler(a, b),
        Measure::Exact => f64::from(a == b),
        Measure::Jaccard => {
            let [a, b] = [a, b].map(|text| text.split(' ').collect::<HashSet<_>>());
            a.intersection(&b).count() as f64 / a.union(&b).count() as f64
        }
    }
}

/// How many items of the first list have a partner of their own in the second.
fn paired<T>(a: &[T], b: &[T], alike: impl Fn(&T, &T) -> bool) -> usize {
    let mut free: Vec<_> = b.iter().collect();
    a.iter()
        .filter(|item| free.iter().position(|other| alike(item, other)).map(|at| free.remove(at)).is_some())
        .count()
}

struct Titles {
    /// From 0 to 1.
    similarity: f64,
    /// One is the other, or the start of it, but for slips.
    is_cut_or_same: bool,
    /// Each has a word that the other lacks.
    has_rival_words: bool,
    numbers_conflict: bool,
    numbers_differ: bool,
    shorter: usize,
}

fn is_number(word: &str) -> bool {
    word.contains(|c: char| c.is_ascii_digit()) || ["i", "ii", "iii", "iv", "v", "vi"].contains(&word)
}

impl Titles {
    fn of(a: &[String], b: &[String]) -> Self {
        let (short, long) = if a.concat().len() <= b.concat().len() { (a, b) } else { (b, a) };
        let short_text = short.concat();
        let long_text = long.concat();
        let is_start = !short_text.is_empty() && long_text.starts_with(&short_text);
        let alike = |a: &String, b: &String| {
            a == b
                || a.len().min(b.len()) > 4
                    && a.len().abs_diff(b.len()) <= 2
                    && !is_number(a)
                    && strsim::damerau_levenshtein(a, b) <= 1 + a.len() / 10
        };
        let shared = if is_start { short.len().min(long.len()) } else { paired(short, long, alike) } as f64;
        let dice = 2.0 * shared / (short.len() + long.len()).max(1) as f64;
        let cover = shared / short.len().min(long.len()).max(1) as f64;
        let similarity = if is_start && short_text.len() == long_text.len() {
            1.0
        } else if is_start {
            dice.max(if short.len() >= 4 { 0.9 } else { 0.75 }).min(0.97)
        } else if cover >= 0.4 {
            dice.max(strsim::normalized_levenshtein(&short_text, &long_text)).max(cover * 0.75).min(0.99)
        } else {
            dice
        };
        let [own, other] =
            [short, long].map(|words| words.iter().filter(|word| is_number(word)).collect::<HashSet<_>>());
        let is_equal = short_text == long_text;
        Self {
            similarity,
            is_cut_or_same: is_start || dice >= 1.0,
            has_rival_words: cover < 1.0,
            numbers_conflict: !is_equal && !own.is_subset(&other) && !other.is_subset(&own),
            numbers_differ: !is_equal && own != other,
            shorter: short.len(),
        }
    }
}

fn extents_differ(a: &Profile, b: &Profile) -> bool {
    let width = |it: &BoundingBox| it.halves().map(|half| half.east - half.west).sum::<f64>();
    a.extent.zip(b.extent).is_some_and(|(a, b)| {
        // A tenth of the size allows for rounding; a neighbouring sheet is off by all of it.
        let across = width(&a).max(width(&b)) / 10.0 + 0.006;
        let up = (a.north - a.south).max(b.north - b.south) / 10.0 + 0.006;
        (a.west - b.west).abs().max((a.east - b.east).abs()) > across
            || (a.south - b.south).abs().max((a.north - b.north).abs()) > up
    })
}

fn by_description(a: &Profile, b: &Profile) -> Option<Match> {
    let dois = |it: &'_ Profile| {
        it.identifiers
            .iter()
            .find(|identifier| identifier.starts_with("10."))
            .and_then(|doi| doi.split('/').next())
            .map(str::to_owned)
    };
    // One registrant gives one thing one DOI.
    let has_other_doi = dois(a).is_some() && dois(a) == dois(b);
    if a.source == b.source
        || has_other_doi
        || differ(a.class, b.class)
        || differ(a.year, b.year)
        || differ(a.period, b.period)
        || extents_differ(a, b)
    {
        return None;
    }
    let titles = Titles::of(&a.title, &b.title);
    if titles.similarity < 0.4 || titles.numbers_conflict {
        return None;
    }
    let fewer = a.creators.len().min(b.creators.len());
    let shared = paired(&a.creators, &b.creators, |a, b| a.resembles(b));
    let creators = (fewer > 0).then(|| shared as f64 / fewer as f64);
    let has_year = a.year.is_some() && b.year.is_some();
    let has_extent = a.extent.is_some() && b.extent.is_some();
    let is_paper = a.class.or(b.class) == Some(Class::Paper);
    let is_match = match creators {
        // One word or number is all that tells editions and sheets apart.
        _ if !is_paper => {
            let signs = [has_year, has_extent, creators >= Some(0.5), titles.shorter >= 5]
                .into_iter()
                .filter(|sign| *sign)
                .count();
            titles.is_cut_or_same
                && !titles.numbers_differ
                && creators != Some(0.0)
                && signs >= if titles.similarity >= 0.99 { 2 } else { 3 }
        }
        Some(0.0) => titles.similarity >= 0.95 && titles.shorter >= 4 && has_year,
        Some(creators) if creators >= 0.99 && has_year && shared >= 2 => titles.similarity >= 0.55,
        Some(creators) if creators >= 0.5 => titles.similarity >= if has_year { 0.7 } else { 0.8 },
        _ => titles.similarity >= 0.9 && (titles.shorter >= 4 || has_year),
    };
    let all_creators = 2.0 * shared as f64 / (a.creators.len() + b.creators.len()).max(1) as f64;
    let containers = Titles::of(&a.container, &b.container).similarity;
    let score = 0.6 * titles.similarity + 0.3 * all_creators + 0.05 * f64::from(has_year) + 0.05 * containers;
    let signs = [
        (shared > 0, format!(", {shared} of {fewer} creators")),
        (has_year, ", the year".to_owned()),
        (has_extent, ", the extent".to_owned()),
    ];
    let signs: String = signs.into_iter().filter(|(holds, _)| *holds).map(|(_, sign)| sign).collect();
    is_match.then(|| Match {
        score,
        reason: format!("they agree in the title ({:.0}%){signs}", titles.similarity * 100.0),
    })
}
