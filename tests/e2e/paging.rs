//! Every record that a source holds arrives, or the run says that it has not.

use serde_json::{Value, json};

use crate::support::csw_source::CswSource;
use crate::support::oai_source::{self, OaiSource};
use crate::support::records::{id, ids, sample};
use crate::support::{Broker, Mock, Reply, Request, assert_has, sites};

const ALL: [usize; 10] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];

fn with_links(offset: usize, links: fn(usize) -> Value) -> Reply {
    let mut page = sites::items_page(&ALL, offset);
    if page["links"] != json!([]) {
        page["links"] = links(offset + sites::PAGE_SIZE);
    }
    Reply::ok(page.to_string())
}

#[test]
fn every_kind_of_next_link_is_followed() {
    let kinds: [fn(&Request) -> Reply; 4] = [
        |request| {
            let body: Value = serde_json::from_str(&request.body).unwrap_or_default();
            with_links(
                body["offset"].as_u64().unwrap_or(0) as usize,
                |next| json!([{ "rel": "next", "href": "/items", "method": "POST", "body": { "offset": next } }]),
            )
        },
        |request| {
            with_links(
                sites::offset(request),
                |next| json!([{ "rel": "NEXT", "type": "text/html", "href": format!("?offset={next}") }]),
            )
        },
        |request| {
            with_links(
                sites::offset(request),
                |next| json!([{ "rel": ["[ogc-rel:next]"], "href": format!("?offset={next}") }]),
            )
        },
        |request| match sites::offset(request) {
            8 => with_links(8, |_| json!([])),
            offset => with_links(offset, |_| json!([]))
                .header("Link", &format!("</items?offset={}>; rel=\"next\"", offset + 4)),
        },
    ];
    for (number, kind) in kinds.into_iter().enumerate() {
        let mock = Mock::start(kind);
        assert_eq!(
            Broker::with_source(&mock.url("/items"), "type = 'ogc-records'").harvest(),
            "10 added",
            "kind {number}"
        );
    }
}

#[test]
fn a_next_link_that_cannot_be_followed_fails_the_run() {
    let mock = Mock::start(|_| with_links(0, |_| json!([{ "rel": "next", "href": "http://[" }])));
    Broker::with_source(&mock.url("/items"), "type = 'ogc-records'")
        .run(&["harvest"])
        .exits(1)
        .says("next page");
}

#[test]
fn a_folder_listing_may_have_pages_and_a_file_with_a_next_page_gives_a_warning() {
    let mock = Mock::start(|request| match (request.path(), request.parameter("p")) {
        ("/waf/", None) => Reply::ok(
            sites::index(["1.xml".to_owned()]).replace("<h1>", "<a rel=next href='?p=2'>More</a><h1>"),
        ),
        ("/waf/", Some(_)) => Reply::ok(sites::index(["page.json".to_owned()])),
        ("/waf/page.json", _) => Reply::ok(sites::items_page(&ALL[1..], 0).to_string()),
        _ => sites::folder(&ALL, request),
    });
    let broker = Broker::with_source(&mock.url("/waf/"), "type = 'waf'");
    broker.run(&["harvest"]).exits(0).says("5 added").says("page.json has a next page");
}

fn feed(count: usize, link: &str) -> Reply {
    let entries: String = (1..=count)
        .map(|it| format!("<entry><id>{}</id><title>Sample {it}</title></entry>", id(it)))
        .collect();
    Reply::ok(format!("<feed xmlns='http://www.w3.org/2005/Atom'>{link}{entries}</feed>"))
}

fn described_feed(request: &Request) -> Reply {
    match request.path() {
        "/feed" => feed(7, "<link rel='search' href='/description'/>"),
        "/description" => Reply::ok(
            "<OpenSearchDescription xmlns='http://a9.com/-/spec/opensearch/1.1/'>\
             <Url type='application/atom+xml' template='/all?q={searchTerms?}'/></OpenSearchDescription>",
        ),
        _ => feed(10, ""),
    }
}

#[test]
fn a_failing_opensearch_description_does_not_reduce_the_source_to_its_feed() {
    let mock = Mock::start(described_feed);
    let broker = Broker::with_source(&mock.url("/feed"), "type = 'opensearch'\nattempts = 1");
    assert_eq!(broker.harvest(), "10 added");
    for status in [503, 404] {
        mock.answer(move |request| {
            if request.path() == "/description" { Reply::status(status) } else { described_feed(request) }
        });
        broker.run(&["harvest"]).exits(1).says("0 deleted").says("only the feed was read");
    }
}

#[test]
fn datasets_that_a_catalogue_only_links_to_are_fetched_or_reported() {
    const PREFIXES: &str =
        "@prefix dcat: <http://www.w3.org/ns/dcat#> . @prefix dct: <http://purl.org/dc/terms/> .";
    let site = |request: &Request| match request.path() {
        "/catalog.ttl" => Reply::ok(format!(
            "{PREFIXES} <> a dcat:Catalog ; dcat:dataset <stops>, <https://example.org/d> ."
        )),
        _ => Reply::ok(format!("{PREFIXES} <stops> a dcat:Dataset ; dct:title \"Sample stops\" .")),
    };
    let mock = Mock::start(site);
    let broker = Broker::with_source(&mock.url("/catalog.ttl"), "type = 'dcat'");
    broker.run(&["harvest"]).exits(0).says("1 added").says("1 of its datasets are only listed");
    mock.answer(move |request| if request.path() == "/stops" { Reply::status(500) } else { site(request) });
    assert_eq!(broker.harvest(), "1 failed");
    assert_eq!(broker.search(&["stops"]), [mock.url("/stops")]);
}

