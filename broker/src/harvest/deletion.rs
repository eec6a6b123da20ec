//! Lists a source until each missing record is found or confirmed as gone. Only this module decides to delete.

use std::collections::HashSet;

use isobroker_model::seams::{AccessError, Counts, Doubt, Listing, Run, StoreError, Sweep, Write};

use super::attempt::Failure;
use super::feed::Purpose;
use super::lookups::Lookups;
use super::reader::Reader;
use super::suspects::{Coverage, Suspects};

/// A run that would leave less than this share of the stored records deletes nothing without `--allow-shrink`.
const MIN_REMAINING_PERCENT: u64 = 60;
const MAX_LISTINGS: u32 = 3;
/// With more missing items than this, a second listing costs the source less than asking about each.
const RELISTING_THRESHOLD: usize = 200;
/// A total that is too high by up to this number, or by up to this share, may be normal for the server.
const MAX_USUAL_SHORTFALL: u64 = 3;
const MAX_USUAL_SHORTFALL_PERCENT: u64 = 10;
/// The state of a source remembers the usual faults of this many items.
const MAX_DAMAGED_ITEMS: usize = 1000;
/// Repeated listings are numbered far above all runs.
const LISTING_SHIFT: u32 = 40;

/// Harvests the source, and returns the cursor for the next run.
pub(super) async fn harvest(
    reader: &Reader<'_>,
    run: &Run,
    counts: &mut Counts,
) -> Result<Option<String>, Failure> {
    let suspects = Suspects::new(&reader.state.lock().missing);
    let mut check = DeletionCheck { reader, run: run.clone(), counts, suspects, cursor: None, shortfall: 0 };
    let result = check.execute().await;
    let mut state = reader.state.lock();
    state.missing = check.suspects.into_missing();
    state.must_list_all |= state.missing.count > 0;
    result.map(|()| check.cursor)
}

struct DeletionCheck<'a> {
    reader: &'a Reader<'a>,
    /// With the number and the mode of the latest listing.
    run: Run,
    counts: &'a mut Counts,
    suspects: Suspects,
    cursor: Option<String>,
    /// By how many records the latest listing fell short of its total, if that may be normal for the server.
    shortfall: u64,
}

