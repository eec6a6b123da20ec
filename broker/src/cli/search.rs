use isobroker_accessors::Http;
use isobroker_model::formats::ListWriter;
use isobroker_model::query::{Filter, Keywords, Property, Query, SpatialTest, Understanding};
use isobroker_model::seams::Catalog;
use isobroker_model::search::{self, Lexicon, Matching, Plan, Request};
use isobroker_model::{BoundingBox, Period};

use super::terminal::{counted, emit, note, say};
use super::{CliError, args, open_to_read};
use crate::config::Config;
use crate::reconcile::{RemoteThesaurus, Rules};
use crate::storage::StorageEngine;

const MAX_COLUMN_WIDTH: usize = 48;

pub(super) async fn run(config: &Config, args: args::Search) -> Result<(), CliError> {
    let period = Period::new(args.start, args.end);
    if period.first_ms() > period.last_ms() {
        return Err(CliError::Usage("--start is after --end".to_owned()));
    }
    let engine = open_to_read(config).await?;
    expect_sources(&*engine, config, &args.source).await?;
    let text = args.text.join(" ");
    let is_best = args.best || (config.matching == Matching::Best && !args.all);
    let plan = if is_best { Some(plan(&text, args.bbox, config, &*engine).await?) } else { None };
    let words =
        plan.as_ref().map_or_else(|| Filter::Keywords(Keywords::parse(&text)), |plan| plan.filter.clone());
    let mut filters = vec![words];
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
        for (record, position) in page.entries.iter().map(|entry| &entry.record).zip(args.offset as u64..) {
            if page.complete == Some(position) {
                note("These have only some of the words:");
            }
            say(format_args!(
                "{:identifiers$}  {:sources$}  {}",
                record.identifier,
                record.provenance.source,
                record.title.as_str()
            ))?;
        }
    }
    let complete = page.complete.map(|count| format!("; {count} with all the words")).unwrap_or_default();
    note(format_args!("{} of {}{complete}", page.entries.len(), counted(page.total, "matching record")));
    match plan {
        Some(plan) => explain(&plan.understanding(&page)),
        None if page.total == 0 && !text.is_empty() => {
            note("No record has all the words. With --best, some words or other forms are enough.");
        }
        None => {}
    }
    Ok(())
}

async fn plan(
    text: &str,
    area: Option<BoundingBox>,
    config: &Config,
    catalog: &dyn Catalog,
) -> Result<Plan, CliError> {
    for thesaurus in RemoteThesaurus::all(config).iter().filter(|it| it.fetched().is_none()) {
        if let Err(error) = thesaurus.refresh(&Http::new(config.limits)).await {
            note(error);
        }
    }
    let config = config.clone();
    let rules = tokio::task::spawn_blocking(move || Rules::load(&config)).await?;
    let rules = rules.map_err(|error| CliError::Setup(error.into()))?;
    let mut request = Request::new(text);
    request.area.extend(area);
    Ok(search::plan(&request, catalog, &rules.thesaurus, &Lexicon::read(catalog).await?).await?)
}

fn explain(understanding: &Understanding) {
    if let Some(text) = &understanding.corrected {
        note(format_args!("Searched for: {text}"));
    }
    search::remarks(understanding).for_each(note);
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
