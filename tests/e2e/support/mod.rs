//! What the tests share: the broker, a mock server, sample records and an HTTP client.

mod broker;
mod client;
pub(crate) mod csw_source;
mod mock;
pub(crate) mod oai_source;
pub(crate) mod records;
mod server;
pub(crate) mod sites;
pub(crate) mod xml;

use std::time::{Duration, Instant};

pub(crate) use broker::{Broker, Output};
pub(crate) use mock::{Mock, Reply, Request};
pub(crate) use server::Server;

pub(crate) const TOKEN: &str = "sample-token";

/// Only so that a hang fails its test and does not block the others.
pub(crate) const PATIENCE: Duration = Duration::from_secs(90);

#[track_caller]
pub(crate) fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[track_caller]
pub(crate) fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}
