//! The SPARQL protocol, and the limits of a query.

use isobroker_model::uri::encode_component;

use crate::support::records::{sample, varied};
use crate::support::{Broker, Mock, Reply, Server, assert_has, wait_until};

const TITLES: &str = "SELECT ?title { ?s a dcat:Dataset ; dct:title ?title } ORDER BY ?title";
const DIRECT: (&str, &str) = ("Content-Type", "application/sparql-query");
const FORM: (&str, &str) = ("Content-Type", "application/x-www-form-urlencoded");

fn served(limits: &str) -> (Broker, Server) {
    let broker = Broker::with_folder(&varied());
    broker.configure(&format!("{}\n[limits]\n{limits}\n", broker.read("isobroker.toml")));
    broker.harvest();
    let server = broker.serve(&[]);
    (broker, server)
}

#[track_caller]
fn rows(server: &Server, parameters: &str, query: &str) -> Vec<String> {
    let reply = server.request("POST", &format!("/sparql?format=csv&{parameters}"), &[DIRECT], query);
    assert_eq!(reply.status, 200, "{}", reply.body);
    reply.body.lines().skip(1).map(str::to_owned).collect()
}

#[track_caller]
fn assert_refused(server: &Server, query: &str, status: u16, cause: &str) {
    let reply = server.request("POST", "/sparql", &[DIRECT], query);
    assert!(reply.status == status && reply.body.contains(cause), "{query:.200}: {:.300}", reply.body);
}

/// Patterns with a hundred to the power of `factors` solutions.
fn product(factors: usize) -> String {
    let numbers: String = (0..100).map(|number| format!("{number} ")).collect();
    (0..factors).map(|factor| format!("VALUES ?v{factor} {{ {numbers} }} ")).collect()
}

