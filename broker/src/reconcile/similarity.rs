//! Decides whether two records describe the same resource. A doubtful pair is not a match.

use std::collections::HashSet;

use super::Settings;
use super::profile::{Class, Profile};
use crate::config::reconcile::Measure;

/// The score of a match that no rival can displace.
pub(super) const CERTAIN: f64 = 2.0;

// Thresholds for the similarity of titles, which is from 0 to 1.
const NEARLY_EQUAL_TITLES: f64 = 0.95;
/// Titles this similar, with different words and extents, are sheets of one map series.
const MIN_SHEET_SIMILARITY: f64 = 0.5;
/// With titles this similar, a shared identifier is a certain match.
const MIN_CERTAIN_SIMILARITY: f64 = 0.8;
/// Below this, two records never match by description.
const MIN_TITLE_SIMILARITY: f64 = 0.4;

// The title similarity that two papers need, by what else they share.
const MIN_WITH_ALL_CREATORS: f64 = 0.55;
const MIN_WITH_CREATORS_AND_YEAR: f64 = 0.7;
const MIN_WITH_CREATORS: f64 = 0.8;
const MIN_WITHOUT_CREATORS: f64 = 0.9;

// Shares of the shorter list of creators.
const HALF_OF_CREATORS: f64 = 0.5;
const ALL_CREATORS: f64 = 0.99;

// Records other than papers need this many of: year, extent, creators and a distinctive title.
const MIN_SIGNS_SAME_TITLE: usize = 2;
const MIN_SIGNS_OTHER_TITLE: usize = 3;
const DISTINCTIVE_TITLE_WORDS: usize = 5;
const LONG_TITLE_WORDS: usize = 4;

// The bounds of the similarity when one title is a prefix of the other.
const SHORT_PREFIX_SIMILARITY: f64 = 0.75;
const LONG_PREFIX_SIMILARITY: f64 = 0.9;
const MAX_PREFIX_SIMILARITY: f64 = 0.97;

// The cover is the share of the shorter title's words that the other title has too.
const MIN_COVER_FOR_EDIT_DISTANCE: f64 = 0.4;
const COVER_WEIGHT: f64 = 0.75;
const MAX_INEXACT_SIMILARITY: f64 = 0.99;

/// A word of this length may have one typo, and one more for each `LENGTH_PER_EXTRA_TYPO` bytes.
const MIN_LENGTH_FOR_TYPO: usize = 5;
const LENGTH_PER_EXTRA_TYPO: usize = 10;
const MAX_TYPO_LENGTH_DIFFERENCE: usize = 2;

// The edges of equal extents may differ by their size divided by the first number, plus the second.
const EXTENT_TOLERANCE_DIVISOR: f64 = 10.0;
const EXTENT_TOLERANCE_DEGREES: f64 = 0.006;

// The weights in the score of a match by description.
const TITLE_WEIGHT: f64 = 0.6;
const CREATORS_WEIGHT: f64 = 0.3;
const YEAR_WEIGHT: f64 = 0.05;
const CONTAINER_WEIGHT: f64 = 0.05;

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

