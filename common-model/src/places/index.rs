//! An index from names to places. It stores only 64-bit hashes, which take a third of the memory of the names.

use super::words;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Territory,
    /// `TX` or `NSW`: a territory only in capitals and in the right position.
    TerritoryCode,
    City,
    /// A translation or a former name, which is weaker evidence.
    CityAlias,
}

/// FNV-1a over the words so far, so that a longer phrase costs one more word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key(u64);

impl Key {
    pub(super) const EMPTY: Self = Self(0xcbf2_9ce4_8422_2325);

    /// Gaps do not count: `Hong Kong` is `Hongkong`, and `U.S.A.` is `USA`.
    pub(super) fn then(self, word: &str) -> Self {
        Self(word.bytes().fold(self.0, |hash, b| (hash ^ u64::from(b)).wrapping_mul(0x0100_0000_01b3)))
    }

    pub(super) fn of(name: &str) -> Self {
        let mut key = Self::EMPTY;
        words::of_name(name, |word| key = key.then(word));
        key
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    pub(super) key: Key,
    pub(super) target: u32,
    pub(super) kind: Kind,
}

impl Entry {
    pub(super) fn is_city(&self) -> bool {
        self.kind >= Kind::City
    }
}

pub(super) struct Index(Vec<Entry>);

impl Index {
    pub(super) fn new(mut entries: Vec<Entry>) -> Self {
        entries.retain(|entry| entry.key != Key::EMPTY);
        entries.sort_unstable();
        entries.dedup_by_key(|entry| (entry.key, entry.target, entry.is_city()));
        entries.shrink_to_fit();
        Self(entries)
    }

    pub(super) fn get(&self, key: Key) -> &[Entry] {
        let from = &self.0[self.0.partition_point(|entry| entry.key < key)..];
        &from[..from.iter().take_while(|entry| entry.key == key).count()]
    }
}
