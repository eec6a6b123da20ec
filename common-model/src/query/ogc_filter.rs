//! [OGC Filter Encoding 1.1](https://www.ogc.org/standards/filter/), and 1.0 where it differs.

use super::filter::Budget;
use super::geometry::{self, expect_geometry, near, query_box, query_crs};
use super::{
    Comparison, Filter, FilterError, Pattern, Prefixes, Property, SortKey, SpatialRelation, SpatialTest,
    Wildcards,
};
use crate::geometry::gml;
use crate::xml::{Element, ns};
use crate::{Limits, Shape};

const CASE_FUNCTIONS: [&str; 4] = ["upper", "lower", "strToUpperCase", "strToLowerCase"];

/// Reads an `ogc:Filter`. `prefixes` are those that the request declares outside its XML.
pub fn read(filter: Element<'_>, prefixes: &Prefixes, limits: Limits) -> Result<Filter, FilterError> {
    if filter.name() != "Filter" || !["", ns::OGC, ns::CSW].contains(&filter.namespace()) {
        return Err(FilterError::invalid(format!(
            "a filter must be a Filter element in the namespace {}",
            ns::OGC
        )));
    }
    let mut parser = Parser { prefixes, budget: Budget::new(limits) };
    let mut parts = parser.operands(filter, 0)?;
    let by_identifier = filter.children().all(|child| is_identifier(child.name()));
    match parts.len() {
        1 => Ok(parts.remove(0)),
        0 => Ok(Filter::All),
        _ if by_identifier => Ok(Filter::Or(parts)),
        _ => Err(FilterError::invalid("a Filter holds one operator; join several with And or Or")),
    }
}

/// Reads an `ogc:SortBy`.
pub fn read_sort(sort_by: Element<'_>) -> Result<Vec<SortKey>, FilterError> {
    let key = |key: Element<'_>| {
        let descending = match key.text_of("SortOrder").map(|order| order.to_ascii_uppercase()).as_deref() {
            None | Some("ASC" | "A") => false,
            Some("DESC" | "D") => true,
            Some(other) => {
                return Err(FilterError::invalid(format!("SortOrder is `{other}`; it must be ASC or DESC")));
            }
        };
        SortKey::new(property(key, &Prefixes::default())?, descending)
    };
    sort_by.all("SortProperty").map(key).collect()
}

fn is_identifier(operator: &str) -> bool {
    matches!(operator, "FeatureId" | "GmlObjectId" | "RecordId")
}

struct Parser<'a> {
    prefixes: &'a Prefixes,
    budget: Budget,
}

impl Parser<'_> {
    fn operands(&mut self, parent: Element<'_>, depth: usize) -> Result<Vec<Filter>, FilterError> {
        parent.children().map(|operator| self.operator(operator, depth + 1)).collect()
    }

    fn operator(&mut self, element: Element<'_>, depth: usize) -> Result<Filter, FilterError> {
        self.budget.check_depth(depth)?;
        let name = element.name();
        if matches!(name, "And" | "Or" | "Not") {
            let mut operands = self.operands(element, depth)?;
            return match (name, operands.len()) {
                ("And", 1..) => Ok(Filter::And(operands)),
                ("Or", 1..) => Ok(Filter::Or(operands)),
                ("Not", 1) => Ok(!operands.remove(0)),
                (_, count) => Err(FilterError::invalid(format!("{name} cannot have {count} operands"))),
            };
        }
        self.budget.spend(1)?;
        if let Some(operator) = geometry::operator(name, || distance(element)) {
            let (relation, is_opposite) = operator?;
            return self.spatial(element, relation).map(if is_opposite {
                Filter::apart
            } else {
                Filter::Spatial
            });
        }
        let property = |element| property(element, self.prefixes);
        let compare = |element, comparison| compare(element, property(element)?, comparison);
        match name {
            "PropertyIsEqualTo" => compare(element, Comparison::Equal),
            "PropertyIsLessThan" => compare(element, Comparison::Less),
            "PropertyIsGreaterThan" => compare(element, Comparison::Greater),
            "PropertyIsLessThanOrEqualTo" | "PropertyIsLessThanEqualTo" => {
                compare(element, Comparison::LessOrEqual)
            }
            "PropertyIsGreaterThanOrEqualTo" | "PropertyIsGreaterThanEqualTo" => {
                compare(element, Comparison::GreaterOrEqual)
            }
            "PropertyIsNotEqualTo" => {
                Filter::differs(property(element)?, &literal(element)?, matches_case(element))
            }
            "PropertyIsLike" => {
                Filter::like(property(element)?, Pattern::new(&literal(element)?, wildcards(element)))
            }
            "PropertyIsNull" => Ok(!Filter::present(property(element)?)),
            "PropertyIsBetween" => {
                let bound = |name| {
                    element
                        .text_of(name)
                        .ok_or_else(|| FilterError::invalid(format!("PropertyIsBetween needs {name}")))
                };
                Filter::between(property(element)?, &bound("LowerBoundary")?, &bound("UpperBoundary")?)
            }
            _ if is_identifier(name) => {
                let identifier = element.attribute("fid").or(element.attribute("id"));
                Ok(Filter::is(
                    Property::Identifier,
                    identifier.ok_or_else(|| FilterError::invalid(format!("{name} names no record")))?,
                ))
            }
            _ => Err(FilterError::invalid(format!("`{name}` is not an operator of Filter Encoding 1.1"))),
        }
    }

    fn spatial(
        &mut self,
        operator: Element<'_>,
        relation: SpatialRelation,
    ) -> Result<SpatialTest, FilterError> {
        if operator.child("PropertyName").is_some() {
            expect_geometry(property(operator, self.prefixes)?)?;
        }
        let geometry = operator.children().find(|child| !matches!(child.name(), "PropertyName" | "Distance"));
        let geometry =
            geometry.ok_or_else(|| FilterError::invalid(format!("{} needs a geometry", operator.name())))?;
        if !geometry.descendants().filter(|it| it.name() == "LinearRing").all(gml::is_closed) {
            return Err(FilterError::invalid("a LinearRing must end where it starts"));
        }
        let crs = query_crs(gml::crs_name(geometry))?;
        let region = match geometry.name() {
            "Envelope" | "Box" => query_box(&crs, gml::envelope(geometry).map_err(invalid_geometry)?)?,
            _ => gml::shapes(geometry, &crs).map_err(invalid_geometry)?.into(),
        };
        self.budget.spend(region.shapes.iter().map(Shape::corner_count).sum())?;
        SpatialTest::new(relation, region)
    }
}

