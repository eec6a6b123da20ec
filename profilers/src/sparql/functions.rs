//! The GeoSPARQL functions, which use the same geometry code as every other search, and size-limited versions of the
//! functions that can make strings grow.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use isobroker_model::Footprint;
use isobroker_model::formats::rdf;
use isobroker_model::query::{SpatialRelation, SpatialTest};
use oxrdf::{Literal, NamedNode, Term};
use spareval::QueryEvaluator;
use spargebra::algebra::Function;
use sparopt::algebra::Expression;

use super::budget::{Abort, size};

/// Used instead of REPLACE, whose result can be as long as the product of the lengths of its arguments.
pub(super) const BOUNDED_REPLACE: &str = "urn:isobroker:function:replace";
pub(super) const BOUNDED_CONCAT: &str = "urn:isobroker:function:concat";
/// Counts the size of a value that an aggregate stores, plus its separator. The budget does not track these values.
pub(super) const COUNT_STORED: &str = "urn:isobroker:function:kept";

/// Each function, its relation, and what it returns when that holds.
pub(super) const RELATIONS: [(&str, SpatialRelation, bool); 8] = [
    ("geof:sfEquals", SpatialRelation::Equals, true),
    ("geof:sfDisjoint", SpatialRelation::Intersects, false),
    ("geof:sfIntersects", SpatialRelation::Intersects, true),
    ("geof:sfTouches", SpatialRelation::Touches, true),
    ("geof:sfCrosses", SpatialRelation::Crosses, true),
    ("geof:sfWithin", SpatialRelation::Within, true),
    ("geof:sfContains", SpatialRelation::Contains, true),
    ("geof:sfOverlaps", SpatialRelation::Overlaps, true),
];

fn footprint(term: &Term) -> Option<Footprint> {
    let Term::Literal(literal) = term else { return None };
    Footprint::from_wkt(literal.value()).ok()
}

/// Caches the last region. The second argument rarely changes from row to row, and is expensive to validate.
struct LastRegion(SpatialRelation, Mutex<Option<(Term, Option<Arc<SpatialTest>>)>>);

impl LastRegion {
    fn test(&self, region: &Term) -> Option<Arc<SpatialTest>> {
        let mut last = self.1.lock().unwrap_or_else(PoisonError::into_inner);
        last.take_if(|(known, _)| known != region);
        let build = || {
            (
                region.clone(),
                footprint(region).and_then(|region| SpatialTest::new(self.0, region).ok()).map(Arc::new),
            )
        };
        last.get_or_insert_with(build).1.clone()
    }
}

fn metres_in(unit: &Term) -> Option<f64> {
    const EARTH_RADIUS: f64 = 6_371_008.8;
    let Term::NamedNode(unit) = unit else { return None };
    match unit.as_str().rsplit('/').next()? {
        "metre" | "meter" | "M" => Some(1.0),
        "kilometre" | "kilometer" | "KiloM" => Some(1000.0),
        "radian" | "RAD" => Some(EARTH_RADIUS),
        "degree" | "DEG" => Some(EARTH_RADIUS.to_radians()),
        _ => None,
    }
}

/// Calls a built-in function on literals.
fn call(function: Function, arguments: &[Term]) -> Option<Term> {
    let literals =
        arguments.iter().map(|argument| Literal::try_from(argument.clone()).ok().map(Expression::from));
    QueryEvaluator::new()
        .evaluate_expression(&Expression::call(function, literals.collect::<Option<_>>()?), [])
}

pub(super) fn evaluator(max_bytes: u64) -> QueryEvaluator {
    let named = |name: &str| NamedNode::new_unchecked(rdf::expand(name));
    let mut evaluator = QueryEvaluator::new();
    for (name, relation, holds) in RELATIONS {
        let last = LastRegion(relation, Mutex::default());
        evaluator = evaluator.with_custom_function(named(name), move |arguments| {
            let [own, region] = arguments else { return None };
            Some(Literal::from(last.test(region)?.accepts(&footprint(own)?) == holds).into())
        });
    }
    let last = LastRegion(SpatialRelation::Intersects, Mutex::default());
    let distance = move |arguments: &[Term]| {
        let [own, region, unit] = arguments else { return None };
        Some(Literal::from(last.test(region)?.metres_from(&footprint(own)?) / metres_in(unit)?).into())
    };
    let replace = move |arguments: &[Term]| {
        let [text, _, replacement, ..] = arguments else { return None };
        if (size(text) as u64 + 1).saturating_mul(size(replacement) as u64 + 1) > max_bytes {
            Abort::OutOfMemory.unwind();
        }
        call(Function::Replace, arguments)
    };
    let concat = move |arguments: &[Term]| {
        if arguments.iter().map(size).sum::<usize>() as u64 > max_bytes {
            Abort::OutOfMemory.unwind();
        }
        call(Function::Concat, arguments)
    };
    let total = AtomicU64::new(0);
    let count_stored = move |arguments: &[Term]| {
        let [value, Term::Literal(separator)] = arguments else { return None };
        let bytes = (size(value) as u64).saturating_add(separator.value().parse().ok()?);
        if total.fetch_add(bytes, Ordering::Relaxed).saturating_add(bytes) > max_bytes {
            Abort::OutOfMemory.unwind();
        }
        Some(value.clone())
    };
    evaluator
        .with_custom_function(named("geof:distance"), distance)
        .with_custom_function(named(BOUNDED_REPLACE), replace)
        .with_custom_function(named(BOUNDED_CONCAT), concat)
        .with_custom_function(named(COUNT_STORED), count_stored)
}
