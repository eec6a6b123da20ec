//! The engine against a plain list of records, and across crashes.

mod plain_scan;
mod random;
mod recovery;

use isobroker_model::formats::{Origin, Part, Parts};
use isobroker_model::query::{Filter, Query};
use isobroker_model::seams::{Catalog, Counts, Outcome, Run, RunReport, SourceIdentity, Store, Write};
use isobroker_model::{Limits, Record};

use super::Engine;

/// The writes that store a record as an item of its own.
fn put(run: &Run, nth: usize, record: &Record) -> [Write; 2] {
    // The original decides whether a record has changed.
    let digest = xxhash_rust::xxh3::xxh3_64(&serde_json::to_vec(record).unwrap());
    let title = record.title.as_str().replace(['-', '\0'], " ");
    let original = format!("<csw:Record><dc:title>original {digest}</dc:title><!--{title}--></csw:Record>");
    let Some(Ok(Part::Document(document))) =
        Parts::new(original.as_bytes(), Limits::default()).unwrap().next()
    else {
        panic!("no document");
    };
    let mut mapped = document.read(&Origin::new(&run.source, "")).unwrap();
    mapped.record = record.clone();
    let (item, reading) = (record.identifier.clone(), run.reading(nth as u32));
    [
        Write::Put { item: item.clone(), reading, mapped: Box::new(mapped) },
        Write::Finish { item, reading, whole: true, stamp: None },
    ]
}

async fn begin_and_write(engine: &Engine, source: &str, records: &[Record]) -> Run {
    let identity = SourceIdentity {
        name: source.to_owned(),
        location: String::new(),
        kind: String::new(),
        settings: String::new(),
    };
    let run = engine.begin(&identity, false).await.unwrap();
    let writes = records.iter().enumerate().flat_map(|(nth, record)| put(&run, nth + 1, record)).collect();
    engine.write(&run, writes).await.unwrap();
    run
}

/// Makes these the records of the source.
async fn harvest(engine: &Engine, source: &str, records: &[Record]) {
    let run = begin_and_write(engine, source, records).await;
    engine.sweep(&run, isobroker_model::seams::Sweep::Unlisted).await.unwrap();
    let now = jiff::Timestamp::now();
    let report = RunReport {
        outcome: Outcome::Succeeded,
        started: now,
        finished: Some(now),
        counts: Counts::default(),
        error: None,
    };
    engine.finish(&run, &report, None).await.unwrap();
}

fn titled(identifier: &str, title: &str) -> Record {
    let mut record = Record::default();
    (record.identifier, record.title) = (identifier.to_owned(), title.into());
    record
}

async fn titles(engine: &Engine, filter: Filter) -> Vec<String> {
    engine
        .search(Query::new(filter))
        .await
        .unwrap()
        .entries
        .iter()
        .map(|entry| entry.record.title.as_str().to_owned())
        .collect()
}
