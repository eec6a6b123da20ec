//! Keeps one result of each group of duplicates.

use fixedbitset::FixedBitSet;
use isobroker_model::query::{Duplicates, Property, Value, text};

use super::segment::Segment;
use crate::storage::embedded::EngineError;
use crate::storage::terms;

/// For each group, the segment and the document of its members.
pub(super) struct DuplicateDocuments(Vec<Vec<(u32, u32)>>);

impl DuplicateDocuments {
    pub(super) fn new(segments: &[Segment], duplicates: &Duplicates) -> Result<Self, EngineError> {
        let columns = Segment::columns(segments, Property::Identifier)?;
        let places = |(identifier, _): &(String, String)| {
            let mut term = Vec::new();
            terms::encode(Value::Text { folded: &text::fold(identifier), exact: identifier }, &mut term);
            let found = columns.iter().zip(0..).flat_map(|(column, segment)| {
                let ordinal = column
                    .terms
                    .starting_with(&term)
                    .next()
                    .filter(|ordinal| column.terms.get(*ordinal) == term);
                ordinal
                    .into_iter()
                    .flat_map(|ordinal| column.documents(ordinal))
                    .map(move |document| (segment, document as u32))
            });
            found.collect::<Vec<_>>()
        };
        Ok(Self(duplicates.groups().iter().map(|group| group.iter().flat_map(places).collect()).collect()))
    }

    /// Keeps the first matching member of each group. A member that does not match never hides a member that does.
    pub(super) fn fold(&self, matches: &mut [FixedBitSet]) {
        for group in &self.0 {
            let mut is_shown = false;
            for (segment, document) in group {
                let documents = &mut matches[*segment as usize];
                let document = *document as usize;
                if documents.contains(document) && std::mem::replace(&mut is_shown, true) {
                    documents.remove(document);
                }
            }
        }
    }
}
