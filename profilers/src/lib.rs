//! The outbound interfaces of isobroker. Each module implements [`Profiler`] over a
//! [`Catalog`](isobroker_model::seams::Catalog), and has one line in [`Profilers`].

#![warn(missing_docs)]

mod admin;
mod api_viewer;
mod best_match;
mod credit;
mod csw;
mod dcat;
mod facts;
mod html;
mod http;
mod linked_data;
mod live;
mod negotiation;
mod oai;
mod ogc_api;
mod opensearch;
mod parameters;
mod portal;
mod profiler;
mod service_info;
mod site;
mod sparql;
mod stream;
mod targets;
mod things;
mod view;

pub use admin::Admin;
pub use portal::PortalSettings;
pub use profiler::{Endpoint, Profiler, Profilers};
pub use service_info::{ServiceInfo, Translation};
pub use site::{BaseUrl, Site};
pub use view::View;
