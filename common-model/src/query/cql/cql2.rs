//! What [CQL2](https://docs.ogc.org/is/21-065r2/21-065r2.html) has beyond the older CQL: its functions and literals.

use super::{Parsed, Parser};
use crate::query::{Comparison, Filter, FilterError, Kind, Literal, Property, Test};
use crate::{Date, Period};

/// The names of OGC API Records for properties.
pub const RECORD_PROPERTIES: [(&str, Property); 16] = [
    ("id", Property::Identifier),
    ("title", Property::Title),
    ("description", Property::Abstract),
    ("type", Property::Type),
    ("keywords", Property::Subject),
    ("language", Property::Language),
    ("created", Property::CreationDate),
    ("published", Property::PublicationDate),
    ("updated", Property::Modified),
    ("externalIds", Property::ResourceIdentifier),
    ("formats", Property::Format),
    ("rights", Property::Rights),
    ("organization", Property::OrganisationName),
    ("source", Property::Source),
    ("time", Property::TemporalExtent),
    ("geometry", Property::BoundingBox),
];

/// A property by its name in OGC API Records, else by any other.
pub fn record_property(name: &str) -> Result<Property, FilterError> {
    let name = name.trim().trim_start_matches("properties.");
    let own = RECORD_PROPERTIES
        .iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(name))
        .map(|(_, property)| *property);
    own.or_else(|| Property::named(name)).ok_or_else(|| FilterError::UnknownProperty(name.to_owned()))
}

impl Parser<'_> {
    /// A literal, perhaps inside `DATE`, `TIMESTAMP`, `CASEI` or `ACCENTI`.
    pub(super) fn literal(&mut self) -> Result<String, FilterError> {
        let mut open = 0;
        while self.is_cql2
            && ["DATE", "TIMESTAMP", "CASEI", "ACCENTI"].iter().any(|name| self.scanner.keywords(&[name]))
        {
            self.scanner.expect("(")?;
            open += 1;
        }
        let literal = self.scanner.literal()?;
        (0..open).try_for_each(|_| self.scanner.expect(")")).map(|()| literal)
    }

    /// Parses the rest of a function call, after its opening bracket.
    pub(super) fn function(&mut self, name: &str) -> Parsed {
        let upper = name.to_ascii_uppercase();
        match upper.split_once('_') {
            None if upper == "CASEI" || upper == "ACCENTI" => {
                let mut name = self.scanner.name()?;
                let mut open = 1;
                while self.scanner.symbol("(") {
                    name = self.scanner.name()?;
                    open += 1;
                }
                (0..open).try_for_each(|_| self.scanner.expect(")"))?;
                self.predicate(record_property(name)?, false)
            }
            Some(("S", relation)) => self.spatial(relation),
            Some(("T", relation)) => self.time_function(relation),
            _ => self.spatial(name),
        }
    }

    fn time_function(&mut self, relation: &str) -> Parsed {
        let property = record_property(self.scanner.name()?)?;
        if property.kind() != Kind::Date {
            return Err(FilterError::invalid(format!("{} is not a date", property.name())));
        }
        self.scanner.expect(",")?;
        let (start, end) = if self.scanner.keywords(&["INTERVAL"]) {
            self.scanner.expect("(")?;
            let start = self.literal()?;
            self.scanner.expect(",")?;
            let end = self.literal()?;
            self.scanner.expect(")").map(|()| (start, end))?
        } else {
            self.literal().map(|instant| (instant.clone(), instant))?
        };
        self.scanner.expect(")")?;
        let date = |written: &str| match written {
            ".." => Ok(None),
            _ => Date::parse(written)
                .map(Some)
                .ok_or_else(|| FilterError::invalid(format!("`{written}` is not a date"))),
        };
        let period = Period::new(date(&start)?, date(&end)?);
        let first = period.first_ms();
        let last = period.last_ms();
        let overlapping = Filter::Property(property, Test::Compare(Comparison::Equal, Literal::Time(period)));
        let during = |range| Filter::Property(property, Test::During(range));
        Ok(match relation {
            "INTERSECTS" => overlapping,
            "DISJOINT" => Filter::And(vec![Filter::present(property), !overlapping]),
            "BEFORE" => during(i64::MIN..=first.saturating_sub(1)),
            "AFTER" => during(last.saturating_add(1)..=i64::MAX),
            "DURING" => during(first..=last),
            _ => {
                let known = "T_INTERSECTS, T_DISJOINT, T_BEFORE, T_AFTER and T_DURING";
                return Err(FilterError::invalid(format!("the supported temporal functions are {known}")));
            }
        })
    }
}
