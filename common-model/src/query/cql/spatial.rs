//! `BBOX(…)`, `INTERSECTS(…)` and the other spatial routines.

use super::{Parsed, Parser};
use crate::geometry::Crs;
use crate::geometry::wkt;
use crate::query::geometry::{self, expect_geometry, near, query_box, query_crs};
use crate::query::{Filter, FilterError, SpatialTest};
use crate::text::number;
use crate::{Footprint, Shape};

impl Parser<'_> {
    /// Parses the rest of a spatial function, after its opening bracket.
    pub(super) fn spatial(&mut self, routine: &str) -> Parsed {
        let mut arguments = vec![self.scanner.argument()];
        while self.scanner.symbol(",") {
            arguments.push(self.scanner.argument());
        }
        self.scanner.expect(")")?;
        let usage = |form: &str| FilterError::invalid(format!("{routine} takes {form}"));
        let distance = || match arguments[..] {
            [_, _, distance, unit] => near(distance, unit),
            _ => Err(usage("a property, a geometry, a distance and its unit")),
        };
        let unknown =
            || FilterError::invalid(format!("`{routine}` is not a spatial operator of this catalogue"));
        let (relation, is_opposite) = geometry::operator(routine, distance).ok_or_else(unknown)??;
        expect_geometry(self.property(arguments[0])?)?;
        let region = match (routine.to_ascii_uppercase().as_str(), &arguments[1..]) {
            ("BBOX", [a, b, c, d, crs @ ..]) if crs.len() < 2 => {
                let [a, b, c, d] = numbers(&[a, b, c, d])?;
                query_box(&query_crs(crs.first().copied())?, [[a, b], [c, d]])?
            }
            ("BBOX", _) => return Err(usage("a property, four numbers, and perhaps a reference system")),
            (_, [geometry]) | ("DWITHIN" | "BEYOND", [geometry, ..]) => region(geometry)?,
            _ => return Err(usage("a property and a geometry")),
        };
        self.budget.spend(region.shapes.iter().map(Shape::corner_count).sum())?;
        SpatialTest::new(relation, region).map(if is_opposite { Filter::apart } else { Filter::Spatial })
    }
}

fn numbers(written: &[impl AsRef<str>]) -> Result<[f64; 4], FilterError> {
    let numbers = written.iter().map(|it| number(it.as_ref())).collect::<Option<Vec<_>>>();
    numbers
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or_else(|| FilterError::invalid("a box needs four numbers"))
}

/// Well-known text, easting first, perhaps after `SRID=n;`; `BBOX(west, south, east, north)`; or
/// `ENVELOPE(west, east, north, south)`.
fn region(written: &str) -> Result<Footprint, FilterError> {
    let written = written.to_ascii_uppercase();
    let (crs, written) = match written.strip_prefix("SRID=").and_then(|rest| rest.split_once(';')) {
        Some((code, rest)) => (query_crs(Some(&format!("EPSG:{code}")))?, rest.trim()),
        None => (Crs::LONGITUDE_FIRST, written.as_str()),
    };
    if let Some(edges) = written.strip_prefix("BBOX") {
        let edges: Vec<_> = edges.trim().trim_matches(['(', ')']).split(',').collect();
        let flat = if let [west, south, _, east, north, _] = edges[..] {
            vec![west, south, east, north]
        } else {
            edges
        };
        let [west, south, east, north] = numbers(&flat)?;
        return query_box(&crs, [[west, south], [east, north]]);
    }
    if let Some(edges) = written.strip_prefix("ENVELOPE") {
        let [west, east, north, south] =
            numbers(&edges.trim().trim_matches(['(', ')']).split(',').collect::<Vec<_>>())?;
        return query_box(&crs, [[west, south], [east, north]]);
    }
    wkt::shapes(written, &crs)
        .map(Footprint::from)
        .map_err(|cause| FilterError::invalid(format!("the geometry is not valid: {cause}")))
}
