//! [GeoJSON](https://www.rfc-editor.org/rfc/rfc7946) with the properties of OGC API Records; and, read only,
//! the collections of STAC and the OGC APIs, which share most of them.

mod descriptor;
mod read;
mod write;

pub(super) use descriptor::GEOJSON;
pub(super) use write::{feature, object};
