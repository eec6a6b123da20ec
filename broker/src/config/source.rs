//! `[[source]]` in the config.

use std::collections::BTreeMap;
use std::num::{NonZeroU32, NonZeroUsize};
use std::path::{Path, PathBuf};

use isobroker_accessors::{Connection, Location, Protocols, Proxy, Quirks, Source};
use isobroker_model::Limits;
use isobroker_model::query::{Prefixes, cql};
use serde::Deserialize;

use super::values::{CronLine, Interval, IntervalOrNever, Name, OneOrMany, Variable};
use super::{ScheduledSource, known_type};
use crate::config::Schedule;

const LIVE_DEADLINE: std::time::Duration = std::time::Duration::from_secs(5);

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SourceTable {
    name: Name,
    url: String,
    #[serde(rename = "type")]
    kind: Option<String>,
    mode: Option<String>,

    every: Option<Interval>,
    cron: Option<CronLine>,
    full_every: Option<IntervalOrNever>,
    deadline: Option<Interval>,
    cache: Option<IntervalOrNever>,

    #[serde(default, alias = "set")]
    sets: OneOrMany,
    format: Option<String>,
    filter: Option<String>,

    timeout: Option<Interval>,
    attempts: Option<NonZeroU32>,
    delay: Option<Interval>,
    username: Option<String>,
    password_env: Option<Variable>,
    token_env: Option<Variable>,
    #[serde(default)]
    headers: BTreeMap<String, String>,
    #[serde(default)]
    headers_env: BTreeMap<String, Variable>,
    ca_file: Option<PathBuf>,
    proxy: Option<String>,
    #[serde(default)]
    public_parameters: OneOrMany,
    #[serde(default)]
    secret_values: OneOrMany,

    page_size: Option<NonZeroUsize>,
    method: Option<String>,
    sorted: Option<bool>,
    advertised_urls: Option<bool>,
    axis_order: Option<String>,
    granularity: Option<String>,
}

/// Whether a key that takes one of two words has the second.
fn is_second(key: &str, written: Option<&String>, words: [&str; 2]) -> Result<Option<bool>, String> {
    let place = |written: &String| words.iter().position(|word| word.eq_ignore_ascii_case(written.trim()));
    let wrong = || format!("`{key}` must be \"{}\" or \"{}\"", words[0], words[1]);
    written.map(|written| place(written).map(|place| place == 1).ok_or_else(wrong)).transpose()
}

fn check_live(source: &Source, protocols: &Protocols) -> Result<(), String> {
    let mut able = protocols.names();
    able.retain(|name| protocols.get(name).is_some_and(|protocol| protocol.can_be_live));
    if matches!(source.location, Location::Url(_))
        && source.kind.as_deref().is_none_or(|kind| able.contains(&kind))
    {
        Ok(())
    } else {
        Err(format!("a live source needs a URL, and one of the types {}", able.join(", ")))
    }
}

/// A connection with credentials and certificates. The secrets are `password_env` and `token_env`.
pub(super) fn access(
    folder: &Path,
    secrets: [Option<&Variable>; 2],
    username: Option<String>,
    ca_file: Option<&Path>,
) -> Result<Connection, String> {
    let [password, token] = secrets.map(|variable| variable.map(|variable| variable.0.clone()));
    if token.is_some() && (username.is_some() || password.is_some()) {
        return Err("give `token_env`, or `username` and `password_env`, not both".to_owned());
    }
    let mut connection = Connection::default();
    connection.username = username;
    connection.password_env = password;
    connection.token_env = token;
    let ca_file = ca_file.map(|file| std::path::absolute(folder.join(file))).transpose();
    connection.ca_file = ca_file.map_err(|error| format!("`ca_file`: {error}"))?;
    Ok(connection)
}

impl SourceTable {
    pub(super) fn resolve(
        self,
        folder: &Path,
        protocols: &Protocols,
        limits: Limits,
    ) -> Result<ScheduledSource, String> {
        let resolved = self.schedule().and_then(|schedule| {
            Ok(ScheduledSource { schedule, source: self.source(folder, protocols, limits)? })
        });
        resolved.map_err(|cause| format!("source `{}`: {cause}", self.name.0))
    }

