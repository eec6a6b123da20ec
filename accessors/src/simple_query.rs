//! The part of a filter that can be sent as parameters for words, a bounding box and a period.

use isobroker_model::BoundingBox;
use isobroker_model::query::{Comparison, Filter, Keywords, Literal, Property, Term, Test};
use jiff::Timestamp;

/// Which parameters a source has.
#[derive(Clone, Copy)]
pub(crate) struct SupportedParameters {
    pub(crate) words: bool,
    /// Whether the server requires all words to match and reads quotes as a phrase. If not, only one word is sent.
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

/// Returns the text to send, and whether that text expresses the whole condition.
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
    pub(crate) fn of(filter: &Filter, can: SupportedParameters) -> Self {
        let mut query = Self::default();
        let mut unchecked = Vec::new();
        for condition in filter.conditions() {
            let is_evaluated = match condition {
                Filter::Keywords(keywords) if can.words && query.words.is_none() => {
                    let (text, is_complete) = words(keywords, can.several_words);
                    query.words = text;
                    is_complete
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
                    query.start = period.start.and_then(|date| to_whole_second(date.first_ms()));
                    query.end = period.end.and_then(|date| to_whole_second(date.last_ms()));
                    true
                }
                _ => false,
            };
            if !is_evaluated {
                unchecked.push(condition.clone());
            }
        }
        Self { unchecked: Filter::And(unchecked), ..query }
    }
}

fn to_whole_second(millisecond: i64) -> Option<String> {
    Some(Timestamp::from_second(millisecond.div_euclid(1000)).ok()?.to_string())
}
