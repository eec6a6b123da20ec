//! A place among the words of a search, as in `cadastre Rennes`.

use std::ops::Range;

use super::Lexicon;
use super::syntax::Typed;
use crate::BoundingBox;
use crate::places::{Area, Gazetteer};
use crate::query::{Comparison, Evidence, Filter, Form, Literal, Property, SpatialTest, Test};

const MAX_NAME_WORDS: usize = 5;
/// Shorter words are codes of states, or ordinary words.
const MIN_NAME_BYTES: usize = 3;
/// A record with a perfect fit scores about as one with the name in its title.
const FIT_WEIGHT: f32 = 0.6;
const COVER_SCORE: f32 = 0.05;
/// A record covers a place only if it is at most this many times as large, so that a world map does not cover a town.
const MAX_AREA_RATIO: f64 = 2000.0;
/// About the size of Europe.
const MAX_SQUARE_DEGREES: f64 = 4000.0;

pub(super) struct Mention {
    /// The tokens that name it.
    pub(super) tokens: Range<usize>,
    pub(super) area: Area,
    is_capitalised: bool,
}

/// The longest names in the text, from left to right.
pub(super) fn mentions(typed: &Typed, lexicon: &Lexicon) -> Vec<Mention> {
    let tokens = &typed.tokens;
    let mention = |range: Range<usize>| {
        let first = &tokens[range.start];
        let last = &tokens[range.end - 1];
        let name = &typed.text[first.span.start..last.span.end];
        if last.is_stop_word
            || name.len() < MIN_NAME_BYTES
            || tokens[range.clone()].iter().any(|it| it.word().is_none())
        {
            return None;
        }
        let area = lexicon.with_own_area(name, Gazetteer::built_in().areas_named(name)).into_iter().next()?;
        Some(Mention { tokens: range, area, is_capitalised: name.starts_with(char::is_uppercase) })
    };
    let mut found = Vec::new();
    let mut start = 0;
    while start < tokens.len() {
        let longest =
            (start + 1..=tokens.len().min(start + MAX_NAME_WORDS)).rev().find_map(|end| mention(start..end));
        start = longest.as_ref().map_or(start + 1, |it| it.tokens.end);
        found.extend(longest);
    }
    found
}

/// The records that are about a place, or about a region around it.
pub(super) fn covering(place: BoundingBox) -> Filter {
    let size = place.square_degrees();
    let max = (size * MAX_AREA_RATIO).min(MAX_SQUARE_DEGREES).max(size * 2.0);
    let near = |area, max| {
        Filter::And(vec![
            Filter::Spatial(SpatialTest::intersecting(area)),
            Filter::Property(Property::Area, Test::Compare(Comparison::LessOrEqual, Literal::Number(max))),
        ])
    };
    // A larger record that only reaches into the box is about a neighbour.
    Filter::Or(vec![near(place, size), near(place.centre(), max)])
}

impl Mention {
    /// Whether the words surely mean the place. `has_subject` says that the search has other words too.
    ///
    /// Many ordinary words are also the name of a small town, and the first word may have a capital in any case.
    pub(super) fn is_sure(&self, has_subject: bool) -> bool {
        if self.area.is_minor {
            self.is_capitalised && self.tokens.start > 0
        } else {
            has_subject || self.is_capitalised
        }
    }

    /// With `is_meant`, a record that covers the place counts as one that has its name.
    pub(super) fn forms(&self, is_meant: bool) -> Vec<Form> {
        let mut forms = vec![Form { evidence: Evidence::Place(self.area.bounds), weight: FIT_WEIGHT }];
        if is_meant {
            forms.push(Form { evidence: Evidence::Context(covering(self.area.bounds)), weight: COVER_SCORE });
        }
        forms
    }
}
