//! DCAT catalogues as sources.

use serde_json::{Value, json};

use crate::support::records::{id, ids};
use crate::support::{Broker, Mock, Reply, Request};

fn datasets(numbers: impl IntoIterator<Item = usize>) -> Value {
    numbers.into_iter().map(|it| json!({ "identifier": id(it), "title": format!("Sample {it}") })).collect()
}

fn list(numbers: impl IntoIterator<Item = usize>) -> Reply {
    Reply::ok(datasets(numbers).to_string())
}

fn turtle(numbers: impl IntoIterator<Item = usize>, next: Option<&str>) -> String {
    let describe = |it| format!("<{}> a dcat:Dataset ; dct:title \"Sample {it}\" .\n", id(it));
    let next = next.map(|link| format!("; hydra:next <{link}>")).unwrap_or_default();
    format!(
        "@prefix dcat: <http://www.w3.org/ns/dcat#> .\n@prefix dct: <http://purl.org/dc/terms/> .\n\
         @prefix hydra: <http://www.w3.org/ns/hydra/core#> .\n<> a hydra:PartialCollectionView ; hydra:itemsPerPage 2 {next} .\n{}",
        numbers.into_iter().map(describe).collect::<String>()
    )
}

fn page(request: &Request) -> usize {
    request.parameter("page").map_or(1, |page| page.parse().unwrap())
}

/// Five datasets on three pages.
fn paged(request: &Request, past_the_end: Reply) -> Reply {
    match page(request) {
        1 => list(1..=2),
        2 => list(3..=4),
        3 => list([5]),
        _ => past_the_end,
    }
}

fn harvested(handler: impl FnMut(&Request) -> Reply + Send + 'static) -> (Mock, Broker) {
    let mock = Mock::start(handler);
    let broker = Broker::with_source(&mock.url("/catalog"), "type = 'dcat'");
    assert_eq!(broker.harvest(), "5 added");
    assert_eq!(broker.search(&[]), ids(1..=5));
    (mock, broker)
}

