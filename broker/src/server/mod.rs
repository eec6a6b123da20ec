//! The HTTP server around the profilers, and the running broker behind it.

mod admission;
mod connections;
pub(crate) mod ipc;
mod operation;
pub(crate) mod reloading;
mod routes;
mod state;
pub(crate) mod thesauri;

pub(crate) use connections::{HttpService, serve};
pub(crate) use state::{LaunchOptions, ServerState};
