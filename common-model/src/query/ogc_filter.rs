//! [OGC Filter Encoding 1.1](https://www.ogc.org/standards/filter/), and 1.0 where it differs.

use super::{
    Comparison, Filter, FilterError, Kind, Pattern, Property, SortKey, SpatialRelation, SpatialTest,
    Wildcards,
};
use crate::crs::Crs;
use crate::formats::{gml, number};
use crate::xml::Element;
use crate::{BoundingBox, Footprint, Limits, Shape};

/// Reads an `ogc:Filter`.
pub fn read(filter: Element<'_>, limits: Limits) -> Result<Filter, FilterError> {
    let mut parser = Parser { limits, terms: 0 };
    let mut parts = parser.operands(filter, 0)?;
    let by_identifier = filter.children().all(|child| is_identifier(child.name()));
    match parts.len() {
        1 => Ok(parts.remove(0)),
        0 => Ok(Filter::All),
        _ if by_identifier => Ok(Filter::Or(parts)),
        _ => Err(invalid("a Filter holds one operator; join several with And or Or")),
    }
}

/// Reads an `ogc:SortBy`.
pub fn read_sort(sort_by: Element<'_>) -> Result<Vec<SortKey>, FilterError> {
    let key = |key: Element<'_>| {
        let descending = match key.text_of("SortOrder").map(|order| order.to_ascii_uppercase()).as_deref() {
            None | Some("ASC" | "A") => false,
            Some("DESC" | "D") => true,
            Some(other) => return Err(invalid(format!("SortOrder is `{other}`; it must be ASC or DESC"))),
        };
        SortKey::named(&key.text_of("PropertyName").unwrap_or_default(), descending)
    };
    sort_by.all("SortProperty").map(key).collect()
}

fn invalid(cause: impl Into<String>) -> FilterError {
    FilterError::Invalid(cause.into())
}

fn is_identifier(operator: &str) -> bool {
    matches!(operator, "FeatureId" | "GmlObjectId" | "RecordId")
}

struct Parser {
    limits: Limits,
    terms: usize,
}

impl Parser {
    fn operands(&mut self, parent: Element<'_>, depth: usize) -> Result<Vec<Filter>, FilterError> {
        parent.children().map(|operator| self.operator(operator, depth + 1)).collect()
    }

    fn count(&mut self, terms: usize) -> Result<(), FilterError> {
        self.terms += terms;
        if self.terms > self.limits.filter_terms {
            Err(FilterError::TooManyTerms(self.limits.filter_terms))
        } else {
            Ok(())
        }
    }

    fn operator(&mut self, element: Element<'_>, depth: usize) -> Result<Filter, FilterError> {
        if depth > self.limits.filter_depth {
            return Err(FilterError::TooDeep(self.limits.filter_depth));
        }
        let name = element.name();
        if matches!(name, "And" | "Or" | "Not") {
            let mut operands = self.operands(element, depth)?;
            return match (name, operands.len()) {
                ("And", 1..) => Ok(Filter::And(operands)),
                ("Or", 1..) => Ok(Filter::Or(operands)),
                ("Not", 1) => Ok(!operands.remove(0)),
                (_, count) => Err(invalid(format!("{name} cannot have {count} operands"))),
            };
        }
        self.count(1)?;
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
                    element.text_of(name).ok_or_else(|| invalid(format!("PropertyIsBetween needs {name}")))
                };
                Filter::between(property(element)?, &bound("LowerBoundary")?, &bound("UpperBoundary")?)
            }
            _ if is_identifier(name) => {
                let identifier = element.attribute("fid").or(element.attribute("id"));
                Ok(Filter::is(
                    Property::Identifier,
                    identifier.ok_or_else(|| invalid(format!("{name} names no record")))?,
                ))
            }
            "BBOX" | "Intersects" => self.spatial(element, SpatialRelation::Intersects).map(Filter::Spatial),
            "Disjoint" => self.spatial(element, SpatialRelation::Intersects).map(Filter::apart),
            "Within" => self.spatial(element, SpatialRelation::Within).map(Filter::Spatial),
            "Contains" => self.spatial(element, SpatialRelation::Contains).map(Filter::Spatial),
            "Equals" => self.spatial(element, SpatialRelation::Equals).map(Filter::Spatial),
            "Overlaps" => self.spatial(element, SpatialRelation::Overlaps).map(Filter::Spatial),
            "Touches" => self.spatial(element, SpatialRelation::Touches).map(Filter::Spatial),
            "Crosses" => self.spatial(element, SpatialRelation::Crosses).map(Filter::Spatial),
            "DWithin" => self.spatial(element, distance(element)?).map(Filter::Spatial),
            "Beyond" => self.spatial(element, distance(element)?).map(Filter::apart),
            _ => Err(invalid(format!("`{name}` is not an operator of Filter Encoding 1.1"))),
        }
    }

    fn spatial(
        &mut self,
        operator: Element<'_>,
        relation: SpatialRelation,
    ) -> Result<SpatialTest, FilterError> {
        if operator.child("PropertyName").is_some() {
            expect_geometry(property(operator)?)?;
        }
        let geometry = operator.children().find(|child| !matches!(child.name(), "PropertyName" | "Distance"));
        let geometry = geometry.ok_or_else(|| invalid(format!("{} needs a geometry", operator.name())))?;
        let crs = query_crs(gml::crs_name(geometry))?;
        let region = match geometry.name() {
            "Envelope" | "Box" => query_box(&crs, gml::envelope(geometry).map_err(invalid)?)?,
            _ => gml::shapes(geometry, &crs).map_err(invalid)?.into(),
        };
        self.count(region.shapes.iter().map(Shape::corner_count).sum())?;
        SpatialTest::new(relation, region)
    }
}

