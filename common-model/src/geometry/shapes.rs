//! Boxes, points, lines and polygons in longitude and latitude.

use serde::{Deserialize, Serialize};

/// Longitude and latitude, in degrees on WGS 84.
pub type Position = [f64; 2];

/// A geographic box. It crosses the antimeridian when `west` is greater than `east`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct BoundingBox {
    /// The longitude of the western edge, in degrees.
    pub west: f64,
    /// The latitude of the southern edge, in degrees.
    pub south: f64,
    /// The longitude of the eastern edge, in degrees.
    pub east: f64,
    /// The latitude of the northern edge, in degrees.
    pub north: f64,
}

impl BoundingBox {
    pub(crate) const WORLD: Self = Self { west: -180.0, south: -90.0, east: 180.0, north: 90.0 };

    /// A box with its longitudes brought into ±180; `None` if the numbers are not a box on Earth.
    ///
    /// ```
    /// use isobroker_model::BoundingBox;
    /// let pacific = BoundingBox::new(170.0, -10.0, 190.0, 10.0).unwrap();
    /// assert_eq!((pacific.west, pacific.east), (170.0, -170.0));
    /// ```
    pub fn new(west: f64, south: f64, east: f64, north: f64) -> Option<Self> {
        // Grids overshoot the poles and the antimeridian by up to a cell.
        const OVERSHOOT: f64 = 1.0;
        let within = |value: f64, limit: f64| value.abs() <= limit + OVERSHOOT;
        if !(within(west, 360.0) && within(east, 360.0) && within(south, 90.0) && within(north, 90.0))
            || south > north
        {
            return None;
        }
        let (west, east) = if east - west >= 360.0 { (-180.0, 180.0) } else { (wrap(west), wrap(east)) };
        Some(Self { west, south: south.clamp(-90.0, 90.0), east, north: north.clamp(-90.0, 90.0) })
    }

    /// A box as a document gives it, repaired or dropped with a warning.
    pub(crate) fn salvage([west, south, east, north]: [f64; 4], warnings: &mut Vec<String>) -> Option<Self> {
        const MAX_SWAPPED_DEGREES: f64 = 30.0;
        const MAX_SWAPPED_ASPECT_RATIO: f64 = 5.0;
        let mut note = |what: &str| {
            warnings.push(format!("the box west {west}, south {south}, east {east}, north {north} {what}"));
        };
        // Read as crossing the antimeridian, this would be a thin band around the globe that
        // misses one region of ordinary proportions. That region is what was meant.
        let gap = west - east;
        let height = (north - south).abs();
        let swapped = gap > 0.0
            && gap.max(height) <= MAX_SWAPPED_DEGREES
            && gap <= MAX_SWAPPED_ASPECT_RATIO * height
            && height <= MAX_SWAPPED_ASPECT_RATIO * gap
            && west <= 180.0;
        let (left, right) = if swapped { (east, west) } else { (west, east) };
        let read = Self::new(left, south.min(north), right, south.max(north))
            .filter(|_| !south.is_nan() && !north.is_nan());
        match read {
            None => note("is not in degrees and was left out"),
            Some(_) if swapped => note("has west and east swapped; they were put in order"),
            Some(_) if south > north => note("has south above north; they were put in order"),
            Some(_) => {}
        }
        read
    }

    /// Whether the box spans the 180th meridian.
    pub fn crosses_antimeridian(&self) -> bool {
        self.west > self.east
    }

    /// The box, or its two halves on either side of the antimeridian.
    pub fn halves(&self) -> impl Iterator<Item = Self> + use<> {
        let split = self.crosses_antimeridian();
        let first = Self { east: if split { 180.0 } else { self.east }, ..*self };
        std::iter::once(first).chain(split.then_some(Self { west: -180.0, ..*self }))
    }

    /// The degrees of longitude from its west edge to its east edge, also across the antimeridian.
    pub fn width(&self) -> f64 {
        self.halves().map(|half| half.east - half.west).sum()
    }

