//! CERIF files point into each other, so those of a folder are read together, at the end of its listing.
//!
//! When none has changed, none is read. When one has, all are, so that a change to an organisation's
//! file reaches its products.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use isobroker_model::Limits;
use isobroker_model::formats::{Extracts, Tables, Unreadable};
use isobroker_model::seams::{AccessError, Event, Harvest, Listing};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use super::file::File;
use crate::outbox::{Outbox, pump, unreadable};

/// Starts the stamp of a file that holds CERIF.
const MARK: &str = "linked:";

/// What a file held when it was last read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum History {
    NoCerif,
    /// CERIF, which may have changed since.
    Cerif,
    SameCerif,
}

/// What the store knows of a file.
pub(super) struct Known {
    pub(super) stamp: Option<String>,
    pub(super) history: History,
}

impl From<Option<String>> for Known {
    fn from(stored: Option<String>) -> Self {
        match stored.as_ref().and_then(|stored| stored.strip_prefix(MARK)) {
            Some(stamp) => Self {
                stamp: Some(stamp.to_owned()).filter(|stamp| !stamp.is_empty()),
                history: History::Cerif,
            },
            None => Self { stamp: stored, history: History::NoCerif },
        }
    }
}

/// What one run leaves to the next.
#[derive(Default, Serialize, Deserialize)]
struct Cursor {
    /// Of the files, if the records show all that they say.
    fingerprint: Option<String>,
    /// The CERIF files that cannot be read. Their stamps, which marked them as CERIF, are gone.
    lost: BTreeSet<String>,
}

impl Cursor {
    fn of(harvest: &dyn Harvest) -> Self {
        harvest.mode().cursor.as_ref().and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default()
    }
}

#[derive(Clone, Default)]
pub(super) struct Linker(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    files: Vec<(File, Tables)>,
    bytes: u64,
    /// The files that could not be read whole.
    failed: Vec<(String, History)>,
    /// The fingerprint of the files, if none of them had to be read.
    settled: Option<String>,
}

/// It differs as soon as a file is added, changed or removed.
fn fingerprint<'a>(files: impl Iterator<Item = (&'a String, &'a Option<String>)>) -> String {
    format!(
        "{:x}",
        files.fold(0_u128, |sum, file| sum
            .wrapping_add(xxh3_128(serde_json::json!(file).to_string().as_bytes())))
    )
}

impl Linker {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn note_failure(&self, item: &str, history: History) {
        self.state().failed.push((item.to_owned(), history));
    }

    pub(super) fn add(&self, file: File, tables: Tables, limits: Limits, outbox: &mut Outbox) {
        let mut state = self.state();
        if state.bytes + tables.size() as u64 <= limits.document_bytes {
            state.bytes += tables.size() as u64;
            return state.files.push((file, tables));
        }
        state.failed.push((file.item.clone(), History::Cerif));
        drop(state);
        let cause = format!(
            "the folder's CERIF files together are larger than the limit document_bytes ({})",
            limits.document_bytes
        );
        outbox.extend(unreadable(file.item, Unreadable::because(cause)));
    }

    /// Whether the CERIF files are just as the last run left them; if so, they are reported unchanged.
    pub(super) async fn is_settled<'a>(
        &self,
        unchanged: impl Iterator<Item = (&'a String, &'a Option<String>)>,
        harvest: &dyn Harvest,
    ) -> Result<bool, AccessError> {
        let unchanged: Vec<_> = unchanged.collect();
        let now = Some(fingerprint(unchanged.iter().copied()));
        if !self.state().files.is_empty() || now != Cursor::of(harvest).fingerprint {
            return Ok(false);
        }
        self.state().settled = now;
        harvest
            .send(unchanged.into_iter().map(|(item, _)| Event::Unchanged { item: item.clone() }).collect())
            .await
            .map(|()| true)
    }

    /// Reports the records of the files, and ends the listing. `gap` is why a part of the folder was not listed.
    pub(super) async fn finish(
        &self,
        gap: Option<String>,
        harvest: &dyn Harvest,
    ) -> Result<Listing, AccessError> {
        let State { mut files, failed, settled, .. } = std::mem::take(&mut *self.state());
        let lost_before = Cursor::of(harvest).lost;
        let lost: BTreeSet<_> = failed
            .into_iter()
            .filter(|(item, history)| *history != History::NoCerif || lost_before.contains(item))
            .map(|(item, _)| item)
            .collect();
        let has_gap = !lost.is_empty() || gap.is_some();
        // The order decides between two files that describe one entity, so it must not depend on the network.
        files.sort_by(|(a, _), (b, _)| a.item.cmp(&b.item));
        let now =
            settled.unwrap_or_else(|| fingerprint(files.iter().map(|(file, _)| (&file.item, &file.stamp))));
        let any_kept = pump(harvest, move |outbox| report(files, has_gap, outbox)).await?;
        let cursor = Cursor { fingerprint: (!any_kept).then_some(now), lost };
        Ok(gap.map_or(Listing::Complete { cursor: serde_json::to_string(&cursor).ok() }, Listing::Incomplete))
    }
}

/// Returns whether any file was left as it is held.
fn report(files: Vec<(File, Tables)>, has_gap: bool, outbox: &mut Outbox) -> bool {
    let (files, tables): (Vec<_>, Vec<_>) = files.into_iter().unzip();
    let mut extracts = Extracts::new(tables).peekable();
    let mut any_kept = false;
    for (index, File { item, stamp, url, history, .. }) in files.into_iter().enumerate() {
        let mut own = std::iter::from_fn(|| extracts.next_if(|extract| extract.file == index));
        // Read now, a product would lose what is in the file that failed.
        let is_at_risk = has_gap && history != History::NoCerif;
        let held_back: Vec<_> = if is_at_risk { own.by_ref().collect() } else { Vec::new() };
        // A link may itself stand in the file that failed, and then nothing dangles.
        if held_back.iter().any(|extract| extract.has_dangling_link || history == History::SameCerif) {
            tracing::warn!(item, "kept as it was: its links may lead into a file that cannot be read");
            any_kept = true;
            outbox.push(Event::Unchanged { item });
            continue;
        }
        for extract in held_back.into_iter().chain(own) {
            if !outbox.is_open() {
                return any_kept;
            }
            outbox.push(Event::Document { item: item.clone(), document: extract.document, url: url.clone() });
        }
        outbox.push(Event::Finished { item, stamp: Some(format!("{MARK}{}", stamp.unwrap_or_default())) });
    }
    any_kept
}
