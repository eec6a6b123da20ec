//! The parts of OpenSearch's REST API that are used. A reply counts as complete only if it says so.

mod client;
mod documents;
pub(super) mod dsl;
mod view;

pub(super) use client::Client;
pub(super) use documents::{Action, Outcome, Version, Versioned, Witness, chunks_by_size};
pub(super) use view::{Cursor, Hit, View};
