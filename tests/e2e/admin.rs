//! The admin API.

use serde_json::json;

use crate::support::csw_source::CswSource;
use crate::support::records::{sample, samples};
use crate::support::{Broker, Mock, Reply, Server, assert_has, wait_until};

fn wait_until_idle(server: &Server, name: &str) {
    wait_until("the harvest is over", || {
        let source = server.admin("GET", &format!("/sources/{name}"), "").1;
        source["progress"].is_null() && source["runs"][0]["finished"].is_string()
    });
}

#[test]
fn it_is_off_without_a_token_and_shut_without_the_right_one() {
    let broker = Broker::with_folder(&samples(1));
    assert_eq!(
        broker.serve(&[]).request("GET", "/admin/sources", &[("Authorization", "Bearer ")], "").status,
        404
    );
    let broker = broker.with_token();
    let server = broker.serve(&[]);
    let description = server.get("/admin/openapi.json").json();
    let mut tried = 0;
    for (path, operations) in description["paths"].as_object().unwrap() {
        for method in operations.as_object().unwrap().keys().filter(|key| *key != "parameters") {
            // The last is the right token as a password, which a browser would send unasked.
            for header in ["", "Bearer wrong", "Basic OnNhbXBsZS10b2tlbg=="] {
                let reply = server.request(
                    &method.to_uppercase(),
                    &path.replace("{name}", "main"),
                    &[("Authorization", header)],
                    "",
                );
                assert_eq!(
                    (reply.status, reply.header("WWW-Authenticate")),
                    (401, Some("Bearer")),
                    "{method} {path}"
                );
            }
            tried += 1;
        }
    }
    assert_eq!(tried, 10);
    server.wait_for_records(1);
}

#[test]
fn runs_and_rejected_records_are_listed_and_a_harvest_is_started() {
    let broker = Broker::with_folder(&samples(5)).with_token();
    broker.write("records/bad.xml", "<html/>");
    let server = broker.serve(&[]);
    wait_until_idle(&server, "main");
    let (_, rejected) = server.admin("GET", "/sources/main/rejected", "");
    assert_eq!((&rejected["total"], &rejected["records"][0]["item"]), (&json!(1), &json!("bad.xml")));
    assert_eq!(server.admin("GET", "/sources/main/rejected?offset=1", "").1["records"], json!([]));

    (2..=5).for_each(|number| broker.delete(&format!("records/{number}.xml")));
    assert_eq!(server.admin("POST", "/sources/main/harvest", r#"{"allow_shrnk": true}"#).0, 400);
    assert_eq!(server.admin("POST", "/sources/main/harvest", r#"{"allow_shrink": true}"#).0, 202);
    wait_until_idle(&server, "main");
    let runs = server.admin("GET", "/sources/main/runs", "").1["runs"].take();
    assert_eq!((&runs[0]["deleted"], &runs[1]["added"]), (&json!(4), &json!(5)));
    assert_eq!(server.admin("POST", "/sources/main/harvest?full=true", "").0, 400);
    assert_eq!(server.admin("POST", "/sources/other/harvest", "").0, 404);
    // The command works beside a server that has a token too.
    assert_eq!(broker.harvest(), "1 unchanged, 1 failed");
}

#[test]
fn a_stuck_harvest_holds_up_no_other_and_can_be_cancelled() {
    let mock = Mock::start(|_| Reply::silence());
    let other = "type = 'waf'\ntimeout = '1h'\n[[source]]\nname = 'other'\nurl = '1.xml'";
    let broker = Broker::with_source(&mock.url("/"), other).with_token();
    broker.write("1.xml", sample(1).iso());
    let server = broker.serve(&[]);
    server.wait_for_records(1);
    wait_until("the harvest has begun", || !mock.requests().is_empty());
    assert_eq!(server.admin("POST", "/sources/main/harvest", "").0, 409);
    let (status, source) = server.admin("DELETE", "/sources/main/harvest", "");
    assert_eq!((status, &source["runs"][0]["outcome"]), (200, &json!("interrupted")));
    assert_eq!(server.admin("DELETE", "/sources/main/harvest", "").0, 409);
}

#[test]
fn a_source_is_added_by_its_url_and_removed() {
    let mock = Mock::start(CswSource::of(3).sound());
    let broker = Broker::new().with_token();
    broker.configure("# Ours\n");
    let server = broker.serve(&[]);
    let add =
        |url: &str| server.admin("POST", "/sources", &json!({ "url": url, "name": "remote" }).to_string());
    assert_eq!(add("isobroker.toml").0, 422);
    let (status, source) = add(&mock.url("/csw"));
    assert_eq!((status, &source["type"]), (201, &json!("csw")));
    assert_has(&broker.read("isobroker.toml"), "name = \"remote\"");
    server.wait_for_records(3);
    assert_eq!(add(&mock.url("/csw")).0, 409);

    assert_eq!(server.admin("DELETE", "/sources/remote", ""), (200, json!({ "deleted": 3 })));
    assert_eq!((server.records(), broker.read("isobroker.toml").trim()), (0, "# Ours"));
    assert_eq!(server.admin("GET", "/sources", "").1["sources"], json!([]));
}
