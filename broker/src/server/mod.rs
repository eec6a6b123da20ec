//! The HTTP server around the profilers.

mod connections;
mod routes;

pub(crate) use connections::serve;
pub(crate) use routes::routes;
