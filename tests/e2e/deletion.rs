//! A record is deleted only on evidence. `tests/interop/simulation` tries the same on random schedules.

use serde_json::Value;

use crate::support::csw_source::{CswSource, Page};
use crate::support::oai_source::{self, OaiSource};
use crate::support::records::{id, ids, sample};
use crate::support::sites::{self, MAINTENANCE};
use crate::support::{Broker, Mock, Reply, Request, assert_has};

/// Answers a request, given the numbers of the records that are upstream.
type Site = fn(&[usize], &Request) -> Reply;

const ALL: [usize; 10] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];

fn without(gone: &[usize]) -> Vec<usize> {
    ALL.into_iter().filter(|number| !gone.contains(number)).collect()
}

fn csw(numbers: &[usize], request: &Request) -> Reply {
    CswSource { records: numbers.iter().copied().map(sample).collect(), ..CswSource::of(0) }.sound()(request)
}

/// It hides its deletions, and states no size of its lists.
fn oai(numbers: &[usize], request: &Request) -> Reply {
    let records = numbers.iter().copied().map(sample).collect();
    let source = OaiSource { records, deleted_record: "no", ..OaiSource::of(0) };
    source.spoilt(|_, xml| Reply::ok(xml.replace("completeListSize", "other")))(request)
}

fn bibliography(numbers: &[usize]) -> String {
    numbers
        .iter()
        .map(|number| format!("@misc{{{},\n title = {{Sample {number}}}\n}}\n", id(*number)))
        .collect()
}

fn bib(numbers: &[usize], _: &Request) -> Reply {
    Reply::ok(bibliography(numbers))
}

const CSW: (&str, &str, Site) = ("csw", "/csw", csw);
const OAI: (&str, &str, Site) = ("oai-pmh", "/oai", oai);
const OGC: (&str, &str, Site) = ("ogc-records", "/items", sites::items);
const DCAT: (&str, &str, Site) = ("dcat", "/data.json", sites::data_json);
const FOLDER: (&str, &str, Site) = ("waf", "/waf/", sites::folder);
const BIB: (&str, &str, Site) = ("bibtex", "/all.bib", bib);

fn harvested((kind, path, site): (&str, &str, Site), settings: &str) -> (Mock, Broker) {
    let mock = Mock::start(move |request| site(&ALL, request));
    let broker = Broker::with_source(
        &mock.url(path),
        &format!("type = '{kind}'\npage_size = 4\nattempts = 1\n{settings}"),
    );
    assert_eq!(broker.harvest(), "10 added");
    (mock, broker)
}

fn missing(broker: &Broker) -> Value {
    broker.status()["sources"][0]["missing"].clone()
}

#[test]
fn an_ordinary_deletion_arrives_in_one_run_and_a_quiet_run_lists_once() {
    for protocol @ (kind, _, site) in [CSW, OAI, OGC, DCAT, FOLDER, BIB] {
        let (mock, broker) = harvested(protocol, "");
        mock.answer(move |request| site(&without(&[3]), request));
        assert_eq!(broker.harvest(), "9 unchanged, 1 deleted", "{kind}");
        mock.answer(move |request| site(&without(&[3]), request));
        assert_eq!(broker.harvest(), "9 unchanged", "{kind}");
        let mut targets: Vec<_> = mock.requests().into_iter().map(|request| request.target).collect();
        targets.sort();
        assert!(targets.windows(2).all(|pair| pair[0] != pair[1]), "{kind}: {targets:?}");
    }
}

#[test]
fn a_deletion_between_two_pages_costs_no_live_record() {
    for protocol @ (kind, _, site) in [OAI, OGC, DCAT] {
        let (mock, broker) = harvested(protocol, "");
        let mut upstream = ALL.to_vec();
        mock.answer(move |request| {
            if oai_source::offset(request) > 0
                || sites::offset(request) > 0
                || sites::page_number(request) > 1
            {
                upstream = without(&[1]);
            }
            site(&upstream, request)
        });
        broker.harvest();
        assert_eq!(broker.search(&[]), ids(2..=10), "{kind}");
    }
}

#[test]
fn a_full_run_refuses_the_faults_that_an_ordinary_run_refuses() {
    type Fault = fn(&Request) -> Option<Reply>;
    let faults: [(_, Fault); 4] = [
        (FOLDER, |request| request.path().starts_with("/waf/sub/").then(|| Reply::ok(MAINTENANCE))),
        (FOLDER, |_| Some(Reply::ok(MAINTENANCE))),
        (DCAT, |request| (sites::page_number(request) == 2).then(|| Reply::status(403))),
        (CSW, |request| request.parameter("outputSchema")?.ends_with("gmd").then(|| Reply::status(500))),
    ];
    for (protocol @ (kind, _, site), fault) in faults {
        let (mock, broker) = harvested(protocol, "full_every = '1ms'");
        let before = broker.run(&["export", "--to", "geojson"]).stdout;
        mock.answer(move |request| fault(request).unwrap_or_else(|| site(&ALL, request)));
        for _ in 0..2 {
            broker.run(&["harvest", "--allow-shrink"]).exits(1).says("0 deleted");
        }
        assert_eq!(broker.run(&["export", "--to", "geojson"]).stdout, before, "{kind}");
    }
}

