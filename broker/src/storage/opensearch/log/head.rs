use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use isobroker_model::formats::CROSSWALK_VERSION;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::storage::opensearch::rest::Version;
use crate::storage::opensearch::{ClusterError, fields, now};

pub(in crate::storage::opensearch) const HEAD: &str = "head";
/// Increase this whenever a document of `state.rs` changes its meaning.
pub(in crate::storage::opensearch) const FORMAT: u32 = 1;
/// How many applied commits the head keeps. A draft that has missed more commits is retried.
const APPLIED_KEPT: usize = 24;

/// The one document that every commit goes through.
#[derive(Clone, Serialize, Deserialize)]
pub(in crate::storage::opensearch) struct Head {
    format: u32,
    /// The versions of the crosswalks and of the fields that every entry has reached.
    pub(in crate::storage::opensearch) crosswalk: u32,
    pub(in crate::storage::opensearch) layout: u32,
    /// The lowest crosswalk and layout versions that a broker needs to write an entry.
    pub(in crate::storage::opensearch) required: (u32, u32),
    pub(in crate::storage::opensearch) is_moving: bool,
    /// The last commit, the last change, and the time before which no further change is dated.
    pub(in crate::storage::opensearch) commit: u64,
    pub(in crate::storage::opensearch) sequence: u64,
    pub(in crate::storage::opensearch) time: i64,
    /// All pending commits, and the latest applied commits.
    recent: Vec<Commit>,
    /// The version of this document when it was read.
    #[serde(skip)]
    pub(in crate::storage::opensearch) version: Option<Version>,
}

/// Orders heads by age. The time is compared first, because a recreated catalogue counts its commits from 0 again.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::storage::opensearch) struct HeadPosition {
    time: i64,
    commit: u64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(in crate::storage::opensearch) struct Commit {
    pub(super) number: u64,
    pub(in crate::storage::opensearch) journal: String,
    /// The sequence number of the last change before this commit.
    pub(super) sequence: u64,
    pub(super) time: i64,
    /// When a broker last started to apply this commit.
    pub(super) taken_up: i64,
    pub(super) is_applied: bool,
    pub(super) keys: Keys,
}

/// Short hashes of the ids of the documents that a draft has read, sorted, in Base64. `None` means all documents.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(in crate::storage::opensearch) struct Keys(Option<String>);

impl Keys {
    pub(super) const ALL: Self = Self(None);

    pub(in crate::storage::opensearch) fn of<'a>(ids: impl IntoIterator<Item = &'a String>) -> Self {
        let hash = |id: &String| (xxhash_rust::xxh3::xxh3_64(id.as_bytes()) as u32).to_be_bytes();
        let mut hashes: Vec<_> = ids.into_iter().map(hash).collect();
        hashes.sort_unstable();
        Self(Some(STANDARD.encode(hashes.as_flattened())))
    }

    pub(super) fn overlap(&self, other: &Self) -> bool {
        let [own, other] = [self, other].map(|keys| STANDARD.decode(keys.0.as_ref()?).ok());
        own.zip(other).is_none_or(|(own, other)| {
            own.as_chunks::<4>().0.iter().any(|hash| other.as_chunks().0.binary_search(hash).is_ok())
        })
    }
}

impl Head {
    pub(in crate::storage::opensearch) fn new() -> Self {
        Self {
            format: FORMAT,
            crosswalk: CROSSWALK_VERSION,
            layout: fields::LAYOUT,
            required: (CROSSWALK_VERSION, fields::LAYOUT),
            is_moving: false,
            commit: 0,
            sequence: 0,
            time: now(),
            recent: Vec::new(),
            version: None,
        }
    }

    pub(super) fn position(&self) -> HeadPosition {
        HeadPosition { time: self.time, commit: self.commit }
    }

    /// If the format is newer, only its number is parsed.
    pub(super) fn read(stored: Value, version: Option<Version>) -> Result<Self, ClusterError> {
        let found = serde_json::from_value(stored["format"].clone())?;
        if found > FORMAT {
            return Err(ClusterError::NewerFormat { found, known: FORMAT });
        }
        Ok(Self { version, ..serde_json::from_value(stored)? })
    }

    pub(in crate::storage::opensearch) fn check_usable(&self) -> Result<(), ClusterError> {
        if self.is_moving { Err(ClusterError::Moving) } else { Ok(()) }
    }

    pub(in crate::storage::opensearch) fn check_not_outdated(&self) -> Result<(), ClusterError> {
        let may_write = self.required.0 <= CROSSWALK_VERSION && self.required.1 <= fields::LAYOUT;
        if may_write { Ok(()) } else { Err(ClusterError::Outdated) }
    }

    pub(in crate::storage::opensearch) fn pending(&self) -> impl Iterator<Item = &Commit> {
        self.recent.iter().filter(|commit| !commit.is_applied)
    }

    pub(super) fn find(&mut self, journal: &str) -> Option<&mut Commit> {
        self.recent.iter_mut().find(|commit| commit.journal == journal)
    }

    /// Whether a commit that was not applied in `seen` may have touched these keys.
    pub(in crate::storage::opensearch) fn has_touched_since(&self, seen: &Self, keys: &Keys) -> bool {
        let later = || self.recent.iter().filter(|commit| commit.number > seen.commit);
        seen.commit + later().count() as u64 != self.commit
            || seen.pending().chain(later()).any(|commit| commit.keys.overlap(keys))
    }

    pub(super) fn append(&mut self, journal: &str, keys: Keys, changes: u64) {
        self.commit += 1;
        self.time = self.time.max(now());
        self.recent.push(Commit {
            number: self.commit,
            journal: journal.to_owned(),
            sequence: self.sequence,
            time: self.time,
            taken_up: now(),
            is_applied: false,
            keys,
        });
        self.sequence += changes;
    }

    /// Returns whether the commit was pending.
    pub(super) fn mark_applied(&mut self, journal: &str) -> bool {
        let was_pending = self.find(journal).is_some_and(|it| !std::mem::replace(&mut it.is_applied, true));
        let last = self.commit;
        self.recent.retain(|commit| !commit.is_applied || last - commit.number < APPLIED_KEPT as u64);
        was_pending
    }
}
