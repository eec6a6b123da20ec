//! Things at their own addresses, and what leads to them.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::records::{Sample, sample, samples};
use crate::support::{Broker, Server, assert_has};

const FIRST: &str = "item/urn%3Asample%3A01";

fn served(samples: &[Sample], args: &[&str]) -> (Broker, Server) {
    let broker = Broker::with_folder(samples);
    broker.harvest();
    let server = broker.serve(args);
    (broker, server)
}

fn triples(server: &Server, route: &str) -> String {
    let reply = server.request("GET", route, &[("Accept", "application/n-triples")], "");
    assert_eq!(reply.status, 200, "{route}: {}", reply.body);
    reply.body.replace(&format!("http://{}", server.address), "")
}

/// The texts between each `start` and the next `end`.
fn between<'a>(text: &'a str, start: &str, end: &str) -> Vec<&'a str> {
    text.split(start).skip(1).map(|rest| rest.split(end).next().unwrap()).collect()
}

#[test]
fn a_resource_redirects_to_what_the_client_wants_most() {
    let (_broker, server) = served(&samples(1), &[]);
    for (accept, media_type) in [
        ("*/*", "text/html"),
        ("text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8", "text/html"),
        ("application/xhtml+xml", "text/html"),
        ("text/turtle;q=0.4, text/html;q=0.5", "text/html"),
        ("text/html;q=0.4, TEXT/Turtle;q=0.5", "text/turtle"),
        ("text/html;q=0, */*", "text/turtle"),
        ("text/turtle, */*", "text/turtle"),
        ("text/n3", "text/n3"),
        ("application/*", "application/rdf+xml"),
        ("application/rdf+xml;q=0.1, application/ld+json", "application/ld+json"),
        ("application/n-triples", "application/n-triples"),
    ] {
        let get =
            |route: &str| server.request("GET", &format!("/{route}/{FIRST}"), &[("Accept", accept)], "");
        let reply = get("resource");
        let route = if media_type == "text/html" { "page" } else { "data" };
        assert_eq!(reply.status, 303, "{accept}");
        assert_eq!(reply.header("location").unwrap(), format!("http://{}/{route}/{FIRST}", server.address));
        assert!(reply.header("vary").unwrap().split(", ").any(|name| name == "Accept"), "{reply:?}");
        assert_has(get(route).header("content-type").unwrap(), media_type);
    }
    for (route, accept) in [("resource", "image/png"), ("resource", "*/*;q=0"), ("data", "image/png")] {
        let reply = server.request("GET", &format!("/{route}/{FIRST}"), &[("Accept", accept)], "");
        assert_eq!(reply.status, 406, "{route} {accept}");
        assert_has(&reply.body, "text/turtle");
    }
}

#[test]
fn a_deleted_record_is_gone_and_an_unknown_one_is_not_found() {
    let (broker, server) = served(&samples(4), &[]);
    broker.delete("records/1.xml");
    broker.harvest();
    for route in ["resource", "page", "data"] {
        assert_eq!(server.get(&format!("/{route}/{FIRST}")).status, 410, "{route}");
        for thing in
            ["item/none", "set/none", "set/MAIN", "person/*", "project/0", "planet/x", "item/urn:SAMPLE:02"]
        {
            assert_eq!(server.get(&format!("/{route}/{thing}")).status, 404, "{route}/{thing}");
        }
    }
}

#[test]
fn replies_have_etags_and_are_open_to_other_origins() {
    let (broker, server) = served(&samples(1), &[]);
    let routes = [format!("/page/{FIRST}"), format!("/data/{FIRST}"), format!("/data/{FIRST}?format=jsonld")];
    let get = |route: &str, tag: &str| {
        server.request("GET", route, &[("If-None-Match", tag), ("Origin", "https://example.org")], "")
    };
    let tags = routes.each_ref().map(|route| server.get(route).header("etag").unwrap().to_owned());
    assert_ne!(tags[1], tags[2]);
    for (route, tag) in routes.iter().zip(&tags) {
        let reply = get(route, &format!("\"other\", W/{tag}"));
        assert_eq!((reply.status, reply.body.as_str()), (304, ""));
        assert_eq!(reply.header("access-control-allow-origin"), Some("*"));
    }
    broker.write("records/1.xml", sample(1).edited().iso());
    broker.harvest();
    routes.iter().zip(&tags).for_each(|(route, tag)| assert_has(&get(route, tag).body, "Sample 1 revised"));
    let asking = [("Origin", "https://example.org"), ("Access-Control-Request-Method", "POST")];
    let preflight = server.request("OPTIONS", "/sparql", &asking, "");
    assert_has(preflight.header("access-control-allow-headers").unwrap(), "content-type");
}

