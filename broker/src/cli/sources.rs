//! `add` and `remove`.

use isobroker_accessors::{Http, Protocols};

use super::harvest::{Handling, open_or_hand_over};
use super::terminal::{counted, say};
use super::{CliError, args, has_catalogue};
use crate::config::{Config, adding, edit};
use crate::harvest::HarvestLocks;
use crate::server::ipc::{Reply, Request};

pub(super) async fn add(protocols: &Protocols, config: &Config, args: args::Add) -> Result<(), CliError> {
    let source = adding::new_source(protocols, config, args::location(&args.source)?, args.name, args.kind);
    let mut source = source.map_err(|error| CliError::Usage(error.to_string()))?;
    let (protocol, description) = protocols.probe(&source, &Http::new(config.limits)).await?;
    source.kind = Some(protocol.name.to_owned());
    adding::write(config, &source)?;
    say(format_args!(
        "Added `{}` ({}) to {}: {description}",
        source.name,
        protocol.name,
        config.path.display()
    ))?;
    Ok(say(format_args!("Harvest it with `isobroker harvest {}`.", source.name))?)
}

pub(super) async fn remove(config: &Config, name: String) -> Result<(), CliError> {
    let is_configured = config.source(&name).is_some();
    if is_configured {
        edit::remove_source(&config.path, &name)?;
    }
    let mut removed = None;
    if has_catalogue(config).await? {
        removed = match open_or_hand_over(config, &Request::Remove(name.clone())).await? {
            Handling::Local(engine) => {
                let locks = HarvestLocks::new(engine.leases());
                let lock = locks.preempt(&name).await?;
                let removed = engine.remove_source(&name).await;
                drop(lock);
                locks.wait_for_all().await;
                engine.close().await?;
                removed?
            }
            Handling::Answered(Reply::Removed(removed)) => removed,
            Handling::Answered(other) => return Err(other.into()),
        };
    }
    if !is_configured && removed.is_none() {
        return Err(CliError::Usage(format!(
            "there is no source named `{name}`; `isobroker status` lists them"
        )));
    }
    Ok(say(format_args!("Removed `{name}` and its {}.", counted(removed.unwrap_or(0), "record")))?)
}
