//! Marked secrets must not show on any route, in any command, in the log or in the data folder.

use std::path::Path;

use crate::support::csw_source::CswSource;
use crate::support::{Broker, Mock, Reply, Request, Server, TOKEN, assert_has, sites};

/// Part of every secret.
const MARK: &str = "7xMARK";
const QUERY: &str = "map=sample.map&authkey=a7xMARK01&access_key=b7xMARK%2B2&tenant=c7xMARK03";

/// All that a request tells the server.
fn quoted(request: &Request) -> String {
    let headers = ["Authorization", "X-Access"].map(|name| request.header(name).unwrap_or_default());
    format!("{} {}", request.target, headers.join(" ")).replace('&', "&amp;")
}

/// Services that repeat the request wherever they can.
fn echoing(request: &Request) -> Reply {
    let host = request.header("Host").unwrap();
    match request.path() {
        "/wms" => sites::wms(&format!("http://{host}/wms?{QUERY}&")),
        "/csw" => {
            let mut source = CswSource::of(1);
            source.records[0].title = format!("Sample for {}", quoted(request).replace("request=", ""));
            source.sound()(request)
        }
        "/waf/" => Reply::ok(sites::index([format!("bad.xml?{QUERY}")])),
        _ if request.parameter("request").as_deref() == Some("GetCapabilities") => {
            CswSource::of(0).sound()(request)
        }
        _ => Reply::ok(format!(
            "<ExceptionReport><Exception exceptionCode='Refused'><ExceptionText>Cannot do {}</ExceptionText></Exception></ExceptionReport>",
            quoted(request)
        )),
    }
}

fn sources(mock: &Mock, settings: &str) -> String {
    let all = [
        ("maps", "/wms", "type = 'ogc-service'"),
        ("catalogue", "/csw", "type = 'csw'"),
        ("folder", "/waf/", "type = 'waf'"),
        ("failing", "/failing", "type = 'csw'"),
        ("live", "/failing", "type = 'csw'\nmode = 'live'"),
        ("echo", "/csw", "type = 'csw'\nmode = 'live'"),
    ];
    let table = |(name, path, kind)| {
        format!("[[source]]\nname = '{name}'\nurl = '{}?{QUERY}'\n{kind}\n{settings}\n", mock.url(path))
    };
    all.map(table).concat()
}

#[track_caller]
fn assert_clean(place: &str, text: &str) {
    assert!(!text.contains(MARK), "{place} shows a secret:\n{text}");
}

fn assert_commands_are_clean(broker: &Broker) {
    let mut commands = vec![
        vec!["status", "--warnings"],
        vec!["status", "--json"],
        vec!["search"],
        vec!["search", "--format", "atom"],
        vec!["check"],
        vec!["check", "--json"],
        vec!["check", "--inspire"],
    ];
    let formats = ["iso19139", "geojson", "cerif", "turtle", "bibtex"];
    commands.extend(formats.map(|format| vec!["export", "--to", format]));
    for command in commands {
        let output = broker.run(&command);
        assert_ne!(output.code, Some(2), "{output:?}");
        assert_clean(&command.join(" "), &format!("{}{}", output.stdout, output.stderr));
    }
}

fn assert_routes_are_clean(server: &Server, identifiers: &[String]) {
    const CSW: &str = "/csw?service=CSW&version=2.0.2&request=";
    let mut routes = [
        "/",
        "/?q=sample",
        "/sources",
        "/sources/maps",
        "/sources/failing",
        "/sources/live",
        "/metrics",
        "/data.json",
        "/data.ttl",
        "/dump.nq",
        "/graph/source/maps",
        "/sitemap.xml",
        "/.well-known/void",
        "/connect",
        "/explore",
        "/suggest?q=sam",
        "/admin/sources/failing/runs",
        "/opensearch?q=sample",
        "/ogcapi/collections",
        "/ogcapi/collections/all/items",
        "/oai?verb=ListRecords&metadataPrefix=iso19139",
        "/sparql?query=SELECT%20*%20%7B%3Fs%20%3Fp%20%3Fo%7D",
        "/admin/sources",
        "/admin/sources/folder/rejected",
    ]
    .map(str::to_owned)
    .to_vec();
    routes.push(format!("{CSW}GetCapabilities"));
    routes.push(format!(
        "{CSW}GetRecords&typeNames=csw:Record&resultType=results&elementSetName=full&distributedSearch=TRUE"
    ));
    for identifier in identifiers {
        routes.push(format!("{CSW}GetRepositoryItem&id={identifier}"));
        routes.push(format!("/resource/item/{identifier}"));
    }
    for route in routes {
        let reply = server.request("GET", &route, &[("Authorization", &format!("Bearer {TOKEN}"))], "");
        assert!(reply.status < 400, "{route}: {reply:?}");
        assert_clean(&route, &format!("{reply:?}"));
    }
}

