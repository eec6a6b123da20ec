//! The catalogue as `data.json` and as DCAT-AP.

use serde_json::{Value, json};

use crate::support::records::{id, ids};
use crate::support::{Broker, Server, assert_has};

const ROUTES: [&str; 4] = ["/data.json", "/data.rdf", "/data.ttl", "/data.jsonld"];
const HOSTILE: &str = r#"Soil """ . <urn:a> <urn:b> "c" ]]> </dct:title><script>\u0022 &amp; Forêt"#;

/// The higher the number, the later the change.
fn served() -> (Broker, Server) {
    let dataset = |number: usize| {
        json!({
            "identifier": id(number), "title": HOSTILE, "modified": format!("2020-01-0{number}"),
            "spatial": "170,-20,-170,-10.5", "publisher": { "name": "Soil Survey" }, "accessLevel": "non-public",
            "distribution": [{ "accessURL": "https://example.org/a b>.csv" }, { "accessURL": "javascript:alert(1)" }],
        })
    };
    let broker = Broker::with_source("data.json", "");
    broker.write("data.json", (1..=5).map(dataset).collect::<Value>().to_string());
    let server = broker.serve(&[]);
    server.wait_for_records(5);
    (broker, server)
}

fn identifiers(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|it| it["identifier"].as_str().unwrap()).collect()
}

#[test]
fn data_json_lists_the_latest_first() {
    let (_broker, server) = served();
    let get = |query: &str| {
        serde_json::from_str::<Value>(&server.get(&format!("/data.json?{query}")).body).unwrap()
    };
    for (query, numbers) in [
        ("page_size=2", &[5, 4, 3, 2, 1][..]),
        ("page_size=2&page=2", &[3, 2]),
        ("page_size=2&page=4", &[]),
        ("page=18446744073709551615", &[]),
        ("modified_since=2020-01-04", &[5, 4]),
        ("modified_since=2020-01-05T00:30:00+01:00&page=1", &[5, 4]),
        ("modified_since=2021", &[]),
        ("source=other", &[]),
    ] {
        assert_eq!(identifiers(&get(query)["dataset"]), ids(numbers.iter().copied()), "{query}");
    }
    assert_eq!(identifiers(&get("shape=list&page_size=2")), ids([5, 4]));
    assert_eq!(get("shape=list&page=2"), json!([]));
    for (name, value) in [("page", "0"), ("page", "x"), ("shape", "round"), ("modified_since", "soon")] {
        let refusal = server.get(&format!("/data.json?{name}={value}"));
        assert_eq!(refusal.status, 400);
        assert_has(&refusal.body, name);
    }
}

#[test]
fn hydra_links_keep_the_question() {
    let (_broker, server) = served();
    let page =
        |number| server.get(&format!("/data.ttl?modified_since=2020-01-02&page_size=2&page={number}")).body;
    let second = format!("http://{}/data.ttl?modified_since=2020-01-02&page_size=2&page=2", server.address);
    assert_has(&page(1), &format!("hydra:next <{second}>"));
    assert_has(&page(2), "hydra:totalItems 4");
    assert!(!page(2).contains("hydra:next"));
}

#[test]
fn a_broker_harvests_each_route_of_another() {
    let (_upstream, server) = served();
    for route in ROUTES
        .map(|route| format!("{route}?page_size=2"))
        .into_iter()
        .chain(["/data.json?shape=list&page_size=2".to_owned()])
    {
        assert!(!server.get(&route).body.contains("javascript:"), "{route}");
        let broker = Broker::new();
        broker.run(&["add", &format!("http://{}{route}", server.address)]).exits(0).says("(dcat)");
        assert_eq!(broker.harvest(), "5 added", "{route}");
        assert_eq!(broker.search(&["--bbox", "175,-15,176,-14"]), ids(1..=5), "{route}");
        assert!(broker.search(&["--bbox", "0,-15,1,-14"]).is_empty(), "{route}");
        assert_eq!(broker.run(&["harvest", "--full"]).exits(0).counts(), "5 unchanged", "{route}");

        let copy: Value = serde_json::from_str(&broker.run(&["export", "--to", "dcat-json"]).stdout).unwrap();
        let dataset = &copy["dataset"][0];
        assert_eq!(dataset["title"], HOSTILE, "{route}");
        assert_eq!(dataset["publisher"]["name"], "Soil Survey", "{route}");
        assert_eq!(dataset["accessLevel"], "non-public", "{route}");
        assert_eq!(dataset["distribution"][0]["accessURL"], "https://example.org/a%20b%3E.csv", "{route}");
    }
}

#[test]
fn an_access_level_is_never_assumed() {
    let broker = Broker::new();
    for (licence, level) in
        [(None, None), (Some("https://creativecommons.org/licenses/by/4.0/"), Some("public"))]
    {
        let dataset = json!({ "id": id(1), "title": "Soil", "license": licence, "landingPage": "https://example.org/" });
        broker.write("data.json", json!([dataset]).to_string());
        let written = broker.run(&["convert", "data.json", "--to", "dcat-json"]).exits(0).stdout;
        let written: Value = serde_json::from_str(&written).unwrap();
        assert_eq!(written["dataset"][0]["accessLevel"].as_str(), level);
    }
}
