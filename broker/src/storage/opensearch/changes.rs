//! The change feed. Commits reach the shards in any order, so it returns only commits that the head shows as applied.

use std::collections::HashSet;

use isobroker_model::seams::{Change, ChangeQuery};
use jiff::Timestamp;
use serde_json::{Value, json};

use super::log::Head;
use super::rest::{View, dsl};
use super::state::Entry;
use super::{Cluster, ClusterError, Index, blocking, now};

const BATCH_SIZE: usize = 1001;

fn conditions(query: &ChangeQuery, after: u64) -> Value {
    let conditions = [
        Some(dsl::bound("sequence", "gt", after.min(i64::MAX as u64))),
        query.source.as_ref().map(|source| dsl::term("source", source)),
        query.identifier.as_ref().map(|identifier| dsl::term("key", Entry::id(identifier))),
        query.from.map(|from| dsl::bound("changed", "gte", from.as_millisecond())),
        query.until.map(|until| dsl::bound("changed", "lte", until.as_millisecond())),
    ];
    dsl::all_of(conditions.into_iter().flatten())
}

impl Cluster {
    /// Ensures that no future change is dated before the current second, whatever the clock of its broker says. Clients
    /// that harvest this catalogue next ask for the changes since this second.
    async fn advance_head_time(&self) -> Result<(), ClusterError> {
        let second = now() / 1000 * 1000;
        let advance = |head: &mut Head| {
            let is_behind = head.time < second;
            head.time = head.time.max(second);
            Ok(is_behind)
        };
        match self.change_head(&self.0.interactive, advance).await {
            // A cluster that blocks writes cannot get new changes either.
            Err(error) if error.mentions("cluster_block_exception") => Ok(()),
            other => other.map(drop),
        }
    }

    pub(super) async fn changes_after(&self, query: &ChangeQuery) -> Result<Vec<Change>, ClusterError> {
        if query.after == 0 && query.identifier.is_none() {
            self.advance_head_time().await?;
        }
        let view = View::current(&self.0.interactive, self.index(Index::Records));
        let parts = Entry::parts(query.with_entries, query.with_entries && query.with_originals);
        let mut found = Vec::<Entry>::new();
        let mut after = query.after;
        while found.len() < query.limit {
            let settled = self.caught_up(&self.0.interactive, Index::Records).await?.sequence;
            let size = (query.limit - found.len()).min(BATCH_SIZE);
            let request =
                json!({ "query": conditions(query, after), "sort": ["sequence"], "_source": parts });
            let mut entries: Vec<Entry> = view.walk(request).states(size).await?.unwrap_or_default();
            // An entry that has just changed again has a later sequence number, and must not be missed there.
            let is_last = entries.len() < size && entries.iter().all(|entry| entry.sequence <= settled);
            after = after.max(entries.last().map_or(settled, |last| last.sequence.min(settled)));
            entries.retain(|entry| entry.sequence <= settled);
            let again: HashSet<_> = entries.iter().map(|entry| &entry.identifier).collect();
            found.retain(|earlier| !again.contains(&earlier.identifier));
            found.extend(entries);
            if is_last {
                break;
            }
        }
        let change = |entry: Entry| {
            Ok(Change {
                entry: entry.served()?,
                sequence: entry.sequence,
                at: Timestamp::from_millisecond(entry.changed.unwrap_or_default()).unwrap_or_default(),
                is_deletion: entry.body.is_none(),
                identifier: entry.identifier,
                source: entry.source,
            })
        };
        blocking(move || found.into_iter().map(change).collect()).await
    }
}
