//! Layers and THREDDS datasets have no identifier of their own, so one is derived from the server's address.
//! When the address changes, they must keep the identifiers that were already issued.

use std::collections::{HashMap, HashSet};

use super::{Document, Original, capabilities, derived_id, excerpts, thredds};
use crate::xml::{Element, Fragment};

/// The identifying properties of an excerpt.
struct Description {
    identifier: String,
    /// The name that the server uses for it.
    key: String,
    name: String,
    /// The URLs of its data.
    addresses: Vec<String>,
    /// The identifier and the key of each layer that it refers to.
    layers: Vec<(String, String)>,
    parent: Option<String>,
    is_thredds: bool,
}

impl Description {
    fn of(text: &str) -> Option<Self> {
        if !is_excerpt(text) {
            return None;
        }
        Fragment::trusted(text.to_owned()).parse(Self::read).ok()?
    }

    fn read(root: Element<'_>) -> Option<Self> {
        let owned = |element: Element<'_>, name| element.attribute(name).map(str::to_owned);
        let name = owned(root, "name").unwrap_or_default();
        let layer_key = |name: &str| format!("{} {name}", root.attribute("service").unwrap_or_default());
        let is_thredds = root.name() == thredds::ROOT;
        let layers =
            root.all("coupled").filter_map(|it| Some((owned(it, "id")?, layer_key(it.attribute("name")?))));
        Some(Self {
            identifier: owned(root, "id").filter(|_| root.namespace() == excerpts::NAMESPACE)?,
            key: if is_thredds {
                owned(root, "key").unwrap_or_else(|| name.clone())
            } else {
                layer_key(&name)
            },
            addresses: root.all("access").filter_map(|it| owned(it, "url")).collect(),
            layers: layers.collect(),
            parent: owned(root, "parent"),
            name,
            is_thredds,
        })
    }

    /// Equal for one dataset that two catalogues list.
    fn fingerprint(&self) -> u64 {
        hash(&(&self.key, &self.name, &self.addresses))
    }

    /// Equal for one dataset before and after its server has moved.
    fn portable_fingerprint(&self) -> u64 {
        let file = self.addresses.first().map(|url| url.rsplit('/').take(2).collect::<Vec<_>>());
        hash(&(&self.name, file))
    }
}

fn hash(value: &impl std::fmt::Debug) -> u64 {
    xxhash_rust::xxh3::xxh3_64(format!("{value:?}").as_bytes())
}

fn starts_with_root(text: &str, root: &str) -> bool {
    text.strip_prefix("<excerpt:").is_some_and(|rest| rest.starts_with(root))
}

fn is_excerpt(text: &str) -> bool {
    starts_with_root(text, capabilities::ROOT) || starts_with_root(text, thredds::ROOT)
}

/// The stored records among which the earlier version of a document is searched for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Range {
    /// The records of the same item, because another service may have a layer of the same name.
    Item,
    /// All records of the source, because a dataset may move to another catalogue.
    Source,
}

/// Where to search for the earlier version of a document. `None` if its identifier does not depend on an address.
pub fn range(document: &Document) -> Option<Range> {
    let text = document.text();
    is_excerpt(text).then(|| if starts_with_root(text, thredds::ROOT) { Range::Source } else { Range::Item })
}

struct StoredRecord {
    identifier: String,
    item: String,
    portable_fingerprint: u64,
}

/// The identifiers that were issued earlier for one source, and those assigned during the current listing.
#[derive(Default)]
pub struct Identifiers {
    /// By key.
    held: HashMap<String, Vec<StoredRecord>>,
    issued: HashSet<String>,
    /// The identifiers that were assigned during the current listing.
    taken: HashSet<String>,
    /// The fingerprints of the THREDDS datasets that were already seen.
    seen: HashSet<u64>,
    /// Maps the identifier derived from the current address to the identifier that is used.
    replaced: HashMap<String, String>,
}

impl Identifiers {
    /// Registers a stored record, so that its identifier can be reused.
    pub fn hold(&mut self, item: &str, original: &Original) {
        let Some(it) = Description::of(original.as_str()) else { return };
        self.issued.insert(it.identifier.clone());
        let portable_fingerprint = it.portable_fingerprint();
        let held = StoredRecord { identifier: it.identifier, item: item.to_owned(), portable_fingerprint };
        self.held.entry(it.key).or_default().push(held);
    }

    /// Gives a document the identifiers that it had before. Returns `false` if the listing has yielded it already.
    pub fn assign(&mut self, item: &str, document: &mut Document) -> bool {
        let Some(it) = Description::of(document.text()) else { return true };
        if it.is_thredds && !self.seen.insert(it.fingerprint()) {
            return false;
        }
        let identifier = if it.is_thredds {
            self.of_dataset(item, &it)
        } else {
            self.of_layer(item, &it.identifier, &it.key)
        };
        let mut replacements: HashMap<_, _> = it
            .layers
            .iter()
            .map(|(derived, key)| (derived.clone(), self.of_layer(item, derived, key)))
            .collect();
        replacements
            .extend(it.parent.and_then(|parent| Some((parent.clone(), self.replaced.get(&parent)?.clone()))));
        replacements.insert(it.identifier.clone(), identifier.clone());
        replacements.retain(|derived, used| derived != used);
        self.taken.insert(identifier.clone());
        self.replaced.insert(it.identifier, identifier);
        if !replacements.is_empty() {
            // The identifiers are attribute values, so they are always between quotes.
            document.edit(|text| {
                let pieces =
                    text.split('"').map(|piece| replacements.get(piece).map_or(piece, String::as_str));
                Some(pieces.collect::<Vec<_>>().join("\""))
            });
        }
        true
    }

    fn candidates(&self, key: &str) -> impl Iterator<Item = &StoredRecord> + Clone {
        self.held.get(key).into_iter().flatten()
    }

    fn of_layer(&self, item: &str, derived: &str, key: &str) -> String {
        let own = self.candidates(key).filter(|held| held.item == item).map(|held| held.identifier.as_str());
        own.min_by_key(|held| *held != derived).unwrap_or(derived).to_owned()
    }

    fn of_dataset(&self, item: &str, it: &Description) -> String {
        let fingerprint = it.portable_fingerprint();
        let free = self.candidates(&it.key).filter(|held| !self.taken.contains(&held.identifier));
        let alone_in_item = self.candidates(&it.key).filter(|held| held.item == item).count() == 1;
        let best = free
            .filter(|held| {
                let is_same_item = held.item == item;
                held.portable_fingerprint == fingerprint
                    || (is_same_item && (alone_in_item || held.identifier == it.identifier))
            })
            .min_by_key(|held| {
                (
                    held.item != item,
                    held.portable_fingerprint != fingerprint,
                    held.identifier != it.identifier,
                )
            });
        if let Some(held) = best {
            return held.identifier.clone();
        }
        // An `ID` should be unique on its server, and often is not.
        let is_taken = self.issued.contains(&it.identifier) || self.taken.contains(&it.identifier);
        if is_taken {
            derived_id(&format!("{}\n{item}\n{fingerprint}", it.identifier))
        } else {
            it.identifier.clone()
        }
    }
}
