//! Boxes around places, and the place nearest to a position.

use geo::{Distance, HaversineMeasure, Point};

use super::{City, Gazetteer, Place};
use crate::{BoundingBox, Position};

const KM_PER_DEGREE: f64 = 111.195;
/// A sphere, in kilometres, on which one degree is [`KM_PER_DEGREE`]. `nearest` needs the two to agree when it stops.
const EARTH_KM: HaversineMeasure = HaversineMeasure::new(KM_PER_DEGREE.to_degrees());
/// The margin around the outermost cities of a territory.
const TERRITORY_MARGIN_KM: f64 = 25.0;
/// Avoids a division by zero at the poles.
const MIN_LATITUDE_COSINE: f64 = 0.01;
/// The radius of a city is the square root of its population divided by this.
const SQRT_POPULATION_PER_KM: f64 = 60.0;
const MIN_CITY_RADIUS_KM: f64 = 5.0;
const MAX_CITY_RADIUS_KM: f64 = 50.0;

/// Where the cities of a territory lie.
pub(super) struct Extent {
    /// The city nearest to the centre, which itself may be at sea or abroad.
    pub(super) middle: Position,
    pub(super) bounds: BoundingBox,
}

impl Extent {
    pub(super) fn of(cities: &[&City], is_state: bool) -> Option<Self> {
        let mut longitudes: Vec<f64> = cities.iter().map(|city| city.position[0]).collect();
        longitudes.sort_unstable_by(f64::total_cmp);
        // The box leaves out the widest gap, which need not be the one over the antimeridian.
        let gaps = longitudes.windows(2).map(|pair| (pair[0], pair[1]));
        let around = (*longitudes.last()? - 360.0, *longitudes.first()?);
        let (east, west) = gaps.chain([around]).max_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0)))?;
        let mut south = 90.0_f64;
        let mut north = -90.0_f64;
        let mut sum = [0.0; 2];
        let mut people = 0.0;
        for city in cities {
            let [x, y] = city.position;
            let weight = f64::from(city.population.max(1));
            south = south.min(y);
            north = north.max(y);
            sum = [sum[0] + weight * (x - west).rem_euclid(360.0), sum[1] + weight * y];
            people += weight;
        }
        // Far islands and empty land would drag the middle of a country's box away from its people.
        let centre = if is_state {
            [(west + east + 360.0) / 2.0, (south + north) / 2.0]
        } else {
            [west + sum[0] / people, sum[1] / people]
        };
        let distances = cities.iter().map(|city| (kilometres(centre, city.position), city.position));
        let middle = distances.min_by(|a, b| a.0.total_cmp(&b.0))?.1;
        Some(Self { middle, bounds: widened([west, south], [east + 360.0, north], TERRITORY_MARGIN_KM) })
    }
}

/// The box between two corners, plus a margin. The second longitude is not less than the first.
fn widened([west, south]: Position, [east, north]: Position, margin_km: f64) -> BoundingBox {
    let tall = margin_km / KM_PER_DEGREE;
    let wide = tall / south.abs().max(north.abs()).to_radians().cos().max(MIN_LATITUDE_COSINE);
    let wrap = |x: f64| (x + 180.0).rem_euclid(360.0) - 180.0;
    let (west, east) = if east - west + 2.0 * wide < 360.0 {
        (wrap(west - wide), wrap(east + wide))
    } else {
        (-180.0, 180.0)
    };
    let [west, south, east, north] = [west, (south - tall).max(-90.0), east, (north + tall).min(90.0)]
        .map(|edge| (edge * 1e3).round() / 1e3);
    BoundingBox { west, south, east, north }
}

/// The great-circle distance between two positions.
pub(super) fn kilometres(a: Position, b: Position) -> f64 {
    EARTH_KM.distance(Point::from(a), Point::from(b))
}

impl City {
    /// A box whose size follows from the population.
    pub(super) fn bounds(&self) -> BoundingBox {
        let radius = f64::from(self.population).sqrt() / SQRT_POPULATION_PER_KM;
        widened(self.position, self.position, radius.clamp(MIN_CITY_RADIUS_KM, MAX_CITY_RADIUS_KM))
    }
}

impl Gazetteer {
    /// The closest city, however far away; `None` if the position is not on Earth.
    pub fn nearest(&self, position: Position) -> Option<Place> {
        if !position[0].is_finite() || !(-90.0..=90.0).contains(&position[1]) {
            return None;
        }
        let (south, north) =
            self.by_latitude.split_at(self.by_latitude.partition_point(|c| c.0 < position[1]));
        let mut best = (f64::INFINITY, None);
        let sides: [&mut dyn Iterator<Item = &(f64, usize)>; 2] =
            [&mut north.iter(), &mut south.iter().rev()];
        for side in sides {
            for &(latitude, at) in side {
                if (latitude - position[1]).abs() * KM_PER_DEGREE > best.0 {
                    break;
                }
                let city = self.cities.get(at)?;
                let distance = kilometres(position, city.position);
                if distance < best.0 {
                    best = (distance, Some(city));
                }
            }
        }
        best.1.map(City::place)
    }
}