fn assert_files_are_clean(folder: &Path) {
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        // The index keeps words in lower case.
        let bytes = std::fs::read(entry.path()).unwrap_or_default().to_ascii_lowercase();
        assert!(
            !String::from_utf8_lossy(&bytes).contains(&MARK.to_lowercase()),
            "{:?} holds a secret",
            entry.path()
        );
        assert_files_are_clean(&entry.path());
    }
}

#[test]
fn no_route_command_or_log_shows_a_secret() {
    let mock = Mock::start(echoing);
    let broker = Broker::new()
        .with_token()
        .with_variable("SAMPLE_TOKEN", "d7xMARK04")
        .with_variable("ISOBROKER_LOG", "debug,tantivy=error");
    broker.configure(&sources(&mock, "token_env = 'SAMPLE_TOKEN'\nheaders = { X-Access = 'e7xMARK05' }"));
    let output =
        broker.run(&["harvest"]).exits(1).says("maps: 3 added").says("Cannot do /failing?map=sample.map");
    assert_clean("harvest", &format!("{output:?}"));
    assert!(mock.requests().iter().all(|request| request.parameter("tenant").is_some()));
    assert_commands_are_clean(&broker);
    broker.run(&["export", "--to", "geojson"]).says("/wms?map=sample.map&");
    let address = mock.url(&format!("/wms?{QUERY}"));
    for command in [vec!["convert", &address, "--to", "geojson"], vec!["add", &address]] {
        assert_clean(command[0], &format!("{:?}", broker.run(&command)));
    }

    let identifiers = broker.search(&[]);
    let server = broker.serve(&[]);
    assert_routes_are_clean(&server, &identifiers);
    assert_clean("the log", &format!("{:?}", server.terminate()));
    assert_files_are_clean(&broker.path("data"));
}

#[test]
fn secrets_that_are_stored_already_are_removed() {
    let mock = Mock::start(echoing);
    let broker = Broker::new().with_token();
    broker.configure(&sources(&mock, "public_parameters = ['authkey', 'access_key', 'tenant']"));
    broker.run(&["harvest"]);
    broker.run(&["export", "--to", "geojson"]).says("access_key=b7xMARK");
    let identifiers = broker.search(&[]);

    let database = broker.path("data/catalogue.sqlite");
    if database.exists() {
        // As an earlier version left it.
        rusqlite::Connection::open(database)
            .unwrap()
            .execute("UPDATE sources SET state = NULL WHERE name = 'maps'", [])
            .unwrap();
    }
    broker.configure(&sources(&mock, ""));
    mock.answer(|_| Reply::status(500));
    assert_has(&broker.run(&["status"]).stderr, "change the keys of this source");
    assert_commands_are_clean(&broker);
    assert_eq!(broker.search(&[]), identifiers);
    assert_files_are_clean(&broker.path("data"));
    assert_routes_are_clean(&broker.serve(&[]), &identifiers);
}

#[test]
fn a_config_error_does_not_quote_a_secret() {
    let broker = Broker::with_source("https://example.org/csw", "headers = 'X-Key: 7xMARK'");
    let output = broker.run(&["check"]).exits(2).says("expected a map");
    assert_clean("check", &output.stderr);
}

#[test]
fn a_key_in_the_path_can_be_declared() {
    let mock = Mock::start(|request| sites::wms(&format!("https://example.org{}?", request.path())));
    let broker = Broker::with_source(&mock.url("/7xMARK/wms"), "secret_values = ['7xMARK']");
    assert_eq!(broker.harvest(), "3 added");
    assert_commands_are_clean(&broker);
    broker.run(&["status"]).says("/REDACTED/wms");
}