fn distance(operator: Element<'_>) -> Result<SpatialRelation, FilterError> {
    let distance = operator
        .child("Distance")
        .ok_or_else(|| FilterError::invalid(format!("{} needs a Distance", operator.name())))?;
    let written = distance.text().or_else(|| distance.attribute("value").map(Into::into)).unwrap_or_default();
    near(&written, distance.attribute("units").or(distance.attribute("uom")).unwrap_or("m"))
}

fn compare(operator: Element<'_>, property: Property, comparison: Comparison) -> Result<Filter, FilterError> {
    let literal_first = operator.children().next().is_some_and(|first| first.name() == "Literal");
    let comparison = if literal_first { comparison.mirrored() } else { comparison };
    Filter::compare(property, comparison, &literal(operator)?, matches_case(operator))
}

fn matches_case(operator: Element<'_>) -> bool {
    let is_off = |value: &str| value == "0" || value.eq_ignore_ascii_case("false");
    !operator.attribute("matchCase").is_some_and(is_off) && operator.child("Function").is_none()
}

/// Clients wrap a property in a case function, such as `upper`, to ignore case. Other functions are rejected.
fn property(operator: Element<'_>, prefixes: &Prefixes) -> Result<Property, FilterError> {
    let holder = operator.child("Function").unwrap_or(operator);
    if let Some(function) =
        operator.child("Function").map(|function| function.attribute("name").unwrap_or_default())
        && !CASE_FUNCTIONS.iter().any(|known| known.eq_ignore_ascii_case(function))
    {
        return Err(FilterError::invalid(format!("`{function}` is not a function of this catalogue")));
    }
    let name = holder.child("PropertyName").and_then(|name| Some((name, name.text()?)));
    let (element, name) =
        name.ok_or_else(|| FilterError::invalid(format!("{} needs a PropertyName", operator.name())))?;
    prefixes.and_those_at(element).property(&name)
}

fn literal(operator: Element<'_>) -> Result<String, FilterError> {
    let literal = operator
        .child("Literal")
        .ok_or_else(|| FilterError::invalid(format!("{} needs a Literal", operator.name())))?;
    Ok(literal.text().unwrap_or_default().into_owned())
}

/// An attribute that is left out has its SQL value; an empty one means "no such character".
fn wildcards(like: Element<'_>) -> Wildcards {
    let declared = |names: &[&str], default| match names.iter().find_map(|name| like.raw_attribute(name)) {
        Some(value) => value.chars().next(),
        None => default,
    };
    Wildcards {
        any: declared(&["wildCard", "wildcard"], Wildcards::SQL.any),
        one: declared(&["singleChar"], Wildcards::SQL.one),
        escape: declared(&["escapeChar", "escape"], Wildcards::SQL.escape),
    }
}

fn invalid_geometry(error: crate::GeometryError) -> FilterError {
    FilterError::invalid(error.to_string())
}
