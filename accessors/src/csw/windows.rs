//! Some servers limit how deep a list can be paged. Their list is split by date into windows that fit the limit.

use isobroker_model::formats::Detail;
use isobroker_model::seams::AccessError;
use jiff::Timestamp;

use super::constraint::Constraint;
use super::dialect::Dialect;
use super::pager;
use super::records::Records;

/// Windows are halved between 1970 and this far ahead; the outer two are open.
const SECONDS_AHEAD: i64 = 366 * 86_400;

/// Seconds since 1970. `None` is an open end.
#[derive(Clone, Copy)]
struct Window {
    from: Option<i64>,
    before: Option<i64>,
}

impl Window {
    fn dialect(self, whole: &Dialect) -> Dialect {
        let since = |second: i64| {
            Constraint::modified_since(Timestamp::from_second(second).unwrap_or_default(), whole.type_name)
        };
        // `Not` puts records without a date into the first window, where the server allows.
        let ends = self
            .from
            .map(since)
            .into_iter()
            .chain(self.before.map(|end| Constraint::Not(Box::new(since(end)))));
        Dialect { constraint: Constraint::all(ends.collect()), ..whole.clone() }
    }

    fn halves(self) -> Option<[Self; 2]> {
        let from = self.from.unwrap_or(0);
        let before = self.before.unwrap_or(Timestamp::now().as_second() + SECONDS_AHEAD);
        let middle = Some(from.midpoint(before));
        (before - from > 1).then_some([Self { before: middle, ..self }, Self { from: middle, ..self }])
    }
}

/// Reports the records of all windows, for a server that pages only to `depth`. The caller checks the record count to
/// see whether the list is complete.
pub(super) async fn list(
    records: &Records<'_>,
    whole: &Dialect,
    page_size: usize,
    total: u64,
    depth: u64,
) -> Result<(), AccessError> {
    let mut open = vec![(Window { from: None, before: None }, total)];
    while let Some((window, size)) = open.pop().filter(|_| records.count() < total) {
        let Some(halves) = window.halves().filter(|_| size > depth) else {
            pager::list(records, &window.dialect(whole), None, page_size).await?;
            continue;
        };
        let mut sizes = [0; 2];
        for (half, size) in halves.iter().zip(&mut sizes) {
            match records.matched(&half.dialect(whole).page(1, 1, Detail::Brief)).await {
                Some(matched) => *size = matched,
                None => return Ok(()),
            }
        }
        // The server ignores the date filter.
        if sizes.iter().all(|half| *half >= size) {
            return Ok(());
        }
        open.extend(halves.into_iter().zip(sizes).filter(|(_, size)| *size > 0));
    }
    Ok(())
}
