use super::model_struct;
use crate::geometry::{BoundingBox, GeometryError, Shape, wkt};

model_struct! {
    /// A part of the Earth's surface.
    Footprint {
        /// The geographic bounding boxes.
        boxes: Vec<BoundingBox>,
        /// The points, lines and polygons.
        shapes: Vec<Shape>,
    }
}

impl Footprint {
    /// Reads [well-known text](https://www.ogc.org/standards/sfa/) in longitude and latitude, or in the `<CRS>` that
    /// it starts with.
    ///
    /// ```
    /// use isobroker_model::{Footprint, Shape};
    /// assert_eq!(Footprint::parse_wkt("point (4 52)")?.shapes, [Shape::Point([4.0, 52.0])]);
    /// # Ok::<(), isobroker_model::GeometryError>(())
    /// ```
    pub fn parse_wkt(text: &str) -> Result<Self, GeometryError> {
        wkt::shapes_with_crs(text).map(Self::from)
    }

    /// The same as [`parse_wkt`](Self::parse_wkt), with the error as text.
    pub fn from_wkt(text: &str) -> Result<Self, String> {
        Self::parse_wkt(text).map_err(|error| error.to_string())
    }

    /// Whether there is neither a box nor a shape.
    pub fn is_empty(&self) -> bool {
        self.boxes.is_empty() && self.shapes.is_empty()
    }

    /// The boxes, or where there are none, those around the shapes.
    pub fn bounds(&self) -> Vec<BoundingBox> {
        if self.boxes.is_empty() {
            self.shapes.iter().filter_map(Shape::envelope).collect()
        } else {
            self.boxes.clone()
        }
    }
}

impl From<BoundingBox> for Footprint {
    fn from(bounds: BoundingBox) -> Self {
        Self { boxes: vec![bounds], shapes: Vec::new() }
    }
}

impl From<Vec<Shape>> for Footprint {
    fn from(shapes: Vec<Shape>) -> Self {
        Self { boxes: Vec::new(), shapes }
    }
}
