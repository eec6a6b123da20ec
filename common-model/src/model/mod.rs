//! The common model: ISO 19115, extended with research context.

mod affiliation;
mod codes;
mod date;
mod date_spelling;
mod footprint;
pub(crate) mod format;
mod identity;
mod language;
pub(crate) mod mentions;
mod parts;
mod party;
pub(crate) mod place;
mod record;
mod text;

pub use codes::{DateKind, LinkFunction, RelationKind, ResourceType, Restriction, Role, TopicCategory};
pub use date::{Date, Period, Precision};
pub use footprint::Footprint;
pub use identity::{Identifier, is_global_identifier};
pub use language::Language;
pub use parts::{
    Bibliographic, Citation, Conformity, Constraints, CoupledResource, DataFormat, Event, Funding, Keyword,
    Licence, Link, Operation, Project, Relation, Resolution, Service,
};
pub use party::{Address, Organisation, Party, Person};
pub use record::{Provenance, Record};
pub use text::{Localised, Text};

/// Declares a struct of the model. Absent values take no space when stored, and a field added
/// later breaks neither stored data nor other crates.
macro_rules! model_struct {
    ($(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $field:ident: $type:ty,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[$doc])* #[serde(skip_serializing_if = "crate::model::is_default")] pub $field: $type,)*
        }
    };
}
use model_struct;

pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// The value, unless nothing in it is set.
pub(crate) fn non_default<T: Default + PartialEq>(value: T) -> Option<T> {
    (!is_default(&value)).then_some(value)
}

/// Removes duplicates, keeping the first of each.
pub(crate) fn dedup<T: PartialEq + serde::Serialize>(items: &mut Vec<T>) {
    const MAX_PAIRWISE_ITEMS: usize = 64;
    if items.len() > MAX_PAIRWISE_ITEMS {
        let mut seen = std::collections::HashSet::new();
        items.retain(|item| serde_json::to_vec(item).map_or(true, |key| seen.insert(key)));
        return;
    }
    for index in (1..items.len()).rev() {
        if items[..index].contains(&items[index]) {
            items.remove(index);
        }
    }
}
