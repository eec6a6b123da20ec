//! End-to-end tests of the real binary. They reach nothing but servers of their own on the loopback interface.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod admin;
mod best_match;
mod cerif;
mod commands;
mod config;
mod csw_accessor;
mod csw_discovery;
mod csw_profiler;
mod csw_publication;
mod dcat_accessor;
mod dcat_profiler;
mod deletion;
mod federation;
mod guards;
mod harvest;
mod http_client;
mod identity;
mod layers;
mod limits;
mod linked_data;
mod maintenance;
mod matrix;
mod oai_accessor;
mod ogc_api;
mod opensearch;
mod overload;
mod paging;
mod portal;
mod reconcile;
mod reload;
mod secrets;
mod serve;
mod service_accessors;
mod snapshots;
mod source_settings;
mod sparql;
mod support;
mod terminal;
mod waf_accessor;
