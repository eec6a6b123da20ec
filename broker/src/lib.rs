//! The isobroker program, as a library, so that another crate can add its own protocols and interfaces.
//!
//! ```no_run
//! fn main() -> std::process::ExitCode {
//!     let mut broker = isobroker::Broker::default();
//!     // broker.protocols.register(…); broker.profilers.register(…);
//!     broker.main()
//! }
//! ```

mod cli;
mod cluster;
mod config;
mod demo;
mod engine;
mod federation;
mod harvest;
mod reconcile;
mod server;
mod storage;
mod telemetry;

pub use cli::Broker;
pub use {isobroker_accessors as accessors, isobroker_model as model, isobroker_profilers as profilers};
