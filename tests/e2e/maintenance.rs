//! Backups, rebuilding, and upgrading.

use std::path::Path;

use serde_json::Value;

use crate::support::records::{sample, samples};
use crate::support::{Broker, assert_has, xml};

fn held(broker: &Broker) -> Vec<String> {
    broker.search(&[])
}

#[test]
fn a_backup_taken_while_serving_is_restored_whole() {
    let broker = Broker::with_folder(&samples(3));
    broker.harvest();
    let original = held(&broker);
    let server = broker.serve(&[]);
    let stamps = |server: &crate::support::Server| {
        xml::texts(&server.get("/oai?verb=ListIdentifiers&metadataPrefix=oai_dc").body, "datestamp")
    };
    let before = stamps(&server);
    broker.run(&["backup", "copy"]).exits(0);
    broker.run(&["restore", "copy"]).exits(1).says("in use");
    broker.run(&["remove", "main"]).exits(0);
    server.terminate();
    assert_eq!(held(&broker), [""; 0]);

    broker.run(&["restore", "copy"]).exits(0).says("before-restore-1");
    assert_eq!((held(&broker), original.len()), (original, 3));
    assert_eq!(stamps(&broker.serve(&[])), before);
    assert_eq!(broker.search(&["--data-dir", "data/before-restore-1"]), [""; 0]);
}

#[test]
fn nothing_is_replaced_by_a_damaged_backup_or_by_a_backup() {
    let broker = Broker::with_folder(&samples(2));
    broker.harvest();
    broker.run(&["backup", "data"]).exits(1).says("it is a data folder");
    broker.run(&["restore", "nowhere"]).exits(1).says("it holds no backup");
    broker.run(&["backup", "copy"]).exits(0);
    let whole = std::fs::read(broker.path("copy/catalogue.sqlite")).unwrap();
    broker.write("copy/catalogue.sqlite", &whole[..whole.len() / 2]);
    broker.run(&["restore", "copy"]).exits(1).says("catalogue.sqlite");
    assert_eq!(held(&broker).len(), 2);
}

#[test]
fn reindex_makes_the_index_again() {
    let broker = Broker::with_folder(&samples(3));
    broker.run(&["reindex"]).exits(1).says("no catalogue");
    broker.harvest();
    let before = held(&broker);
    broker.write("data/index/stray", "");
    broker.run(&["reindex"]).exits(0);
    assert!(!broker.path("data/index/stray").exists());
    assert_eq!(held(&broker), before);
}

/// `tools/keep_data.py` keeps a folder of a new format. That of format 1 is that of 2, less its added column.
#[test]
fn a_kept_data_folder_of_each_format_opens_whole() {
    let today = Broker::with_folder(&samples(1));
    today.harvest();
    // SQLite keeps the format's number here in the file's header.
    let header = std::fs::read(today.path("data/catalogue.sqlite")).unwrap();
    for format in 1..=u32::from_be_bytes(header[60..64].try_into().unwrap()) {
        let kept = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../tests/data/format-{format}"));
        let read = |name: &str| {
            std::fs::read(kept.join(name)).unwrap_or_else(|_| panic!("keep a folder of format {format}"))
        };
        let expected: Value = serde_json::from_slice(&read("expected.json")).unwrap();
        let broker = Broker::new();
        broker.write("data/catalogue.sqlite", read("catalogue.sqlite"));
        let source = &broker.status()["sources"][0];
        for (key, value) in expected["source"].as_object().unwrap() {
            assert_eq!(&source[key], value, "format {format}: {key}");
        }
        let server = broker.serve(&[]);
        assert_eq!(server.records(), expected["originals"].as_object().unwrap().len());
        for (identifier, original) in expected["originals"].as_object().unwrap() {
            let item = format!("/csw?service=CSW&version=2.0.2&request=GetRepositoryItem&id={identifier}");
            assert_has(&server.get(&item).body, original.as_str().unwrap());
        }
        assert_eq!(
            server.get(&format!("/resource/item/{}", expected["deleted"].as_str().unwrap())).status,
            410
        );
        server.terminate().exits(0);
        broker.configure("source = [{ name = 'more', url = '9.xml' }]");
        broker.write("9.xml", sample(9).iso());
        assert_eq!(broker.harvest(), "1 added");
    }
}