pub(super) fn expect_geometry(property: Property) -> Result<(), FilterError> {
    match property.kind() {
        Kind::Geometry => Ok(()),
        _ => Err(invalid(format!(
            "{} is not a geometry; spatial operators take ows:BoundingBox",
            property.name()
        ))),
    }
}

/// CSW puts latitude first when no system is named.
pub(super) fn query_crs(name: Option<&str>) -> Result<Crs, FilterError> {
    name.map_or(Ok(Crs::LATITUDE_FIRST), Crs::named).map_err(|error| invalid(error.to_string()))
}

pub(super) fn query_box(crs: &Crs, [lower, upper]: [[f64; 2]; 2]) -> Result<Footprint, FilterError> {
    let wrong = || {
        invalid(format!(
            "the box from {} {} to {} {} is not on the Earth, or has south above north; check its axis order and srsName",
            lower[0], lower[1], upper[0], upper[1]
        ))
    };
    if !crs.is_rectilinear() {
        return Ok(vec![Shape::Polygon(vec![crs.rectangle(lower, upper).ok_or_else(wrong)?])].into());
    }
    let [west, south, east, north] = crs.edges(lower, upper).ok_or_else(wrong)?;
    // A map view that is zoomed out reaches past the poles, and the whole world is the same box in either order.
    let world =
        [west, south].iter().all(|edge| *edge <= -90.0) && [east, north].iter().all(|edge| *edge >= 90.0);
    if world && south <= -180.0 && north >= 180.0 {
        return Ok(BoundingBox::WORLD.into());
    }
    let touches_earth = south <= 90.0 && north >= -90.0;
    let bounds = BoundingBox::new(west, south.max(-90.0), east, north.min(90.0)).filter(|_| touches_earth);
    bounds.map(Footprint::from).ok_or_else(wrong)
}

fn distance(operator: Element<'_>) -> Result<SpatialRelation, FilterError> {
    let distance =
        operator.child("Distance").ok_or_else(|| invalid(format!("{} needs a Distance", operator.name())))?;
    let written = distance.text().or_else(|| distance.attribute("value").map(Into::into)).unwrap_or_default();
    near(&written, distance.attribute("units").or(distance.attribute("uom")).unwrap_or("m"))
}

pub(super) fn near(distance: &str, unit: &str) -> Result<SpatialRelation, FilterError> {
    let metres = match unit
        .rsplit([':', '#', '/'])
        .next()
        .unwrap_or(unit)
        .to_ascii_lowercase()
        .trim_end_matches('s')
    {
        "m" | "meter" | "metre" | "9001" => 1.0,
        "km" | "kilometer" | "kilometre" | "9036" => 1000.0,
        "ft" | "foot" | "feet" | "9002" => 0.3048,
        "mi" | "mile" | "statute mile" => 1609.344,
        "nm" | "nmi" | "nautical mile" => 1852.0,
        "deg" | "degree" | "9102" => 111_195.0,
        _ => return Err(invalid(format!("`{unit}` is not a unit of distance; use m or km"))),
    };
    let amount = number(distance).filter(|amount| *amount >= 0.0);
    Ok(SpatialRelation::Near(
        amount.ok_or_else(|| invalid(format!("`{distance}` is not a distance")))? * metres,
    ))
}

fn compare(operator: Element<'_>, comparison: Comparison) -> Result<Filter, FilterError> {
    let literal_first = operator.children().next().is_some_and(|first| first.name() == "Literal");
    let comparison = if literal_first { comparison.mirrored() } else { comparison };
    Filter::compare(property(operator)?, comparison, &literal(operator)?, matches_case(operator))
}

fn matches_case(operator: Element<'_>) -> bool {
    !operator.attribute("matchCase").is_some_and(|value| value == "0" || value.eq_ignore_ascii_case("false"))
}

fn property(operator: Element<'_>) -> Result<Property, FilterError> {
    let name = operator
        .text_of("PropertyName")
        .ok_or_else(|| invalid(format!("{} needs a PropertyName", operator.name())))?;
    Property::named(&name).ok_or(FilterError::UnknownProperty(name))
}

fn literal(operator: Element<'_>) -> Result<String, FilterError> {
    let literal =
        operator.child("Literal").ok_or_else(|| invalid(format!("{} needs a Literal", operator.name())))?;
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
