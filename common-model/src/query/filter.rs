use std::cell::OnceCell;
use std::sync::Arc;

use super::deadline::{Deadline, Expired, Meter};
use super::property_values::any_text;
use super::{
    BestMatch, Comparison, Keywords, Kind, Literal, Pattern, Property, SpatialTest, Term, Test, Wildcards,
    WordTest,
};
use crate::{Date, Language, Limits, Period, Record};

/// Why a filter cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FilterError {
    /// No queryable property has this name.
    #[error("`{0}` is not a queryable property")]
    UnknownProperty(String),
    /// The filter has a syntax error or a wrong operand. The text says which.
    #[error("{0}")]
    Invalid(String),
    /// The filter exceeds [`Limits::filter_depth`], whose value is given.
    #[error("the filter nests deeper than the limit filter_depth ({0})")]
    TooDeep(usize),
    /// The filter exceeds [`Limits::filter_terms`], whose value is given.
    #[error("the filter has more terms than the limit filter_terms ({0})")]
    TooManyTerms(usize),
}

impl FilterError {
    pub(super) fn invalid(cause: impl Into<String>) -> Self {
        Self::Invalid(cause.into())
    }
}

/// Checks a parser's term count and depth against the limits.
pub(super) struct Budget {
    limits: Limits,
    terms: usize,
}

impl Budget {
    pub(super) fn new(limits: Limits) -> Self {
        Self { limits, terms: 0 }
    }

    pub(super) fn spend(&mut self, terms: usize) -> Result<(), FilterError> {
        self.terms += terms;
        if self.terms > self.limits.filter_terms {
            Err(FilterError::TooManyTerms(self.limits.filter_terms))
        } else {
            Ok(())
        }
    }

    pub(super) fn check_depth(&self, depth: usize) -> Result<(), FilterError> {
        if depth > self.limits.filter_depth {
            Err(FilterError::TooDeep(self.limits.filter_depth))
        } else {
            Ok(())
        }
    }
}

/// A condition on records.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Filter {
    /// Matches every record.
    #[default]
    All,
    /// All of the filters match. An empty list matches every record.
    And(Vec<Filter>),
    /// At least one of the filters matches. An empty list matches no record.
    Or(Vec<Filter>),
    /// The filter does not match.
    Not(Box<Filter>),
    /// Some value of the property passes the test.
    Property(Property, Test),
    /// The pattern matches somewhere in the record's text, from one word boundary to another.
    AnyText(Pattern),
    /// Every term occurs. Results are ranked by the fields in which the terms occur.
    Keywords(Keywords),
    /// The record's footprint passes the test.
    Spatial(SpatialTest),
    /// The record has a box or a shape.
    Located,
    /// Some of the words of a search occur, in some form. [`search::plan`](crate::search::plan) makes it.
    ///
    /// It orders the results, unless it is inside `Or` or `Not`.
    Best(Arc<BestMatch>),
    /// Some word passes the test.
    #[doc(hidden)]
    Words(WordTest),
}

impl Filter {
    /// Compares a property with a literal as a request writes it.
    pub fn compare(
        property: Property,
        comparison: Comparison,
        written: &str,
        match_case: bool,
    ) -> Result<Self, FilterError> {
        match (property.kind(), comparison) {
            (Kind::AnyText, Comparison::Equal) => Ok(Self::AnyText(Pattern::new(written, Wildcards::NONE))),
            _ => Ok(Self::Property(
                property,
                Test::Compare(comparison, literal(property, written, match_case)?),
            )),
        }
    }

    /// The property has a value, and none of its values is this one.
    pub fn differs(property: Property, written: &str, match_case: bool) -> Result<Self, FilterError> {
        let equal = Self::compare(property, Comparison::Equal, written, match_case)?;
        Ok(Self::And(vec![Self::present(property), !equal]))
    }

    /// A text property has exactly this value.
    pub fn is(property: Property, value: &str) -> Self {
        Self::Property(property, Test::Compare(Comparison::Equal, Literal::text(value, true)))
    }

    /// Some value of the property lies between two literals, both included. Case and accents are ignored.
    pub fn between(property: Property, low: &str, high: &str) -> Result<Self, FilterError> {
        Ok(Self::Property(
            property,
            Test::Between(literal(property, low, false)?, literal(property, high, false)?),
        ))
    }

    /// Some value of the property matches the pattern. It fails for a geometry property.
    pub fn like(property: Property, pattern: Pattern) -> Result<Self, FilterError> {
        match property.kind() {
            Kind::AnyText => Ok(Self::AnyText(pattern)),
            Kind::Geometry => {
                Err(FilterError::Invalid(format!("{} takes only spatial operators", property.name())))
            }
            _ => Ok(Self::Property(property, Test::Like(pattern))),
        }
    }

    /// The property has at least one value.
    pub fn present(property: Property) -> Self {
        match property.kind() {
            Kind::AnyText => Self::All,
            Kind::Geometry => Self::Located,
            _ => Self::Property(property, Test::Present),
        }
    }

    /// The record is located, and fails the test: Disjoint and Beyond.
    pub fn apart(test: SpatialTest) -> Self {
        Self::And(vec![Self::Located, !Self::Spatial(test)])
    }

