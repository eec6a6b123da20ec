//! What the harvest driver needs of an engine beyond the public [`Store`].

use std::collections::{BTreeMap, BTreeSet, HashSet};

use async_trait::async_trait;
use isobroker_model::seams::{Missing, Run, Store, StoreError, Sweep};
use serde::{Deserialize, Serialize};

use super::{CopyPart, SourceHistory};

/// Returns true for a text that must not be stored.
pub(crate) type TextTest = std::sync::Arc<dyn Fn(&str) -> bool + Send + Sync>;

#[async_trait]
pub(crate) trait HarvestStore: Store {
    /// The stored history of a source.
    async fn history(&self, source: &str) -> Result<Option<SourceHistory>, StoreError>;

    /// Replaces the history of a source. The caller must hold the source's harvest lock.
    async fn replace_history(&self, history: &SourceHistory) -> Result<(), StoreError>;

    async fn save_state(&self, run: &Run, state: &HarvestState) -> Result<(), StoreError>;

    async fn items(&self, source: &str) -> Result<Vec<StoredItem>, StoreError>;

    /// Up to `limit` copies of each of these items, in no particular order.
    async fn copies(&self, source: &str, items: &[String], limit: usize)
    -> Result<Vec<CopyPart>, StoreError>;

    /// The copies that a sweep would delete, except those that the source has withdrawn.
    async fn missing(&self, run: &Run, sweep: Sweep) -> Result<Vec<MissingCopy>, StoreError>;

    /// Deletes these copies, and each unlisted item that is then empty. Returns how many records the source no
    /// longer has.
    async fn delete_copies(&self, run: &Run, copies: &[MissingCopy]) -> Result<u64, StoreError>;

    /// Removes the source's tombstones whose identifiers must not be kept. Returns how many there were.
    async fn erase_tombstones(&self, source: &str, is_unwanted: TextTest) -> Result<u64, StoreError>;
}

pub(crate) struct StoredItem {
    pub(crate) name: String,
    pub(crate) last_stamp: Option<String>,
}

/// A stored copy that the source did not return in a listing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct MissingCopy {
    pub(crate) key: CopyKey,
    /// The identifier by which the source knows the record.
    pub(crate) origin_identifier: String,
    /// If the copy's item is listed: the item's last complete reading, which lacked the copy.
    pub(crate) lacked_by: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct CopyKey {
    pub(crate) item: String,
    pub(crate) identifier: String,
}

/// The copies that are to be deleted from one item.
#[derive(Default)]
pub(crate) struct Deletion<'a> {
    identifiers: HashSet<&'a str>,
    pub(crate) is_item_listed: bool,
}

impl<'a> Deletion<'a> {
    pub(crate) fn by_item(copies: &'a [MissingCopy]) -> std::collections::BTreeMap<&'a str, Self> {
        let mut deletions = std::collections::BTreeMap::<_, Self>::new();
        for copy in copies {
            let deletion = deletions.entry(copy.key.item.as_str()).or_default();
            deletion.identifiers.insert(&copy.key.identifier);
            deletion.is_item_listed = copy.lacked_by.is_some();
        }
        deletions
    }

    /// A listed item may hold both a current copy and an older copy of the same identifier.
    pub(crate) fn includes(&self, identifier: &str, is_superseded: bool) -> bool {
        self.identifiers.contains(identifier) && (is_superseded || !self.is_item_listed)
    }
}

/// The state that one run of a source passes to the next, even if the run fails. Both engines store it as JSON.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct HarvestState {
    /// What local identifiers start with, if the source has been renamed.
    pub(crate) prefix: Option<String>,
    /// The source's earlier name, while its copies are still being moved from that name.
    pub(crate) renamed_from: Option<String>,
    /// The accessor's last `Event::Remember`.
    pub(crate) memory: Option<String>,
    pub(crate) missing: Missing,
    /// By how many records the source's stated total is usually too high.
    pub(crate) usual_shortfall: u64,
    /// The items that had an error which names no record, and that lacked no record. The value is a hash of that error.
    pub(crate) usual_damage: BTreeMap<String, u64>,
    /// The next run must list every item, not only the changes.
    pub(crate) must_list_all: bool,
    pub(crate) notices: Vec<String>,
    /// The fingerprints of the secrets that have been removed from the stored records. `None` if the records were
    /// stored by a version that did not remove secrets.
    pub(crate) removed_secrets: Option<BTreeSet<String>>,
    /// Secrets were removed, and unused parts of the data folder may still hold them.
    pub(crate) has_residue: bool,
}

impl HarvestState {
    /// The state for a new run. What is known about one address and selection of records is not valid for another.
    pub(crate) fn for_next_run(self, is_same_source: bool) -> Self {
        let state = Self { notices: Vec::new(), ..self };
        if is_same_source {
            return state;
        }
        Self {
            memory: None,
            missing: Missing::default(),
            usual_shortfall: 0,
            usual_damage: BTreeMap::new(),
            must_list_all: false,
            ..state
        }
    }
}