#[test]
fn odd_identifiers_resolve_below_a_base_url_with_a_path() {
    const BASE: &str = "https://example.org/broker";
    let ids =
        ["a/b//c/", "a b?c=d#e", "100%25 %", "..", ".", "Forêt 森", "x+y&amp;z", "https://example.org/a#b"];
    let samples: Vec<_> =
        ids.iter().zip(1..).map(|(id, n)| Sample { id: (*id).into(), ..sample(n) }).collect();
    let (_broker, server) = served(&samples, &["--base-url", BASE]);
    let get = |address: &str| server.get(address.strip_prefix(BASE).unwrap());
    let sitemap = server.get("/sitemap-item-1.xml").body;
    let pages = between(&sitemap, "<loc>", "</loc>");
    assert_eq!(pages.len(), ids.len());
    for page in pages {
        let resource = page.replace("/page/", "/resource/");
        let text = get(page).body;
        assert_eq!(get(&resource).header("location"), Some(page));
        assert_has(&text, &format!("about=\"{resource}\""));
        assert!(
            !text.replace("/broker/assets/", "").contains("href=\"/") && !text.contains(&server.address),
            "{text}"
        );
        for link in between(&text, "href=\"", "\"").into_iter().filter(|link| link.starts_with(BASE)) {
            assert_eq!(get(&link.replace("&amp;", "&")).status, 200, "{link}");
        }
        let query = format!("ASK {{ <{resource}> dct:title ?title . ?set ore:aggregates <{resource}> }}");
        let answer =
            server.request("POST", "/sparql", &[("Content-Type", "application/sparql-query")], &query);
        assert_has(&answer.body, "true");
    }
    let robots = server.get("/robots.txt").body;
    assert_has(&robots, "Disallow: /broker/sparql?\n");
    assert_has(&robots, &format!("Sitemap: {BASE}/sitemap.xml\n"));
    assert_has(&server.get("/sitemap.xml").body, &format!("<loc>{BASE}/sitemap-item-1.xml</loc>"));
}

#[test]
fn directories_and_aggregations_are_paged() {
    let (_broker, server) = served(&samples(101), &[]);
    for (page, count) in [(1, 100), (2, 1)] {
        let get = |route: &str| triples(&server, &format!("{route}?page={page}"));
        assert_eq!(get("/directory/item").matches("/page/item/").count(), count);
        assert_eq!(get("/all/item").matches("hydra/core#member>").count(), count);
        assert_eq!(get("/all/item").contains("core#next> </all/item?page=2>"), page == 1);
        assert_eq!(get("/data/set/main").matches("ore/terms/aggregates>").count(), count);
        assert_eq!(get("/data/set/main").contains("core#next> </data/set/main?page=2>"), page == 1);
        assert_has(&get("/data/set/main"), "ore/terms/describes> </resource/set/main>");
    }
    assert_has(&triples(&server, "/directory/item?page=18446744073709551615"), "not that many pages");
    assert_eq!(server.get("/directory/item?page=0").status, 400);
    for route in ["/sitemap-item-2.xml", "/sitemap-item-0.xml", "/sitemap-x", "/all/x", "/graph/source/x"] {
        assert_eq!(server.get(route).status, 404, "{route}");
    }
}

#[test]
fn void_leads_to_the_dumps_and_our_terms_are_defined() {
    let (_broker, server) = served(&samples(2), &[]);
    let void = triples(&server, "/.well-known/void");
    for part in [
        "sparqlEndpoint> </sparql>",
        "dataDump> </dump.nq>",
        "subset> </graph/source/main>",
        "entities> \"2\"",
    ] {
        assert_has(&void, part);
    }
    let dump = triples(&server, "/dump.nq");
    assert_eq!(dump, triples(&server, "/graph/source/main"));
    assert!(dump.lines().all(|line| line.ends_with(" </graph/source/main> .")));
    let terms = between(&dump, "</vocabulary#", ">");
    let page = server.get("/vocabulary").body;
    assert!(terms.contains(&"originalFormat"));
    for term in terms {
        let definition = format!("</vocabulary#{term}> <http://www.w3.org/2000/01/rdf-schema#comment>");
        assert_has(&triples(&server, "/vocabulary"), &definition);
        assert_has(&page, &format!("id=\"{term}\""));
    }
}