    /// A temporal extent of the record overlaps the period.
    pub fn overlapping(period: Period) -> Self {
        Self::Property(Property::TemporalExtent, Test::Compare(Comparison::Equal, Literal::Time(period)))
    }

    /// The conditions that must all hold, without those that always do.
    pub fn conditions(&self) -> Vec<&Self> {
        match self {
            Self::All => Vec::new(),
            Self::Keywords(keywords) if keywords.terms().is_empty() => Vec::new(),
            Self::And(parts) => parts.iter().flat_map(Self::conditions).collect(),
            Self::Or(parts) if parts.len() == 1 => parts[0].conditions(),
            other => vec![other],
        }
    }

    /// Whether results without sort keys are in order of relevance.
    pub fn is_ranked(&self) -> bool {
        self.best_match().is_some() || !self.ranking_words().is_empty()
    }

    /// The best match that orders the results.
    #[doc(hidden)]
    pub fn best_match(&self) -> Option<&Arc<BestMatch>> {
        self.conditions().into_iter().find_map(|condition| match condition {
            Self::Best(best) => Some(best),
            _ => None,
        })
    }

    /// The folded words that results are ranked by.
    pub fn ranking_words(&self) -> Vec<&str> {
        match self {
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::ranking_words).collect(),
            Self::Keywords(keywords) => {
                let words = keywords.terms().iter().flat_map(|term| match term {
                    Term::Word(word) => std::slice::from_ref(word),
                    Term::Phrase(words) => words,
                });
                words.map(String::as_str).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The tests that a word passes if it is a reason for a record to be found.
    #[doc(hidden)]
    pub fn word_tests(&self) -> Vec<WordTest> {
        match self {
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::word_tests).collect(),
            Self::Keywords(keywords) => {
                let words = self.ranking_words();
                let stems = words.iter().flat_map(|word| keywords.stems(word)).collect();
                vec![WordTest::Stems(stems), WordTest::Exact(words.into_iter().map(str::to_owned).collect())]
            }
            Self::Best(best) => best.wanted().flat_map(|clause| clause.in_text().word_tests()).collect(),
            Self::Words(test) => vec![test.clone()],
            _ => Vec::new(),
        }
    }

    /// Whether the record meets the condition.
    pub fn matches(&self, record: &Record) -> bool {
        self.matches_with(record, &OnceCell::new(), &Meter::default())
    }

    /// As [`matches`](Self::matches), but it gives up at the deadline.
    #[doc(hidden)]
    pub fn matches_before(&self, record: &Record, deadline: &Deadline) -> Result<bool, Expired> {
        deadline.limit(|meter| self.matches_with(record, &OnceCell::new(), meter))
    }

    fn matches_with(&self, record: &Record, text: &OnceCell<String>, meter: &Meter<'_>) -> bool {
        let all_text = || text.get_or_init(|| any_text(record));
        match self {
            _ if !meter.allows(1) => false,
            Self::All => true,
            Self::And(filters) => filters.iter().all(|filter| filter.matches_with(record, text, meter)),
            Self::Or(filters) => filters.iter().any(|filter| filter.matches_with(record, text, meter)),
            Self::Not(filter) => !filter.matches_with(record, text, meter),
            Self::Property(property, test) => {
                let mut passed = false;
                property.for_each_value(record, |value| passed = passed || test.accepts_with(value, meter));
                passed
            }
            Self::AnyText(pattern) => pattern.matches_words_with(all_text(), meter),
            Self::Keywords(keywords) => keywords.matches(record, all_text(), meter),
            Self::Spatial(test) => test.accepts_with(&record.footprint, meter),
            Self::Located => !record.footprint.is_empty(),
            Self::Best(best) => best.filter().matches_with(record, text, meter),
            Self::Words(test) => test.matches(record, all_text(), meter),
        }
    }
}

impl std::ops::Not for Filter {
    type Output = Self;

    fn not(self) -> Self {
        Self::Not(Box::new(self))
    }
}

fn literal(property: Property, written: &str, match_case: bool) -> Result<Literal, FilterError> {
    let name = property.name();
    let expected = |what| {
        FilterError::Invalid(format!("{name} is compared with `{}`, which is not {what}", written.trim()))
    };
    match (property, property.kind()) {
        (_, Kind::Date) => Date::parse(written).map(Literal::from).ok_or_else(|| expected("a date")),
        (_, Kind::Number) => {
            crate::text::number(written).map(Literal::Number).ok_or_else(|| expected("a number"))
        }
        (_, Kind::AnyText) => Err(FilterError::Invalid(format!("{name} takes only equality and Like"))),
        (_, Kind::Geometry) => Err(FilterError::Invalid(format!("{name} takes only spatial operators"))),
        // These values are normalised when a record is read, so the literal must be too.
        (Property::Language | Property::ResourceLanguage, _) => {
            Ok(Literal::text(Language::parse(written).as_ref().map_or(written, Language::code), false))
        }
        (Property::Degree | Property::HasSecurityConstraints, _) => Ok(match written.trim() {
            "1" | "conformant" => Literal::text("true", false),
            "0" | "notConformant" => Literal::text("false", false),
            other => Literal::text(other, false),
        }),
        _ => Ok(Literal::text(written, match_case)),
    }
}
