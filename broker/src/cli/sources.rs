//! `add` and `remove`.

use std::path::Path;

use isobroker_accessors::{Http, Location, Protocols, Source};
use isobroker_model::seams::Store;

use super::harvest::{Turn, open_or_hand_over};
use super::terminal::{counted, say};
use super::{CliError, args, close, naming};
use crate::config::{self, Config, edit};
use crate::engine::DataFolder;
use crate::harvest::handover::{Reply, Request};

pub(super) async fn add(protocols: &Protocols, config: &Config, args: args::Add) -> Result<(), CliError> {
    let location = naming::location(&args.source)?;
    let name = match args.name {
        Some(name) if config.source(&name.0).is_some() => {
            return Err(CliError::WrongCall(format!("there is already a source named `{}`", name.0)));
        }
        Some(name) => name.0,
        None => match config.sources.iter().find(|scheduled| scheduled.source.location == location) {
            Some(same) => {
                return Err(CliError::WrongCall(format!(
                    "{location} is already the source `{}`",
                    same.source.name
                )));
            }
            None => naming::free(&naming::source_name(&location), |name| config.source(name).is_none()),
        },
    };
    let mut source = Source::new(name, location);
    source.kind = args
        .kind
        .map(|kind| config::known_type(&kind, protocols))
        .transpose()
        .map_err(CliError::WrongCall)?;
    let (protocol, description) = protocols.probe(&source, &Http::new(config.limits)).await?;
    edit::add_source(
        &config.path,
        &source.name,
        &written_for(&config.path, &source.location),
        protocol.name,
    )?;
    say(format_args!(
        "Added `{}` ({}) to {}: {description}",
        source.name,
        protocol.name,
        config.path.display()
    ))?;
    Ok(say(format_args!("Harvest it with `isobroker harvest {}`.", source.name))?)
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

pub(super) async fn remove(config: &Config, name: String) -> Result<(), CliError> {
    let is_configured = config.source(&name).is_some();
    if is_configured {
        edit::remove_source(&config.path, &name)?;
    }
    let mut removed = None;
    if DataFolder::new(&config.data_dir).has_catalogue() {
        removed = match open_or_hand_over(config, &Request::Remove(name.clone())).await? {
            Turn::Ours(engine) => {
                let removed = engine.remove_source(&name).await?;
                close(engine).await.map(|()| removed)?
            }
            Turn::Answered(Reply::Removed(removed)) => removed,
            Turn::Answered(other) => return Err(other.into()),
        };
    }
    if !is_configured && removed.is_none() {
        return Err(CliError::WrongCall(format!(
            "there is no source named `{name}`; `isobroker status` lists them"
        )));
    }
    Ok(say(format_args!("Removed `{name}` and its {}.", counted(removed.unwrap_or(0), "record")))?)
}