#[test]
fn get_and_both_posts_answer_in_each_format() {
    let (_broker, server) = served("");
    for (query, media_type, part) in [
        (TITLES, "application/sparql-results+json", r#""value":"Côte ocean depth""#),
        (TITLES, "application/sparql-results+xml", "<literal>Côte ocean depth</literal>"),
        (TITLES, "text/csv", "title\r\nAlpine glaciers\r\n"),
        (TITLES, "text/tab-separated-values", "?title\n\"Alpine glaciers\"\n"),
        ("ASK { ?s dct:title 'Côte ocean depth' }", "application/sparql-results+xml", "<boolean>true"),
        ("CONSTRUCT WHERE { ?s dct:title ?o }", "text/turtle", "dct:title \"Alpine glaciers\""),
        ("DESCRIBE <resource/item/urn%3Asample%3A01>", "application/rdf+xml", ">Alpine glaciers</dct:title>"),
    ] {
        let accept = ("Accept", media_type);
        let form = format!("query={}", encode_component(query));
        for reply in [
            server.request("GET", &format!("/sparql?{form}"), &[accept], ""),
            server.request("POST", "/sparql", &[accept, FORM], &form),
            server.request("POST", "/sparql", &[accept, DIRECT], query),
        ] {
            assert_has(&reply.body, part);
            assert_has(reply.header("content-type").unwrap(), media_type);
        }
    }
    assert_eq!(server.request("POST", "/sparql", &[DIRECT, ("Accept", "image/png")], TITLES).status, 406);
    assert_eq!(server.request("POST", "/sparql", &[("Content-Type", "text/plain")], TITLES).status, 415);
    assert_eq!(server.request("POST", "/sparql", &[FORM], "").status, 400);
    assert_eq!(server.get("/sparql?query=ASK%7B%7D&query=ASK%7B%7D").status, 400);
    assert_refused(&server, "SELECT * {", 400, "query: ");
}

#[test]
fn the_protocol_names_the_dataset_above_the_query() {
    let (_broker, server) = served("");
    let main = format!("http://{}/graph/source/main", server.address);
    let named = "SELECT ?s { GRAPH ?g { ?s a dcat:Dataset } }";
    for (parameters, query, count) in [
        (format!("default-graph-uri={main}"), TITLES, 3),
        (format!("default-graph-uri={main}&default-graph-uri={main}"), TITLES, 3),
        (format!("default-graph-uri={main}"), named, 0),
        (format!("default-graph-uri={main}"), "SELECT * FROM <urn:none> { ?s a dcat:Dataset }", 3),
        (format!("default-graph-uri={main}x"), TITLES, 0),
        (format!("named-graph-uri={main}"), named, 3),
        (format!("named-graph-uri={main}"), TITLES, 0),
        ("default-graph-uri=".to_owned(), TITLES, 3),
    ] {
        assert_eq!(rows(&server, &parameters, query).len(), count, "{parameters} {query}");
    }
}

#[test]
fn several_default_graphs_are_merged() {
    let broker = Broker::new();
    let source = |name: &str| {
        broker.write(&format!("{name}.bib"), "@misc{a, title = {A}, author = {{Example Survey}}}");
        format!("[[source]]\nname = \"{name}\"\nurl = \"{name}.bib\"\n")
    };
    broker.configure(&["a", "b", "c"].map(source).concat());
    broker.harvest();
    let server = broker.serve(&[]);
    let from = "SELECT * FROM <graph/source/a> FROM <graph/source/b>";
    assert_eq!(rows(&server, "", &format!("{from} {{ ?s foaf:name ?name }}")).len(), 1);
    assert_eq!(rows(&server, "", &format!("{from} {{ ?s dct:creator ?who }}")).len(), 2);
    assert_eq!(rows(&server, "", &format!("{from} {{ <resource/item/c%3Aa> ?p ?o }}")).len(), 0);
}

#[test]
fn it_describes_itself_and_its_examples_find_something() {
    let broker = Broker::with_demo_and_people();
    let server = broker.serve(&[]);
    let page = server.request("GET", "/sparql", &[("Accept", "text/html")], "").body;
    let examples: Vec<_> =
        page.split("&amp;query=").skip(1).map(|it| it.split('"').next().unwrap()).collect();
    assert_eq!(examples.len(), page.matches("<pre>").count());
    assert!(examples.len() >= 5);
    for example in examples {
        let reply = server.get(&format!("/sparql?format=csv&query={example}"));
        assert!(reply.status == 200 && reply.body.lines().count() > 1, "{example}: {}", reply.body);
    }
    let description = server.get("/sparql").body;
    for part in ["sd:Service", "sd:UnionDefaultGraph", "geof:sfWithin", "/graph/source/"] {
        assert_has(&description, part);
    }
}

#[test]
fn it_neither_writes_nor_calls_others() {
    let (_broker, server) = served("");
    let other = Mock::start(|_| Reply::status(500));
    let url = other.url("/");
    assert_refused(&server, &format!("ASK {{ SERVICE <{url}> {{ ?s ?p ?o }} }}"), 400, "SERVICE");
    assert_refused(
        &server,
        &format!("ASK {{ FILTER EXISTS {{ SERVICE SILENT <{url}> {{}} }} }}"),
        400,
        "SERVICE",
    );
    assert_refused(&server, &format!("LOAD <{url}>"), 400, "read-only");
    assert!(rows(&server, "", &format!("SELECT * FROM <{url}> {{ ?s ?p ?o }}")).is_empty());
    for (header, body) in
        [(FORM, "update=CLEAR+ALL"), (("Content-Type", "application/sparql-update"), "CLEAR ALL")]
    {
        assert_has(&server.request("POST", "/sparql", &[header], body).body, "read-only");
    }
    assert_eq!((rows(&server, "", TITLES).len(), other.requests().len()), (3, 0));
}

#[test]
fn geometry_is_compared_and_measured() {
    let (_broker, server) = served("");
    let titles = |test: &str| {
        rows(
            &server,
            "",
            &format!("SELECT ?t {{ ?s dct:title ?t ; dct:spatial/dcat:bbox ?box FILTER({test}) }}"),
        )
    };
    let latitude_first = "'<http://www.opengis.net/def/crs/EPSG/0/4326> POINT(46 7)'^^gsp:wktLiteral";
    assert_eq!(titles(&format!("geof:sfContains(?box, {latitude_first})")), ["Alpine glaciers"]);
    assert_eq!(titles("geof:sfIntersects(?box, 'POINT(-175 -15)')"), ["Pacific ocean chlorophyll"]);
    assert_eq!(titles("geof:sfTouches(?box, 'POINT(5 46)')"), ["Alpine glaciers"]);
    let metres = "geof:distance(?box, 'POINT(7 49)', <http://www.opengis.net/def/uom/OGC/1.0/metre>)";
    assert_eq!(titles(&format!("ABS({metres} - 111195) < 200")), ["Alpine glaciers"]);
    assert!(titles("geof:sfDisjoint(?box, 'no geometry')").is_empty());
}

#[test]
fn it_agrees_with_the_catalogue_right_after_a_harvest() {
    let (broker, server) = served("");
    assert_eq!(rows(&server, "", TITLES).len(), 3);
    broker.delete("records/1.xml");
    broker.write("records/2.xml", sample(2).edited().iso());
    broker.write("records/4.xml", sample(4).iso());
    broker.harvest();
    assert_eq!(rows(&server, "", TITLES), ["Côte ocean depth", "Sample 2 revised", "Sample 4"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_runaway_query_is_stopped_and_its_thread_ends() {
    let (_broker, server) = served("sparql_seconds = 1");
    let triples: String = (0..8).map(|n| format!("?s{n} ?p{n} ?o{n} . ")).collect();
    let unbound = format!("VALUES () {{ {} }} ", "() ".repeat(50));
    let empty = "{ {} UNION {} } ";
    for pattern in
        [triples, product(8), unbound.repeat(9), empty.repeat(45), "OPTIONAL { {} UNION {} } ".repeat(45)]
    {
        std::thread::scope(|scope| {
            let query = format!("SELECT (COUNT(*) AS ?n) {{ {pattern} }}");
            let server = &server;
            scope.spawn(move || assert_refused(server, &query, 503, "the limit sparql_"));
            assert_eq!(server.records(), 3);
        });
        wait_until(&format!("the thread of `{pattern:.60}` ends"), || server.threads_named("sparql") == 0);
    }
    assert_refused(
        &server,
        &format!("SELECT (COUNT(*) AS ?n) {{ {} }}", product(8)),
        503,
        "sparql_seconds (1)",
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_query_ends_when_its_client_leaves() {
    use std::io::Write;
    let (_broker, server) = served("sparql_seconds = 3600");
    let query = format!("SELECT (COUNT(*) AS ?n) {{ {} }}", product(8));
    let mut client = std::net::TcpStream::connect(&server.address).unwrap();
    write!(
        client,
        "GET /sparql?query={} HTTP/1.1\r\nHost: {}\r\n\r\n",
        encode_component(&query),
        server.address
    )
    .unwrap();
    wait_until("the query runs", || server.threads_named("sparql") == 1);
    assert_eq!(rows(&server, "", TITLES).len(), 3);
    drop(client);
    wait_until("the query ends", || server.threads_named("sparql") == 0);
}

#[test]
fn a_query_that_grows_is_stopped_at_its_memory() {
    let (_broker, server) = served("sparql_bytes = 1000000");
    let many = product(2);
    let text = format!("BIND('{}' AS ?a0)", "a".repeat(2000));
    let steps = |step: &str| -> String {
        (0..12).map(|n| format!("BIND({} AS ?a{})", step.replace('_', &format!("?a{n}")), n + 1)).collect()
    };
    for query in [
        format!("SELECT * {{ {} }}", product(4)),
        format!("SELECT * {{ {} }} ORDER BY ?v0 LIMIT 1", product(4)),
        format!("SELECT ?a12 {{ {text} {} }}", steps("CONCAT(_, _)")),
        format!("SELECT ?a12 {{ {text} {} }}", steps("REPLACE(_, 'a', _)")),
        format!(
            "ASK {{ {text} FILTER(STRLEN({}?a0{}) = 0) }}",
            "REPLACE(".repeat(10),
            ", '', 'a')".repeat(10)
        ),
        format!("ASK {{ {text} FILTER(STRLEN(CONCAT(?a0{})) = 0) }}", ", ?a0".repeat(1000)),
        format!("SELECT (COUNT(DISTINCT CONCAT(?a0, STR(?v0), ' ', STR(?v1))) AS ?n) {{ {text} {many} }}"),
        format!("SELECT (STRLEN(GROUP_CONCAT(?a0)) AS ?n) {{ {text} {} }}", product(5)),
        format!("SELECT (GROUP_CONCAT(''; separator='{}') AS ?n) {{ {} }}", "a".repeat(2000), product(5)),
    ] {
        assert_refused(&server, &query, 503, "sparql_bytes (1000000)");
    }
    assert_eq!(
        rows(&server, "", &format!("SELECT (COUNT(DISTINCT ?v0) AS ?n) {{ {text} {many} }}")),
        ["100"]
    );
}

#[test]
fn a_query_too_deep_or_too_long_is_refused_unread() {
    let (_broker, server) = served("");
    let nested = |open: &str, inner: &str, close: &str, depth| {
        format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
    };
    for (pattern, cause) in [
        (nested("{", "", "}", 100_000), "filter_depth"),
        (format!("FILTER{}", nested("(", "1", ")", 100_000)), "filter_depth"),
        (format!("?s ?p {}", nested("[ ?p ", "1", "]", 1000)), "filter_depth"),
        (format!("FILTER(1{})", "+1".repeat(100_000)), "filter_terms"),
        (format!("FILTER({})", nested("REPLACE(", "'a'", ", 'a', 'b')", 40)), "limit of the parser"),
        (format!("FILTER({})", nested("!(", "true", ")", 40)), "limit of the parser"),
        ("?s dct:title ?o . ".repeat(201), "sparql_patterns"),
    ] {
        assert_refused(&server, &format!("ASK {{ {pattern} }}"), 400, cause);
    }
    let sum = format!("SELECT ({} AS ?n) {{}}", nested("(1 + ", "1", ")", 60));
    assert_eq!(rows(&server, "", &sum), ["61"]);
}
