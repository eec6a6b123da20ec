//! The isobroker program, as a library, so that another crate can add its own protocols and interfaces.
//!
//! ```no_run
//! fn main() -> std::process::ExitCode {
//!     let mut broker = isobroker::Broker::default();
//!     // broker.protocols.register(…); broker.profilers.register(…);
//!     broker.main()
//! }
//! ```

#![warn(missing_docs)]

mod broker;
mod cli;
mod config;
mod demo;
mod federation;
mod harvest;
mod ownership;
mod reconcile;
mod server;
mod storage;
mod telemetry;

pub use broker::Broker;
pub use {isobroker_accessors as accessors, isobroker_model as model, isobroker_profilers as profilers};
