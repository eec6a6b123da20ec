//! Live sources.

use serde_json::Value;

use crate::support::csw_source::CswSource;
use crate::support::records::{Sample, id, ids, sample, samples, varied};
use crate::support::{Broker, Mock, Reply, Server, assert_has, wait_until, xml};

const CSW_SEARCH: &str =
    "/csw?service=CSW&version=2.0.2&request=GetRecords&typeNames=csw:Record&resultType=results";

fn serving(samples: &[Sample], more: &str) -> (Broker, Server) {
    let broker = Broker::with_folder(samples);
    broker.write("records/.keep", "");
    broker.configure(&(broker.read("isobroker.toml") + more));
    let server = broker.serve(&[]);
    server.wait_for_records(samples.len());
    (broker, server)
}

fn live(name: &str, url: &str, settings: &str) -> String {
    // A test machine may be very slow.
    let deadline = if settings.contains("deadline") { "" } else { "deadline = '60s'" };
    format!("[[source]]\nname = '{name}'\nurl = '{url}'\nmode = 'live'\n{settings}\n{deadline}\n")
}

fn at(server: &Server, path: &str) -> String {
    format!("http://{}{path}", server.address)
}

fn search(server: &Server, query: &str) -> (Vec<String>, Value) {
    let reply = server.get(&format!("/opensearch?format=geojson&{query}")).json();
    (
        reply["features"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["id"].as_str().unwrap().to_owned())
            .collect(),
        reply,
    )
}

#[test]
fn each_protocol_answers_as_the_source_itself_does() {
    let (_up, upstream) = serving(&varied(), "");
    for path in ["/csw", "/opensearch/description.xml", "/ogcapi"] {
        let (_own, server) = serving(&[], &live("far", &at(&upstream, path), ""));
        for query in [
            "",
            "q=glacier",
            "q=C%C3%B4te+ocean",
            "q=%22ocean+depth%22",
            "bbox=175,-15,-175,-12",
            "geometry=POLYGON((0+40,20+40,0+60,0+40))",
            "start=2009-06&end=2009-06",
            "sort=-title&count=2&startIndex=2",
        ] {
            let (found, reply) = search(&server, query);
            let (expected, own) = search(&upstream, query);
            assert!(!expected.is_empty());
            assert_eq!(
                (found, &reply["numberMatched"]),
                (expected, &own["numberMatched"]),
                "{path} {query}: {reply}"
            );
        }
        // A server that has shown nothing yet must ask for the record.
        let (_fresh, server) = serving(&[], &live("far", &at(&upstream, path), ""));
        let by_id = "/csw?service=CSW&version=2.0.2&request=GetRecordById&id=";
        for route in [by_id, "/page/item/", "/opensearch?uid=", "/ogcapi/collections/far/items/"] {
            assert_has(&server.get(&format!("{route}{}", id(2))).body, "Pacific ocean");
        }
        assert_eq!(server.get("/page/item/urn:sample:99").status, 404);
    }
}

#[test]
fn pages_are_in_one_order_and_have_each_record_once() {
    let of = |keep: fn(&usize) -> bool| (1..=99).filter(keep).map(sample).collect::<Vec<_>>();
    let many: Vec<_> = (100..=260).map(sample).collect();
    let (_a, thirds) = serving(&of(|it| it % 3 == 0), "");
    let (_b, large) = serving(&[of(|it| it % 2 == 1), many].concat(), "");
    let sources = live("thirds", &at(&thirds, "/ogcapi"), "") + &live("large", &at(&large, "/csw"), "");
    let (_own, server) = serving(&of(|it| it % 2 == 0), &sources);
    let mut all = ids(1..=260);
    all.sort();
    for query in ["", "sort=-title", "q=sample"] {
        let pages =
            (0..8).map(|page| search(&server, &format!("{query}&count=37&startIndex={}", page * 37 + 1)));
        let (pages, replies): (Vec<_>, Vec<_>) = pages.unzip();
        let mut paged = pages.concat();
        assert_eq!(paged, search(&server, &format!("{query}&count=1000")).0, "{query}");
        assert_eq!(replies[7]["numberMatched"], 260);
        if !query.is_empty() {
            paged.sort();
        }
        assert_eq!(paged, all, "{query}");
    }
    let titles = server.get("/opensearch?sort=-title&count=300").body;
    assert!(xml::texts(&titles, "title")[1..].is_sorted_by(|a, b| a >= b));
}

