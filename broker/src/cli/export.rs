use std::collections::HashSet;
use std::fs;

use isobroker_model::formats::ListWriter;
use isobroker_model::seams::{Catalog, ChangeQuery};

use super::terminal::{counted, emit, note};
use super::{CliError, args, naming, open_to_read, search};
use crate::config::Config;

const RECORDS_AT_A_TIME: usize = 200;

pub(super) async fn run(config: &Config, args: args::Export) -> Result<(), CliError> {
    let engine = open_to_read(config).await?;
    search::expect_sources(&engine, config, args.source.as_slice()).await?;
    args.out
        .iter()
        .try_for_each(|folder| fs::create_dir_all(folder).map_err(|error| CliError::at(folder, error)))?;
    let mut query = ChangeQuery::after(0, RECORDS_AT_A_TIME);
    query.source = args.source;
    let mut list = ListWriter::new(args.to);
    let mut file_names = HashSet::new();
    let mut count = 0;
    loop {
        let changes = engine.changes(query.clone()).await?;
        let Some(last) = changes.last() else { break };
        query.after = last.sequence;
        for entry in changes.into_iter().filter_map(|change| change.entry) {
            count += 1;
            let Some(folder) = &args.out else {
                emit(&list.push(&entry.record, entry.original.as_ref()))?;
                continue;
            };
            // Some file systems ignore case.
            let stem = Some(naming::plain(&entry.record.identifier)).filter(|stem| !stem.is_empty());
            let stem = naming::free(stem.as_deref().unwrap_or("record"), |stem| {
                file_names.insert(stem.to_lowercase())
            });
            let path = folder.join(format!("{stem}.{}", args.to.extension()));
            let mut single = ListWriter::new(args.to);
            let text = single.push(&entry.record, entry.original.as_ref()) + &single.finish();
            fs::write(&path, text).map_err(|error| CliError::at(&path, error))?;
        }
    }
    if args.out.is_none() {
        emit(&list.finish())?;
    }
    note(format_args!("Exported {}.", counted(count, "record")));
    Ok(())
}
