//! The harvest driver: what is added, kept and deleted.

use crate::support::Broker;
use crate::support::records::{ids, sample, samples, search_results};

#[test]
fn edits_deletions_returns_and_renames_arrive() {
    let broker = Broker::with_folder(&samples(4));
    assert_eq!(broker.harvest(), "4 added");
    assert_eq!(broker.harvest(), "4 unchanged");

    broker.write("records/1.xml", sample(1).edited().iso());
    broker.delete("records/2.xml");
    assert_eq!(broker.harvest(), "1 updated, 2 unchanged, 1 deleted");
    assert_eq!(broker.search(&["revised"]), ids([1]));
    assert_eq!(broker.search(&[]), ids([1, 3, 4]));

    broker.write("records/2.xml", sample(2).iso());
    broker.delete("records/3.xml");
    broker.write("records/moved/three.xml", sample(3).iso());
    assert_eq!(broker.harvest(), "1 added, 3 unchanged");
    assert_eq!(broker.search(&[]), ids(1..=4));
    assert_eq!(broker.run(&["harvest", "--full"]).exits(0).counts(), "4 unchanged");
    assert_eq!(broker.status()["clashes"], serde_json::json!([]));
}

#[test]
fn under_sixty_percent_nothing_is_deleted_until_allowed() {
    let broker = Broker::with_folder(&samples(5));
    broker.harvest();
    (3..=5).for_each(|number| broker.delete(&format!("records/{number}.xml")));
    broker.run(&["harvest"]).exits(1).says("only 2 of the 5").says("--allow-shrink");
    assert_eq!(broker.search(&[]), ids(1..=5));
    assert_eq!(broker.run(&["harvest", "--allow-shrink"]).exits(0).counts(), "2 unchanged, 3 deleted");
}

#[test]
fn exactly_sixty_percent_is_enough() {
    let broker = Broker::with_folder(&samples(5));
    broker.harvest();
    (4..=5).for_each(|number| broker.delete(&format!("records/{number}.xml")));
    assert_eq!(broker.harvest(), "3 unchanged, 2 deleted");
}

#[test]
fn an_unreadable_file_keeps_its_old_copy() {
    let broker = Broker::with_folder(&samples(4));
    broker.harvest();
    broker.write("records/1.xml", &sample(1).edited().iso()[..500]);
    broker.write("records/2.xml", "");
    broker.write("records/3.xml", "<html><body>Not found</body></html>");
    assert_eq!(broker.harvest(), "1 unchanged, 3 failed");
    assert_eq!(broker.search(&[]), ids(1..=4));
    broker.run(&["status"]).exits(0).says("rejected 3.xml: it is a web page");

    broker.write("records/1.xml", sample(1).edited().iso());
    assert_eq!(broker.harvest(), "1 updated, 1 unchanged, 2 failed");
    assert_eq!(broker.status()["sources"][0]["rejected"].as_array().unwrap().len(), 2);
}

#[test]
fn a_file_of_many_records_loses_one_only_when_read_to_its_end() {
    let list = |count| search_results("", &samples(count).iter().map(|it| it.iso()).collect::<String>());
    let broker = Broker::with_source("all.xml", "");
    broker.write("all.xml", list(5));
    assert_eq!(broker.harvest(), "5 added");
    broker.write("all.xml", list(4).split("</csw:SearchResults>").next().unwrap());
    assert_eq!(broker.harvest(), "4 unchanged, 1 failed");
    broker.write("all.xml", list(4));
    assert_eq!(broker.harvest(), "4 unchanged, 1 deleted");
}

#[test]
fn a_folder_that_has_vanished_deletes_nothing() {
    let broker = Broker::with_folder(&samples(2));
    broker.harvest();
    std::fs::remove_dir_all(broker.path("records")).unwrap();
    broker.run(&["harvest", "--allow-shrink"]).exits(1).says("1 source failed");
    assert_eq!(broker.search(&[]), ids(1..=2));
}

#[cfg(unix)]
#[test]
fn a_dangling_link_to_a_subfolder_deletes_nothing() {
    let broker = Broker::with_folder(&samples(3));
    broker.write("mounted/4.xml", sample(4).iso());
    std::os::unix::fs::symlink(broker.path("mounted"), broker.path("records/release.v2")).unwrap();
    std::os::unix::fs::symlink("nowhere", broker.path("records/.lock")).unwrap();
    assert_eq!(broker.harvest(), "4 added");
    std::fs::remove_dir_all(broker.path("mounted")).unwrap();
    broker.run(&["harvest"]).exits(1).says("nothing was deleted").says("release.v2");
}

#[test]
fn of_two_sources_with_one_identifier_the_newest_is_served() {
    let broker = Broker::new();
    broker.configure("source = [{ name = 'new', url = 'new.xml' }, { name = 'old', url = 'old.xml' }]");
    broker.write("new.xml", sample(1).edited().iso());
    broker.write("old.xml", sample(1).iso());
    assert_eq!(broker.harvest(), "1 added; 1 added");
    assert_eq!(broker.search(&["revised"]), ids([1]));
    broker.run(&["status"]).says("clash: urn:sample:01 is served from new (new.xml), and also held from old");

    broker.run(&["remove", "new"]).exits(0);
    assert_eq!(broker.search(&["revised"]), ids([]));
    assert_eq!(broker.search(&[]), ids([1]));
}