#[test]
fn a_failing_source_is_named_and_then_left_alone() {
    let silent = Mock::start(|_| Reply::silence());
    let rubbish = Mock::start(|_| Reply::ok("<a>--></b"));
    let failing = Mock::start(|_| Reply::status(500));
    let sound = Mock::start(CswSource::of(3).sound());
    let sources = [
        live("silent", &silent.url("/"), "type = 'opensearch'\ndeadline = '200ms'"),
        live("rubbish", &rubbish.url("/"), ""),
        live("failing", &failing.url("/?token=sample-secret"), "type = 'csw'"),
        live("sound", &sound.url("/"), "type = 'csw'"),
    ];
    let (_own, server) = serving(&[sample(9)], &sources.concat());
    let (found, reply) = search(&server, "");
    assert_eq!(found, ids([1, 2, 3, 9]));
    let reasons: Vec<_> = reply["liveSources"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["missing"].as_str().unwrap_or("none"))
        .collect();
    assert_eq!(
        (reasons[0], reasons[2], reasons[3]),
        ("no answer within its deadline of 200ms", "the server answers HTTP 500", "none")
    );

    let asked = sound.requests().len();
    let atom = server.get("/opensearch");
    let csw = server.get(&format!("{CSW_SEARCH}&distributedSearch=true"));
    assert_eq!(xml::attribute(&atom.body, "source", "name"), "silent");
    assert_has(&csw.body, "<!-- The source failing is missing: the server answers HTTP 500. -->");
    assert_has(csw.header("X-Missing-Sources").unwrap(), "rubbish; reason=");
    assert_eq!(xml::attribute(&csw.body, "SearchResults", "numberOfRecordsMatched"), "4");
    assert!(sound.requests().len() <= asked + 1);

    let asked = failing.requests().len();
    assert_has(&search(&server, "q=sample").1.to_string(), "after 3 failures in a row");
    assert_eq!(failing.requests().len(), asked);
    assert!(!server.get("/csw").body.contains("sample-secret"));
}

#[test]
fn what_a_source_cannot_evaluate_is_filtered_here_and_counted_as_an_estimate() {
    let records = (1..=400).map(|number| Sample {
        period: if number % 4 == 0 { ["2020", "2020"] } else { ["2001", "2001"] },
        ..sample(number)
    });
    let mock = Mock::start(CswSource { records: records.collect(), ..CswSource::of(0) }.sound());
    let (_own, server) =
        serving(&[], &(live("far", &mock.url("/csw"), "page_size = 40") + "[limits]\nlive_records = 200"));
    let reply = server.get("/opensearch?start=2019&count=5");
    assert_eq!(
        (reply.header("X-Total-Count"), reply.header("X-Total-Is-Estimate")),
        (Some("100"), Some("true"))
    );
    assert_eq!(xml::texts(&reply.body, "identifier"), ids([4, 8, 12, 16, 20]));
    assert_eq!(server.get("/opensearch").header("X-Total-Is-Estimate"), None);
    let (found, deep) = search(&server, "start=2019&startIndex=46");
    assert_eq!((found.len(), &deep["numberMatched"]), (5, &50.into()));
    assert_has(&deep.to_string(), "live_records");
}

