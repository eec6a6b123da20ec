//! Translates a filter into one that matches at least the same records, using only forms that servers agree on. Each
//! result is then checked locally, so that the filter means the same as for harvested records.

use isobroker_model::query::text::{Spellings, words};
use isobroker_model::query::{Comparison, Filter, Literal, Piece, Property, Term, Test, stems};
use isobroker_model::{BoundingBox, Period};
use jiff::Timestamp;

use super::constraint::Constraint;

/// Each word costs the server a scan, and more words would hardly narrow the result.
const MAX_WORDS: usize = 6;
const MAX_ALTERNATIVES: usize = 50;
/// A word root keeps its final `y`, `i` or `e` if it would otherwise be shorter than this.
const MIN_ROOT_BYTES: usize = 3;
/// Some servers round their boxes to two decimals.
const MARGIN_DEGREES: f64 = 0.01;
/// Some servers compare dates as text, in any time zone.
const MARGIN_MS: i64 = 2 * 86_400_000;

pub(super) struct Translator<'a> {
    /// Our prefix for its local identifiers.
    pub(super) source: &'a str,
    pub(super) type_name: &'a str,
    pub(super) is_longitude_first: bool,
}

/// The prefix that a word shares with its inflected forms.
fn root(word: &str) -> &str {
    let stem = stems(word).next().map(|(_, stem)| stem).unwrap_or_default();
    let shared = word.char_indices().zip(stem.chars()).take_while(|((_, own), other)| own == other).last();
    let end = shared.map_or(word.len(), |((at, last), _)| at + last.len_utf8());
    // "city" is also "cities".
    Some(word[..end].trim_end_matches(['y', 'i', 'e']))
        .filter(|root| root.len() >= MIN_ROOT_BYTES)
        .unwrap_or(&word[..end])
}

