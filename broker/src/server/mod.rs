//! The HTTP server around the profilers, and the running broker behind it.

mod admission;
mod connections;
pub(crate) mod handover;
mod operation;
pub(crate) mod reloading;
mod routes;
mod station;

pub(crate) use connections::{Front, serve};
pub(crate) use station::{Launch, Station};
