//! Names a new source and writes it to the config file.

use std::path::Path;

use isobroker_accessors::{Location, Protocols, Source};
use isobroker_model::seams::OperatorError;

use super::{Config, ConfigError, Name, edit, known_type, naming};

/// Fails if the name is in use. Without a name, fails if another source has the same location.
pub(crate) fn new_source(
    protocols: &Protocols,
    config: &Config,
    location: Location,
    name: Option<Name>,
    kind: Option<String>,
) -> Result<Source, OperatorError> {
    let same = config.sources.iter().find(|scheduled| scheduled.source.location == location);
    let name = match (name, same) {
        (Some(Name(name)), _) if config.source(&name).is_some() => {
            return Err(OperatorError::Conflict(format!("there is already a source named `{name}`")));
        }
        (Some(Name(name)), _) => name,
        (None, Some(same)) => {
            return Err(OperatorError::Conflict(format!(
                "{location} is already the source `{}`",
                same.source.name
            )));
        }
        (None, None) => {
            naming::first_unused(&naming::source_name(&location), |name| config.source(name).is_none())
        }
    };
    let mut source = Source::new(name, location);
    source.kind = kind
        .map(|kind| known_type(&kind, protocols))
        .transpose()
        .map_err(|error| OperatorError::Refused(error.to_string()))?;
    Ok(source)
}

pub(crate) fn write(config: &Config, source: &Source) -> Result<(), ConfigError> {
    let url = written_for(&config.path, &source.location);
    edit::add_source(&config.path, &source.name, &url, source.kind.as_deref().unwrap_or_default())
}

/// A path below the config's folder is kept relative, so that the two can move together.
fn written_for(config_path: &Path, location: &Location) -> String {
    let folder = Path::new(".").join(config_path).parent().and_then(|folder| folder.canonicalize().ok());
    match location {
        Location::Url(url) => url.to_string(),
        Location::Path(path) => {
            let relative = folder
                .and_then(|folder| path.strip_prefix(folder).ok())
                .filter(|rest| !rest.as_os_str().is_empty());
            relative.unwrap_or(path).display().to_string()
        }
    }
}