    /// Its centre, as a box with no size.
    ///
    /// ```
    /// use isobroker_model::BoundingBox;
    /// let pacific: BoundingBox = "170,0,-150,10".parse().unwrap();
    /// assert_eq!((pacific.width(), pacific.centre()), (40.0, "-170,5,-170,5".parse().unwrap()));
    /// ```
    pub fn centre(&self) -> Self {
        let middle = self.west.midpoint(self.east);
        // Across the antimeridian, the middle of the two numbers is on the opposite side of the Earth.
        let longitude = if self.west <= self.east { middle } else { middle - 180_f64.copysign(middle) };
        let latitude = self.south.midpoint(self.north);
        Self { west: longitude, south: latitude, east: longitude, north: latitude }
    }

    pub(crate) fn square_degrees(&self) -> f64 {
        self.halves().map(|half| (half.east - half.west) * (half.north - half.south)).sum()
    }

    /// The box as a polygon, or without width or height as a line or a point. It must not cross the antimeridian.
    pub(crate) fn shape(&self) -> Shape {
        let Self { west, south, east, north } = *self;
        if west == east && south == north {
            Shape::Point([west, south])
        } else if west == east || south == north {
            Shape::Line(vec![[west, south], [east, north]])
        } else {
            Shape::Polygon(vec![vec![
                [west, south],
                [east, south],
                [east, north],
                [west, north],
                [west, south],
            ]])
        }
    }

    /// Whether the boxes share a point.
    pub fn intersects(&self, other: &Self) -> bool {
        self.south <= other.north
            && other.south <= self.north
            && self.halves().any(|a| other.halves().any(|b| a.west <= b.east && b.west <= a.east))
    }

    /// Whether no point of the other box is outside this one.
    pub fn covers(&self, other: &Self) -> bool {
        self.south <= other.south
            && other.north <= self.north
            && other.halves().all(|b| self.halves().any(|a| a.west <= b.west && b.east <= a.east))
    }
}

/// A text that is not `west,south,east,north`.
#[derive(Debug, thiserror::Error)]
#[error("it must be west,south,east,north in degrees, with south not above north")]
pub struct InvalidBox;

impl std::str::FromStr for BoundingBox {
    type Err = InvalidBox;

    fn from_str(written: &str) -> Result<Self, InvalidBox> {
        match written.split(',').map(crate::text::number).collect::<Option<Vec<_>>>().as_deref() {
            Some(&[west, south, east, north]) => Self::new(west, south, east, north).ok_or(InvalidBox),
            _ => Err(InvalidBox),
        }
    }
}

/// Rounds away the error of the subtraction, so that 358.1 becomes -1.9 and not -1.8999….
fn wrap(longitude: f64) -> f64 {
    if longitude.abs() <= 180.0 {
        return longitude;
    }
    ((longitude - 360.0_f64.copysign(longitude)) * 1e11).round() / 1e11
}

/// A geometry in longitude and latitude.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    /// A single position.
    Point(Position),
    /// A line string through two or more positions.
    Line(Vec<Position>),
    /// Closed rings: the outline, then its holes.
    Polygon(Vec<Vec<Position>>),
}

impl Shape {
    /// A polygon with its rings closed; `None` if one has under three corners.
    pub fn polygon(mut rings: Vec<Vec<Position>>) -> Option<Self> {
        for ring in &mut rings {
            if ring.first() != ring.last() {
                ring.push(*ring.first()?);
            }
        }
        (!rings.is_empty() && rings.iter().all(|ring| ring.len() >= 4)).then_some(Self::Polygon(rings))
    }

    /// The positions of the point, the line or the outline.
    pub fn outline(&self) -> &[Position] {
        match self {
            Self::Point(position) => std::slice::from_ref(position),
            Self::Line(positions) => positions,
            Self::Polygon(rings) => rings.first().map_or(&[], Vec::as_slice),
        }
    }

    pub(crate) fn corner_count(&self) -> usize {
        match self {
            Self::Polygon(rings) => rings.iter().map(Vec::len).sum(),
            _ => self.outline().len(),
        }
    }

    /// The smallest box around the shape; `None` if the shape is not on Earth.
    pub fn envelope(&self) -> Option<BoundingBox> {
        let outline = self.outline();
        if !outline.as_flattened().iter().all(|number| number.is_finite()) {
            return None;
        }
        let axis = |index: usize| outline.iter().map(move |position| position[index]);
        BoundingBox::new(
            axis(0).reduce(f64::min)?,
            axis(1).reduce(f64::min)?,
            axis(0).reduce(f64::max)?,
            axis(1).reduce(f64::max)?,
        )
    }
}
