//! CERIF files refer to each other, so all CERIF files of a folder are read together at the end of its listing.
//!
//! If no file has changed, none is read. If any file has changed, all are read, so that a change to an organisation's
//! file reaches its products.

use std::sync::{Arc, Mutex};

use isobroker_model::Limits;
use isobroker_model::formats::{Extracts, Tables, Unreadable};
use isobroker_model::seams::{AccessError, Event, Harvest, Listing};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use super::file::File;
use crate::completeness::Completeness;
use crate::outbox::{Outbox, pump, unreadable};
use crate::sync::lock;

/// The prefix of the stamp of a file that holds CERIF.
const CERIF_STAMP_PREFIX: &str = "linked:";

/// What a file held when it was last read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum History {
    NoCerif,
    /// CERIF, which may have changed since.
    Cerif,
    SameCerif,
}

/// What the store knows of a file.
#[derive(Default)]
pub(super) struct Known {
    /// While the file has this stamp, it need not be read.
    pub(super) stamp: Option<String>,
    /// The file's stamp when it was last read completely, if it held CERIF then. The stamp may be empty.
    cerif_stamp: Option<String>,
}

impl Known {
    pub(super) async fn of(items: &[String], harvest: &dyn Harvest) -> Result<Vec<Self>, AccessError> {
        let stamps = harvest.stamps(items).await?;
        let last_stamps = harvest.last_stamps(items).await?;
        let known = stamps.into_iter().zip(last_stamps).map(|(stamp, last)| Self {
            stamp: stamp
                .map(|it| it.trim_start_matches(CERIF_STAMP_PREFIX).to_owned())
                .filter(|it| !it.is_empty()),
            cerif_stamp: last.and_then(|last| last.strip_prefix(CERIF_STAMP_PREFIX).map(str::to_owned)),
        });
        Ok(known.collect())
    }

    /// For a CERIF file that still has this stamp but must be read anyway.
    pub(super) fn to_read_again(stamp: Option<String>) -> Self {
        Self { stamp: None, cerif_stamp: Some(stamp.unwrap_or_default()) }
    }

    /// `now` is the stamp that the file has in this run.
    pub(super) fn history(&self, now: Option<&str>) -> History {
        match self.cerif_stamp.as_deref() {
            None => History::NoCerif,
            then if then == now => History::SameCerif,
            Some(_) => History::Cerif,
        }
    }
}

/// The state that is kept between runs.
#[derive(Default, Serialize, Deserialize)]
struct Cursor {
    /// The fingerprint of the files, if the stored records reflect all their content.
    fingerprint: Option<String>,
}

impl Cursor {
    fn of(harvest: &dyn Harvest) -> Self {
        let mode = harvest.mode();
        mode.cursor
            .as_ref()
            .or(mode.withheld_cursor.as_ref())
            .and_then(|text| serde_json::from_str(text).ok())
            .unwrap_or_default()
    }
}

#[derive(Clone, Default)]
pub(super) struct Linker(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    files: Vec<(File, Tables)>,
    bytes: u64,
    /// Whether a file of CERIF could not be read whole.
    any_lost: bool,
    /// The fingerprint of the files, if none of them had to be read.
    unchanged_fingerprint: Option<String>,
}

/// A hash that changes when a file is added, changed or removed.
fn fingerprint<'a>(files: impl Iterator<Item = (&'a String, &'a Option<String>)>) -> String {
    format!(
        "{:x}",
        files.fold(0_u128, |sum, file| sum
            .wrapping_add(xxh3_128(serde_json::json!(file).to_string().as_bytes())))
    )
}

impl Linker {
    pub(super) fn note_failure(&self, history: History) {
        lock(&self.0).any_lost |= history != History::NoCerif;
    }

    pub(super) fn add(&self, file: File, tables: Tables, limits: Limits, outbox: &mut Outbox) {
        let mut state = lock(&self.0);
        if state.bytes + tables.size() as u64 <= limits.document_bytes {
            state.bytes += tables.size() as u64;
            state.files.push((file, tables));
            return;
        }
        state.any_lost = true;
        drop(state);
        let cause = format!(
            "the folder's CERIF files together are larger than the limit document_bytes ({})",
            limits.document_bytes
        );
        outbox.extend(unreadable(file.item, Unreadable::because(cause)));
    }

    /// Whether the CERIF files are unchanged since the last run. If so, this reports them as unchanged.
    pub(super) async fn report_if_unchanged<'a>(
        &self,
        unchanged: impl Iterator<Item = (&'a String, &'a Option<String>)>,
        harvest: &dyn Harvest,
    ) -> Result<bool, AccessError> {
        let unchanged: Vec<_> = unchanged.collect();
        let now = Some(fingerprint(unchanged.iter().copied()));
        if !lock(&self.0).files.is_empty() || now != Cursor::of(harvest).fingerprint {
            return Ok(false);
        }
        lock(&self.0).unchanged_fingerprint = now;
        harvest
            .send(unchanged.into_iter().map(|(item, _)| Event::Unchanged { item: item.clone() }).collect())
            .await
            .map(|()| true)
    }

    /// Reports the records of the files, and ends the listing.
    pub(super) async fn finish(
        &self,
        completeness: Completeness,
        harvest: &dyn Harvest,
    ) -> Result<Listing, AccessError> {
        let State { mut files, any_lost, unchanged_fingerprint, .. } = std::mem::take(&mut *lock(&self.0));
        let has_gap = any_lost || completeness.may_lack_part();
        // The order decides between two files that describe one entity, so it must not depend on the network.
        files.sort_by(|(a, _), (b, _)| a.item.cmp(&b.item));
        let now = unchanged_fingerprint
            .unwrap_or_else(|| fingerprint(files.iter().map(|(file, _)| (&file.item, &file.stamp))));
        let any_kept = pump(harvest, move |outbox| report(files, has_gap, outbox)).await?;
        let cursor = Cursor { fingerprint: (!any_kept).then_some(now) };
        Ok(completeness.into_listing(serde_json::to_string(&cursor).ok()))
    }
}

/// Returns whether the stored records of any file were kept instead of updated.
fn report(files: Vec<(File, Tables)>, has_gap: bool, outbox: &mut Outbox) -> bool {
    let (files, tables): (Vec<_>, Vec<_>) = files.into_iter().unzip();
    let mut extracts = Extracts::new(tables).peekable();
    let mut any_kept = false;
    for (index, File { item, stamp, url, history, .. }) in files.into_iter().enumerate() {
        let mut own = std::iter::from_fn(|| extracts.next_if(|extract| extract.file == index));
        // If a product were read now, it would lose the data from the file that failed.
        let is_at_risk = has_gap && history != History::NoCerif;
        let held_back: Vec<_> = if is_at_risk { own.by_ref().collect() } else { Vec::new() };
        // The link itself may be in the file that failed. Then no dangling link is visible.
        if held_back.iter().any(|extract| extract.has_dangling_link || history == History::SameCerif) {
            tracing::warn!(
                item,
                "the file's records are not updated: its links may lead into a file that cannot be read"
            );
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
        outbox.push(Event::Finished {
            item,
            stamp: Some(format!("{CERIF_STAMP_PREFIX}{}", stamp.unwrap_or_default())),
        });
    }
    any_kept
}
