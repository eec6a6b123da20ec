//! `check`: whether the sources answer, or what their records lack for INSPIRE.

use std::collections::BTreeMap;

use futures_util::future::join_all;
use isobroker_accessors::{Http, Protocols};
use isobroker_model::inspire;
use serde::Serialize;
use serde_json::json;

use super::terminal::{counted, emit_json, say};
use super::{CliError, args, export, open_to_read};
use crate::config::Config;
use crate::reconcile::RemoteThesaurus;

/// `--json` lists them all.
const EXAMPLES_SHOWN: usize = 3;

pub(super) async fn run(protocols: &Protocols, config: &Config, args: args::Check) -> Result<(), CliError> {
    if args.inspire {
        completeness(config, args.json).await
    } else {
        reachability(protocols, config, args.json).await
    }
}

async fn reachability(protocols: &Protocols, config: &Config, as_json: bool) -> Result<(), CliError> {
    let http = Http::new(config.limits);
    let sources = config.sources.iter().map(|scheduled| &scheduled.source);
    let answers = join_all(sources.map(async |source| (source, protocols.probe(source, &http).await))).await;
    let thesauri = RemoteThesaurus::all(config);
    let thesauri =
        join_all(thesauri.iter().map(async |it| (it.location(), it.fetch(&http).await.err()))).await;
    if as_json {
        let sources = answers.iter().map(|(source, answer)| {
            let found = answer.as_ref().ok();
            json!({
                "name": source.name,
                "location": source.address(),
                "reachable": found.is_some(),
                "type": found.map(|(protocol, _)| protocol.name),
                "description": found.map(|(_, description)| description),
                "error": answer.as_ref().err().map(ToString::to_string),
            })
        });
        let mut report =
            json!({ "config": config.path.display().to_string(), "sources": sources.collect::<Vec<_>>() });
        if !thesauri.is_empty() {
            let thesauri = thesauri.iter().map(|(location, error)| {
                json!({ "location": location.to_string(), "error": error.as_ref().map(ToString::to_string) })
            });
            report["thesauri"] = thesauri.collect();
        }
        emit_json(&report)?;
    } else {
        let verdict = if config.path.exists() { "is valid" } else { "does not exist, so the defaults apply" };
        say(format_args!(
            "{} {verdict}: {}",
            config.path.display(),
            counted(answers.len() as u64, "source")
        ))?;
        for (source, answer) in &answers {
            match answer {
                Ok((protocol, description)) => {
                    say(format_args!("{}: ok ({}): {description}", source.name, protocol.name))?
                }
                Err(error) => say(format_args!("{}: failed: {error}", source.name))?,
            }
        }
        for (location, error) in &thesauri {
            say(error.as_ref().map_or_else(|| format!("thesaurus {location}: ok"), ToString::to_string))?;
        }
    }
    match answers.iter().filter(|(_, answer)| answer.is_err()).count() {
        0 if thesauri.iter().any(|(_, error)| error.is_some()) => {
            Err(CliError::Failed("a thesaurus failed".to_owned()))
        }
        0 => Ok(()),
        failed => Err(CliError::Failed(format!("{} failed", counted(failed as u64, "source")))),
    }
}

#[derive(Default, Serialize)]
struct Completeness {
    name: String,
    /// Datasets, series and services.
    checked: u64,
    complete: u64,
    not_covered: u64,
    /// For each element, the records that lack it.
    missing: BTreeMap<&'static str, Vec<String>>,
}

async fn completeness(config: &Config, as_json: bool) -> Result<(), CliError> {
    let engine = open_to_read(config).await?;
    let names = engine.sources().await?.into_iter().map(|status| status.source.name);
    let mut sources: BTreeMap<_, _> =
        names.map(|name| (name.clone(), Completeness { name, ..Completeness::default() })).collect();
    export::for_each_entry(&*engine, None, |entry| {
        let Some(source) = sources.get_mut(&entry.record.provenance.source) else { return Ok(()) };
        let missing = inspire::missing(&entry.record);
        source.checked += u64::from(missing.is_some());
        source.not_covered += u64::from(missing.is_none());
        source.complete += u64::from(missing.as_ref().is_some_and(Vec::is_empty));
        for element in missing.unwrap_or_default() {
            source.missing.entry(element).or_default().push(entry.record.identifier.clone());
        }
        Ok(())
    })
    .await?;
    if as_json {
        return Ok(emit_json(&json!({ "sources": sources.into_values().collect::<Vec<_>>() }))?);
    }
    for Completeness { name, checked, complete, not_covered, missing } in sources.into_values() {
        let others = if not_covered > 0 {
            format!("; INSPIRE does not cover the other {not_covered}")
        } else {
            String::new()
        };
        say(format_args!(
            "{name}: {complete} of {checked} datasets, series and services have every mandatory element{others}"
        ))?;
        let mut missing: Vec<_> = missing.into_iter().collect();
        missing.sort_by_key(|(_, records)| std::cmp::Reverse(records.len()));
        for (element, records) in missing {
            let more = if records.len() > EXAMPLES_SHOWN { ", …" } else { "" };
            say(format_args!(
                "  no {element}: {} ({}{more})",
                records.len(),
                records[..records.len().min(EXAMPLES_SHOWN)].join(", ")
            ))?;
        }
    }
    Ok(())
}