    fn schedule(&self) -> Result<Schedule, String> {
        match (&self.every, &self.cron) {
            (Some(_), Some(_)) => Err("give `every` or `cron`, not both".to_owned()),
            (Some(every), None) => Ok(Schedule::Every(every.0)),
            (None, Some(cron)) => Ok(Schedule::Cron(cron.0.clone())),
            (None, None) => Ok(Schedule::default()),
        }
    }

    fn source(&self, folder: &Path, protocols: &Protocols, limits: Limits) -> Result<Source, String> {
        let location =
            Location::parse(&self.url, folder).map_err(|error| format!("`url` cannot be used: {error}"))?;
        let mut source = Source::new(&self.name.0, location);
        source.kind = self.kind.as_ref().map(|kind| known_type(kind, protocols)).transpose()?;
        source.timeout = self.timeout.as_ref().map_or(source.timeout, |timeout| timeout.0);
        source.is_live = is_second("mode", self.mode.as_ref(), ["harvest", "live"])? == Some(true);
        if source.is_live {
            check_live(&source, protocols)?;
            source.deadline = self.timeout.as_ref().map_or(LIVE_DEADLINE, |timeout| timeout.0);
        }
        source.deadline = self.deadline.as_ref().map_or(source.deadline, |deadline| deadline.0);
        source.cache = self.cache.as_ref().map_or(source.cache, |cache| cache.0.unwrap_or_default());
        source.full_every = self.full_every.as_ref().map_or(source.full_every, |interval| interval.0);
        source.page_size = self.page_size.map(usize::from);
        source.sets = self.sets.0.clone();
        source.format = self.format.clone();
        source.filter = self.filter.clone();
        if let Some(filter) = &source.filter {
            cql::read(filter, &Prefixes::default(), limits)
                .map_err(|error| format!("`filter` cannot be used: {error}"))?;
        }
        source.connection = self.connection(folder)?;
        source.quirks = self.quirks()?;
        Ok(source)
    }

    fn connection(&self, folder: &Path) -> Result<Connection, String> {
        let secrets = [self.password_env.as_ref(), self.token_env.as_ref()];
        let mut connection = access(folder, secrets, self.username.clone(), self.ca_file.as_deref())?;
        connection.headers.clone_from(&self.headers);
        connection.headers_env =
            self.headers_env.iter().map(|(name, variable)| (name.clone(), variable.0.clone())).collect();
        connection.delay = self.delay.as_ref().map(|delay| delay.0).unwrap_or_default();
        connection.attempts = self.attempts.map(u32::from);
        connection.public_parameters.clone_from(&self.public_parameters.0);
        connection.secret_values = self.secret_values.0.clone().into();
        connection.proxy = match self.proxy.as_deref().map(str::trim) {
            None => Proxy::Environment,
            Some(none) if none.eq_ignore_ascii_case("none") => Proxy::None,
            Some(written) => match Location::parse(written, folder) {
                Ok(Location::Url(url)) => Proxy::At(url),
                _ => {
                    return Err(
                        "`proxy` must be \"none\", or a URL such as http://proxy.example.org:3128".to_owned()
                    );
                }
            },
        };
        Ok(connection)
    }

    fn quirks(&self) -> Result<Quirks, String> {
        let mut quirks = Quirks::default();
        quirks.post = is_second("method", self.method.as_ref(), ["get", "post"])?;
        quirks.sorted = self.sorted;
        quirks.ignores_advertised_urls = self.advertised_urls == Some(false);
        quirks.is_longitude_first =
            is_second("axis_order", self.axis_order.as_ref(), ["lat-lon", "lon-lat"])? == Some(true);
        quirks.knows_only_days =
            is_second("granularity", self.granularity.as_ref(), ["second", "day"])? == Some(true);
        Ok(quirks)
    }
}