#[test]
fn csw_distributes_only_when_asked_and_harvesting_interfaces_never() {
    let mock = Mock::start(CswSource::of(3).sound());
    let (broker, server) = serving(&[sample(9)], &live("far", &mock.url("/csw"), ""));
    let matched = |body: &str| xml::attribute(body, "SearchResults", "numberOfRecordsMatched");
    for query in ["", "&distributedSearch=TRUE&hopCount=1"] {
        assert_eq!(matched(&server.get(&format!("{CSW_SEARCH}{query}")).body), "1");
    }
    for route in [
        "/oai?verb=ListRecords&metadataPrefix=oai_dc",
        "/data.json",
        "/dump.nq",
        "/opensearch?live=false",
        "/opensearch?source=main",
    ] {
        assert_has(&server.get(route).body, "Sample 9");
    }
    assert!(mock.requests().is_empty());
    let request = "<GetRecords xmlns='http://www.opengis.net/cat/csw/2.0.2'><DistributedSearch hopCount='3'/><Query typeNames='Record'/></GetRecords>";
    assert_eq!(matched(&server.post_xml("/csw", request).body), "4");
    assert_eq!(mock.parameters("hopCount"), ["2"]);
    assert!(xml::texts(&server.get("/csw").body, "Constraint").contains(&mock.url("/csw")));
    assert_eq!(broker.harvest(), "1 unchanged");
    broker.run(&["harvest", "far"]).exits(2).says("live source");
    broker.run(&["status"]).says("asked live");
}

#[test]
fn brokers_in_a_circle_do_not_loop() {
    let brokers = [1, 2, 3].map(|number| serving(&[sample(number)], ""));
    for (at_index, path) in ["/csw", "/opensearch", "/ogcapi"].into_iter().enumerate() {
        let (broker, server) = &brokers[at_index];
        broker.configure(
            &(broker.read("isobroker.toml") + &live("next", &at(&brokers[(at_index + 1) % 3].1, path), "")),
        );
        wait_until("the source is there", || server.get("/csw").body.contains("FederatedCatalogues"));
    }
    for (_, server) in &brokers {
        let (found, reply) = search(server, "");
        assert_eq!((found, &reply["numberMatched"]), (ids(1..=3), &3.into()), "{reply}");
        assert_eq!(server.get("/page/item/urn:sample:99").status, 404);
    }
    // A harvest takes what a broker holds, and not what it could find.
    assert_eq!(Broker::with_source(&at(&brokers[0].1, "/ogcapi"), "").harvest(), "1 added");
}

#[test]
fn a_view_is_a_catalogue_of_its_own() {
    let far = Mock::start(
        CswSource {
            records: vec![varied()[1].clone(), Sample { title: "Far ocean".into(), ..sample(7) }, sample(8)],
            ..CswSource::of(0)
        }
        .sound(),
    );
    let view = "[[view]]\nname = 'seas'\ntitle = 'Seas'\nfilter = \"title LIKE '%ocean%'\"\n";
    let (broker, server) =
        serving(&[&varied()[..], &samples(6)[3..]].concat(), &(live("far", &far.url("/csw"), "") + view));
    for route in [
        CSW_SEARCH,
        "/oai?verb=ListRecords&metadataPrefix=oai_dc",
        "/data.json",
        "/dump.nq",
        "/directory/item",
        "/ogcapi/collections/all/items",
        "/opensearch",
        "/",
        "/sparql?query=SELECT+*{?s+?p+?o}",
    ] {
        let body = server.get(&format!("/view/seas{route}")).body;
        assert!(
            body.contains("Pacific ocean") && !body.contains("Alpine") && !body.contains(&id(1)),
            "{route}: {body}"
        );
    }
    assert_eq!(xml::texts(&server.get("/view/seas/opensearch").body, "identifier"), ids([2, 3, 7]));
    assert_eq!(
        xml::attribute(&server.get("/view/seas/csw").body, "Post", "href"),
        at(&server, "/view/seas/csw")
    );
    let statuses = [
        "/view/seas/page/item/urn:sample:01",
        "/view/seas/page/item/urn:sample:08",
        "/view/other/csw",
        "/view/seas",
    ]
    .map(|route| server.get(route).status);
    assert_eq!(statuses, [404, 404, 404, 308]);

    let harvester = Broker::with_source(&at(&server, "/view/seas/oai"), "");
    assert_eq!(harvester.harvest(), "2 added");
    broker.write("records/2.xml", Sample { title: "Pacific chlorophyll".into(), ..sample(2) }.iso());
    broker.harvest();
    harvester.harvest();
    assert_eq!(harvester.search(&[]), ids([3]));
}