#[test]
fn every_shape_is_detected_and_harvested() {
    let element = |it| format!(r#"<d:Dataset r:about="{}"><t:title>Sample</t:title></d:Dataset>"#, id(it));
    let node =
        |it| json!({ "@id": id(it), "@type": "d:Dataset", "http://purl.org/dc/terms/title": "Sample" });
    for body in [
        datasets(1..=2).to_string(),
        json!({ "conformsTo": "https://project-open-data.cio.gov/v1.1/schema", "dataset": datasets(1..=2) })
            .to_string(),
        json!([{ "id": id(1), "title": "Sample" }, { "id": id(2), "title": "Sample" }]).to_string(),
        json!({ "@context": { "d": "http://www.w3.org/ns/dcat#" }, "@graph": [node(1), node(2)] })
            .to_string(),
        turtle(1..=2, None),
        format!(
            r#"<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:d="http://www.w3.org/ns/dcat#"
            xmlns:t="http://purl.org/dc/terms/">{}{}</r:RDF>"#,
            element(1),
            element(2)
        ),
    ] {
        let mock = Mock::start(move |_| Reply::ok(body.clone()));
        let broker = Broker::new();
        broker.run(&["add", &mock.url("/catalog")]).exits(0).says("(dcat)");
        assert_eq!(broker.harvest(), "2 added");
        assert_eq!(broker.search(&["sample"]), ids(1..=2));
    }
}

#[test]
fn other_json_is_no_catalogue() {
    let mock = Mock::start(|_| Reply::ok(r#"{"error": "no such thing"}"#));
    let broker = Broker::new();
    broker.run(&["add", &mock.url("/catalog"), "--type", "dcat"]).exits(1);
    assert!(!broker.path("isobroker.toml").exists());
}

#[test]
fn pages_end_with_a_repeat_a_404_or_nothing() {
    for end in [list([5]), list(1..=2), Reply::status(404), list([]), Reply::ok("")] {
        let last = end.clone();
        let (mock, broker) = harvested(move |request| paged(request, last.clone()));
        assert_eq!(mock.parameters("page"), ["2", "3", "4"]);

        mock.answer(move |request| if page(request) == 2 { list([3]) } else { paged(request, end.clone()) });
        assert_eq!(broker.harvest(), "4 unchanged, 1 deleted");
    }
}

#[test]
fn hydra_links_are_followed() {
    let (mock, broker) = harvested(|request| match request.path() {
        "/catalog" => Reply::ok(turtle(1..=2, Some("second"))),
        "/second" => Reply::ok(turtle(3..=4, Some("third"))),
        _ => Reply::ok(turtle([5], None)),
    });
    assert_eq!(
        mock.requests().iter().map(Request::path).collect::<Vec<_>>(),
        ["/catalog", "/second", "/third"]
    );

    mock.answer(|request| match request.path() {
        "/catalog" => Reply::ok(turtle(1..=2, Some("second"))),
        _ => Reply::ok(turtle(3..=4, Some("catalog"))),
    });
    broker.run(&["harvest"]).exits(1).says("circle");
    assert_eq!(broker.search(&[]), ids(1..=5));
}

#[test]
fn modified_since_is_used_where_it_is_honoured() {
    let (mock, broker) = harvested(|_| list(1..=5));
    let today = jiff::Timestamp::now().to_string();
    mock.answer(move |request| match request.parameter("modified_since") {
        Some(since) if since > today => list([]),
        Some(_) => list([6]),
        None => list(2..=6),
    });
    assert_eq!(broker.harvest(), "1 added, 5 unchanged");
    assert_eq!(mock.parameters("modified_since").len(), mock.requests().len());
    assert_eq!(broker.search(&[]), ids(1..=6));

    broker.run(&["harvest", "--full"]).exits(0).says("1 deleted");
    assert_eq!(broker.search(&[]), ids(2..=6));
}

#[test]
fn deletions_are_seen_where_modified_since_is_ignored() {
    let (mock, broker) = harvested(|_| list(1..=5));
    mock.answer(|_| list(2..=6));
    assert_eq!(broker.harvest(), "1 added, 4 unchanged, 1 deleted");
}

#[test]
fn an_unchanged_file_is_not_fetched_again() {
    let (mock, broker) = harvested(|_| list(1..=5).header("ETag", "\"first\""));
    mock.answer(|request| match request.header("If-None-Match") {
        Some("\"first\"") => Reply::status(304),
        _ => Reply::status(500),
    });
    broker.harvest();
    assert_eq!(mock.requests().len(), 1);
    assert_eq!(broker.search(&[]), ids(1..=5));

    mock.answer(|_| list(1..=4).header("ETag", "\"second\""));
    assert_eq!(broker.harvest(), "4 unchanged, 1 deleted");
}

#[test]
fn a_failing_page_deletes_nothing() {
    let (mock, broker) = harvested(|request| paged(request, list([])));
    for fault in
        [Reply::status(500), Reply::status(403), Reply::ok("<html>Down</html>"), Reply::ok(r#"[{"id":"#)]
    {
        let shown = format!("{fault:?}");
        mock.answer(move |request| if page(request) == 3 { fault.clone() } else { paged(request, list([])) });
        let output = broker.run(&["harvest"]);
        assert_eq!(broker.search(&[]), ids(1..=5), "{shown}");
        output.exits(1).says("page=3");
    }
}

#[test]
fn a_broken_dataset_keeps_its_old_copy() {
    let (mock, broker) = harvested(|_| list(1..=5));
    mock.answer(|_| Reply::ok(datasets(1..=5).to_string().replace("\"Sample 3\"", "Sample")));
    assert_eq!(broker.run(&["harvest"]).counts(), "4 unchanged, 1 failed");
    assert_eq!(broker.search(&["sample"]), ids(1..=5));
    broker.run(&["status"]).says("not valid JSON");
}

#[test]
fn a_dataset_that_broken_turtle_cuts_short_keeps_its_old_copy() {
    let (mock, broker) = harvested(|_| Reply::ok(turtle(1..=5, None)));
    let broken =
        turtle(1..=5, None).replace("dct:title \"Sample 3\"", "dct:issued \"2020\" ; x:title \"Sample 3\"");
    mock.answer(move |_| Reply::ok(broken.clone()));
    broker.run(&["harvest"]).says("0 updated").says("rejected urn:sample:03");
    assert_eq!(broker.search(&["sample"]), ids(1..=5));
    broker.run(&["status"]).says("not valid Turtle");
}
