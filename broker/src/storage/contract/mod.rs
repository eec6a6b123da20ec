//! The contract of `Catalog` and `Store`, tested on both engines. `tests/interop/run` starts the cluster for it.

mod best_match;
mod plain_scan;
mod random;
mod reading;
mod writing;

use isobroker_model::formats::{Origin, Part, Parts};
use isobroker_model::query::{Filter, Query};
use isobroker_model::seams::{Outcome, Run, RunReport, SourceIdentity, Sweep, Write};
use isobroker_model::{Limits, Record};

use super::StorageEngine;

macro_rules! on_both_engines {
    ($($module:ident::$test:ident),* $(,)?) => {
        mod embedded {$(
            #[tokio::test]
            async fn $test() {
                let folder = tempfile::tempdir().unwrap();
                super::$module::$test(&crate::storage::embedded::Engine::open(folder.path(), Default::default()).unwrap()).await;
            }
        )*}

        mod cluster {$(
            #[tokio::test]
            #[ignore = "needs OpenSearch at ISOBROKER_TEST_CLUSTER"]
            async fn $test() {
                let cluster = crate::storage::opensearch::tests::empty().await;
                super::$module::$test(&cluster).await;
                crate::storage::opensearch::tests::delete(cluster).await;
            }
        )*}
    };
}

on_both_engines! {
    best_match::results_and_tiers_are_those_of_a_plain_scan,
    best_match::fields_rarity_and_phrases_decide_the_order,
    best_match::the_extent_that_fits_best_comes_first,
    plain_scan::every_answer_is_that_of_a_plain_scan,
    plain_scan::title_counts_above_keywords_above_abstract,
    reading::any_depth_can_be_paged_to,
    reading::a_scan_is_not_disturbed_by_later_changes,
    reading::one_match_of_each_group_of_duplicates_is_left,
    reading::a_filter_of_any_size_is_exact,
    reading::changes_come_in_order_and_by_source_and_time,
    writing::the_newest_copy_is_served_and_a_tombstone_follows_the_last,
    writing::a_run_resumes_from_its_checkpoint,
    writing::stamps_last_until_a_full_run_or_another_address,
    writing::a_rejected_record_keeps_its_copy,
    writing::missing_copies_are_named_and_deleted_one_by_one,
    writing::the_state_of_a_source_outlasts_a_failed_run,
}

/// The writes that store a record as an item of its own.
pub(crate) fn put(run: &Run, nth: usize, record: &Record) -> [Write; 2] {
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
    let item = record.identifier.clone();
    let reading = run.reading(nth as u32);
    [
        Write::Put { item: item.clone(), reading, mapped: Box::new(mapped) },
        Write::Finish { item, reading, whole: true, stamp: None },
    ]
}

pub(crate) fn identity(source: &str) -> SourceIdentity {
    SourceIdentity {
        name: source.to_owned(),
        location: String::new(),
        kind: String::new(),
        settings: String::new(),
    }
}

pub(crate) async fn begin_and_write(engine: &dyn StorageEngine, source: &str, records: &[Record]) -> Run {
    let run = engine.begin(&identity(source), false).await.unwrap();
    let writes = records.iter().enumerate().flat_map(|(nth, record)| put(&run, nth + 1, record)).collect();
    engine.write(&run, writes).await.unwrap();
    run
}

/// Runs a harvest that replaces the source's records with `records`.
pub(crate) async fn harvest(engine: &dyn StorageEngine, source: &str, records: &[Record]) {
    let run = begin_and_write(engine, source, records).await;
    engine.sweep(&run, Sweep::Unlisted).await.unwrap();
    finish(engine, &run, Outcome::Succeeded, None).await;
}

pub(crate) async fn finish(engine: &dyn StorageEngine, run: &Run, outcome: Outcome, cursor: Option<&str>) {
    let report = RunReport { outcome, finished: Some(jiff::Timestamp::now()), ..super::just_begun() };
    engine.finish(run, &report, cursor.map(str::to_owned)).await.unwrap();
}

pub(crate) fn titled(identifier: &str, title: &str) -> Record {
    let mut record = Record::default();
    record.identifier = identifier.to_owned();
    record.title = title.into();
    record
}

pub(crate) async fn titles(engine: &dyn StorageEngine, filter: Filter) -> Vec<String> {
    engine
        .search(Query::new(filter))
        .await
        .unwrap()
        .entries
        .iter()
        .map(|entry| entry.record.title.as_str().to_owned())
        .collect()
}
