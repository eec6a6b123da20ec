//! The OGC API Records profiler.

use isobroker::model::uri::encode_component;
use serde_json::Value;

use crate::support::records::{id, ids, varied};
use crate::support::{Broker, Server, assert_has};

const ITEMS: &str = "/ogcapi/collections/all/items";

fn serving() -> (Broker, Server) {
    let broker = Broker::with_folder(&varied());
    let server = broker.serve(&[]);
    server.wait_for_records(3);
    (broker, server)
}

fn found(reply: &Value) -> Vec<String> {
    let features = reply["features"].as_array().unwrap_or_else(|| panic!("{reply}"));
    features.iter().map(|it| it["id"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn parameters_and_cql2_select() {
    let (_broker, server) = serving();
    let filter = |text: &str| format!("filter={}", encode_component(text));
    for (query, expected) in [
        ("q=ocean+depth".to_owned(), &[3][..]),
        ("q=alpine,pacific&sortby=id".to_owned(), &[1, 2]),
        ("bbox=175,-15,0,-175,-12,10".to_owned(), &[2]),
        ("datetime=2009-06-01T00:00:00Z/..".to_owned(), &[3]),
        ("datetime=../2002&sortby=-title".to_owned(), &[2, 1]),
        (format!("ids={},{}", id(3), id(1)), &[1, 3]),
        ("title=Alpine+glaciers".to_owned(), &[1]),
        (filter("title LIKE '%ocean%' AND NOT (\"id\" IN ('urn:sample:02'))"), &[3]),
        (filter("CASEI(title) = CASEI('alpine GLACIERS') OR FALSE"), &[1]),
        (
            filter(
                "updated > TIMESTAMP('2019-12-31T00:00:00Z') AND keywords IS NULL AND updated <= DATE('2020-01-01')",
            ),
            &[1, 2, 3],
        ),
        (filter("S_INTERSECTS(geometry, BBOX(0,40,20,50))"), &[1]),
        (filter("S_WITHIN(geometry, POLYGON((40 0, 50 0, 50 20, 40 20, 40 0)))"), &[3]),
        (filter("T_INTERSECTS(time, INTERVAL('2005-01-01', '..'))"), &[3]),
        (filter("T_BEFORE(time, DATE('2005-01-01'))"), &[1, 2]),
    ] {
        assert_eq!(
            found(&server.get(&format!("{ITEMS}?{query}")).json()),
            ids(expected.iter().copied()),
            "{query}"
        );
    }
    for query in [
        "bbx=1",
        "bbox=1,2,3",
        "limit=0",
        "datetime=2010/2009",
        "sortby=description",
        "filter=title%3D",
        "f=xml",
        "bbox-crs=EPSG:3857",
        "limit=1&limit=2",
    ] {
        let reply = server.get(&format!("{ITEMS}?{query}"));
        assert_eq!((reply.status, &reply.json()["code"]), (400, &"InvalidParameterValue".into()), "{query}");
    }
}

#[test]
fn every_link_leads_somewhere_as_json_and_as_html() {
    let (_broker, server) = serving();
    let mut open = vec!["/ogcapi".to_owned(), format!("{ITEMS}?limit=1")];
    let mut seen = Vec::new();
    let mut records = Vec::new();
    while let Some(path) = open.pop() {
        let reply = server.get(&path);
        assert_eq!(reply.status, 200, "{path}");
        seen.push(path.clone());
        if !reply.header("Content-Type").unwrap().contains("json") {
            continue;
        }
        let document = reply.json();
        records.extend(path.contains("limit=1&").then(|| found(&document)).into_iter().flatten());
        let parts =
            ["collections", "features"].into_iter().filter_map(|name| document[name].as_array()).flatten();
        for link in parts.chain([&document]).filter_map(|part| part["links"].as_array()).flatten() {
            let path = link["href"].as_str().unwrap().split_once(&server.address).unwrap().1.to_owned();
            open.extend((!seen.contains(&path) && !open.contains(&path)).then_some(path));
        }
    }
    records.sort();
    assert_eq!(records, ids(1..=3));
    assert!(
        ["main/queryables", "main/sortables", "openapi?f=html"]
            .iter()
            .all(|end| seen.iter().any(|path| path.ends_with(end)))
    );
    let page = server.request("GET", &format!("{ITEMS}/{}", id(1)), &[("Accept", "text/html,*/*;q=0.8")], "");
    assert_has(&page.body, "Alpine glaciers</h1>");
    assert_eq!(
        ["/ogcapi/collections/other", "/ogcapi/collections/main/items/other"]
            .map(|path| server.get(path).status),
        [404; 2]
    );
}
