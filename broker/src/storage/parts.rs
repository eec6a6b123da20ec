//! The form in which a catalogue is transferred between the engines.

use std::collections::BTreeMap;

use isobroker_model::Record;
use isobroker_model::formats::Original;
use isobroker_model::seams::{Finding, RunReport, Severity, SourceIdentity, SourceStatus};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::HarvestState;

/// The parts come in the order of the variants.
pub(crate) enum Part {
    Source(Box<SourceHistory>),
    Item(ItemPart),
    /// In the order of their changes.
    Entry(EntryPart),
    /// The last part. Without it, the transfer is incomplete.
    End {
        last_run: u64,
        crosswalk: u32,
    },
}

/// The cluster engine stores this type in its serialised form.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct SourceHistory {
    pub(crate) name: String,
    pub(crate) location: String,
    pub(crate) kind: String,
    pub(crate) settings: String,
    pub(crate) cursor: Option<String>,
    pub(crate) checkpoint: Option<String>,
    /// The run that began the current listing.
    pub(crate) listing: u64,
    pub(crate) last_success: Option<Timestamp>,
    pub(crate) last_full: Option<Timestamp>,
    /// The latest first.
    pub(crate) runs: Vec<RunReport>,
    #[serde(default)]
    pub(crate) state: HarvestState,
}

impl SourceHistory {
    pub(crate) fn identity(&self) -> SourceIdentity {
        SourceIdentity {
            name: self.name.clone(),
            location: self.location.clone(),
            kind: self.kind.clone(),
            settings: self.settings.clone(),
        }
    }

    pub(crate) fn identify(&mut self, identity: &SourceIdentity) {
        self.name.clone_from(&identity.name);
        self.location.clone_from(&identity.location);
        self.kind.clone_from(&identity.kind);
        self.settings.clone_from(&identity.settings);
    }

    pub(crate) fn into_status(self, records: u64) -> SourceStatus {
        let mut status = SourceStatus::new(self.identity());
        status.last_success = self.last_success;
        status.last_full = self.last_full;
        status.records = records;
        status.runs = self.runs;
        status.missing = self.state.missing;
        status.notices = self.state.notices;
        status
    }
}

pub(crate) struct ItemPart {
    pub(crate) source: String,
    pub(crate) name: String,
    pub(crate) last_stamp: Option<String>,
    /// Whether `last_stamp` is still the item's stamp.
    pub(crate) has_stamp: bool,
    pub(crate) listing: u64,
    pub(crate) reading: u64,
    pub(crate) is_withdrawn: bool,
    /// The number of the item's copies, by the last reading that contained them.
    pub(crate) copies: BTreeMap<u64, u64>,
    /// The notes, grouped by the reading that produced them.
    pub(crate) notes: Vec<(u64, Vec<Note>)>,
}

/// A finding, without its item. The cluster engine stores this type in its serialised form.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Note {
    pub(crate) is_rejection: bool,
    pub(crate) identifier: Option<String>,
    pub(crate) message: String,
}

impl Note {
    pub(crate) fn into_finding(self, item: String) -> Finding {
        let severity = if self.is_rejection { Severity::Rejected } else { Severity::Warning };
        Finding { severity, item, identifier: self.identifier, message: self.message }
    }
}

pub(crate) struct EntryPart {
    pub(crate) identifier: String,
    pub(crate) sequence: u64,
    pub(crate) changed: i64,
    pub(crate) source: String,
    /// The served copy comes first. A tombstone has no copies.
    pub(crate) copies: Vec<CopyPart>,
}

pub(crate) struct CopyPart {
    pub(crate) source: String,
    pub(crate) item: String,
    pub(crate) reading: u64,
    pub(crate) record: Record,
    pub(crate) original: Original,
}
