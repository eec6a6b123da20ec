//! What can be set for one source.

use crate::support::csw_source::CswSource;
use crate::support::oai_source::OaiSource;
use crate::support::records::{ids, sample, varied};
use crate::support::{Broker, Mock, Reply};

fn one_record() -> Mock {
    Mock::start(|_| Reply::ok(sample(1).iso()))
}

#[test]
fn secrets_come_from_variables_and_are_never_shown() {
    for (settings, header, value) in [
        ("token_env = 'SECRET'", "Authorization", "Bearer sample-secret"),
        ("username = 'user'\npassword_env = '$SECRET'", "Authorization", "Basic dXNlcjpzYW1wbGUtc2VjcmV0"),
        (
            "headers_env = { X-Api-Key = 'SECRET' }\nheaders = { User-Agent = 'other' }",
            "X-Api-Key",
            "sample-secret",
        ),
    ] {
        let source = one_record();
        let broker = Broker::with_source(&source.url("/1.xml"), settings);
        broker.run(&["harvest"]).exits(1).says("the variable SECRET is not set");
        assert!(source.requests().is_empty());
        let broker =
            broker.with_variable("SECRET", "sample-secret\n").with_variable("ISOBROKER_LOG", "debug");
        let shown = format!("{:?}{}", broker.run(&["harvest"]).exits(0), broker.status());
        assert!(!shown.contains("sample-secret"));
        assert!(source.requests().iter().all(|request| request.header(header) == Some(value)));
    }
}

#[test]
fn a_proxy_is_taken_from_the_source_or_from_the_environment() {
    let source = one_record();
    let proxy = one_record();
    let harvest = |settings: &str, in_environment: &str| {
        let broker = Broker::with_source(&source.url("/1.xml"), &format!("type = 'waf'\n{settings}"));
        broker.with_variable("HTTP_PROXY", in_environment).harvest();
        (source.requests().len(), proxy.requests().len())
    };
    assert_eq!(harvest(&format!("proxy = '{}'", proxy.url("")), ""), (0, 1));
    assert_eq!(harvest("", &proxy.url("")), (0, 2));
    assert_eq!(harvest("proxy = 'none'", &proxy.url("")), (1, 2));
    assert_eq!(proxy.requests()[0].target, source.url("/1.xml"));
}

#[test]
fn a_filter_decides_what_is_kept() {
    let broker = Broker::with_folder(&varied());
    broker.harvest();
    let config = broker.read("isobroker.toml");
    broker.configure(&format!("{config}filter = \"title LIKE '%ocean%'\""));
    assert_eq!(broker.harvest(), "2 unchanged, 1 deleted");
    broker.write("records/1.xml", varied()[0].iso().replace("glaciers", "oceans"));
    assert_eq!(broker.harvest(), "1 added, 2 unchanged");
    assert_eq!(broker.search(&[]), ids(1..=3));
    broker.configure(&format!("{config}filter = \"titel = 'a'\""));
    broker.run(&["harvest"]).exits(2).says("source `main`: `filter` cannot be used: `titel`");
}

#[test]
fn a_run_ends_at_its_deadline_and_the_next_goes_on_from_there() {
    let stalling = |request: &crate::support::Request, xml| match crate::support::oai_source::offset(request)
    {
        4 => Reply::silence(),
        _ => Reply::ok(xml),
    };
    let mock = Mock::start(OaiSource::of(6).spoilt(stalling));
    let broker = Broker::with_source(&mock.url("/oai"), "type = 'oai-pmh'\ntimeout = '1h'\ndeadline = '3s'");
    broker.run(&["harvest"]).exits(1).says("longer than its deadline of 3s").says("4 added");
    mock.answer(OaiSource::of(6).sound());
    assert_eq!(broker.harvest(), "2 added");
}

#[test]
fn a_periodic_full_listing_finds_what_was_deleted_in_silence() {
    let mock = Mock::start(OaiSource::of(5).sound());
    let broker = Broker::with_source(&mock.url("/oai"), "");
    broker.harvest();
    mock.answer(OaiSource::of(4).sound());
    assert_eq!(broker.harvest(), "5 unchanged");
    broker.configure(&(broker.read("isobroker.toml") + "full_every = '1ms'"));
    assert_eq!(broker.harvest(), "4 unchanged, 1 deleted");
}

#[test]
fn quirks_overrule_what_a_server_declares() {
    let mock = Mock::start(|_| Reply::status(500));
    let offering_post = || CswSource { post_url: Some(mock.url("/posted")), ..CswSource::of(2) }.sound();
    mock.answer(offering_post());
    Broker::with_source(&mock.url("/csw"), "method = 'GET'\nsorted = false").harvest();
    assert!(
        mock.requests()
            .iter()
            .all(|request| request.method == "GET" && request.parameter("sortBy").is_none())
    );
    mock.answer(offering_post());
    Broker::with_source(&mock.url("/csw"), "advertised_urls = false").harvest();
    assert!(mock.requests().iter().all(|request| request.path() == "/csw"));

    mock.answer(OaiSource::of(2).sound());
    let broker = Broker::with_source(&mock.url("/oai"), "granularity = 'day'");
    (0..2).for_each(|_| drop(broker.harvest()));
    assert_eq!(mock.parameters("from"), ["2020-12-31"]);
}

#[test]
fn requests_are_tried_as_often_and_spaced_as_far_as_is_set() {
    let times = std::sync::Arc::new(parking_lot::Mutex::new(Vec::new()));
    let noted = std::sync::Arc::clone(&times);
    let mock = Mock::start(move |_| {
        noted.lock().push(std::time::Instant::now());
        Reply::status(502)
    });
    let started = std::time::Instant::now();
    Broker::with_source(&mock.url("/1.xml"), "type = 'waf'\nattempts = 2\ndelay = '2s'")
        .run(&["harvest"])
        .exits(1);
    let times = times.lock();
    assert_eq!(times.len(), 2);
    assert!(times[1] - started >= std::time::Duration::from_secs(2));
}
