//! Counts the values of a property among the matches.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;
use isobroker_model::query::{FacetRequest, Kind, Property};
use isobroker_model::seams::{Facet, FacetValue};

use super::column::Column;
use super::segment::Segment;
use super::term_list;
use crate::storage::embedded::EngineError;
use crate::storage::terms;

/// The values of a property in all segments, numbered in their order, so that counting needs no hashing.
pub(super) struct Values {
    /// For each segment, the number of each of its terms.
    numbers: Vec<Vec<u32>>,
    /// For each number, the segment and the ordinal of the term that represents it.
    shown: Vec<(u32, u32)>,
}

impl Values {
    /// With `ignores_case`, the most frequent spelling represents all spellings of a value.
    pub(super) fn new(columns: &[&Column], property: Property, ignores_case: bool) -> Self {
        let is_folded = ignores_case && property.kind() == Kind::Text;
        let mut values = Self { numbers: vec![Vec::new(); columns.len()], shown: Vec::new() };
        let mut last_value = None;
        let mut last_term = None;
        let mut uses = 0;
        let mut max_uses = 0;
        term_list::merge(columns.iter().map(|column| &column.terms), |term, segment, ordinal| {
            let value = if is_folded { term.split(|byte| *byte == 0).next().unwrap_or(term) } else { term };
            let place = (segment as u32, ordinal as u32);
            if last_value.replace(value) != Some(value) {
                values.shown.push(place);
                max_uses = 0;
            }
            uses = columns[segment].documents(ordinal).count()
                + if last_term.replace(term) == Some(term) { uses } else { 0 };
            let number = values.shown.len() - 1;
            if uses > max_uses {
                max_uses = uses;
                values.shown[number] = place;
            }
            values.numbers[segment].push(number as u32);
        });
        values
    }

    /// The most frequent values among the matches. Ties are in the order of the values.
    pub(super) fn count(
        &self,
        segments: &[Segment],
        matches: &[FixedBitSet],
        request: &FacetRequest,
    ) -> Result<Facet, EngineError> {
        let columns = Segment::columns(segments, request.property)?;
        let term = |(segment, ordinal): (u32, u32)| columns[segment as usize].terms.get(ordinal as usize);
        let prefix = request.prefix.as_bytes();
        let first = self.shown.partition_point(|place| term(*place) < prefix);
        let wanted =
            first..first + self.shown[first..].partition_point(|place| term(*place).starts_with(prefix));
        // Each count is paired with the last record counted, because a record may have the value in two spellings.
        let mut counts = vec![(0_u32, 0_u32); wanted.len()];
        let mut record = 0;
        for ((column, numbers), documents) in
            columns.iter().zip(&self.numbers).zip(matches).filter(|_| !wanted.is_empty())
        {
            for document in documents.ones() {
                record += 1;
                for ordinal in column.ordinals(document) {
                    if let Some((count, last)) =
                        counts.get_mut((numbers[*ordinal as usize] as usize).wrapping_sub(first))
                    {
                        *count += u32::from(std::mem::replace(last, record) != record);
                    }
                }
            }
        }
        let found = counts.into_iter().zip(wanted).filter(|((count, _), _)| *count > 0);
        let mut found: Vec<_> = found.map(|((count, _), number)| (Reverse(count), number)).collect();
        // The open start and the open end of a period have no text, and are removed below.
        let kept = request.limit.saturating_add(2);
        if kept < found.len() {
            found.select_nth_unstable(kept);
            found.truncate(kept);
        }
        found.sort_unstable();
        let values = found.into_iter().filter_map(|(Reverse(count), number)| {
            let value = terms::decode(request.property.kind(), term(self.shown[number]))?.to_string();
            (!value.is_empty()).then_some(FacetValue { value, count: count.into() })
        });
        Ok(Facet { property: request.property, values: values.take(request.limit).collect() })
    }
}
