//! Tests of the model through its public interface, in one binary.
#![allow(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

mod bibtex;
mod cerif;
mod cql;
mod dcat;
mod dublin_core;
mod envelopes;
mod filters;
mod iso_reading;
mod iso_writing;
mod library;
mod manual;
mod messy_xml;
mod openaire;
mod patterns;
mod random;
mod support;
