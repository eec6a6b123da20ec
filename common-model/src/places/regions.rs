//! The boxes of countries, first-level regions, continents, seas and natural regions.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::index::Key;
use super::{AreaKind, Code};
use crate::BoundingBox;

/// Of two regions with the same name and kind, the one from the earlier table is meant.
const TABLES: [&str; 2] = [include_str!("approximate.tsv"), include_str!("regions.tsv")];

pub(super) struct Region {
    pub(super) name: &'static str,
    pub(super) kind: AreaKind,
    pub(super) country: Code,
    pub(super) bounds: BoundingBox,
}

impl Region {
    /// Whether this is its main name.
    pub(super) fn is_named(&self, key: Key) -> bool {
        Key::of(self.name) == key
    }
}

#[derive(Default)]
struct Regions {
    all: Vec<Region>,
    by_name: HashMap<Key, Vec<usize>>,
}

impl Regions {
    fn add(&mut self, row: &'static str) -> Option<()> {
        let mut fields = row.split('\t');
        let kind = AreaKind::named(fields.next()?)?;
        let country = Code::new(fields.next()?);
        let bounds = fields.next()?.parse().ok()?;
        let name = fields.clone().next()?;
        for key in fields.map(Key::of).filter(|key| *key != Key::EMPTY) {
            let named = self.by_name.entry(key).or_default();
            if named.last() != Some(&self.all.len()) {
                named.push(self.all.len());
            }
        }
        self.all.push(Region { name, kind, country, bounds });
        Some(())
    }
}

static REGIONS: LazyLock<Regions> = LazyLock::new(|| {
    let mut regions = Regions::default();
    for row in TABLES.iter().flat_map(|table| table.lines()).filter(|row| !row.starts_with('#')) {
        let added = regions.add(row);
        debug_assert!(added.is_some(), "bad row in the table of regions: {row}");
    }
    regions
});

/// The box around a country, without its parts that are far overseas.
pub(super) fn country(code: Code) -> Option<BoundingBox> {
    REGIONS.all.iter().find(|it| it.kind == AreaKind::Country && it.country == code).map(|it| it.bounds)
}

/// The regions that have this name in any language. Those for which it is the main name come first.
pub(super) fn named(key: Key) -> Vec<&'static Region> {
    let mut found: Vec<_> =
        REGIONS.by_name.get(&key).into_iter().flatten().map(|at| &REGIONS.all[*at]).collect();
    found.sort_by_key(|region| !region.is_named(key));
    found
}
