//! `[[source]]` in the config.

use std::collections::BTreeMap;
use std::num::{NonZeroU32, NonZeroUsize};
use std::path::{Path, PathBuf};

use isobroker_accessors::{Connection, Location, Protocols, Proxy, Quirks, Source};
use isobroker_model::Limits;
use isobroker_model::query::{Prefixes, cql};
use serde::Deserialize;

use super::invalid::SettingError;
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

/// Whether the value is the second of the two choices. `None` if the key is absent.
fn is_second_choice(
    key: &'static str,
    written: Option<&String>,
    choices: [&'static str; 2],
) -> Result<Option<bool>, SettingError> {
    let Some(written) = written else { return Ok(None) };
    let index = choices.iter().position(|choice| choice.eq_ignore_ascii_case(written.trim()));
    Ok(Some(index.ok_or(SettingError::Choice { key, choices })? == 1))
}

fn check_live(source: &Source, protocols: &Protocols) -> Result<(), SettingError> {
    let mut live_types = protocols.names();
    live_types.retain(|name| protocols.get(name).is_some_and(|protocol| protocol.can_be_live));
    if matches!(source.location, Location::Url(_))
        && source.kind.as_deref().is_none_or(|kind| live_types.contains(&kind))
    {
        Ok(())
    } else {
        Err(SettingError::CannotBeLive { live_types: live_types.join(", ") })
    }
}

/// A connection with credentials and certificates. The secrets are `password_env` and `token_env`.
pub(super) fn authenticated_connection(
    folder: &Path,
    secrets: [Option<&Variable>; 2],
    username: Option<String>,
    ca_file: Option<&Path>,
) -> Result<Connection, SettingError> {
    let [password, token] = secrets.map(|variable| variable.map(|variable| variable.0.clone()));
    if token.is_some() && (username.is_some() || password.is_some()) {
        return Err(SettingError::TwoCredentials);
    }
    let mut connection = Connection::default();
    connection.username = username;
    connection.password_env = password;
    connection.token_env = token;
    let ca_file = ca_file.map(|file| std::path::absolute(folder.join(file))).transpose();
    connection.ca_file = ca_file.map_err(SettingError::CaFile)?;
    Ok(connection)
}

impl SourceTable {
    pub(super) fn resolve(
        self,
        folder: &Path,
        protocols: &Protocols,
        limits: Limits,
    ) -> Result<ScheduledSource, SettingError> {
        let resolved = self.schedule().and_then(|schedule| {
            Ok(ScheduledSource { schedule, source: self.source(folder, protocols, limits)? })
        });
        resolved.map_err(|cause| SettingError::InSource { name: self.name.0, cause: Box::new(cause) })
    }

    fn schedule(&self) -> Result<Schedule, SettingError> {
        match (&self.every, &self.cron) {
            (Some(_), Some(_)) => Err(SettingError::TwoSchedules),
            (Some(every), None) => Ok(Schedule::Every(every.0)),
            (None, Some(cron)) => Ok(Schedule::Cron(cron.0.clone())),
            (None, None) => Ok(Schedule::default()),
        }
    }

    fn source(&self, folder: &Path, protocols: &Protocols, limits: Limits) -> Result<Source, SettingError> {
        let location = Location::parse(&self.url, folder).map_err(SettingError::Url)?;
        let mut source = Source::new(&self.name.0, location);
        source.kind = self.kind.as_ref().map(|kind| known_type(kind, protocols)).transpose()?;
        source.timeout = self.timeout.as_ref().map_or(source.timeout, |timeout| timeout.0);
        source.is_live = is_second_choice("mode", self.mode.as_ref(), ["harvest", "live"])? == Some(true);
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
            cql::read(filter, &Prefixes::default(), limits).map_err(SettingError::Filter)?;
        }
        source.connection = self.connection(folder)?;
        source.quirks = self.quirks()?;
        Ok(source)
    }

    fn connection(&self, folder: &Path) -> Result<Connection, SettingError> {
        let secrets = [self.password_env.as_ref(), self.token_env.as_ref()];
        let mut connection =
            authenticated_connection(folder, secrets, self.username.clone(), self.ca_file.as_deref())?;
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
                _ => return Err(SettingError::Proxy),
            },
        };
        Ok(connection)
    }

    fn quirks(&self) -> Result<Quirks, SettingError> {
        let mut quirks = Quirks::default();
        quirks.post = is_second_choice("method", self.method.as_ref(), ["get", "post"])?;
        quirks.sorted = self.sorted;
        quirks.ignores_advertised_urls = self.advertised_urls == Some(false);
        quirks.is_longitude_first =
            is_second_choice("axis_order", self.axis_order.as_ref(), ["lat-lon", "lon-lat"])? == Some(true);
        quirks.knows_only_days =
            is_second_choice("granularity", self.granularity.as_ref(), ["second", "day"])? == Some(true);
        Ok(quirks)
    }
}
