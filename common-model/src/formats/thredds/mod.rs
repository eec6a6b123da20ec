//! [THREDDS catalogues](https://docs.unidata.ucar.edu/tds/current/userguide/client_side_catalog_specification.html).
//! Read only.

mod cut;
mod descriptor;
mod read;

pub use cut::{Catalogue, Reference};
pub(super) use descriptor::THREDDS;

pub(super) const ROOT: &str = "thredds";

pub(super) fn is_catalogue(name: &str, namespace: &str) -> bool {
    name == "catalog" && namespace.contains("/thredds")
}
