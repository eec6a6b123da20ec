//! The portal without a browser. The interop tests drive it with one.

use crate::support::records::{Sample, sample, samples, varied};
use crate::support::{Broker, Mock, Reply, Server, TOKEN, assert_has};

fn serving(broker: &Broker, records: usize) -> Server {
    let server = broker.serve(&[]);
    server.wait_for_records(records);
    server
}

fn between<'a>(text: &'a str, before: &'a str, after: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(before).skip(1).filter_map(move |rest| Some(rest.split_once(after)?.0))
}

#[test]
fn harvested_and_typed_text_stays_text() {
    let titles = ["<script>alert(1)</script> ocean", "=HYPERLINK(\"x\") ocean", "@ocean, \"quoted\""];
    let records = titles.iter().zip(1..).map(|(title, number)| Sample {
        title: title.replace('<', "&lt;"),
        bounds: [-5.0, 1.0, 2.0, 3.0],
        ..sample(number)
    });
    let broker = Broker::with_folder(&records.collect::<Vec<_>>());
    let server = serving(&broker, 3);
    for route in [
        "/?q=ocean",
        "/explore",
        "/page/item/urn:sample:01",
        "/?q=%3Cscript%3Ealert",
        "/?%3Cscript%3Ealert=1",
    ] {
        let reply = server.get(route);
        assert!(reply.body.contains("&lt;script&gt;") || reply.body.contains("&lt;<mark>script"), "{route}");
        assert!(!reply.body.contains("<script>") && !reply.body.contains(" style="), "{route}");
        assert!(
            reply.header("content-security-policy").unwrap().starts_with("default-src 'self';"),
            "{route}"
        );
    }
    let table = server.get("/?q=ocean&format=csv").body;
    ["\"'=HYPERLINK(\"\"x\"\") ocean\"", "\"'@ocean, \"\"quoted\"\"\"", ",-5,1,2,3\r\n"]
        .iter()
        .for_each(|cell| assert_has(&table, cell));
}

#[test]
fn every_link_of_every_page_leads_somewhere() {
    let broker = Broker::with_demo_and_people();
    broker.harvest();
    let server = broker.serve(&[]);
    let base = format!("http://{}", server.address);
    let mut seen = std::collections::HashSet::new();
    for route in ["/", "/?q=land&type=dataset&count=2&start=2000", "/explore", "/sources", "/connect"] {
        let page = server.get(route).body;
        for link in between(&page, " href=\"", "\"").chain(between(&page, " src=\"", "\"")) {
            let target = link.strip_prefix(&base).unwrap_or(link).replace("&amp;", "&");
            let target = target.split('#').next().unwrap().to_owned();
            if !target.is_empty() && seen.insert(target.clone()) {
                assert_eq!(server.get(&target).status, 200, "{target} on {route}");
            }
        }
    }
    assert!(seen.len() > 150, "{}", seen.len());
}

#[test]
fn no_parameter_breaks_a_page() {
    let broker = Broker::with_folder(&varied());
    let server = serving(&broker, varied().len());
    let names = [
        "q",
        "year",
        "count",
        "startIndex",
        "startPage",
        "sort",
        "start",
        "bbox",
        "based",
        "organisation",
        "format",
        "language",
        "uid",
    ];
    let values = [
        "0",
        "1",
        "-1",
        "99999999999999999999999",
        "%22",
        "%22%22",
        "/",
        "1e400/2",
        "%00",
        "%FF",
        "%C3%A9a",
        "180,-90,-180,90",
        "-9999",
        "+",
    ];
    for (path, name) in ["/", "/explore", "/suggest"].iter().flat_map(|path| names.map(|name| (path, name))) {
        for value in values {
            assert!(
                [200, 400].contains(&server.get(&format!("{path}?{name}={value}")).status),
                "{path}?{name}={value}"
            );
        }
    }
}

#[test]
fn duplicates_are_folded_and_a_missing_source_is_named() {
    let dead = Mock::start(|_| Reply::status(500));
    let broker = Broker::new();
    for name in ["one", "two"] {
        broker.write(
            &format!("{name}/a.bib"),
            "@article{a, title={Sample study of tides}, year=2001, doi={10.5072/tides}}",
        );
    }
    let sources = format!(
        "[[source]]\nname = 'one'\nurl = 'one'\n[[source]]\nname = 'two'\nurl = 'two'\n[[source]]\nname = 'far'\nurl = '{}'\nmode = 'live'\ntype = 'csw'\n",
        dead.url("/csw")
    );
    broker.configure(&sources);
    broker.harvest();
    let server = broker.serve(&[]);
    let page = server.get("/?q=tide").body;
    ["1 record<", "; also in ", "The source far is missing", "<mark>tides</mark>"]
        .iter()
        .for_each(|part| assert_has(&page, part));
    assert_has(&server.get("/?q=tide&fold=false").body, "2 records<");
}

#[test]
fn forms_need_the_cookie_and_their_key() {
    let broker = Broker::with_folder(&samples(2)).with_token();
    broker.write("records/cut.xml", "<gmd:MD_Metadata");
    broker.harvest();
    let server = broker.serve(&[]);
    let post = |cookie: &str, form: &str| server.request("POST", "/sources", &[("Cookie", cookie)], form);
    assert_eq!(post("", "do=sign-in&token=wrong").status, 403);
    let signed_in = post("", &format!("do=sign-in&token={TOKEN}"));
    let cookie = signed_in.header("set-cookie").unwrap().split(';').next().unwrap().to_owned();
    assert!(!cookie.contains(TOKEN));
    let name = broker.status()["sources"][0]["name"].as_str().unwrap().to_owned();
    let show =
        |cookie: &str| server.request("GET", &format!("/sources/{name}"), &[("Cookie", cookie)], "").body;
    let prolonged = cookie.replace("=1", "=2").replace("=2", "=9");
    assert!(
        show(&cookie).contains("cut.xml")
            && !show("").contains("cut.xml")
            && !show(&prolonged).contains("cut.xml")
    );

    let page = show(&cookie);
    let key = between(&page, "name=\"key\" value=\"", "\"").next().unwrap();
    let add = "do=add&url=%2Fetc";
    let statuses = [
        post("", &format!("{add}&key={key}")),
        post(&cookie, add),
        post(&cookie, &format!("{add}&key={key}")),
    ];
    assert_eq!(statuses.map(|reply| reply.status), [403, 403, 422]);
}
