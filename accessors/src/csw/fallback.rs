//! A catalogue may count records that it cannot return as ISO. They are found in its Dublin Core list.

use isobroker_model::formats::{Detail, Format};
use isobroker_model::seams::{AccessError, Harvest};

use super::dialect::Dialect;
use super::records::{IDENTIFIER_BATCH_SIZE, PageSummary, Records};

/// Whether the record is stored in a format that is richer than `csw:Record`.
pub(super) async fn is_held_richer(item: &str, harvest: &dyn Harvest) -> Result<bool, AccessError> {
    Ok(harvest.held_format(item).await?.is_some_and(|held| held.richness() > Format::CswRecord.richness()))
}

/// Lists one page as Dublin Core. Each record that is not reported yet is taken in the richer schema if possible.
pub(super) async fn page(
    records: &Records<'_>,
    plain: &Dialect,
    richer: &Dialect,
    position: u64,
    size: usize,
) -> Result<PageSummary, AccessError> {
    let (summary, listed) = records.list(&plain.page(position, size, Detail::Summary)).await?;
    records.report_unchanged(plain, listed).await?;
    for identifiers in records.wanted().chunks(IDENTIFIER_BATCH_SIZE).filter(|some| some.len() > 1) {
        records.try_take(richer, &richer.records(identifiers)).await?;
    }
    for identifier in records.wanted() {
        let one = std::slice::from_ref(&identifier);
        let failure = match records.take(richer, &richer.records(one)).await {
            // The server may know the record by another identifier in this schema.
            Ok(reply) if reply.received > 0 => {
                records.forget(&identifier);
                continue;
            }
            Ok(_) => format!("the server does not return the record as {}", richer.schema),
            Err(error) if super::pager::is_fatal(&error) => return Err(error),
            Err(error) => format!("the server fails on this record: {error}"),
        };
        // If the schema currently fails for all records, do not conclude that this record lacks the schema.
        if !records.still_answers(richer).await || is_held_richer(&identifier, records.harvest).await? {
            records.give_up(identifier, failure).await?;
            continue;
        }
        let failure = records.try_take(plain, &plain.records(one)).await?.unwrap_or(failure);
        records.give_up(identifier, failure).await?;
    }
    Ok(summary)
}
