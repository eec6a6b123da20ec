//! What the HTTP client does for every protocol: gzip, charsets, cookies and pauses; and how it treats a geocoder.

use std::io::Write;
use std::sync::Arc;
use std::time::{Duration, Instant};

use encoding_rs::{Encoding, ISO_2022_JP, ISO_8859_2, KOI8_R, UTF_8, WINDOWS_1251};
use isobroker::accessors::{Fetcher, Http, Location, Proxy, Request, Source};
use isobroker::model::Limits;
use parking_lot::Mutex;

use crate::support::records::{Sample, ids, sample};
use crate::support::{Broker, Mock, Reply, assert_has, wait_until};

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// A bibliography whose first member alone is a valid one too.
fn two_members() -> Vec<u8> {
    [gzip("@misc{a, title = {First}}\n"), gzip("@misc{b, title = {Second}}\n")].concat()
}

#[test]
fn every_member_of_a_gzip_reply_or_file_is_read() {
    let source = Mock::start(|request| match request.path() {
        "/encoded.bib" => Reply::ok(two_members()).header("Content-Encoding", "gzip"),
        "/twice.bib.gz" => Reply::ok(gzip(two_members())).header("Content-Encoding", "gzip"),
        "/folder/" => Reply::ok("<html><body><a href='a.bib.gz'>a</a></body></html>"),
        _ => Reply::ok(two_members()),
    });
    let remote = ["/encoded.bib", "/twice.bib.gz", "/file.bib.gz", "/folder/"].map(|path| source.url(path));
    for location in remote.iter().map(String::as_str).chain(["folder/a.bib.gz", "folder"]) {
        let broker = Broker::with_source(location, "");
        broker.write("folder/a.bib.gz", two_members());
        assert_eq!(broker.harvest(), "2 added", "{location}");
    }
    assert!(source.requests().iter().all(|it| it.header("Accept-Encoding") == Some("gzip, deflate")));
}

#[test]
fn gzip_that_is_cut_short_or_too_large_is_refused() {
    let cut = two_members()[..two_members().len() - 12].to_vec();
    for (packed, cause) in
        [(cut, "gzip cannot be unpacked"), (gzip(" ".repeat(200_000)), "document_bytes (100000)")]
    {
        let reply = Reply::ok(packed.clone()).header("Content-Encoding", "gzip");
        let source = Mock::start(move |_| reply.clone());
        for location in [&source.url("/a.bib"), "a.bib.gz"] {
            let broker = Broker::with_source(location, "type = 'bibtex'\n[limits]\ndocument_bytes = 100000");
            broker.write("a.bib.gz", &packed);
            broker.run(&["convert", "--to", "bibtex", location]).exits(1).says(cause);
        }
    }
}

/// Converts a document that is served in an encoding and with a charset, and returns it as GeoJSON.
fn converted(name: &str, text: &str, encoding: &'static Encoding, charset: &str) -> String {
    let content_type = format!("text/plain; subtype=gml/3.1.1; Charset=\"{charset}\"");
    let reply = Reply::ok(encoding.encode(text).0).header("Content-Type", &content_type);
    let source = Mock::start(move |_| reply.clone());
    Broker::new().run(&["convert", "--to", "geojson", &source.url(name)]).exits(0).stdout
}

fn titled(title: &str) -> String {
    Sample { title: title.to_owned(), ..sample(1) }.csw_record()
}

