//! The Common Query Language of [Catalogue Services 2.0.2](https://www.ogc.org/standards/cat/), clause 6.2.2.

mod cql2;
mod scanner;
mod spatial;
mod temporal;

pub use cql2::{RECORD_PROPERTIES, record_property};
use scanner::Scanner;

use super::filter::Budget;
use super::{Comparison, Filter, FilterError, Pattern, Prefixes, Property, Wildcards};
use crate::Limits;

/// Longer symbols first, so that `<=` is not taken for `<`. `None` is "differs".
const COMPARISONS: [(&str, Option<Comparison>); 7] = [
    ("<>", None),
    ("!=", None),
    ("<=", Some(Comparison::LessOrEqual)),
    (">=", Some(Comparison::GreaterOrEqual)),
    ("<", Some(Comparison::Less)),
    (">", Some(Comparison::Greater)),
    ("=", Some(Comparison::Equal)),
];

/// Reads a search condition.
///
/// ```
/// use isobroker_model::query::{Filter, Prefixes, Property, cql};
/// let filter = cql::read("dc:title = 'It''s'", &Prefixes::default(), Default::default());
/// assert_eq!(filter.unwrap(), Filter::is(Property::Title, "It's"));
/// ```
pub fn read(text: &str, prefixes: &Prefixes, limits: Limits) -> Result<Filter, FilterError> {
    Parser { scanner: Scanner::new(text), prefixes, budget: Budget::new(limits), is_cql2: false }.parse_all()
}

/// Reads CQL2 text, in which properties have their [names of OGC API Records](RECORD_PROPERTIES).
pub fn read_cql2(text: &str, limits: Limits) -> Result<Filter, FilterError> {
    Parser {
        scanner: Scanner::new(text),
        prefixes: &Prefixes::default(),
        budget: Budget::new(limits),
        is_cql2: true,
    }
    .parse_all()
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    prefixes: &'a Prefixes,
    budget: Budget,
    is_cql2: bool,
}

type Parsed = Result<Filter, FilterError>;

impl Parser<'_> {
    fn parse_all(mut self) -> Parsed {
        let filter = self.any_of(1)?;
        self.scanner.expect_end().map(|()| filter)
    }

    fn property(&self, name: &str) -> Result<Property, FilterError> {
        if self.is_cql2 { record_property(name) } else { self.prefixes.property(name) }
    }

    fn joined(
        &mut self,
        keyword: &str,
        join: fn(Vec<Filter>) -> Filter,
        mut part: impl FnMut(&mut Self) -> Parsed,
    ) -> Parsed {
        let mut parts = vec![part(self)?];
        while self.scanner.keywords(&[keyword]) {
            parts.push(part(self)?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { join(parts) })
    }

    fn any_of(&mut self, depth: usize) -> Parsed {
        self.joined("OR", Filter::Or, |parser| {
            parser.joined("AND", Filter::And, |parser| parser.factor(depth))
        })
    }

    fn factor(&mut self, depth: usize) -> Parsed {
        self.budget.check_depth(depth)?;
        if self.scanner.keywords(&["NOT"]) {
            return Ok(!self.factor(depth + 1)?);
        }
        if let Some((_, close)) =
            [("(", ")"), ("[", "]")].into_iter().find(|(open, _)| self.scanner.symbol(open))
        {
            let inner = self.any_of(depth + 1)?;
            return self.scanner.expect(close).map(|()| inner);
        }
        self.budget.spend(1)?;
        let name = self.scanner.name()?;
        if self.scanner.symbol("(") {
            if self.is_cql2 { self.function(name) } else { self.spatial(name) }
        } else if self.is_cql2 && name.eq_ignore_ascii_case("TRUE") {
            Ok(Filter::All)
        } else if self.is_cql2 && name.eq_ignore_ascii_case("FALSE") {
            Ok(!Filter::All)
        } else {
            self.predicate(self.property(name)?, true)
        }
    }

    fn predicate(&mut self, property: Property, match_case: bool) -> Parsed {
        if let Some((_, comparison)) = COMPARISONS.into_iter().find(|(symbol, _)| self.scanner.symbol(symbol))
        {
            let literal = self.literal()?;
            return comparison.map_or_else(
                || Filter::differs(property, &literal, match_case),
                |it| Filter::compare(property, it, &literal, match_case),
            );
        }
        if self.scanner.keywords(&["IS", "NULL"]) || self.scanner.keywords(&["DOES-NOT-EXIST"]) {
            return Ok(!Filter::present(property));
        }
        if self.scanner.keywords(&["IS", "NOT", "NULL"]) || self.scanner.keywords(&["EXISTS"]) {
            return Ok(Filter::present(property));
        }
        if let Some(temporal) = self.temporal(property) {
            return temporal;
        }
        let is_negated = self.scanner.keywords(&["NOT"]);
        let filter = if self.scanner.keywords(&["LIKE"]) || self.scanner.keywords(&["ILIKE"]) {
            Filter::like(property, Pattern::new(&self.literal()?, Wildcards::SQL))?
        } else if self.scanner.keywords(&["BETWEEN"]) {
            let low = self.literal()?;
            self.scanner.expect("AND")?;
            Filter::between(property, &low, &self.literal()?)?
        } else if self.scanner.keywords(&["IN"]) {
            self.one_of(property, match_case)?
        } else {
            return Err(self.scanner.expected("a comparison such as =, LIKE, BETWEEN or IS NULL"));
        };
        Ok(if is_negated { !filter } else { filter })
    }

    fn one_of(&mut self, property: Property, match_case: bool) -> Parsed {
        self.scanner.expect("(")?;
        let mut choices = Vec::new();
        while choices.is_empty() || self.scanner.symbol(",") {
            self.budget.spend(1)?;
            choices.push(Filter::compare(property, Comparison::Equal, &self.literal()?, match_case)?);
        }
        self.scanner.expect(")").map(|()| Filter::Or(choices))
    }
}
