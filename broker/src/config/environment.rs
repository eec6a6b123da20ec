//! `ISOBROKER_SECTION_KEY` overrides `key` in `[section]`.

use serde::de::DeserializeOwned;
use toml::{Table, Value};

use super::ConfigError;
use super::error::reworded;
use super::file::File;

pub(super) fn apply(file: &mut File, text: &str) -> Result<(), ConfigError> {
    let tables: Table = text.parse().unwrap_or_default();
    override_section(&mut file.server, "server", &tables)?;
    override_section(&mut file.cluster, "cluster", &tables)?;
    override_section(&mut file.service, "service", &tables)?;
    override_section(&mut file.portal, "portal", &tables)?;
    override_section(&mut file.search, "search", &tables)?;
    override_section(&mut file.limits, "limits", &tables)
}

fn override_section<T: DeserializeOwned>(
    section: &mut T,
    name: &str,
    tables: &Table,
) -> Result<(), ConfigError> {
    let prefix = format!("ISOBROKER_{}_", name.to_uppercase());
    let mut table = tables.get(name).and_then(Value::as_table).cloned().unwrap_or_default();
    for (variable, written) in std::env::vars_os()
        .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)))
    {
        let Some(key) = variable.strip_prefix(&prefix).map(|key| key.trim_start_matches('_').to_lowercase())
        else {
            continue;
        };
        // Kubernetes sets these for a service that is named isobroker, or isobroker-cluster.
        let is_address = |key: &str| key == "host" || key.starts_with("port");
        if ["service", "cluster"].contains(&name) && is_address(key.trim_start_matches("service_")) {
            continue;
        }
        // A variable has no type, so it is tried as a string, as a TOML value and as a list.
        let list = Value::Array(written.split(',').map(|item| item.trim().into()).collect());
        let mut errors: Vec<toml::de::Error> = Vec::new();
        let read = [Some(written.as_str().into()), written.parse().ok(), Some(list)]
            .into_iter()
            .flatten()
            .find_map(|value| {
                table.insert(key.clone(), value);
                table.clone().try_into().map_err(|error| errors.push(error)).ok()
            });
        let cause = || errors.first().map(|error| reworded(error.message())).unwrap_or_default();
        *section = read.ok_or_else(|| ConfigError::Variable { name: variable.clone(), cause: cause() })?;
    }
    Ok(())
}