#[test]
fn a_charset_that_only_http_gives_is_honoured_in_every_syntax() {
    for (title, encoding) in [("Győr", ISO_8859_2), ("Я", KOI8_R), ("地図", ISO_2022_JP)] {
        let documents = [
            ("/a.xml", titled(title)),
            ("/a.bib", format!("@misc{{a, title = {{{title}}}}}")),
            ("/a.json", format!(r#"{{"dataset": [{{"identifier": "a", "title": "{title}"}}]}}"#)),
            (
                "/a.ttl",
                format!(
                    "<urn:a> a <http://www.w3.org/ns/dcat#Dataset> ; <http://purl.org/dc/terms/title> '{title}' ."
                ),
            ),
        ];
        for (name, text) in documents {
            assert_has(&converted(name, &text, encoding, encoding.name()), title);
        }
    }
    let source = Mock::start(|request| match request.path() {
        "/" => Reply::ok(ISO_8859_2.encode("<html><body><a href='ő.xml'>a</a></body></html>").0)
            .header("Content-Type", "text/html; charset=iso-8859-2"),
        "/%C5%91.xml" => Reply::ok(sample(1).iso()),
        _ => Reply::status(404),
    });
    assert_eq!(Broker::with_source(&source.url("/"), "type = 'waf'").harvest(), "1 added");
}

#[test]
fn a_charset_that_disagrees_with_the_document_is_weighed() {
    let declaring = |name: &str| format!("<?xml version='1.0' encoding='{name}'?>");
    // More than is kept in memory, and than a reader looks at to choose an encoding.
    let padding = format!("<!--{}-->", " ".repeat(5 << 20));
    for (start, encoding, charset) in [
        (String::new(), UTF_8, "ISO-8859-1"),
        (padding.clone(), UTF_8, "koi8-r"),
        ("\u{feff}".to_owned(), UTF_8, "koi8-r"),
        (String::new(), UTF_8, "utf-16"),
        (String::new(), UTF_8, "no-such-charset"),
        (declaring("windows-1251"), WINDOWS_1251, "ISO-8859-1"),
        (declaring("windows-1251"), WINDOWS_1251, "utf-8"),
        (declaring("utf-8"), KOI8_R, "koi8-r"),
        (declaring("windows-1251") + &padding, KOI8_R, "koi8-r"),
    ] {
        assert_has(&converted("/a.xml", &(start + &titled("Карта")), encoding, charset), "Карта");
    }
}

#[test]
fn a_cookie_from_a_redirect_is_sent_back_by_its_source_alone() {
    let server = Mock::start(|request| {
        let number = if request.path() == "/1.xml" { 1 } else { 2 };
        let cookie = format!("visit{number}=yes");
        if request.header("Cookie").is_some_and(|sent| sent.contains(&cookie)) {
            Reply::ok(sample(number).iso())
        } else {
            Reply::redirect(&request.target).header("Set-Cookie", &format!("{cookie}; Path=/; HttpOnly"))
        }
    });
    let second = format!("[[source]]\nname = 'second'\nurl = '{}'\ntype = 'waf'", server.url("/2.xml"));
    let settings = format!("type = 'waf'\nheaders = {{ Cookie = 'own=1; visit1=old' }}\n{second}");
    let broker = Broker::with_source(&server.url("/1.xml"), &settings);
    broker.harvest();
    assert_eq!(broker.search(&[]), ids(1..=2));
    let sent = |path: &str| -> Vec<_> {
        let requests = server.requests().into_iter().filter(|request| request.path() == path);
        requests.map(|request| request.header("Cookie").unwrap_or_default().to_owned()).collect()
    };
    assert_eq!(sent("/1.xml"), ["own=1; visit1=old", "own=1; visit1=yes"]);
    assert_eq!(sent("/2.xml"), ["", "visit2=yes"]);
}

#[test]
fn a_date_in_retry_after_is_read_by_the_clock_of_the_server() {
    let mut is_first = true;
    let source = Mock::start(move |_| {
        if std::mem::take(&mut is_first) {
            Reply::status(503)
                .header("Date", "Fri, 01 Jan 2100 00:00:00 GMT")
                .header("Retry-After", "Fri, 01 Jan 2100 00:00:01 GMT")
        } else {
            Reply::ok(sample(1).iso())
        }
    });
    assert_eq!(Broker::with_source(&source.url("/1.xml"), "type = 'waf'").harvest(), "1 added");
}

/// A client that sends one request at a time to a server, so that none is on its way when a pause begins.
fn one_at_a_time() -> Http {
    let mut limits = Limits::default();
    limits.host_requests = 1;
    Http::new(limits)
}

fn fetcher(http: &Http, server: &Mock) -> Fetcher {
    let mut source = Source::new("sample", Location::Url(server.url("/").parse().unwrap()));
    source.connection.proxy = Proxy::None;
    http.fetcher(&source).unwrap()
}

/// Each request comes from a source of its own.
async fn statuses(
    http: &Http,
    server: &Mock,
    count: usize,
) -> Vec<Result<u16, isobroker::accessors::FetchError>> {
    let fetches = (0..count).map(async |_| {
        let fetcher = fetcher(http, server);
        Ok(fetcher.fetch(&Request::get(fetcher.home().clone())).await?.status)
    });
    futures_util::future::join_all(fetches).await
}

#[tokio::test]
async fn retry_after_holds_back_every_request_to_the_server() {
    let arrivals = Arc::new(Mutex::new(Vec::new()));
    let noted = Arc::clone(&arrivals);
    let server = Mock::start(move |_| {
        noted.lock().push(Instant::now());
        if noted.lock().len() == 1 { Reply::status(429).header("Retry-After", "1") } else { Reply::ok("") }
    });
    assert!(statuses(&one_at_a_time(), &server, 20).await.iter().all(|status| matches!(status, Ok(200))));
    let arrivals = arrivals.lock();
    assert_eq!(arrivals.len(), 21);
    assert!(arrivals[1] - arrivals[0] >= Duration::from_secs(1));
}

#[tokio::test]
async fn a_pause_that_is_too_long_fails_all_requests_to_that_server_unsent() {
    for (status, seconds) in [(429, "3600"), (503, "99999999999999999999999")] {
        let busy = Mock::start(move |_| Reply::status(status).header("Retry-After", seconds));
        let other = Mock::start(|_| Reply::ok(""));
        let http = one_at_a_time();
        // The pause outlasts the requests that met it.
        for _ in 0..2 {
            let results = statuses(&http, &busy, 20).await;
            assert!(
                results.iter().all(|it| it.as_ref().is_err_and(|error| error.is_overload())),
                "{results:?}"
            );
            assert!(matches!(statuses(&http, &other, 1).await[..], [Ok(200)]));
        }
        assert_eq!(busy.requests().len(), 1);
    }
}

fn geocoding(service: &Mock, interval: &str, affiliations: &[&str]) -> Broker {
    let settings =
        format!("[geocoding]\nnominatim = '{}'\nnominatim_interval = '{interval}'", service.url("/search"));
    let broker = Broker::with_source("a.bib", &settings);
    let paper = |(number, place)| {
        format!(
            "@article{{p{number}, title = {{Paper}}, author = {{Roe, Jane}}, affiliation = {{{place}}}}}\n"
        )
    };
    broker.write("a.bib", affiliations.iter().enumerate().map(paper).collect::<String>());
    broker
}

#[test]
fn a_geocoder_is_told_who_asks_and_no_email_address_and_gets_its_credit() {
    let service = Mock::start(|_| Reply::ok(r#"[{"lat": "78.92", "lon": "11.93", "place_rank": 30}]"#));
    let broker = geocoding(&service, "1s", &["Sample Polar Hut jane@example.org"]);
    broker.harvest();
    assert_eq!(service.parameters("q"), ["Sample Polar Hut"]);
    assert!(service.requests()[0].header("User-Agent").unwrap().starts_with("isobroker/"));
    let server = broker.serve(&[]);
    for route in ["/", "/page/item/main:p0", "/sparql", "/graph/geonames", "/dump.nq"] {
        let body = server.get(route).body;
        assert_has(&body, "© OpenStreetMap contributors (ODbL)");
        assert_has(&body, "https://www.openstreetmap.org/copyright");
    }
    assert!(!Broker::new().serve(&[]).get("/").body.contains("OpenStreetMap"));
}

#[test]
fn a_busy_geocoder_is_not_asked_again() {
    let service = Mock::start(|_| Reply::status(429).header("Retry-After", "0"));
    assert_eq!(geocoding(&service, "1ms", &["Sample Hut", "Sample Tent"]).harvest(), "2 added");
    assert_eq!(service.requests().len(), 1);
}

#[test]
fn a_stop_does_not_wait_for_the_next_turn_at_the_geocoder() {
    let service = Mock::start(|_| Reply::ok("[]"));
    let broker = geocoding(&service, "1h", &["Sample Hut", "Sample Tent"]);
    let harvest = broker.start(&["harvest"]);
    wait_until("the service is asked", || !service.requests().is_empty());
    assert!(harvest.terminate().code.is_some());
    assert_eq!(service.requests().len(), 1);
}
