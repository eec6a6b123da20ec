//! The parameters that say where to search.

use isobroker_model::places::Area;
use isobroker_model::query::{Filter, SpatialRelation, SpatialTest};
use isobroker_model::search::Lexicon;
use isobroker_model::{BoundingBox, Footprint, Limits, Shape};

use super::search::{BadParameter, bad, wrong};
use crate::parameters::Parameters;

pub(super) const RELATIONS: [&str; 5] = ["intersects", "contains", "disjoint", "within", "covers"];
const MAX_RADIUS_METRES: f64 = 1e8;
/// How many meanings of a place's name are offered.
const MAX_PLACES: usize = 6;

pub(super) struct SearchArea {
    pub(super) filters: Vec<Filter>,
    /// The boxes that a relevant record fits.
    pub(super) bounds: Vec<BoundingBox>,
    /// What `place` may mean. The first is used.
    pub(super) places: Vec<Area>,
}

pub(super) fn read(
    parameters: &Parameters,
    limits: Limits,
    lexicon: &Lexicon,
) -> Result<SearchArea, BadParameter> {
    let number = |name: &str, min: f64, max: f64| {
        let parse = |written: &str| written.parse().ok().filter(|number| (min..=max).contains(number));
        parameters
            .get(name)
            .map(|written| {
                parse(written).ok_or_else(|| bad(name, format_args!("must be a number from {min} to {max}")))
            })
            .transpose()
    };
    let mut areas: Vec<(&str, Footprint)> = Vec::new();
    if let Some(written) = parameters.get("bbox") {
        areas.push(("bbox", written.parse::<BoundingBox>().map_err(|cause| wrong("bbox", cause))?.into()));
    }
    let mut places = Vec::new();
    if let Some(name) = parameters.get("place") {
        places = lexicon.areas(name);
        places.truncate(MAX_PLACES);
        let unknown = || bad("place", "is not a known town, region, country, continent or sea; give a bbox");
        areas.push(("place", places.first().ok_or_else(unknown)?.bounds.into()));
    }
    if let Some(written) = parameters.get("geometry") {
        if written.matches(',').count() >= limits.filter_terms {
            return Err(bad(
                "geometry",
                format_args!("has more corners than the limit filter_terms ({})", limits.filter_terms),
            ));
        }
        areas.push(("geometry", Footprint::from_wkt(written).map_err(|cause| wrong("geometry", cause))?));
    }
    match (number("lon", -180.0, 180.0)?, number("lat", -90.0, 90.0)?) {
        (Some(longitude), Some(latitude)) => {
            areas.push(("lat", vec![Shape::Point([longitude, latitude])].into()))
        }
        (Some(_), None) => return Err(bad("lat", "is required with `lon`")),
        (None, Some(_)) => return Err(bad("lon", "is required with `lat`")),
        (None, None) => {}
    }
    let radius = number("radius", 0.0, MAX_RADIUS_METRES)?;
    if radius.is_some() && areas.iter().all(|(name, _)| *name == "bbox") {
        return Err(bad("radius", "needs `lat` and `lon`, or `geometry`"));
    }
    let relation = parameters.get("relation").unwrap_or(RELATIONS[0]).to_ascii_lowercase();
    let filter = |(name, area): (&str, Footprint)| {
        let test = match (relation.as_str(), radius.filter(|_| name != "bbox")) {
            ("intersects" | "overlaps" | "disjoint", None) => SpatialRelation::Intersects,
            ("intersects" | "overlaps" | "disjoint", Some(metres)) => SpatialRelation::Near(metres),
            // In the Geo extension, `contains` means that the search area contains the record.
            ("contains" | "within", None) => SpatialRelation::Within,
            ("contains" | "within", Some(metres)) => SpatialRelation::WhollyNear(metres),
            (_, None) => SpatialRelation::Contains,
            (_, Some(_)) => return Err(bad("relation", "cannot be `covers` with a radius")),
        };
        let test = SpatialTest::new(test, area).map_err(|cause| wrong(name, cause))?;
        Ok(if relation == "disjoint" { Filter::apart(test) } else { Filter::Spatial(test) })
    };
    if RELATIONS.contains(&relation.as_str()) || relation == "overlaps" {
        let wanted = areas.iter().filter(|_| relation != "disjoint");
        let bounds = wanted.flat_map(|(_, area)| area.bounds()).collect();
        Ok(SearchArea { filters: areas.into_iter().map(filter).collect::<Result<_, _>>()?, bounds, places })
    } else {
        Err(bad("relation", format_args!("must be one of: {}", RELATIONS.join(", "))))
    }
}
