//! Geometries, their text forms and their coordinate reference systems.

mod crs;
mod error;
pub(crate) mod gml;
mod shapes;
pub(crate) mod wkt;

pub(crate) use crs::{Crs, UnknownCrs};
pub use error::GeometryError;
pub use shapes::{BoundingBox, InvalidBox, Position, Shape};
