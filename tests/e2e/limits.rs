//! A search ends when its time is up or its client has gone, even in the middle of one record.

use isobroker::model::uri::encode_component;

use crate::support::csw_source::CswSource;
use crate::support::records::{Sample, sample};
use crate::support::{Broker, Mock, Server, assert_has};

/// With [`costly_like`] it takes some 10^10 steps, and no index can rule it out.
fn large_record() -> Sample {
    Sample { title: format!("b {}", "a ".repeat(1_000_000)), ..sample(1) }
}

fn costly_like(property: &str) -> String {
    let constraint = encode_component(&format!("{property} LIKE '%{}b%'", "_".repeat(30_000))).to_string();
    format!(
        "/csw?service=CSW&version=2.0.2&request=GetRecords&typeNames=csw:Record&resultType=results\
         &constraintLanguage=CQL_TEXT&constraint_language_version=1.1.0&constraint={constraint}"
    )
}

fn serving_locally(search_seconds: u32) -> (Broker, Server) {
    let broker = Broker::with_source("1.xml", &format!("[limits]\nsearch_seconds = {search_seconds}"));
    broker.write("1.xml", large_record().iso());
    broker.harvest();
    let server = broker.serve(&[]);
    (broker, server)
}

#[test]
fn search_seconds_stops_a_like_in_one_large_record() {
    let (_broker, server) = serving_locally(1);
    for property in ["AnyText", "Title"] {
        assert_has(&server.get(&costly_like(property)).body, "search_seconds (1)");
    }
}

/// A broker whose live source finds the large record whatever it is asked.
fn serving_live(search_seconds: u32) -> (Mock, Broker, Server) {
    let source = Mock::start(CswSource { records: vec![large_record()], ..CswSource::of(0) }.sound());
    let settings =
        format!("type = 'csw'\nmode = 'live'\ndeadline = '1h'\n[limits]\nsearch_seconds = {search_seconds}");
    let broker = Broker::with_source(&source.url("/"), &settings);
    let server = broker.serve(&[]);
    (source, broker, server)
}

fn costly_live_search() -> String {
    costly_like("Title") + "&distributedSearch=true"
}

#[test]
fn search_seconds_stops_the_check_of_live_results_and_the_source_is_not_blamed() {
    let (_source, _broker, server) = serving_live(1);
    // One more than it takes to have a failing source left alone.
    for _ in 0..4 {
        let reply = server.get(&costly_live_search()).body;
        assert_has(
            &reply,
            "The source main is missing: the search took longer than the limit search_seconds (1)",
        );
    }
}

#[cfg(target_os = "linux")]
fn assert_work_ends_with_the_client(server: &Server, target: &str) {
    use std::io::Write;

    use crate::support::wait_until;

    wait_until("the server is idle", || !server.is_computing());
    let mut client = std::net::TcpStream::connect(&server.address).unwrap();
    write!(client, "GET {target} HTTP/1.1\r\nHost: {}\r\n\r\n", server.address).unwrap();
    wait_until("the search is under way", || (0..4).all(|_| server.is_computing()));
    drop(client);
    wait_until("the search has stopped", || !server.is_computing());
}

#[cfg(target_os = "linux")]
#[test]
fn a_search_stops_when_its_client_has_gone() {
    let (_broker, server) = serving_locally(3600);
    assert_work_ends_with_the_client(&server, &costly_like("AnyText"));
    let (_source, _broker, server) = serving_live(3600);
    assert_work_ends_with_the_client(&server, &costly_live_search());
}
