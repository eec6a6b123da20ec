//! The outbound interfaces of isobroker. Each module implements [`Profiler`] over a
//! [`Catalog`](isobroker_model::seams::Catalog), and has one line in [`Profilers`].

mod csw;
mod http;
mod landing;
mod opensearch;
mod parameters;
mod profiler;
mod site;

pub use profiler::{Endpoint, Profiler, Profilers};
pub use site::{BaseUrl, ServiceInfo, Site};
