//! Coordinate reference systems: their names, their axis order, and the conversion to WGS 84.

use proj4rs::Proj;

use super::{BoundingBox, Position};

/// A name that is none of the systems we can convert.
#[derive(Debug, thiserror::Error)]
#[error(
    "the coordinate reference system `{0}` is not supported; use CRS84, or EPSG 4326, 4258, 3857, 3035 or a UTM zone"
)]
pub(crate) struct UnknownCrs(pub(super) String);

/// A coordinate reference system, with the axis order that its name implies.
pub(crate) struct Crs {
    north_first: bool,
    /// Whether meridians and parallels are straight and at right angles.
    rectilinear: bool,
    /// The projection and its geographic base; `None` for degrees.
    projection: Option<Box<(Proj, Proj)>>,
}

impl Crs {
    pub(crate) const LATITUDE_FIRST: Self = Self { north_first: true, rectilinear: true, projection: None };
    pub(crate) const LONGITUDE_FIRST: Self = Self { north_first: false, rectilinear: true, projection: None };

    pub(crate) fn named(name: &str) -> Result<Self, UnknownCrs> {
        let unknown = || UnknownCrs(name.to_owned());
        let lower = name.trim().to_ascii_lowercase();
        if lower.ends_with("crs84") || lower.ends_with("crs:84") || lower.ends_with("ogc:2:84") {
            return Ok(Self::LONGITUDE_FIRST);
        }
        let code = lower.rsplit([':', '/', '#']).next().and_then(|code| code.trim().parse::<u32>().ok());
        let code = code.filter(|_| lower.contains("epsg")).ok_or_else(unknown)?;
        // The short form `EPSG:4326` dates from before the authority's axis order was followed.
        let authority_order = lower.starts_with("urn:") || lower.contains("://");
        let (definition, north_first) = match code {
            4326 | 4258 | 4269 | 4283 | 4979 => {
                return Ok(Self { north_first: authority_order, ..Self::LATITUDE_FIRST });
            }
            3857 | 900_913 => ("+proj=merc +a=6378137 +b=6378137".to_owned(), false),
            3035 => {
                ("+proj=laea +lat_0=52 +lon_0=10 +x_0=4321000 +y_0=3210000 +ellps=GRS80".to_owned(), true)
            }
            32601..=32660 => (format!("+proj=utm +zone={} +ellps=WGS84", code - 32600), false),
            32701..=32760 => (format!("+proj=utm +zone={} +south +ellps=WGS84", code - 32700), false),
            25828..=25838 => (format!("+proj=utm +zone={} +ellps=GRS80", code - 25800), false),
            3038..=3051 => (format!("+proj=utm +zone={} +ellps=GRS80", code - 3012), true),
            _ => return Err(unknown()),
        };
        let build = |definition: &str| Proj::from_proj_string(definition).map_err(|_| unknown());
        let projection = Some(Box::new((build(&definition)?, build("+proj=longlat +ellps=WGS84")?)));
        Ok(Self {
            north_first: north_first && authority_order,
            rectilinear: matches!(code, 3857 | 900_913),
            projection,
        })
    }

    pub(crate) fn is_projected(&self) -> bool {
        self.projection.is_some()
    }

    pub(crate) fn is_rectilinear(&self) -> bool {
        self.rectilinear
    }

    /// The same system with its axes the other way round.
    pub(crate) fn flipped(self) -> Self {
        Self { north_first: !self.north_first, ..self }
    }

    /// Longitude and latitude of a pair of coordinates in this system.
    pub(crate) fn position(&self, [first, second]: [f64; 2]) -> Option<Position> {
        let (x, y) = if self.north_first { (second, first) } else { (first, second) };
        let Some((from, to)) = self.projection.as_deref() else {
            return Some([x, y]);
        };
        let (longitude, latitude) = proj4rs::adaptors::transform_xy(from, to, x, y).ok()?;
        Some([longitude.to_degrees(), latitude.to_degrees()]).filter(|p| p[0].is_finite() && p[1].is_finite())
    }

    /// A path in this system. A straight projected edge is a curve in degrees, so it is cut into steps.
    pub(crate) fn path(&self, corners: &[[f64; 2]]) -> Option<Vec<Position>> {
        const MAX_STEPS: usize = 16;
        const MAX_POSITIONS: usize = 512;
        let steps =
            if self.is_projected() { (MAX_POSITIONS / corners.len().max(1)).clamp(1, MAX_STEPS) } else { 1 };
        let along = corners.windows(2).flat_map(|edge| {
            (0..steps).map(move |step| {
                let share = step as f64 / steps as f64;
                [0, 1].map(|axis| edge[0][axis] + (edge[1][axis] - edge[0][axis]) * share)
            })
        });
        along.chain(corners.last().copied()).map(|corner| self.position(corner)).collect()
    }

    /// The outline of the rectangle between two corners.
    pub(crate) fn rectangle(&self, lower: [f64; 2], upper: [f64; 2]) -> Option<Vec<Position>> {
        self.path(&[lower, [upper[0], lower[1]], upper, [lower[0], upper[1]], lower])
    }

    /// West, south, east and north of the rectangle between two corners, unchecked.
    pub(crate) fn edges(&self, lower: [f64; 2], upper: [f64; 2]) -> Option<[f64; 4]> {
        if !self.rectilinear {
            let BoundingBox { west, south, east, north } =
                crate::Shape::Line(self.rectangle(lower, upper)?).envelope()?;
            return Some([west, south, east, north]);
        }
        let [west, south] = self.position(lower)?;
        let [east, north] = self.position(upper)?;
        Some([west, south, east, north])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn position(name: &str, pair: [f64; 2]) -> Position {
        Crs::named(name).unwrap().position(pair).unwrap()
    }

    #[test]
    fn axis_order_follows_the_name() {
        for name in [
            "urn:ogc:def:crs:EPSG::4326",
            "urn:x-ogc:def:crs:EPSG:6.11:4326",
            "http://www.opengis.net/def/crs/EPSG/0/4258",
        ] {
            assert_eq!(position(name, [50.0, 4.0]), [4.0, 50.0], "{name}");
        }
        for name in ["urn:ogc:def:crs:OGC:1.3:CRS84", "CRS:84", "EPSG:4326"] {
            assert_eq!(position(name, [4.0, 50.0]), [4.0, 50.0], "{name}");
        }
        assert!(Crs::named("EPSG:2154").is_err());
    }

    #[test]
    fn projections_reach_their_known_points() {
        for (name, pair, expected) in [
            ("EPSG:3857", [1_113_194.907_9, 6_446_275.841], [10.0, 50.0]),
            ("urn:ogc:def:crs:EPSG::3035", [3_210_000.0, 4_321_000.0], [10.0, 52.0]),
            ("EPSG:32632", [500_000.0, 0.0], [9.0, 0.0]),
            ("EPSG:32732", [500_000.0, 10_000_000.0], [9.0, 0.0]),
        ] {
            let found = position(name, pair);
            assert!(
                (found[0] - expected[0]).abs() + (found[1] - expected[1]).abs() < 1e-6,
                "{name}: {found:?}"
            );
        }
    }
}