impl Translator<'_> {
    fn name(&self, dublin_core: &str, iso: &str) -> String {
        if self.type_name == "csw:Record" { dublin_core.to_owned() } else { format!("apiso:{iso}") }
    }

    /// `None` asks for everything.
    pub(super) fn filter(&self, filter: &Filter) -> Option<Constraint> {
        match filter {
            Filter::And(parts) => {
                Constraint::all(parts.iter().filter_map(|part| self.filter(part)).collect())
            }
            Filter::Or(parts) if parts.len() <= MAX_ALTERNATIVES => {
                Constraint::any(parts.iter().map(|part| self.filter(part)).collect::<Option<_>>()?)
            }
            Filter::AnyText(pattern) => self.pieces(Property::AnyText, pattern.pieces(), pattern.spellings()),
            Filter::Keywords(keywords) => {
                let words = keywords.terms().iter().flat_map(|term| match term {
                    Term::Word(word) => vec![(word.as_str(), root(word))],
                    Term::Phrase(words) => words.iter().map(|word| (word.as_str(), word.as_str())).collect(),
                });
                self.containing(Property::AnyText, words, keywords.spellings())
            }
            Filter::Spatial(test) => Constraint::any(
                test.reach().iter().flat_map(BoundingBox::halves).map(|half| self.near(half)).collect(),
            ),
            Filter::Property(property, test) => self.test(*property, test),
            _ => None,
        }
    }

    fn test(&self, property: Property, test: &Test) -> Option<Constraint> {
        match (property, test) {
            (
                Property::Identifier,
                Test::Compare(Comparison::Equal, Literal::Text { exact: Some(identifier), .. }),
            ) => {
                let stated = [
                    Some(identifier.as_str()),
                    identifier.strip_prefix(self.source).and_then(|rest| rest.strip_prefix(':')),
                ];
                let is = |literal: &str| Constraint::Compare {
                    operator: "ogc:PropertyIsEqualTo",
                    property: self.name("dc:identifier", "Identifier"),
                    literal: literal.to_owned(),
                };
                Constraint::any(stated.into_iter().flatten().map(is).collect())
            }
            (Property::Modified, Test::Compare(comparison, Literal::Time(period))) => {
                let (from, to) = match comparison {
                    Comparison::Equal => (Some(period), Some(period)),
                    Comparison::Less | Comparison::LessOrEqual => (None, Some(period)),
                    _ => (Some(period), None),
                };
                self.modified(from, to)
            }
            (Property::Modified, Test::Between(Literal::Time(from), Literal::Time(to))) => {
                self.modified(Some(from), Some(to))
            }
            (_, Test::Compare(Comparison::Equal, Literal::Text { folded, exact })) => self.pieces(
                property,
                &[Piece::Literal(folded.clone())],
                &Spellings::of(exact.as_deref().unwrap_or_default()),
            ),
            (_, Test::Like(pattern)) => self.pieces(property, pattern.pieces(), pattern.spellings()),
            _ => None,
        }
    }

    fn modified(&self, from: Option<&Period>, to: Option<&Period>) -> Option<Constraint> {
        let since = |millisecond: i64| {
            Some(Constraint::modified_since(Timestamp::from_second(millisecond / 1000).ok()?, self.type_name))
        };
        let from = from.and_then(|period| since(period.first_ms().saturating_sub(MARGIN_MS)));
        let to = to
            .and_then(|period| since(period.last_ms().saturating_add(MARGIN_MS)))
            .map(|it| Constraint::Not(Box::new(it)));
        Constraint::all(from.into_iter().chain(to).collect())
    }

    fn pieces(&self, property: Property, pieces: &[Piece], spellings: &Spellings) -> Option<Constraint> {
        let literals = pieces
            .iter()
            .filter_map(|piece| if let Piece::Literal(text) = piece { Some(text) } else { None });
        self.containing(
            property,
            literals.flat_map(|text| words(text)).map(|(_, word)| (word, word)),
            spellings,
        )
    }

    /// Each word is paired with the prefix of it that must occur. Words contain no wildcards, so no escaping is needed.
    fn containing<'w>(
        &self,
        property: Property,
        words: impl Iterator<Item = (&'w str, &'w str)>,
        spellings: &Spellings,
    ) -> Option<Constraint> {
        use Property::{
            AlternateTitle, AnyText, Contributor, Creator, Format, Lineage, OrganisationName, Publisher,
            Subject, TopicCategory,
        };
        let property = match property {
            Property::Title => self.name("dc:title", "Title"),
            Property::Abstract => self.name("dct:abstract", "Abstract"),
            Property::Type => self.name("dc:type", "Type"),
            // Servers fill these from different elements, and all of them are part of the text.
            AnyText | Subject | TopicCategory | AlternateTitle | Lineage | Format | OrganisationName
            | Creator | Publisher | Contributor => self.name("csw:AnyText", "AnyText"),
            _ => return None,
        };
        let mut words: Vec<_> = words.collect();
        words.sort_by_key(|(_, start)| std::cmp::Reverse(start.len()));
        let tests = words.into_iter().take(MAX_WORDS).filter_map(|(word, start)| {
            let mut forms =
                vec![start.to_owned(), spellings.typed(word).chars().take(start.chars().count()).collect()];
            forms.dedup();
            Constraint::any(
                forms
                    .into_iter()
                    .map(|part| Constraint::Contains { property: property.clone(), part })
                    .collect(),
            )
        });
        Constraint::all(tests.collect())
    }

    fn near(&self, half: BoundingBox) -> Constraint {
        let west = (half.west - MARGIN_DEGREES).max(-180.0);
        let east = (half.east + MARGIN_DEGREES).min(180.0);
        let south = (half.south - MARGIN_DEGREES).max(-90.0);
        let north = (half.north + MARGIN_DEGREES).min(90.0);
        let corners = if self.is_longitude_first {
            [[west, south], [east, north]]
        } else {
            [[south, west], [north, east]]
        };
        Constraint::Box {
            property: self.name("ows:BoundingBox", "BoundingBox"),
            corners,
            is_labelled: !self.is_longitude_first,
        }
    }
}