#[test]
fn no_records_match_in_answer_to_a_token_deletes_nothing() {
    let (mock, broker) = harvested(OAI, "");
    mock.answer(|request| match oai_source::offset(request) {
        8 => Reply::ok(oai_source::error("noRecordsMatch")),
        _ => oai(&ALL, request),
    });
    broker.run(&["harvest", "--full"]).exits(0).says("0 deleted").says("noRecordsMatch");
    assert_eq!(broker.search(&[]), ids(ALL));
}

#[test]
fn a_file_that_is_cut_short_deletes_nothing() {
    let (mock, broker) = harvested(BIB, "");
    let mut lengths = [8].into_iter();
    mock.answer(move |request| bib(&ALL[..lengths.next().unwrap_or(10)], request));
    assert_eq!(broker.harvest(), "10 unchanged");
    mock.answer(|_| Reply::ok(bibliography(&ALL).split("Sample 9").next().unwrap()));
    broker.run(&["harvest"]).says("0 deleted").says("rejected");
    assert_eq!(broker.search(&[]), ids(ALL));
}

#[test]
fn a_folder_listing_that_is_always_cut_short_deletes_nothing() {
    let (mock, broker) = harvested(FOLDER, "");
    mock.answer(|request| match request.path() {
        "/waf/sub/" => Reply::ok(sites::index(["7.xml".to_owned()]).replace("</body></html>", "")),
        _ => sites::folder(&ALL, request),
    });
    broker.run(&["harvest"]).says("0 deleted").says("may be cut short");
    assert_eq!(broker.search(&[]), ids(ALL));
}

#[test]
fn gone_is_not_believed_from_a_source_that_finds_nothing() {
    let (mock, broker) = harvested(OGC, "");
    let mut first_pages = 0;
    mock.answer(move |request| {
        first_pages += usize::from(request.parameter("limit").is_some());
        match request.path() {
            "/items" => sites::items(&without(if first_pages == 1 { &[5] } else { &[] }), request),
            _ => Reply::status(404),
        }
    });
    assert_eq!(broker.harvest(), "10 unchanged");
}

#[test]
fn a_record_that_can_be_fetched_and_is_not_listed_twice_is_deleted() {
    let (mock, broker) = harvested(FOLDER, "");
    mock.answer(|request| {
        sites::folder(&without(if request.path() == "/waf/" { &[2] } else { &[] }), request)
    });
    assert_eq!(broker.harvest(), "9 unchanged, 1 deleted");
    assert_eq!(mock.requests().iter().filter(|request| request.path() == "/waf/").count(), 2);
}

#[test]
fn a_total_that_is_always_too_high_blocks_no_deletion() {
    let (mock, broker) = harvested(CSW, "");
    let source = CswSource { records: without(&[4]).into_iter().map(sample).collect(), ..CswSource::of(0) };
    mock.answer(source.spoilt(|page| Page { matched: Some(10), ..page }.reply()));
    broker.run(&["harvest"]).exits(0).says("1 deleted").says("matches 10 records and gave 9");
    assert!(!broker.run(&["status"]).stdout.contains("up to date"));
}

#[test]
fn a_broken_subfolder_blocks_no_deletion_elsewhere_and_its_records_show_as_missing() {
    let (mock, broker) = harvested(FOLDER, "");
    mock.answer(|request| {
        if request.path().starts_with("/waf/sub/") {
            Reply::status(404)
        } else {
            sites::folder(&without(&[2]), request)
        }
    });
    broker.run(&["harvest"]).exits(1).says("1 deleted").says("4 records missing but unconfirmed");
    assert_eq!(broker.search(&[]), ids(without(&[2])));
    assert_eq!(missing(&broker)["records"][0]["item"], "sub/10.xml");
    let status = broker.run(&["status"]).says(&format!("{} (sub/7.xml), since", id(7)));
    assert!(!status.stdout.contains("up to date"));

    let server = broker.serve(&[]);
    assert_has(&server.get("/sources/main").body, "Missing but unconfirmed (4)");
    crate::support::wait_until("the gauge is set", || {
        let metrics = server.get("/metrics").body;
        metrics.lines().any(|line| line.starts_with("isobroker_source_missing") && line.ends_with(" 4"))
    });
    server.terminate();
    mock.answer(|request| sites::folder(&without(&[2]), request));
    assert_eq!(broker.harvest(), "9 unchanged");
    assert_eq!(missing(&broker)["count"], 0);
}

