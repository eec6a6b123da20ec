//! The position of a harvest in a repository.

use isobroker_model::Date;
use serde::{Deserialize, Serialize};

/// Kept between runs as the cursor, and within a run as the checkpoint. As the memory, it holds only the prefix.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Position {
    pub(super) prefix: String,
    /// The repository's time when the last good run began; `None` asks for everything.
    pub(super) since: Option<Date>,
    /// The repository's time when the last good run ended, if that run paged through all records. A change
    /// between the two times may have made it miss a record.
    pub(super) paged_until: Option<Date>,
    /// The repository's time when this run began.
    pub(super) began: Option<Date>,
    pub(super) set: usize,
    pub(super) token: Option<String>,
    /// How many distinct records the list gave before `token`, and the size that it announced.
    pub(super) received: u64,
    pub(super) announced: Option<u64>,
    /// Records may have been missed before `token`.
    pub(super) fell_short: bool,
    /// Some records did not arrive, so the next run must ask for the same period.
    pub(super) must_repeat: bool,
    /// Dublin Core was offered in addition to `prefix`.
    pub(super) has_fallback: bool,
}

impl Position {
    pub(super) fn start(prefix: &str) -> Self {
        Self { prefix: prefix.to_owned(), ..Self::default() }
    }

    pub(super) fn read(text: Option<&String>) -> Option<Self> {
        serde_json::from_str(text?).ok()
    }

    pub(super) fn written(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }
}
