//! OpenSearch's REST API, as far as it is used. No reply is taken for whole unless it says that it is.

mod client;
mod documents;
pub(super) mod dsl;
mod view;

pub(super) use client::Client;
pub(super) use documents::{Action, Outcome, Version, Versioned, Witness, in_runs};
pub(super) use view::{Cursor, Hit, View};
