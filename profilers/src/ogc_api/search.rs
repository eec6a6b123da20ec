//! The parameters of a list of items.

use isobroker_model::query::cql::{self, RECORD_PROPERTIES};
use isobroker_model::query::{Comparison, Filter, Keywords, Kind, Property, Query, SortKey, SpatialTest};
use isobroker_model::search::{Matching, Request};
use isobroker_model::{BoundingBox, Date, Limits, Period};

use super::Problem;
use crate::parameters::{Parameters, parse_bool};

pub(super) const CRS84: &str = "http://www.opengis.net/def/crs/OGC/1.3/CRS84";

/// Each parameter, with its type and its meaning.
pub(super) const PARAMETERS: [(&str, &str, &str); 14] = [
    (
        "q",
        "array",
        "Choices, of which one must hold: words that must all occur, with double quotes for a phrase",
    ),
    (
        "match",
        "string",
        "all, or best: q is one text, and records with some of its words or other forms follow",
    ),
    ("bbox", "array", "west,south,east,north in degrees"),
    (
        "datetime",
        "string",
        "A time, or start/end with .. for an open end, that the temporal extent must overlap",
    ),
    ("type", "array", "Resource types"),
    ("ids", "array", "Identifiers of records"),
    ("externalIds", "array", "Identifiers of resources"),
    ("filter", "string", "A condition in CQL2 text"),
    ("filter-lang", "string", "cql2-text"),
    ("filter-crs", "string", "Only CRS84"),
    ("sortby", "array", "Sortables; a leading minus reverses one"),
    ("limit", "integer", "How many records"),
    ("offset", "integer", "How many to pass over first"),
    ("live", "boolean", "false to leave the live sources out"),
];

/// The queryables that are parameters too, and are tested for equality.
pub(super) fn by_value() -> impl Iterator<Item = (&'static str, Property)> {
    let is_free = |name: &str| PARAMETERS.iter().all(|(taken, ..)| *taken != name);
    RECORD_PROPERTIES
        .into_iter()
        .filter(move |(name, property)| is_free(name) && property.kind() != Kind::Geometry)
}

fn check_names(parameters: &Parameters) -> Result<(), Problem> {
    let known = || {
        PARAMETERS
            .iter()
            .map(|(name, ..)| *name)
            .chain(by_value().map(|(name, _)| name))
            .chain(["f", "lang", "crs", "bbox-crs"])
    };
    for (name, value) in parameters.pairs() {
        if !known().any(|known| known.eq_ignore_ascii_case(name)) {
            return Err(Problem::invalid(
                name,
                format_args!(
                    "it is not known; the parameters are {}",
                    known().collect::<Vec<_>>().join(", ")
                ),
            ));
        } else if parameters.all(name).any(|other| other != value.trim()) {
            return Err(Problem::invalid(name, "it is given twice"));
        } else if name.to_ascii_lowercase().ends_with("crs") && !value.is_empty() && !value.ends_with("CRS84")
        {
            return Err(Problem::invalid(name, format_args!("it must be {CRS84}")));
        }
    }
    Ok(())
}

fn area(parameters: &Parameters) -> Result<Option<BoundingBox>, Problem> {
    let edges = match parameters.list("bbox").as_slice() {
        [] => return Ok(None),
        [west, south, _, east, north, _] => [west, south, east, north].map(String::as_str).join(","),
        edges => edges.join(","),
    };
    edges.parse().map(Some).map_err(|cause| Problem::invalid("bbox", cause))
}

fn period(written: &str) -> Result<Filter, Problem> {
    let wrong = || {
        Problem::invalid(
            "datetime",
            "it must be a time such as 2009-05-31T12:00:00Z, or start/end with .. for an open end",
        )
    };
    let end = |written: &str| match written {
        "" | ".." => Ok(None),
        // A plus that was not escaped arrives as a space.
        _ => Date::parse(written)
            .or_else(|| Date::parse(&written.replace(' ', "+")))
            .map(Some)
            .ok_or_else(wrong),
    };
    let (start, finish) = written.split_once('/').unwrap_or((written, written));
    let period = Period::new(end(start)?, end(finish)?);
    (period.first_ms() <= period.last_ms()).then(|| Filter::overlapping(period)).ok_or_else(wrong)
}

