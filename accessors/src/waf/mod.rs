//! Folders of metadata files, on the web or on this machine, and single files.

mod file;
mod folder;
mod linker;
mod links;
mod local;
mod web;

use isobroker_model::seams::{AccessError, Accessor};

use crate::{Http, Location, Source};

/// The accessor for saved replies of a service, if the source is a local path that states this type.
pub(crate) fn if_saved(
    source: &Source,
    http: &Http,
    kind: &str,
) -> Option<Result<Box<dyn Accessor>, AccessError>> {
    (matches!(source.location, Location::Path(_)) && source.has_type(kind)).then(|| open(source, http))
}

pub(crate) fn open(source: &Source, http: &Http) -> Result<Box<dyn Accessor>, AccessError> {
    Ok(match &source.location {
        Location::Path(root) => Box::new(local::LocalFolder {
            root: root.clone(),
            files: source.files.clone(),
            limits: http.limits(),
        }),
        Location::Url(_) => Box::new(web::WebFolder::new(http.fetcher(source)?, http.limits())),
    })
}
