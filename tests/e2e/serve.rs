//! `serve`, and commands beside a running server.

use crate::support::records::{ids, sample, samples};
use crate::support::{Broker, Mock, Reply, assert_has, wait_until, xml};

#[test]
fn the_demo_is_served_at_once_and_leaves_nothing_behind() {
    let broker = Broker::new();
    let server = broker.serve(&["--demo"]);
    assert!(server.records() >= 6);
    for route in ["/", "/healthz", "/readyz", "/metrics", "/csw"] {
        assert_eq!(server.get(route).status, 200, "{route}");
    }
    assert_eq!(server.get("/missing").status, 404);
    server.terminate().exits(0).says("/csw");
    assert_eq!(std::fs::read_dir(broker.path("")).unwrap().count(), 0);
}

#[test]
fn bare_paths_and_urls_need_no_config() {
    let upstream = Broker::with_folder(&samples(3));
    let catalogue = upstream.serve(&[]);
    catalogue.wait_for_records(3);
    let file = Mock::start(|_| Reply::ok(sample(4).iso()));
    let broker = Broker::new();
    broker.write("maps/5.xml", sample(5).iso());
    let server = broker.serve(&["maps", &format!("http://{}/csw", catalogue.address), &file.url("/4.xml")]);
    server.wait_for_records(5);
    server.terminate().exits(0);
    assert_eq!(broker.search(&[]), ids(1..=5));
    assert!(!broker.path("isobroker.toml").exists());
}

#[cfg(unix)]
#[test]
fn sigterm_interrupts_a_harvest_and_stops_cleanly() {
    let mock = Mock::start(|_| Reply::silence());
    let broker = Broker::with_source(&mock.url("/"), "type = 'waf'\ntimeout = '1h'");
    let server = broker.serve(&[]);
    wait_until("the harvest has begun", || !mock.requests().is_empty());
    server.terminate().exits(0);
    assert_eq!(broker.status()["sources"][0]["runs"][0]["outcome"], "interrupted");
}

#[test]
fn links_come_from_a_base_url_with_a_path() {
    let broker = Broker::new();
    let server = broker.serve(&["--base-url", "https://catalogue.example.org/broker/"]);
    for route in ["/csw", "/broker/csw"] {
        let link = xml::attribute(&server.get(route).body, "Post", "href");
        assert_eq!(link, "https://catalogue.example.org/broker/csw");
    }
    assert_has(&server.get("/broker").body, "https://catalogue.example.org/broker/connect");
    assert_eq!(server.get("/brokercsw").status, 404);
}

#[test]
fn a_port_in_use_is_a_failure_that_names_the_remedy() {
    let first = Broker::new();
    let server = first.serve(&[]);
    Broker::new().run(&["serve", "--listen", &server.address]).exits(1).says("--listen");
}

#[test]
fn harvest_and_remove_hand_their_work_to_the_server() {
    let broker = Broker::with_folder(&samples(2));
    let server = broker.serve(&[]);
    // It waits for the server's own first run.
    broker.harvest();
    broker.write("records/3.xml", sample(3).iso());
    assert_eq!(broker.harvest(), "1 added, 2 unchanged");
    assert_eq!(server.records(), 3);
    assert_eq!(broker.search(&[]), ids(1..=3));
    broker.run(&["harvest", "mian"]).exits(2).says("did you mean `main`?");

    broker.run(&["remove", "main"]).exits(0).says("its 3 records");
    assert_eq!(server.records(), 0);
}

#[test]
fn the_request_of_a_killed_command_is_not_carried_out() {
    let broker = Broker::with_folder(&samples(2));
    broker.harvest();
    broker.write("data/requests/1-1.request", r#"{"remove":"main"}"#);
    let server = broker.serve(&[]);
    wait_until("the request is taken", || !broker.path("data/requests/1-1.request").exists());
    server.terminate().exits(0);
    assert_eq!(broker.search(&[]), ids(1..=2));
}

#[test]
fn remove_does_not_wait_for_a_stuck_harvest() {
    let mock = Mock::start(|_| Reply::silence());
    let broker = Broker::with_source(&mock.url("/"), "type = 'waf'\ntimeout = '1h'");
    let _server = broker.serve(&[]);
    wait_until("the harvest has begun", || !mock.requests().is_empty());
    broker.run(&["remove", "main"]).exits(0);
    assert_eq!(broker.status()["sources"], serde_json::json!([]));
}
