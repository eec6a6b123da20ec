use std::collections::HashSet;
use std::fs;

use isobroker_model::formats::ListWriter;
use isobroker_model::seams::{Catalog, ChangeQuery, Entry};

use super::terminal::{counted, emit, note};
use super::{CliError, args, open_to_read, search};
use crate::config::Config;
use crate::config::naming;

const RECORD_BATCH_SIZE: usize = 200;

pub(super) async fn run(config: &Config, args: args::Export) -> Result<(), CliError> {
    let engine = open_to_read(config).await?;
    search::expect_sources(&*engine, config, args.source.as_slice()).await?;
    if let Some(folder) = &args.out {
        fs::create_dir_all(folder).map_err(|error| CliError::at(folder, error))?;
    }
    let mut list = ListWriter::new(args.to);
    let mut file_names = HashSet::new();
    let mut count = 0;
    for_each_entry(&*engine, args.source, |entry| {
        count += 1;
        let Some(folder) = &args.out else {
            return Ok(emit(args.to, &list.push(&entry.record, entry.original.as_ref()))?);
        };
        // Some file systems ignore case.
        let stem = Some(naming::sanitize(&entry.record.identifier)).filter(|stem| !stem.is_empty());
        let stem = naming::first_unused(stem.as_deref().unwrap_or("record"), |stem| {
            file_names.insert(stem.to_lowercase())
        });
        let path = folder.join(format!("{stem}.{}", args.to.extension()));
        let mut single = ListWriter::new(args.to);
        let text = single.push(&entry.record, entry.original.as_ref()) + &single.finish();
        fs::write(&path, text).map_err(|error| CliError::at(&path, error))
    })
    .await?;
    if args.out.is_none() {
        emit(args.to, &list.finish())?;
    }
    note(format_args!("Exported {}.", counted(count, "record")));
    Ok(())
}

/// Visits every record that is served, or those of one source.
pub(super) async fn for_each_entry(
    catalog: &dyn Catalog,
    source: Option<String>,
    mut visit: impl FnMut(Entry) -> Result<(), CliError>,
) -> Result<(), CliError> {
    let mut query = ChangeQuery::after(0, RECORD_BATCH_SIZE);
    query.source = source;
    loop {
        let changes = catalog.changes(query.clone()).await?;
        let Some(last) = changes.last() else { return Ok(()) };
        query.after = last.sequence;
        changes.into_iter().filter_map(|change| change.entry).try_for_each(&mut visit)?;
    }
}
