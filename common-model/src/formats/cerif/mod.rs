//! CERIF 1.6 XML, and 1.5 for reading. `docs/cerif.md` has the crosswalk.
//!
//! CERIF is a set of tables, and one product may be spread over many rows and files. The rows are
//! therefore gathered first, and each result is cut out with all that describes it. That extract is
//! the record's original, so it changes when, say, its organisation does.

mod descriptor;
mod extract;
mod graph;
mod measurement;
mod read;
mod rows;
mod vocabulary;
mod write;

pub(super) use descriptor::CERIF;
pub use extract::{Extract, Extracts};
pub use rows::Tables;

pub(super) const ROOT: &str = "CERIF";

/// The text of an extract, without ids and the names of classes and measurements.
fn search_texts(root: crate::xml::Element<'_>) -> impl Iterator<Item = &str> {
    let fields = root.children().filter(|row| !row.name().starts_with("cfClass")).flat_map(|row| {
        row.children().filter(move |field| {
            !field.name().contains("Id") && (row.name(), field.name()) != ("cfMeas", "cfName")
        })
    });
    fields.flat_map(|field| field.text_pieces())
}

/// The entities that become records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum ResultKind {
    Product,
    Publication,
    Patent,
}

impl ResultKind {
    const ALL: [Self; 3] = [Self::Product, Self::Publication, Self::Patent];

    fn table(self) -> &'static str {
        match self {
            Self::Product => "cfResProd",
            Self::Publication => "cfResPubl",
            Self::Patent => "cfResPat",
        }
    }

    fn of(table: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.table() == table)
    }

    /// The fields of its title and its abstract.
    fn text_fields(self) -> (&'static str, &'static str) {
        if self == Self::Product { ("cfName", "cfDescr") } else { ("cfTitle", "cfAbstr") }
    }
}