/// Records 8 to 22 of 30 have no ISO form. The server fails on them, or else leaves them out.
fn partly_iso(gone: usize, fails: bool) -> impl FnMut(&Request) -> Reply + Send {
    move |request| {
        let mut source = CswSource::of(30);
        source.records.retain(|record| record.id != id(gone));
        let lacks_iso = |text: &str| (8..=22).any(|number| text.contains(&id(number)));
        let is_iso = request.parameter("outputSchema").is_some_and(|schema| schema.ends_with("gmd"));
        if is_iso && let Some(wanted) = request.parameter("id") {
            if fails && lacks_iso(&wanted) {
                return Reply::status(500);
            }
            source.records.retain(|record| !lacks_iso(&record.id));
        }
        source.spoilt(|mut page| {
            if is_iso && fails && lacks_iso(&page.records.concat()) {
                return Reply::status(500);
            }
            page.records.retain(|record| !is_iso || !lacks_iso(record));
            page.reply()
        })(request)
    }
}

#[test]
fn csw_records_without_an_iso_form_come_as_dublin_core() {
    for fails in [false, true] {
        let mock = Mock::start(partly_iso(0, fails));
        let broker = Broker::with_source(&mock.url("/csw"), "type = 'csw'\npage_size = 10");
        assert_eq!(broker.harvest(), "30 added");
        assert_eq!(broker.search(&["--bbox", "0,40,20,50"]), ids((1..=7).chain(23..=30)));
        mock.answer(partly_iso(3, fails));
        assert_eq!(broker.harvest(), "29 unchanged, 1 deleted");
    }
}

#[test]
fn a_constraint_in_a_csw_address_is_sent_in_the_request() {
    let mock = Mock::start(|_| Reply::status(500));
    mock.answer(CswSource { post_url: Some(mock.url("/csw")), ..CswSource::of(2) }.sound());
    let url = mock.url("/csw?constraintLanguage=CQL_TEXT&constraint=title%20like%20'R%26D%25'");
    Broker::with_source(&url, "type = 'csw'").harvest();
    let request = mock.requests().pop().unwrap();
    assert_eq!(request.target, "/csw");
    assert_has(&request.body, "<csw:CqlText>title like 'R&amp;D%'</csw:CqlText>");
}

fn with_iso(count: usize) -> OaiSource {
    OaiSource { lacking_iso: Some(Vec::new()), ..OaiSource::of(count) }
}

#[test]
fn an_empty_rich_oai_record_is_taken_as_dublin_core_unless_a_rich_one_is_held() {
    let emptied = || with_iso(3).spoilt(|_, xml| Reply::ok(xml.replace(&sample(2).iso(), "")));
    let mock = Mock::start(emptied());
    let broker = Broker::with_source(&mock.url("/oai"), "type = 'oai-pmh'");
    assert_eq!(broker.harvest(), "3 added");
    broker.run(&["status", "--warnings"]).says("it was taken as oai_dc");
    mock.answer(with_iso(3).sound());
    broker.run(&["harvest", "--full"]).says("1 updated");
    mock.answer(emptied());
    assert_eq!(broker.run(&["harvest", "--full"]).counts(), "2 unchanged, 1 failed");
}

#[test]
fn a_refused_oai_format_gives_way_to_dublin_core_only_while_no_rich_record_is_held() {
    let refusing = || {
        with_iso(3).spoilt(|request, xml| match request.parameter("metadataPrefix").as_deref() {
            Some("rich") => Reply::ok(oai_source::error("cannotDisseminateFormat")),
            _ => Reply::ok(xml),
        })
    };
    let mock = Mock::start(refusing());
    let broker = Broker::with_source(&mock.url("/oai"), "type = 'oai-pmh'");
    broker.run(&["harvest"]).exits(0).says("3 added").says("offers rich and fails on it");
    mock.answer(with_iso(3).sound());
    assert_eq!(broker.harvest(), "3 updated");
    mock.answer(refusing());
    broker.run(&["harvest", "--full"]).exits(1).says("0 updated").says("set format = \"oai_dc\"");
}

#[test]
fn an_oai_record_that_is_indexed_late_arrives() {
    let mock = Mock::start(OaiSource::of(1).sound());
    let broker = Broker::with_source(&mock.url("/oai"), "type = 'oai-pmh'");
    broker.harvest();
    let mut source = OaiSource::of(2);
    "2021-01-02T02:00:00Z".clone_into(&mut source.records[1].modified);
    mock.answer(source.sound());
    assert_eq!(broker.harvest(), "1 added, 1 unchanged");
}

#[test]
fn a_script_warning_before_an_oai_reply_is_skipped() {
    let notice = "<br />\n<b>Notice</b>: Undefined index in <b>oai.php</b><br />\n<?xml version='1.0'?>";
    let mock = Mock::start(OaiSource::of(3).spoilt(move |_, xml| Reply::ok(format!("{notice}{xml}"))));
    let broker = Broker::new();
    broker.run(&["add", &mock.url("/repository")]).exits(0).says("(oai-pmh)");
    assert_eq!(broker.harvest(), "3 added");
}
