//! Storage of the catalogue: one interface, the two engines behind it, and their shared code.

mod best_match;
#[cfg(test)]
pub(crate) mod contract;
mod embedded;
mod engine;
mod harvest_store;
mod leases;
pub(crate) mod link_rows;
mod links;
pub(crate) mod literals;
mod opensearch;
mod parts;
pub(crate) mod relevance;
pub(crate) mod terms;
pub(crate) mod transfer;

use std::cell::RefCell;
use std::io;

pub(crate) use engine::{
    CachedPlace, PlaceCache, Restored, StorageEngine, StorageError, StorageLocation, locate,
};
pub(crate) use harvest_store::{
    CopyKey, Deletion, HarvestState, HarvestStore, MissingCopy, StoredItem, TextTest,
};
use isobroker_model::Record;
use isobroker_model::formats::{Mapped, Original};
use isobroker_model::seams::{Counts, Outcome, RunReport};
pub(crate) use leases::{Lease, Leases};
pub(crate) use links::{LinkMethod, LinkStore, Linker, Reconciled, RowChanges, SyncCursor};
pub(crate) use parts::{CopyPart, EntryPart, ItemPart, Note, Part, SourceHistory};
use zstd::zstd_safe::{self, DCtx, DDict};

pub(crate) const RUNS_KEPT: usize = 20;
/// Further warnings would add little information.
pub(crate) const WARNINGS_PER_RECORD: usize = 20;

thread_local! {
    // Creating a context costs more than decompressing a small record.
    static DECOMPRESSOR: RefCell<DCtx<'static>> = RefCell::default();
}

/// A hash of the original and of the geocoded positions of its affiliations. It is used to detect changes.
pub(crate) fn digest(record: &Record, original: &Original) -> u128 {
    let places =
        record.parties.iter().flat_map(|party| party.organisations()).filter_map(|it| it.place.as_ref());
    let seed = places
        .flat_map(|place| place.position)
        .fold(0, |seed: u64, degrees| seed.rotate_left(7) ^ degrees.to_bits());
    xxhash_rust::xxh3::xxh3_128_with_seed(original.as_str().as_bytes(), seed)
}

pub(crate) fn decompress(frame: &[u8], dictionary: Option<&DDict<'_>>) -> io::Result<Vec<u8>> {
    /// Far above the size of any record. A frame that claims more is damaged.
    const MAX_FRAME_BYTES: u64 = 4 << 30;
    let damaged = || io::Error::other("a stored record is damaged");
    let size =
        zstd_safe::get_frame_content_size(frame).ok().flatten().filter(|size| *size <= MAX_FRAME_BYTES);
    let mut bytes = Vec::with_capacity(size.ok_or_else(damaged)? as usize);
    let written = DECOMPRESSOR.with_borrow_mut(|context| match dictionary {
        Some(dictionary) => context.decompress_using_ddict(&mut bytes, frame, dictionary),
        None => context.decompress(&mut bytes, frame),
    });
    written.map(|_| bytes).map_err(|_| damaged())
}

/// The counts for a copy that is new or changed in its item. `moved` is `Some` if an earlier run found the record in
/// another item, and is true if the record was the same there.
pub(crate) fn count_put(replaces: bool, moved: Option<bool>) -> Counts {
    let none = Counts::default();
    match (replaces, moved) {
        (false, None) => Counts { added: 1, ..none },
        (false, Some(true)) => Counts { unchanged: 1, ..none },
        _ => Counts { updated: 1, ..none },
    }
}

pub(crate) fn just_begun() -> RunReport {
    let started = jiff::Timestamp::now();
    RunReport { outcome: Outcome::Running, started, finished: None, counts: Counts::default(), error: None }
}

/// Maps an original with the current crosswalks. `None` if the result equals `record`, or if mapping fails.
pub(crate) fn mapped_again(record: &Record, original: Original) -> Option<Mapped> {
    let source = &record.provenance.source;
    let identifier = &record.identifier;
    let mapped = original.read_again(record);
    let mapped = mapped.inspect_err(|fault| {
        tracing::warn!(
            source,
            record = identifier,
            "cannot map the original again; the stored record is kept: {fault}"
        )
    });
    mapped.ok().filter(|mapped| mapped.record != *record)
}
