//! Backups, rebuilding, and being killed.

use std::time::Duration;

use crate::support::records::{ids, sample, samples};
use crate::support::{Broker, xml};

fn held(broker: &Broker) -> Vec<String> {
    broker.search(&[])
}

#[test]
fn a_backup_taken_while_serving_is_restored_whole() {
    let broker = Broker::with_folder(&samples(3));
    broker.harvest();
    let (original, server) = (held(&broker), broker.serve(&[]));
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

#[test]
fn after_a_kill_store_and_index_agree_and_the_next_harvest_is_whole() {
    const RECORDS: usize = 150;
    let mut chance = fastrand::Rng::with_seed(8);
    let broker = Broker::with_source("records", "");
    for round in 0..5 {
        for mut record in (1..=RECORDS).map(sample) {
            record.title = format!("Round{round}");
            broker.write(&format!("records/{}.xml", record.id.replace(':', "-")), record.iso());
        }
        let harvest = broker.start(&["harvest"]);
        std::thread::sleep(Duration::from_millis(chance.u64(50..900)));
        drop(harvest);
        let stored = broker.run(&["export", "--to", "bibtex"]).stdout.matches("title = ").count();
        let indexed = broker.run(&["search", "--limit", "1000"]).stdout.matches("urn:sample:").count();
        assert_eq!(stored, indexed, "round {round}");
        broker.harvest();
        let (mut found, mut expected) = (broker.search(&[&format!("Round{round}")]), ids(1..=RECORDS));
        [&mut found, &mut expected].into_iter().for_each(|list| list.sort());
        assert_eq!(found, expected, "round {round}");
    }
}
