//! Slow clients, too many requests, compression, metrics and logs.

use std::io::{Read, Write};
use std::net::TcpStream;

use crate::support::records::samples;
use crate::support::{Broker, Server, assert_has, wait_until};

fn serving(config: &str) -> (Broker, Server) {
    let broker = Broker::new();
    broker.configure(config);
    let server = broker.serve(&[]);
    (broker, server)
}

fn begun(server: &Server, start: &str) -> TcpStream {
    let mut stream = TcpStream::connect(&server.address).unwrap();
    stream.set_read_timeout(Some(crate::support::PATIENCE)).unwrap();
    stream.write_all(start.as_bytes()).unwrap();
    stream
}

const UNFINISHED_POST: &str = "POST /csw HTTP/1.1\r\nHost: a\r\nContent-Length: 100\r\n\r\n<a";

#[test]
fn a_client_that_stalls_is_let_go() {
    let (_broker, server) = serving("[limits]\nclient_seconds = 1");
    let replies =
        ["GET /csw HTTP/1.1\r\nHo", UNFINISHED_POST].map(|start| begun(&server, start)).map(|mut stream| {
            let mut reply = String::new();
            stream.read_to_string(&mut reply).unwrap();
            reply
        });
    assert_has(&replies[1], "HTTP/1.1 408");
    assert_has(&replies[1], "client_seconds");
}

#[test]
fn a_full_server_says_when_to_come_back_and_stays_healthy() {
    let (_broker, server) = serving("[limits]\nconcurrent_requests = 1");
    let mut holders = Vec::new();
    wait_until("the server is full", || {
        holders.push(begun(&server, UNFINISHED_POST));
        server.get("/csw").status == 503
    });
    let refusal = server.get("/csw");
    assert_eq!(refusal.header("Retry-After"), Some("1"));
    assert_has(&refusal.body, "concurrent_requests");
    assert_eq!(["/healthz", "/readyz", "/metrics"].map(|route| server.get(route).status), [200; 3]);
    drop(holders);
    wait_until("there is room again", || server.get("/csw").status == 200);
}

#[test]
fn the_rate_limit_counts_each_client_and_believes_only_trusted_proxies() {
    let refusals = |server: &Server, forwarded: fn(usize) -> String| {
        let replies = (0..30)
            .map(|nth| server.request("GET", "/robots.txt", &[("X-Forwarded-For", &forwarded(nth))], ""));
        replies
            .filter(|reply| reply.status == 429)
            .inspect(|reply| assert!(reply.header("Retry-After").is_some()))
            .count()
    };
    let limit = "[server]\nrate_limit = 1\nrate_burst = 2\n";
    let (_broker, direct) = serving(limit);
    assert!(refusals(&direct, |nth| format!("192.0.2.{nth}")) > 0);
    assert_eq!(direct.get("/healthz").status, 200);
    let (_broker, proxied) = serving(&format!("{limit}trusted_proxies = ['127.0.0.0/8']"));
    assert_eq!(refusals(&proxied, |nth| format!("192.0.2.{nth}")), 0);
    assert!(refusals(&proxied, |nth| format!("192.0.2.{nth}, 198.51.100.1")) > 0);
    assert!(refusals(&proxied, |nth| format!("2001:db8::{nth}")) > 0);
}

#[test]
fn replies_are_compressed_for_those_who_ask() {
    let (_broker, server) = serving("");
    let plain = server.get("/csw");
    let packed = server.request("GET", "/csw", &[("Accept-Encoding", "gzip")], "");
    assert_eq!((plain.header("Content-Encoding"), packed.header("Content-Encoding")), (None, Some("gzip")));
    assert!(packed.body.chars().count() < plain.body.len() / 2);
}

#[test]
fn metrics_and_logs_tell_of_each_source_while_it_is_there() {
    let broker = Broker::with_folder(&samples(2)).with_variable("ISOBROKER_LOG_FORMAT", "json");
    let mut server = broker.serve(&[]);
    wait_until("the harvest is logged", || server.log().ends_with("}\n"));
    let line: serde_json::Value = serde_json::from_str(server.log().lines().next().unwrap()).unwrap();
    assert_eq!(
        (line["source"].as_str(), line["added"].as_u64(), line["level"].as_str()),
        (Some("main"), Some(2), Some("INFO"))
    );
    server.get("/csw");
    let value = |name: &str, label: &str| {
        let metrics = server.get("/metrics").body;
        let line =
            metrics.lines().find(|line| line.starts_with(&format!("{name}{{")) && line.contains(label));
        line.map(|line| line.rsplit(' ').next().unwrap().parse::<f64>().unwrap())
    };
    assert_eq!(value("isobroker_source_records", "main"), Some(2.0));
    assert_eq!(value("isobroker_source_failing", "main"), Some(0.0));
    assert!(value("isobroker_source_age_seconds", "main").is_some());
    assert_eq!(value("http_server_request_duration_seconds_count", "/csw"), Some(1.0));
    broker.run(&["remove", "main"]).exits(0);
    assert_eq!(value("isobroker_source_records", "main"), None);
}