#[test]
fn a_source_that_never_holds_still_settles_over_several_runs() {
    let (mock, broker) = harvested(BIB, "");
    // Each reading lacks record 10, and another one by turns.
    let mut skipped = (1..=9).cycle();
    mock.answer(move |request| bib(&without(&[10, skipped.next().unwrap()]), request));
    broker.run(&["harvest"]).exits(0).says("0 deleted");
    assert_eq!(missing(&broker)["records"][0]["identifier"], id(10));
    broker.run(&["harvest"]).exits(0).says("1 deleted");
    assert_eq!(broker.search(&[]), ids(1..=9));
}

#[test]
fn the_shrink_guard_also_stops_deletions_that_lookups_confirm() {
    let (mock, broker) = harvested(CSW, "");
    let source = CswSource::of(3).spoilt(|page| Page { matched: Some(10), ..page }.reply());
    mock.answer(source);
    broker.run(&["harvest"]).exits(1).says("0 deleted").says("--allow-shrink");
    broker.run(&["harvest", "--allow-shrink"]).says("7 deleted");
}

#[test]
fn a_folder_that_asks_for_a_pause_is_left_alone_and_the_run_fails() {
    let mock = Mock::start(|request| match request.path() {
        "/waf/" => Reply::ok(sites::index((1..=200).map(|number| format!("{number}.xml")))),
        _ => Reply::status(429).header("Retry-After", "3600"),
    });
    Broker::with_source(&mock.url("/waf/"), "type = 'waf'").run(&["harvest"]).exits(1).says("HTTP 429");
    assert!(mock.requests().len() < 20, "{} requests", mock.requests().len());
}

#[test]
fn a_folder_whose_files_mostly_fail_is_a_failed_run() {
    let (mock, broker) = harvested(FOLDER, "");
    mock.answer(|request| {
        if request.path().ends_with('/') { sites::folder(&ALL, request) } else { Reply::status(500) }
    });
    broker.run(&["harvest"]).exits(1).says("most of its files cannot be fetched");
    assert_eq!(broker.search(&[]), ids(ALL));
}

#[test]
fn a_maintenance_page_with_links_does_not_pass_for_a_listing() {
    for link in ["index.html", "status.xml", "../"] {
        let (mock, broker) = harvested(FOLDER, "");
        mock.answer(move |request| {
            if request.path().starts_with("/waf/sub/") {
                Reply::ok(format!(
                    "<html><body>Down for maintenance. <a href=\"{link}\">More</a></body></html>"
                ))
            } else {
                sites::folder(&ALL, request)
            }
        });
        broker.run(&["harvest", "--allow-shrink"]).exits(1).says("is now another page");
        assert_eq!(broker.search(&[]), ids(1..=10), "{link}");
    }
}

#[test]
fn a_listed_file_is_gone_by_410_and_kept_with_a_warning_by_404() {
    let (mock, broker) = harvested(FOLDER, "");
    let first_file =
        mock.requests().into_iter().find(|request| request.path().ends_with(".xml")).unwrap().target;
    let answer = |status| {
        let file = first_file.clone();
        mock.answer(move |request| {
            if request.target == file { Reply::status(status) } else { sites::folder(&ALL, request) }
        });
    };
    answer(404);
    broker.run(&["harvest"]).exits(0).says("0 deleted").says("is listed and answers 404");
    answer(410);
    broker.run(&["harvest"]).exits(0).says("1 deleted");
}

#[test]
fn only_a_new_fault_in_a_file_keeps_the_records_that_it_lacks() {
    let (mock, broker) = harvested(BIB, "");
    let serve = |numbers: Vec<usize>, end: &'static str| {
        mock.answer(move |_| Reply::ok(bibliography(&numbers) + end))
    };
    for end in ["@misc{cut, title = {Sam", "<br><b>Fatal error</b>: out of memory"] {
        serve(vec![1, 2, 3], end);
        assert_eq!(broker.harvest(), "3 unchanged, 1 failed");
        assert_eq!(missing(&broker)["count"], 7);
    }
    let draft = "@misc{draft, title = {Draft}";
    serve(ALL.to_vec(), draft);
    assert_eq!(broker.harvest(), "10 unchanged, 1 failed");
    serve(without(&[3]), draft);
    assert_eq!(broker.harvest(), "9 unchanged, 1 deleted, 1 failed");
}

#[test]
fn a_blank_last_page_is_not_the_end_of_a_catalogue() {
    let (mock, broker) = harvested(DCAT, "");
    let last = mock.requests().iter().map(sites::page_number).max().unwrap() - 1;
    let faults: [fn() -> Reply; 3] =
        [|| Reply::ok(""), || Reply::status(204), || Reply::ok(r#"{"dataset":[],"error":"timeout"}"#)];
    for fault in faults {
        mock.answer(move |request| {
            if sites::page_number(request) == last { fault() } else { sites::data_json(&ALL, request) }
        });
        broker.run(&["harvest", "--full"]).exits(1).says("this page had datasets");
    }
    assert_eq!(broker.search(&[]), ids(1..=10));
}
