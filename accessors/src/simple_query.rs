//! The part of a filter that fits parameters for words, a box and a period.

use isobroker_model::query::{Comparison, Filter, Keywords, Literal, Property, Term, Test};
use isobroker_model::{BoundingBox, Period};
use jiff::Timestamp;

/// Which parameters a source has.
#[derive(Clone, Copy)]
pub(crate) struct Abilities {
    pub(crate) words: bool,
    /// Whether several words all have to occur, and quotes make a phrase. Else only one word is sent.
    pub(crate) several_words: bool,
    pub(crate) bounds: bool,
    pub(crate) period: bool,
}

#[derive(Default)]
pub(crate) struct SimpleQuery {
    pub(crate) words: Option<String>,
    /// West, south, east, north.
    pub(crate) bounds: Option<String>,
    pub(crate) start: Option<String>,
    pub(crate) end: Option<String>,
    pub(crate) unchecked: Filter,
}

/// The text to send, and whether it says all.
fn words(keywords: &Keywords, several: bool) -> (Option<String>, bool) {
    let typed = |word: &String| keywords.spellings().typed(word).to_owned();
    let terms = keywords.terms().iter().map(|term| match term {
        Term::Word(word) => typed(word),
        Term::Phrase(words) if several => {
            format!("\"{}\"", words.iter().map(typed).collect::<Vec<_>>().join(" "))
        }
        Term::Phrase(words) => words.iter().map(typed).max_by_key(String::len).unwrap_or_default(),
    });
    if several || matches!(keywords.terms(), [Term::Word(_)]) {
        (Some(terms.collect::<Vec<_>>().join(" ")), true)
    } else {
        (terms.max_by_key(String::len), false)
    }
}

impl SimpleQuery {
    pub(crate) fn of(filter: &Filter, can: Abilities) -> Self {
        let mut query = Self::default();
        let mut unchecked = Vec::new();
        for condition in filter.conditions() {
            let is_evaluated = match condition {
                Filter::Keywords(keywords) if can.words && query.words.is_none() => {
                    let is_whole;
                    (query.words, is_whole) = words(keywords, can.several_words);
                    is_whole
                }
                Filter::Spatial(test) if can.bounds && query.bounds.is_none() => match test.reach()[..] {
                    // Too many servers read a box across the antimeridian as the rest of the world.
                    [BoundingBox { west, south, east, north }] if west > east => {
                        query.bounds = Some(format!("-180,{south},180,{north}"));
                        false
                    }
                    [BoundingBox { west, south, east, north }] => {
                        query.bounds = Some(format!("{west},{south},{east},{north}"));
                        test.is_decided_by_reach()
                    }
                    _ => false,
                },
                Filter::Property(
                    Property::TemporalExtent,
                    Test::Compare(Comparison::Equal, Literal::Time(period)),
                ) if can.period && query.start.is_none() && query.end.is_none() => {
                    (query.start, query.end) = ends(period);
                    true
                }
                _ => false,
            };
            unchecked.extend((!is_evaluated).then(|| condition.clone()));
        }
        Self { unchecked: Filter::And(unchecked), ..query }
    }
}

fn ends(period: &Period) -> (Option<String>, Option<String>) {
    let second =
        |millisecond: i64| Some(Timestamp::from_second(millisecond.div_euclid(1000)).ok()?.to_string());
    (
        period.start.and_then(|date| second(date.first_ms())),
        period.end.and_then(|date| second(date.last_ms())),
    )
}
