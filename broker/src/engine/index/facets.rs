use std::cmp::Reverse;
use std::collections::HashMap;

use fixedbitset::FixedBitSet;
use isobroker_model::query::FacetRequest;
use isobroker_model::seams::{Facet, FacetValue};

use super::snapshot::Segment;
use super::terms;
use crate::engine::EngineError;

/// The commonest values among the matches; of equally common ones, the first in order.
pub(super) fn count(
    segments: &[Segment],
    matches: &[FixedBitSet],
    request: FacetRequest,
) -> Result<Facet, EngineError> {
    let FacetRequest { property, limit } = request;
    let mut totals: HashMap<&[u8], u64> = HashMap::new();
    for (segment, documents) in segments.iter().zip(matches).filter(|_| property.is_listable()) {
        let column = segment.column(property)?;
        let mut counts = vec![0_u32; column.terms.len()];
        documents
            .ones()
            .flat_map(|document| column.ordinals(document))
            .for_each(|ordinal| counts[*ordinal as usize] += 1);
        for (ordinal, count) in counts.into_iter().enumerate().filter(|(_, count)| *count > 0) {
            *totals.entry(column.terms.get(ordinal)).or_default() += u64::from(count);
        }
    }
    let mut ordered: Vec<_> = totals.into_iter().map(|(term, count)| (Reverse(count), term)).collect();
    ordered.sort_unstable();
    let values = ordered.into_iter().filter_map(|(Reverse(count), term)| {
        let value = terms::decode(property.kind(), term)?.to_string();
        (!value.is_empty()).then_some(FacetValue { value, count })
    });
    Ok(Facet { property, values: values.take(limit).collect() })
}