/// A shared identifier is not enough: chapters carry the DOI of their book, map sheets the DOI of their series, and
/// services the DOI of their data.
fn by_identifier(a: &Profile, b: &Profile) -> Option<Match> {
    let shared = a.identifiers.iter().find(|identifier| b.identifiers.contains(identifier))?;
    let titles = Titles::of(&a.title, &b.title);
    let is_service = |it: &Profile| it.class == Some(Class::Service);
    // Across sources, a title may be translated or rewritten. Within one source, a different title means a different
    // resource.
    let are_sheets =
        titles.both_have_unique_words && titles.similarity >= MIN_SHEET_SIMILARITY && extents_differ(a, b);
    let agree = if a.source == b.source {
        titles.similarity >= NEARLY_EQUAL_TITLES
    } else {
        !titles.numbers_conflict && !are_sheets
    };
    let is_sure = a.source == b.source || titles.similarity >= MIN_CERTAIN_SIMILARITY;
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

/// How many items of the first list can be paired one-to-one with items of the second list.
fn paired<T>(a: &[T], b: &[T], alike: impl Fn(&T, &T) -> bool) -> usize {
    let mut free: Vec<_> = b.iter().collect();
    a.iter()
        .filter(|item| free.iter().position(|other| alike(item, other)).map(|at| free.remove(at)).is_some())
        .count()
}

struct Titles {
    /// From 0 to 1.
    similarity: f64,
    /// One title equals the other apart from typos, or is a prefix of the other.
    is_prefix_or_same: bool,
    /// Each has a word that the other lacks.
    both_have_unique_words: bool,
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
                || a.len().min(b.len()) >= MIN_LENGTH_FOR_TYPO
                    && a.len().abs_diff(b.len()) <= MAX_TYPO_LENGTH_DIFFERENCE
                    && !is_number(a)
                    && strsim::damerau_levenshtein(a, b) <= 1 + a.len() / LENGTH_PER_EXTRA_TYPO
        };
        let shared = if is_start { short.len().min(long.len()) } else { paired(short, long, alike) } as f64;
        let dice = 2.0 * shared / (short.len() + long.len()).max(1) as f64;
        let cover = shared / short.len().min(long.len()).max(1) as f64;
        let similarity = if is_start && short_text.len() == long_text.len() {
            1.0
        } else if is_start {
            dice.max(if short.len() >= LONG_TITLE_WORDS {
                LONG_PREFIX_SIMILARITY
            } else {
                SHORT_PREFIX_SIMILARITY
            })
            .min(MAX_PREFIX_SIMILARITY)
        } else if cover >= MIN_COVER_FOR_EDIT_DISTANCE {
            dice.max(strsim::normalized_levenshtein(&short_text, &long_text))
                .max(cover * COVER_WEIGHT)
                .min(MAX_INEXACT_SIMILARITY)
        } else {
            dice
        };
        let [own, other] =
            [short, long].map(|words| words.iter().filter(|word| is_number(word)).collect::<HashSet<_>>());
        let is_equal = short_text == long_text;
        Self {
            similarity,
            is_prefix_or_same: is_start || dice >= 1.0,
            both_have_unique_words: cover < 1.0,
            numbers_conflict: !is_equal && !own.is_subset(&other) && !other.is_subset(&own),
            numbers_differ: !is_equal && own != other,
            shorter: short.len(),
        }
    }
}

fn extents_differ(a: &Profile, b: &Profile) -> bool {
    a.extent.zip(b.extent).is_some_and(|(a, b)| {
        // A tenth of the size allows for rounding; a neighbouring sheet is off by all of it.
        let across = a.width().max(b.width()) / EXTENT_TOLERANCE_DIVISOR + EXTENT_TOLERANCE_DEGREES;
        let up =
            (a.north - a.south).max(b.north - b.south) / EXTENT_TOLERANCE_DIVISOR + EXTENT_TOLERANCE_DEGREES;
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
    // A registrant gives each resource only one DOI.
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
    if titles.similarity < MIN_TITLE_SIMILARITY || titles.numbers_conflict {
        return None;
    }
    let fewer = a.creators.len().min(b.creators.len());
    let shared = paired(&a.creators, &b.creators, |a, b| a.resembles(b));
    let creators = (fewer > 0).then(|| shared as f64 / fewer as f64);
    let has_year = a.year.is_some() && b.year.is_some();
    let has_extent = a.extent.is_some() && b.extent.is_some();
    let is_paper = a.class.or(b.class) == Some(Class::Paper);
    let has_half_of_creators = creators >= Some(HALF_OF_CREATORS);
    let is_long_title = titles.shorter >= LONG_TITLE_WORDS;
    let is_match = if !is_paper {
        // Editions and map sheets may differ in only one word or number.
        let signs = [has_year, has_extent, has_half_of_creators, titles.shorter >= DISTINCTIVE_TITLE_WORDS]
            .into_iter()
            .filter(|sign| *sign)
            .count();
        let min_signs = if titles.similarity >= MAX_INEXACT_SIMILARITY {
            MIN_SIGNS_SAME_TITLE
        } else {
            MIN_SIGNS_OTHER_TITLE
        };
        titles.is_prefix_or_same && !titles.numbers_differ && creators != Some(0.0) && signs >= min_signs
    } else if creators == Some(0.0) {
        titles.similarity >= NEARLY_EQUAL_TITLES && is_long_title && has_year
    } else if creators >= Some(ALL_CREATORS) && has_year && shared > 1 {
        titles.similarity >= MIN_WITH_ALL_CREATORS
    } else if has_half_of_creators {
        titles.similarity >= if has_year { MIN_WITH_CREATORS_AND_YEAR } else { MIN_WITH_CREATORS }
    } else {
        titles.similarity >= MIN_WITHOUT_CREATORS && (is_long_title || has_year)
    };
    let all_creators = 2.0 * shared as f64 / (a.creators.len() + b.creators.len()).max(1) as f64;
    let containers = Titles::of(&a.container, &b.container).similarity;
    let score = TITLE_WEIGHT * titles.similarity
        + CREATORS_WEIGHT * all_creators
        + YEAR_WEIGHT * f64::from(has_year)
        + CONTAINER_WEIGHT * containers;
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
