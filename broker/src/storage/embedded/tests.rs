//! The embedded engine across crashes and upgrades.

use std::fs;
use std::path::Path;

use isobroker_model::Limits;
use isobroker_model::query::{Filter, Property};
use isobroker_model::seams::{Catalog, Outcome, Store};
use rusqlite::Connection;

use super::{Engine, EngineError};
use crate::storage::contract::{begin_and_write, harvest, titled, titles};

fn open(folder: &Path) -> Engine {
    Engine::open(folder, Limits::default()).unwrap()
}

fn sql(folder: &Path, statement: &str) {
    Connection::open(folder.join("catalogue.sqlite")).unwrap().execute_batch(statement).unwrap();
}

#[tokio::test]
async fn what_the_index_missed_in_a_crash_is_replayed() {
    let folder = tempfile::tempdir().unwrap();
    let engine = open(folder.path());
    harvest(&engine, "one", &[titled("a", "old")]).await;
    begin_and_write(&engine, "one", &[titled("a", "new"), titled("b", "added")]).await;
    drop(engine);

    let engine = open(folder.path());
    assert_eq!(titles(&engine, Filter::All).await, ["new", "added"]);
    assert_eq!(engine.sources().await.unwrap()[0].runs[0].outcome, Outcome::Interrupted);
}

#[tokio::test]
async fn a_lost_damaged_or_foreign_index_is_rebuilt() {
    let damages: [fn(&Path); 4] = [
        |folder| {
            let files = fs::read_dir(folder.join("index")).unwrap().map(|file| file.unwrap().path());
            for path in files.filter(|path| path.extension().is_some_and(|it| it == "fast")) {
                let mut bytes = fs::read(&path).unwrap();
                let middle = bytes.len() / 2;
                bytes[..middle].fill(7);
                fs::write(path, bytes).unwrap();
            }
        },
        |folder| fs::remove_dir_all(folder.join("index")).unwrap(),
        |folder| fs::write(folder.join("index/meta.json"), "{").unwrap(),
        |folder| sql(folder, "UPDATE settings SET value = 'another' WHERE name = 'catalogue'"),
    ];
    for damage in damages {
        let folder = tempfile::tempdir().unwrap();
        harvest(&open(folder.path()), "one", &[titled("a", "kept")]).await;
        damage(folder.path());
        assert_eq!(titles(&open(folder.path()), Filter::is(Property::Title, "kept")).await, ["kept"]);
    }
}

#[tokio::test]
async fn data_of_a_newer_format_is_refused_untouched() {
    let folder = tempfile::tempdir().unwrap();
    harvest(&open(folder.path()), "one", &[titled("a", "kept")]).await;
    sql(folder.path(), "PRAGMA user_version = 999");
    let before = fs::read(folder.path().join("catalogue.sqlite")).unwrap();
    assert!(matches!(
        Engine::open(folder.path(), Limits::default()),
        Err(EngineError::NewerFormat { found: 999, .. })
    ));
    assert_eq!(fs::read(folder.path().join("catalogue.sqlite")).unwrap(), before);
}

#[tokio::test]
async fn records_are_mapped_again_when_the_crosswalks_change() {
    let folder = tempfile::tempdir().unwrap();
    harvest(&open(folder.path()), "one", &[titled("a", "as an older crosswalk read it")]).await;
    sql(folder.path(), "UPDATE settings SET value = 0 WHERE name = 'crosswalk'");
    assert!(
        titles(&open(folder.path()), Filter::is(Property::Identifier, "a")).await[0].starts_with("original")
    );
}

#[tokio::test]
async fn a_replaced_record_gives_its_room_back() {
    let folder = tempfile::tempdir().unwrap();
    let engine = open(folder.path());
    for title in ["first", "second", "third"] {
        harvest(&engine, "one", &[titled("a", title)]).await;
    }
    let database = Connection::open(folder.path().join("catalogue.sqlite")).unwrap();
    assert_eq!(database.query_row("SELECT count(*) FROM bodies", [], |row| row.get::<_, u32>(0)).unwrap(), 1);
}

#[tokio::test]
async fn there_is_one_writer_and_any_number_of_readers() {
    let folder = tempfile::tempdir().unwrap();
    let writer = open(folder.path());
    harvest(&writer, "one", &[titled("a", "kept")]).await;
    assert!(matches!(Engine::open(folder.path(), Limits::default()), Err(EngineError::InUse(_))));
    assert_eq!(
        titles(&Engine::open_to_read(folder.path(), Limits::default()).unwrap(), Filter::All).await,
        ["kept"]
    );
}

#[tokio::test]
async fn records_read_the_same_with_and_without_a_dictionary() {
    let folder = tempfile::tempdir().unwrap();
    let mut records: Vec<_> =
        (0..500).map(|number| titled(&format!("{number:03}"), &format!("Title {number}"))).collect();
    // The original of this record is too large to share a frame with the record.
    records[400].title = "long ".repeat(20_000).into();
    let engine = Engine::open(folder.path(), Limits::default()).unwrap();
    harvest(&engine, "one", &records[..50]).await;
    harvest(&engine, "one", &records).await;
    engine.close().unwrap();
    let count = "SELECT count(*), count(dictionary), sum(length(original) > 0) FROM bodies";
    let counts = engine
        .0
        .readers
        .with(|database| Ok(database.query_row(count, [], |row| <(u32, u32, u32)>::try_from(row))?));
    assert_eq!(counts.unwrap(), (500, 450, 1));

    let reopened = Engine::open(folder.path(), Limits::default()).unwrap();
    let entries =
        reopened.get(records.iter().map(|record| record.identifier.clone()).collect()).await.unwrap();
    assert!(entries.iter().map(|entry| &entry.record).eq(&records));
    assert!(
        entries.iter().all(|entry| entry
            .original
            .as_ref()
            .unwrap()
            .as_str()
            .contains(entry.record.title.as_str()))
    );
}
