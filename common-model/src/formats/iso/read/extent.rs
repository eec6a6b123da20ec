//! Reads the spatial and temporal extent.

use super::values::{Iso, Reader};
use crate::geometry::Crs;
use crate::geometry::gml;
use crate::text::number;
use crate::xml::Element;
use crate::{BoundingBox, Date, Period, Record, Shape};

const EDGES: [&str; 4] =
    ["westBoundLongitude", "southBoundLatitude", "eastBoundLongitude", "northBoundLatitude"];

impl Reader<'_> {
    pub(super) fn extents(&mut self, identification: Element<'_>, record: &mut Record) {
        let extents = || identification.objects("extent");
        let times = || extents().flat_map(|extent| extent.objects("temporalElement"));
        let mut places: Vec<_> = extents().flat_map(|extent| extent.objects("geographicElement")).collect();
        places.extend(times().flat_map(|time| time.objects("spatialExtent")));
        // An exclusion has a meaning only together with an inclusion. Alone, it is a mistake.
        let excludes =
            |place: &Element<'_>| matches!(place.string("extentTypeCode").as_deref(), Some("0" | "false"));
        let boxes = || places.iter().filter(|place| place.child(EDGES[0]).is_some());
        let any_included = boxes().any(|place| !excludes(place));
        for place in boxes().filter(|place| !(any_included && excludes(place))) {
            record.footprint.boxes.extend(self.bounding_box(*place));
        }
        for place in &places {
            record.places.extend(place.objects("geographicIdentifier").filter_map(|it| self.identifier(it)));
            for geometry in place.objects("polygon").filter(|_| !excludes(place)) {
                match shapes(geometry, &record.footprint.boxes) {
                    Ok(shapes) => record.footprint.shapes.extend(shapes),
                    Err(cause) => self.warnings.push(format!("a polygon was left out: {cause}")),
                }
            }
        }
        for time in times().flat_map(|time| time.objects("extent")) {
            record.periods.extend(self.period(time));
        }
    }

    fn bounding_box(&mut self, element: Element<'_>) -> Option<BoundingBox> {
        let written = EDGES.map(|edge| element.string(edge).unwrap_or_default());
        match written.each_ref().map(|edge| degrees(edge)) {
            [Some(west), Some(south), Some(east), Some(north)] => {
                BoundingBox::salvage([west, south, east, north], self.warnings)
            }
            _ => {
                let [west, south, east, north] = &written;
                self.warnings.push(format!(
                    "the box west `{west}`, south `{south}`, east `{east}`, north `{north}` lacks a number and was left out"
                ));
                None
            }
        }
    }

    fn period(&mut self, time: Element<'_>) -> Option<Period> {
        let mut read = |position: Option<Element<'_>>| {
            let known = position.filter(|it| it.attribute("indeterminatePosition") != Some("now"))?;
            Date::salvage(&known.text()?, self.warnings)
        };
        if let Some(instant) = time.child("timePosition") {
            return read(Some(instant)).map(|date| Period::new(Some(date), Some(date)));
        }
        let end = |direct, nested| time.child(direct).or_else(|| time.child(nested)?.find("timePosition"));
        let start = read(end("beginPosition", "begin"));
        let end = read(end("endPosition", "end"));
        Period::checked(start, end, self.warnings)
    }
}

/// A number, perhaps with a degree sign or a hemisphere after it.
fn degrees(written: &str) -> Option<f64> {
    number(written).or_else(|| {
        let (digits, unit) = written.split_at(written.rfind(|c: char| c.is_ascii_digit())? + 1);
        let unit = unit.trim_start_matches([' ', '°']).to_ascii_lowercase();
        let is_negative = ["w", "west", "s", "south"].contains(&unit.as_str());
        number(digits).map(|value| if is_negative { -value.abs() } else { value })
    })
}

/// Providers get the axis order of polygons wrong so often that the record's boxes decide it.
fn shapes(geometry: Element<'_>, boxes: &[BoundingBox]) -> Result<Vec<Shape>, crate::GeometryError> {
    let crs = gml::crs_name(geometry).map_or(Ok(Crs::LATITUDE_FIRST), Crs::named)?;
    let fits = |shapes: &Vec<Shape>| {
        let touches = |bounds: BoundingBox| boxes.iter().any(|it| it.intersects(&bounds));
        boxes.is_empty() || shapes.iter().filter_map(Shape::envelope).all(touches)
    };
    let stated = gml::shapes(geometry, &crs);
    if stated.as_ref().is_ok_and(fits) {
        return stated;
    }
    gml::shapes(geometry, &crs.flipped())
        .ok()
        .filter(|flipped| stated.is_err() || fits(flipped))
        .map_or(stated, Ok)
}