#[test]
fn hostile_text_stays_text() {
    const HOSTILE: &str = r#"</script><script>alert(1)</script><!-- "><img src=x> """ . <urn:a> <urn:b> "c"#;
    let broker = Broker::with_source("data.json", "");
    let dataset = json!({
        "identifier": "urn:sample:01", "title": HOSTILE, "description": HOSTILE, "keyword": [HOSTILE],
        "publisher": { "name": HOSTILE }, "license": "javascript:alert(1)", "landingPage": "javascript:alert(1)",
        "distribution": [{ "downloadURL": "data:text/html,x", "title": HOSTILE }],
    });
    broker.write("data.json", json!([dataset]).to_string());
    broker.harvest();
    let server = broker.serve(&[]);
    for route in [&format!("/page/{FIRST}"), "/page/set/main", "/directory/item", "/directory/organization"] {
        let page = server.get(route).body;
        assert_has(&page, "&lt;script&gt;alert(1)");
        for markup in ["<script>", "<img src=x", "<!--", "href=\"javascript", "href=\"data:text"] {
            assert!(!page.contains(markup), "{markup} in {page}");
        }
    }
    let page = server.get(&format!("/page/{FIRST}")).body;
    let script: Value = serde_json::from_str(between(&page, "ld+json\">", "</script>")[0]).unwrap();
    assert_eq!((&script["@type"], &script["name"]), (&json!("Dataset"), &json!(HOSTILE)));
    assert!(triples(&server, "/dump.nq").lines().all(|line| line.starts_with("</resource/")));
}

#[test]
fn line_ends_are_those_that_xml_and_html_can_carry() {
    let broker = Broker::with_source("data.json", "");
    let dataset = json!({ "identifier": "urn:sample:01", "title": "A", "description": "a\r\nb\rc" });
    broker.write("data.json", json!([dataset]).to_string());
    broker.harvest();
    assert_has(&triples(&broker.serve(&[]), &format!("/data/{FIRST}")), r#""a\nb\nc""#);
}

#[test]
fn a_link_becomes_ours_when_its_target_arrives() {
    let parent =
        "<parentIdentifier><gco:CharacterString>URN:sample:01</gco:CharacterString></parentIdentifier>";
    let broker = Broker::with_source("records", "");
    broker.write("records/2.xml", sample(2).iso().replace("<dateStamp>", &format!("{parent}<dateStamp>")));
    broker.harvest();
    let server = broker.serve(&[]);
    let link = format!("%3A02> <http://purl.org/dc/terms/isPartOf> </resource/{FIRST}>");
    assert!(!triples(&server, "/dump.nq").contains(&link));
    broker.write("records/1.xml", sample(1).iso());
    broker.harvest();
    for route in ["/dump.nq", "/data/item/urn:sample:02", &format!("/data/{FIRST}")] {
        assert_has(&triples(&server, route), &link);
    }
    assert_has(&server.get(&format!("/page/{FIRST}")).body, "Sample 2</a>");
}

#[test]
fn services_projects_and_authors_are_linked() {
    let broker = Broker::with_demo_and_people();
    let server = broker.serve(&[]);
    let links = [
        "dcat#servesDataset> </resource/item/",
        "prov#wasGeneratedBy> </resource/project/",
        "rdf-syntax-ns#first> </resource/",
        "foaf/0.1/knows> </resource/person/",
    ];
    let dump = triples(&server, "/dump.nq");
    links.iter().for_each(|link| assert_has(&dump, link));
    let things: BTreeSet<_> =
        between(&dump, "</resource/", ">").into_iter().filter(|it| !it.contains('#')).collect();
    for thing in things {
        assert_eq!(server.get(&format!("/resource/{thing}")).status, 303, "{thing}");
    }
}