impl DeletionCheck<'_> {
    async fn execute(&mut self) -> Result<(), Failure> {
        let coverage = match self.gather_evidence().await {
            Ok(coverage) => coverage,
            Err(failure @ Failure::Access(AccessError::Source { .. })) => {
                return match self.delete(false).await {
                    Ok(()) | Err(Failure::Shrunk { .. }) => Err(failure),
                    Err(other) => Err(other),
                };
            }
            Err(failure) => return Err(failure),
        };
        self.delete(coverage.has_reached_end() || coverage == Coverage::Changes).await?;
        self.conclude(coverage).await
    }

    /// Returns the coverage of the last listing.
    async fn gather_evidence(&mut self) -> Result<Coverage, Failure> {
        let mut lookups = Lookups::new(self.reader);
        let mut listing = self.list_first().await?;
        let mut listings = 1;
        loop {
            let coverage = self.evaluate_listing(listing).await?;
            let is_first_and_complete = listings == 1 && coverage == Coverage::Complete;
            if is_first_and_complete {
                let store = self.reader.store;
                let withdrawn = store.count(&self.run, Sweep::Withdrawn).await?.swept;
                self.check_shrinking(
                    store.count(&self.run, Sweep::Unlisted).await?.left
                        + withdrawn
                        + self.suspects.possibly_hidden(),
                )?;
            }
            let items = self.suspects.items_to_look_up();
            let is_listing_cheaper = is_first_and_complete && items.len() > RELISTING_THRESHOLD;
            if !items.is_empty() && !is_listing_cheaper {
                self.look_up(&mut lookups, &items).await?;
            }
            if listings == MAX_LISTINGS || !self.suspects.need_listing(listings) {
                return Ok(coverage);
            }
            listing = self.list_again().await?;
            listings += 1;
        }
    }

    async fn list_first(&mut self) -> Result<Result<Listing, AccessError>, StoreError> {
        let state = self.reader.state.lock().clone();
        if state.must_list_all {
            self.run.mode.withheld_cursor = self.run.mode.cursor.take();
        }
        let read_again: HashSet<_> = state.missing.records.into_iter().map(|record| record.item).collect();
        let pass = self.reader.list(&self.run, Purpose::FirstListing, read_again).await;
        *self.counts = self.reader.attempt.lock.progress().counts;
        let pass = pass?;
        let can_resume = match pass.result {
            // If a finished listing is refused, the next run must not resume it and delete records based on it.
            Ok(_) => false,
            Err(AccessError::Stopped) => true,
            // Drop a checkpoint from which the run made no progress, or every later run would fail at the same place.
            Err(_) => pass.made_checkpoint,
        };
        if !can_resume && (pass.made_checkpoint || self.run.mode.checkpoint.is_some()) {
            self.reader.store.write(&self.run, vec![Write::Checkpoint(None)]).await?;
        }
        Ok(pass.result)
    }

    async fn list_again(&mut self) -> Result<Result<Listing, AccessError>, StoreError> {
        self.run.listing += 1 << LISTING_SHIFT;
        let mode = &mut self.run.mode;
        mode.withheld_cursor = self.cursor.clone().or(mode.cursor.take()).or(mode.withheld_cursor.take());
        mode.checkpoint = None;
        mode.full = false;
        mode.memory = self.reader.state.lock().memory.clone().or(mode.withheld_cursor.clone());
        let pass = self
            .reader
            .list(&self.run, Purpose::RepeatedListing, self.suspects.items_to_read_again())
            .await?;
        // What an earlier listing stored counts as unchanged in this one, and must not count twice.
        let counted = self.counts.added + self.counts.updated;
        self.counts.unchanged = self.counts.unchanged.max(pass.counts.unchanged.saturating_sub(counted));
        self.counts.added += pass.counts.added;
        self.counts.updated += pass.counts.updated;
        self.counts.failed = self.counts.failed.max(pass.counts.failed);
        Ok(pass.result)
    }

    async fn evaluate_listing(&mut self, listing: Result<Listing, AccessError>) -> Result<Coverage, Failure> {
        let store = self.reader.store;
        let coverage = match listing {
            Ok(listing) => self.coverage_of(listing),
            Err(error) => {
                self.suspects.after_failed_listing(&store.missing(&self.run, Sweep::Unlisted).await?);
                return Err(error.into());
            }
        };
        let sweep = if coverage == Coverage::Changes { Sweep::Superseded } else { Sweep::Unlisted };
        let missing = store.missing(&self.run, sweep).await?;
        self.suspects.after_listing(&self.run, &coverage, &missing, &self.newly_damaged_items());
        Ok(coverage)
    }

    /// The items with a new fault. A fault that an item already had when no record was missing hides no stored record.
    fn newly_damaged_items(&self) -> HashSet<String> {
        let usual = &self.reader.state.lock().usual_damage;
        let damage = self.reader.damage.lock();
        damage
            .iter()
            .filter(|(item, hash)| usual.get(*item) != Some(hash))
            .map(|(item, _)| item.clone())
            .collect()
    }

    fn note_usual_damage(&self) {
        let mut damage = std::mem::take(&mut *self.reader.damage.lock());
        let hiding = self.suspects.items_that_may_hide_records();
        let usual = &mut self.reader.state.lock().usual_damage;
        damage.retain(|item, _| !hiding.contains(item.as_str()));
        usual.retain(|item, _| hiding.contains(item.as_str()));
        usual.extend(damage.into_iter().take(MAX_DAMAGED_ITEMS));
    }

    fn coverage_of(&mut self, listing: Listing) -> Coverage {
        self.shortfall = 0;
        let (coverage, cursor) = match listing {
            Listing::Complete { cursor } => (Coverage::Complete, cursor),
            Listing::Changes { cursor } => (Coverage::Changes, cursor),
            Listing::Doubtful { cursor, doubt } => (self.coverage_in_doubt(doubt), cursor),
            Listing::Incomplete(reason) => return Coverage::Incomplete(reason),
            other => return Coverage::Incomplete(format!("{other:?}")),
        };
        self.cursor = cursor;
        coverage
    }

    /// A shortfall that the server already had when no record was missing hides no stored record.
    fn coverage_in_doubt(&mut self, doubt: Doubt) -> Coverage {
        if let Doubt::Short { total, listed } = doubt {
            let shortfall = total.saturating_sub(listed);
            if shortfall <= MAX_USUAL_SHORTFALL
                || shortfall.saturating_mul(100) <= total.saturating_mul(MAX_USUAL_SHORTFALL_PERCENT)
            {
                self.shortfall = shortfall;
            }
            if shortfall <= self.reader.state.lock().usual_shortfall {
                self.shortfall = shortfall;
                return Coverage::Complete;
            }
        }
        Coverage::Doubtful(doubt)
    }

    async fn look_up(&mut self, lookups: &mut Lookups<'_>, items: &[String]) -> Result<(), Failure> {
        let ask = |feed| async move { lookups.ask(items, &feed).await };
        let pass = self.reader.pass(&self.run, Purpose::Lookups, HashSet::new(), ask).await?;
        // A record that is found unchanged may yet be deleted, and is counted by the next listing if it is not.
        *self.counts += Counts { unchanged: 0, ..pass.counts };
        let answers = pass.result?;
        self.suspects
            .after_lookups(&answers, &self.reader.store.missing(&self.run, Sweep::Superseded).await?);
        Ok(())
    }

    /// `listed` includes what the source itself declares deleted, since that is no sign of a fault.
    fn check_shrinking(&self, listed: u64) -> Result<(), Failure> {
        let held = self.run.held;
        if listed * 100 < held * MIN_REMAINING_PERCENT && !self.reader.attempt.options.allow_shrink {
            return Err(Failure::Shrunk { listed, held });
        }
        Ok(())
    }

    /// Deletes what is confirmed, and what the source has withdrawn.
    async fn delete(&mut self, has_reached_end: bool) -> Result<(), Failure> {
        let store = self.reader.store;
        let confirmed = self.suspects.confirmed();
        if !confirmed.is_empty() {
            let copies = store.count(&self.run, Sweep::Withdrawn).await?;
            self.check_shrinking((copies.left + copies.swept).saturating_sub(self.suspects.probably_gone()))?;
            self.counts.deleted += store.delete_copies(&self.run, &confirmed).await?;
            self.suspects.forget_confirmed();
        }
        // A record that moves between sets is withdrawn from one, and listed in another that may not have been read.
        if has_reached_end || self.reader.attempt.source.sets.len() <= 1 {
            self.counts.deleted += store.sweep(&self.run, Sweep::Withdrawn).await?;
        }
        Ok(())
    }

    /// Updates the state for the next run, and returns whether this run has succeeded.
    async fn conclude(&mut self, coverage: Coverage) -> Result<(), Failure> {
        let store = self.reader.store;
        self.note_usual_damage();
        if coverage == Coverage::Changes {
            let held = store.count(&self.run, Sweep::Superseded).await?.left;
            self.counts.unchanged = held.saturating_sub(self.counts.added + self.counts.updated);
        }
        if coverage.has_reached_end() && !self.suspects.any_unconfirmed() {
            // Only items without records are left to remove.
            self.counts.deleted += store.sweep(&self.run, Sweep::Unlisted).await?;
            // A list that shifted says nothing about the server's count.
            if coverage != Coverage::Doubtful(Doubt::Shifted) {
                self.reader.state.lock().usual_shortfall = self.shortfall;
            }
        }
        self.reader.state.lock().must_list_all = !matches!(coverage, Coverage::Complete | Coverage::Changes);
        let incomplete = |reason| Err(Failure::Incomplete { reason, deleted: self.counts.deleted });
        match coverage {
            Coverage::Incomplete(reason) => return incomplete(reason),
            Coverage::Doubtful(doubt) if doubt != Doubt::Shifted && self.suspects.any_unaccounted() => {
                return incomplete(doubt.to_string());
            }
            Coverage::Doubtful(doubt) => self.reader.notice(format!("records may have been missed: {doubt}")),
            Coverage::Complete if self.shortfall > 0 => self.reader.notice(format!(
                "as in earlier runs, the server's count is {} above the number of records that it gave",
                self.shortfall
            )),
            Coverage::Complete | Coverage::Changes => {}
        }
        Ok(())
    }
}
