//! The inbound protocols of isobroker. Each module implements
//! [`Accessor`](isobroker_model::seams::Accessor) and has one line in [`Protocols`].

#![warn(missing_docs)]

mod bibtex;
mod completeness;
mod connection;
mod csw;
mod dcat;
mod gzip;
mod http;
mod listing;
mod oai;
mod ogc_records;
mod ogc_service;
mod opensearch;
mod outbox;
mod protocols;
mod reporter;
mod retry;
mod secrets;
mod simple_query;
mod source;
mod sync;
mod thredds;
mod waf;

pub use connection::{Connection, Proxy, Quirks, SecretValues};
pub use http::{Body, FetchError, Fetcher, Http, Reply, Request, install_cryptography};
pub use protocols::{Protocol, Protocols};
pub use retry::Backoff;
pub use secrets::{Secrets, hide_secrets};
pub use source::{Location, LocationError, Source};