pub(super) struct ItemSearch {
    pub(super) query: Query,
    /// The part that is left to a best match.
    pub(super) best: Request,
    /// Whether there are words that must all occur.
    pub(super) is_strict: bool,
    pub(super) is_live: bool,
}

pub(super) fn read(
    parameters: &Parameters,
    collection: Filter,
    limits: Limits,
    default_matching: Matching,
) -> Result<ItemSearch, Problem> {
    check_names(parameters)?;
    let mut filters = vec![collection];
    let choices: Vec<_> = parameters.list("q").iter().map(|words| Keywords::parse(words)).collect();
    let mut terms = choices.iter().map(|keywords| keywords.terms().len()).sum::<usize>();
    let matching = parameters
        .get("match")
        .map(str::parse)
        .transpose()
        .map_err(|cause| Problem::invalid("match", cause))?;
    let bounds = area(parameters)?;
    let mut best = Request::default();
    let mut is_strict = false;
    if matching.unwrap_or(default_matching) == Matching::Best {
        best.text = parameters.get("q").unwrap_or_default().to_owned();
        best.area.extend(bounds);
    } else if !choices.is_empty() {
        is_strict = true;
        filters.push(Filter::Or(choices.into_iter().map(Filter::Keywords).collect()));
    }
    filters.extend(bounds.map(|bounds| Filter::Spatial(SpatialTest::intersecting(bounds))));
    if let Some(written) = parameters.get("datetime") {
        filters.push(period(written)?);
    }
    let listed = [
        ("type", Property::Type),
        ("ids", Property::Identifier),
        ("externalIds", Property::ResourceIdentifier),
    ];
    let values = listed.into_iter().map(|(name, property)| (name, property, parameters.list(name)));
    for (name, property, values) in values.chain(
        by_value()
            .map(|(name, property)| (name, property, parameters.all(name).map(str::to_owned).collect())),
    ) {
        terms += values.len();
        let is =
            |value: &String| Filter::compare(property, Comparison::Equal, value, property != Property::Type);
        let choices: Vec<_> =
            values.iter().map(is).collect::<Result<_, _>>().map_err(|cause| Problem::invalid(name, cause))?;
        if !choices.is_empty() {
            filters.push(Filter::Or(choices));
        }
    }
    if terms > limits.filter_terms {
        return Err(Problem::invalid(
            "q",
            isobroker_model::query::FilterError::TooManyTerms(limits.filter_terms),
        ));
    }
    if parameters.get("filter-lang").is_some_and(|language| !["cql2-text", "cql-text"].contains(&language)) {
        return Err(Problem::invalid("filter-lang", "it must be cql2-text"));
    }
    if let Some(text) = parameters.get("filter") {
        filters.push(cql::read_cql2(text, limits).map_err(|cause| Problem::invalid("filter", cause))?);
    }

    let mut query = Query::new(Filter::And(filters));
    let key = |key: &String| {
        SortKey::new(cql::record_property(key.trim_start_matches(['+', '-']))?, key.starts_with('-'))
    };
    query.sort = parameters
        .list("sortby")
        .iter()
        .map(key)
        .collect::<Result<_, _>>()
        .map_err(|cause| Problem::invalid("sortby", cause))?;
    let number = |name, min| {
        parameters.whole_number(name, min).map_err(|cause| Problem::invalid(name, format_args!("it {cause}")))
    };
    query.limit = number("limit", 1)?.unwrap_or(query.limit).min(limits.page_size);
    query.offset = number("offset", 0)?.unwrap_or(0);
    let is_live = parameters
        .get("live")
        .map_or(Some(true), parse_bool)
        .ok_or_else(|| Problem::invalid("live", "it must be true or false"))?;
    Ok(ItemSearch { query, best, is_strict, is_live })
}
