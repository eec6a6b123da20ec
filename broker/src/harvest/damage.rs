//! Decides, at the end of each reading of an item, whether the reading shows all the item's records.

use std::collections::{BTreeMap, HashMap};

use isobroker_model::seams::Write;
use xxhash_rust::xxh3::xxh3_64;

/// The items that gave records and also faults that may hide other records, each with a hash of those faults.
pub(super) type Damage = BTreeMap<String, u64>;

#[derive(Default)]
pub(super) struct DamageTracker {
    /// By the number of the reading.
    open: HashMap<u64, Reading>,
    pub(super) damage: Damage,
}

#[derive(Default)]
struct Reading {
    any_read: bool,
    any_rejected: bool,
    /// A hash of the faults that name no record.
    unidentified: Option<u64>,
}

impl DamageTracker {
    pub(super) fn observe(&mut self, source: &str, write: &mut Write) {
        match write {
            Write::Put { reading, .. } => self.open.entry(*reading).or_default().any_read = true,
            Write::Reject { item, reading, identifier, message } => {
                tracing::warn!(target: "isobroker::rejected", source, item, "{message}");
                let reading = self.open.entry(*reading).or_default();
                reading.any_rejected = true;
                if identifier.is_none() {
                    let hash = xxh3_64(without_line_numbers(message).as_bytes());
                    reading.unidentified = Some(reading.unidentified.unwrap_or(0).wrapping_add(hash));
                }
            }
            Write::Finish { item, reading, whole, stamp } => {
                let reading = self.open.remove(reading).unwrap_or_default();
                *whole = !reading.any_rejected || reading.any_read;
                if let Some(hash) = reading.unidentified.filter(|_| reading.any_read) {
                    self.damage.insert(item.clone(), hash);
                }
                // Without a stamp, the next run reads the item again and reports its fault again.
                if reading.any_rejected {
                    *stamp = None;
                }
            }
            _ => {}
        }
    }
}

/// Removes line numbers, so that a fault keeps its hash when the records before it change.
fn without_line_numbers(message: &str) -> String {
    message.split("line ").map(|part| part.trim_start_matches(|c: char| c.is_ascii_digit())).collect()
}
