use isobroker_model::seams::{Clash, Finding, Outcome, Severity, SourceIdentity, SourceState, SourceStatus};
use jiff::Timestamp;
use serde::Serialize;

use super::terminal::{counted, emit_json, say};
use super::{CliError, args, open_to_read};
use crate::config::Config;
use crate::telemetry::outcome_name;

const MISSING_SHOWN: usize = 10;

#[derive(Default, Serialize)]
struct Report {
    sources: Vec<SourceReport>,
    clashes: Vec<Clash>,
}

#[derive(Serialize)]
struct SourceReport {
    #[serde(flatten)]
    status: SourceStatus,
    /// Whether the config file has it.
    configured: bool,
    live: bool,
    rejected: Vec<Finding>,
    warnings: Vec<Finding>,
}

pub(super) async fn run(config: &Config, args: args::Status) -> Result<(), CliError> {
    let report = gather(config).await?;
    if args.json {
        return Ok(emit_json(&report)?);
    }
    if report.sources.is_empty() {
        say("There is no source yet; add one with `isobroker add URL`.")?;
    }
    report.sources.iter().try_for_each(|source| print_source(source, args.warnings))?;
    for old in report.sources.iter().filter(|it| !it.configured && it.status.records > 0) {
        let is_same =
            |it: &&SourceReport| it.configured && it.status.source.location == old.status.source.location;
        if let Some(new) = report.sources.iter().filter(is_same).find(|it| it.status.records > 0) {
            let [old, new] = [old, new].map(|it| &it.status.source.name);
            say(format_args!(
                "`{old}` has the address of `{new}`, and its copies hide deletions there; run `isobroker remove {old}`"
            ))?;
        }
    }
    for Clash { identifier, copies } in &report.clashes {
        let places: Vec<_> = copies.iter().map(|(source, item)| format!("{source} ({item})")).collect();
        say(format_args!("clash: {identifier} is served from {}", places.join(", and also held from ")))?;
    }
    Ok(())
}

async fn gather(config: &Config) -> Result<Report, CliError> {
    let engine = match open_to_read(config).await {
        Err(CliError::Storage(error)) if error.is_missing() => None,
        opened => Some(opened?),
    };
    let mut report = Report::default();
    let mut stored = Vec::new();
    if let Some(engine) = &engine {
        stored = engine.sources().await?;
        report.clashes = engine.clashes().await?;
    }
    for SourceState { status, configured, live, .. } in crate::harvest::states(stored, &config.all_sources())
    {
        let findings = match &engine {
            Some(engine) => engine.findings(&status.source.name).await?,
            None => Vec::new(),
        };
        let (rejected, warnings) = findings.into_iter().partition(|it| it.severity == Severity::Rejected);
        report.sources.push(SourceReport { status, configured, live, rejected, warnings });
    }
    Ok(report)
}

fn print_source(
    SourceReport { status, configured, live, rejected, warnings }: &SourceReport,
    with_warnings: bool,
) -> std::io::Result<()> {
    let time = |time: Timestamp| time.strftime("%F %T UTC").to_string();
    let SourceIdentity { name, location, kind, .. } = &status.source;
    say(format_args!(
        "{name} ({kind}{}): {location}",
        if *configured || name == crate::config::PUBLISHED { "" } else { ", not in the config" }
    ))?;
    if *live {
        say("  asked live, at each search")?;
        if status.records == 0 {
            return Ok(());
        }
    }
    let is_current = status.missing.count == 0
        && status.notices.is_empty()
        && status.runs.first().is_none_or(|run| run.outcome != Outcome::Failed);
    let freshness = match status.last_success {
        None => "never harvested in full".to_owned(),
        Some(at) if is_current => format!("up to date as of {}", time(at)),
        Some(at) => format!("last good harvest at {}", time(at)),
    };
    say(format_args!("  {}, {freshness}", counted(status.records, "record")))?;
    if let Some(run) = status.runs.first() {
        say(format_args!(
            "  last run: {}, started {}: {}",
            outcome_name(run.outcome),
            time(run.started),
            run.counts
        ))?;
        if let Some(error) = &run.error {
            say(format_args!("    {error}"))?;
        }
    }
    status.notices.iter().try_for_each(|notice| say(format_args!("  note: {notice}")))?;
    let missing = &status.missing;
    if missing.count > 0 {
        say(format_args!(
            "  {} missing but unconfirmed, and still served",
            counted(missing.count, "record")
        ))?;
    }
    for record in missing.records.iter().take(if with_warnings { usize::MAX } else { MISSING_SHOWN }) {
        say(format_args!("    {} ({}), since {}", record.identifier, record.item, time(record.since)))?;
    }
    if !with_warnings && missing.records.len() > MISSING_SHOWN {
        say("    list more with --warnings")?;
    }
    rejected.iter().try_for_each(|it| say(format_args!("  rejected {}: {}", it.item, it.message)))?;
    if with_warnings {
        for warning in warnings {
            let identifier = warning.identifier.as_deref().unwrap_or_default();
            say(format_args!("  warning {}: record {identifier}: {}", warning.item, warning.message))?;
        }
    } else if !warnings.is_empty() {
        say(format_args!("  {}; list them with --warnings", counted(warnings.len() as u64, "warning")))?;
    }
    Ok(())
}
