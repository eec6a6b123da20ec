//! Where the broker refuses to go, what it does not show, and its limits.

use crate::support::records::{CSW, GMD, sample, samples};
use crate::support::{Broker, Mock, Reply, assert_has};

#[test]
fn a_redirect_to_a_private_address_that_is_not_configured_is_refused() {
    let other = Mock::start(|_| Reply::ok(sample(1).iso()));
    for target in [other.url("/1.xml"), other.url("/1.xml").replace("127.0.0.1", "localhost")] {
        let source = Mock::start(move |_| Reply::redirect(&target));
        let broker = Broker::with_source(&source.url("/1.xml"), "type = 'waf'");
        broker.run(&["harvest"]).exits(1).says("private address that is not configured");
    }
    assert!(other.requests().is_empty());
}

#[test]
fn a_redirect_to_a_local_file_or_in_a_circle_is_refused() {
    let source = Mock::start(|request| Reply::redirect(&request.target));
    let broker = Broker::with_source(&source.url("/1.xml"), "type = 'waf'");
    broker.run(&["harvest"]).exits(1).says("redirects too often");

    broker.write("private.xml", sample(1).iso());
    let file = url::Url::from_file_path(broker.path("private.xml")).unwrap();
    source.answer(move |_| Reply::redirect(file.as_str()));
    broker.run(&["harvest"]).exits(1).says("local file");
}

#[test]
fn credentials_are_sent_and_never_shown() {
    let source = Mock::start(|_| Reply::ok(sample(1).iso()));
    let url = source.url("/1.xml?api_key=sample-secret").replace("://", "://user:sample-secret@");
    let broker = Broker::new();
    let mut outputs = vec![broker.run(&["add", &url]).exits(0), broker.run(&["harvest"]).exits(0)];
    for request in source.requests() {
        assert_eq!(request.header("Authorization"), Some("Basic dXNlcjpzYW1wbGUtc2VjcmV0"));
        assert_eq!(request.parameter("api_key").unwrap(), "sample-secret");
    }
    source.answer(|_| Reply::status(401));
    let server = broker.serve(&[]);
    outputs.push(broker.run(&["harvest"]).exits(1).says("HTTP 401"));
    let record = "/csw?service=CSW&version=2.0.2&request=GetRecordById&id=urn:sample:01&elementSetName=full";
    let routes =
        ["/", "/metrics", &format!("{record}&outputSchema={CSW}"), &format!("{record}&outputSchema={GMD}")];
    let pages = routes.map(|route| server.get(route).body);
    outputs.extend([server.terminate(), broker.run(&["status", "--json"]), broker.run(&["add", &url])]);
    let shown = format!("{outputs:?}{pages:?}");
    assert!(!shown.contains("sample-secret"), "{shown}");
}

#[test]
fn a_silent_source_ends_in_its_timeout() {
    let source = Mock::start(|_| Reply::silence());
    let broker = Broker::with_source(&source.url("/"), "type = 'csw'\ntimeout = '50ms'");
    broker.run(&["harvest"]).exits(1).says("timeout of 50ms");
}

#[test]
fn a_refusal_names_its_limit() {
    let source = Mock::start(|_| Reply::ok(sample(1).iso()));
    for (limit, value) in [("document_bytes", 100), ("record_bytes", 500), ("document_depth", 3)] {
        let broker =
            Broker::with_source(&source.url("/1.xml"), &format!("type = 'waf'\n[limits]\n{limit} = {value}"));
        broker.run(&["harvest"]).says("0 added").says(limit);
    }
    let broker = Broker::with_folder(&samples(1)).with_variable("ISOBROKER_LIMITS_REQUEST_BYTES", "100");
    let refusal = broker.serve(&[]).post_xml("/csw", &" ".repeat(200));
    assert_eq!(refusal.status, 413);
    assert_has(&refusal.body, "request_bytes");
}

#[test]
fn external_entities_are_not_fetched() {
    let other = Mock::start(|_| Reply::ok("fetched"));
    let broker = Broker::with_source("1.xml", "");
    let url = other.url("/entity");
    let record = sample(1).iso().replace("Sample 1", "Sample &outside;");
    broker.write(
        "1.xml",
        format!("<!DOCTYPE MD_Metadata SYSTEM '{url}' [<!ENTITY outside SYSTEM '{url}'>]>{record}"),
    );
    broker.harvest();
    assert!(other.requests().is_empty());
}
