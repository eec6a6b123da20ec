use isobroker_model::Period;
use isobroker_model::formats::ListWriter;
use isobroker_model::query::{Filter, Keywords, Property, Query, SpatialTest};

use super::terminal::{counted, emit, note, say};
use super::{CliError, args, open_to_read};
use crate::config::Config;
use crate::storage::StorageEngine;

const MAX_COLUMN_WIDTH: usize = 48;

pub(super) async fn run(config: &Config, args: args::Search) -> Result<(), CliError> {
    let period = Period::new(args.start, args.end);
    if period.first_ms() > period.last_ms() {
        return Err(CliError::Usage("--start is after --end".to_owned()));
    }
    let engine = open_to_read(config).await?;
    expect_sources(&*engine, config, &args.source).await?;
    let mut filters = vec![Filter::Keywords(Keywords::parse(&args.text.join(" ")))];
    if let Some(bounds) = args.bbox {
        filters.push(Filter::Spatial(SpatialTest::intersecting(bounds)));
    }
    if period != Period::default() {
        filters.push(Filter::overlapping(period));
    }
    if !args.source.is_empty() {
        filters.push(Filter::Or(args.source.iter().map(|name| Filter::is(Property::Source, name)).collect()));
    }
    let mut query = Query::new(Filter::And(filters));
    query.offset = args.offset;
    query.limit = args.limit;
    query.with_originals = args.format.is_some();
    let page = engine.search(query).await?;

    if let Some(format) = args.format {
        let mut list = ListWriter::new(format);
        page.entries
            .iter()
            .try_for_each(|entry| emit(format, &list.push(&entry.record, entry.original.as_ref())))?;
        emit(format, &list.finish())?;
    } else {
        let width = |text: fn(&isobroker_model::Record) -> &str| {
            page.entries.iter().map(|it| text(&it.record).chars().count()).max()
        };
        let identifiers = width(|record| &record.identifier).unwrap_or(0).min(MAX_COLUMN_WIDTH);
        let sources = width(|record| &record.provenance.source).unwrap_or(0).min(MAX_COLUMN_WIDTH);
        for record in page.entries.iter().map(|entry| &entry.record) {
            say(format_args!(
                "{:identifiers$}  {:sources$}  {}",
                record.identifier,
                record.provenance.source,
                record.title.as_str()
            ))?;
        }
    }
    note(format_args!("{} of {}", page.entries.len(), counted(page.total, "matching record")));
    Ok(())
}

/// A misspelt source is an error, and not an empty result.
pub(super) async fn expect_sources(
    engine: &dyn StorageEngine,
    config: &Config,
    names: &[String],
) -> Result<(), CliError> {
    let stored = if names.is_empty() { Vec::new() } else { engine.sources().await? };
    let is_known = |name: &String| {
        config.source(name).is_some() || stored.iter().any(|status| status.source.name == *name)
    };
    match names.iter().find(|name| !is_known(name)) {
        Some(name) => {
            Err(CliError::Usage(format!("there is no source named `{name}`; `isobroker status` lists them")))
        }
        None => Ok(()),
    }
}
