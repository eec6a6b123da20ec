//! Makes a write of many documents all or nothing, and numbers the changes.
//!
//! A commit is first stored whole, as a *journal*. It takes effect when a compare-and-swap adds it to the *head*;
//! only then are its documents written, with its number as their version. So whoever writes them, and however
//! often or late, the result is the same: any broker can finish the commit of one that died, and one that wakes
//! from a long pause can do no harm.

mod head;
mod journal;

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use head::Commit;
#[cfg(test)]
pub(super) use head::FORMAT;
pub(super) use head::{HEAD, Head, Keys, Stage};
pub(super) use journal::Journal;
use serde::de::DeserializeOwned;

use super::rest::{Client, Versioned, View, Witness};
use super::{Cluster, ClusterError, Index, now, unique_name};

const POLL: Duration = Duration::from_millis(25);
const LONGEST_POLL: Duration = Duration::from_millis(250);

impl Cluster {
    /// The head, which is never older than one that this broker has written.
    pub(super) async fn head(&self, client: &Client) -> Result<Head, ClusterError> {
        self.head_since(client, Stage::default()).await
    }

    async fn head_since(&self, client: &Client, least: Stage) -> Result<Head, ClusterError> {
        let missing = || ClusterError::Missing(self.0.settings.prefix.clone());
        let least = least.max(*self.0.written.lock());
        let mut retries = client.retries();
        loop {
            let found = client.latest(&self.index(Index::Control), HEAD).await;
            let Versioned { doc, version } =
                found.map_err(|error| if error.is_missing_index() { missing() } else { error })?;
            let head = Head::read(doc.ok_or_else(missing)?, version)?;
            if head.stage() >= least {
                return Ok(head);
            }
            retries.after(ClusterError::Stale).await?;
        }
    }

    /// Documents with all that was written to them before `seen` was.
    pub(super) async fn fetch_since<T: DeserializeOwned>(
        &self,
        client: &Client,
        seen: &Head,
        index: Index,
        ids: &[String],
    ) -> Result<Vec<Option<T>>, ClusterError> {
        let witness = Witness { index: self.index(Index::Control), id: HEAD, version: seen.version };
        client.fetch_since(&witness, &self.index(index), ids).await
    }

    /// Lets `change` edit the head until that is stored, or until it finds nothing to edit. Returns the head.
    pub(super) async fn change_head(
        &self,
        client: &Client,
        mut change: impl FnMut(&mut Head) -> Result<bool, ClusterError>,
    ) -> Result<Head, ClusterError> {
        let _turn = self.0.head_turn.lock().await;
        let mut least = Stage::default();
        loop {
            let mut head = self.head_since(client, least).await?;
            least = head.stage();
            if !change(&mut head)? {
                return Ok(head);
            }
            if client.swap(&self.index(Index::Control), HEAD, head.version, &head).await? {
                *self.0.written.lock() = head.stage();
                return Ok(head);
            }
            tokio::time::sleep(POLL.mul_f64(fastrand::f64())).await;
        }
    }

    /// Waits until the commits so far that touch these keys are applied. Returns the last head that it saw, and
    /// the first.
    async fn wait_for(&self, client: &Client, keys: &Keys) -> Result<(Head, Head), ClusterError> {
        let first = self.head(client).await?;
        first.check_usable()?;
        let mut head = first.clone();
        let mut pause = POLL;
        let mut since = Instant::now();
        let patience = self.0.settings.lease / 3;
        loop {
            let awaited = head.pending().find(|it| it.number <= first.commit && it.keys.overlap(keys));
            let Some(commit) = awaited else { return Ok((head, first)) };
            // The clock of its broker may be ahead of ours.
            if now() - commit.taken_up > patience.as_millis() as i64 || since.elapsed() > patience {
                self.finish_for_another(client, commit).await?;
                since = Instant::now();
            } else {
                tokio::time::sleep(pause).await;
                pause = LONGEST_POLL.min(pause + POLL);
            }
            head = self.head(client).await?;
        }
    }

    /// A head in which no commit that touches these keys was pending when the call began.
    pub(super) async fn settled(&self, client: &Client, keys: &Keys) -> Result<Head, ClusterError> {
        Ok(self.wait_for(client, keys).await?.0)
    }

    /// Lets searches of an index see every commit so far. Returns the head that tells which those are.
    pub(super) async fn caught_up(&self, client: &Client, index: Index) -> Result<Head, ClusterError> {
        let (_, head) = self.wait_for(client, &Keys::ALL).await?;
        let refreshed = &self.0.refreshed[index as usize];
        if refreshed.load(Ordering::Acquire) != head.commit {
            client.refresh(&self.index(index)).await?;
            refreshed.store(head.commit, Ordering::Release);
        }
        Ok(head)
    }

    async fn finish_for_another(&self, client: &Client, seen: &Commit) -> Result<(), ClusterError> {
        let _turn = self.0.helping.lock().await;
        // This write also proves that the commit is on every copy of the head.
        let mut is_ours = false;
        let take_up = |head: &mut Head| {
            if seen.keys != Keys::ALL {
                head.check_not_outdated()?;
            }
            let commit = head.find(&seen.journal).filter(|it| !it.is_applied && it.taken_up == seen.taken_up);
            is_ours = commit.map(|commit| commit.taken_up = now().max(seen.taken_up + 1)).is_some();
            Ok(is_ours)
        };
        let head = self.change_head(client, take_up).await?;
        if !is_ours {
            return Ok(());
        }
        tracing::info!("finishing commit {}, which its broker has left", seen.number);
        match Journal::fetch(self, client, &head, &seen.journal).await? {
            Some(journal) => self.apply(client, seen, journal).await,
            None if seen.keys == Keys::ALL => self.mark_applied(client, seen).await.map(drop),
            None if self.head(client).await?.pending().all(|it| it.number != seen.number) => Ok(()),
            None => Err(ClusterError::Damaged(format!("the journal of commit {} is gone", seen.number))),
        }
    }

    /// Whether it was still pending.
    async fn mark_applied(&self, client: &Client, commit: &Commit) -> Result<bool, ClusterError> {
        let mut was_pending = false;
        let mark = |head: &mut Head| {
            was_pending = head.mark_applied(&commit.journal);
            Ok(was_pending)
        };
        self.change_head(client, mark).await?;
        Ok(was_pending)
    }

    async fn apply(&self, client: &Client, commit: &Commit, journal: Journal) -> Result<(), ClusterError> {
        let ids = journal.ids(&commit.journal);
        journal.write_documents(self, client, commit.number, (commit.sequence, commit.time)).await?;
        // Only a write to the head proves that the journal is spent. A reading of it may be stale.
        if self.mark_applied(client, commit).await? {
            Journal::delete(self, &ids).await;
        }
        Ok(())
    }

    /// Commits what was drafted after `seen`, from the documents of these keys. `false` if those may have changed.
    pub(super) async fn commit(
        &self,
        seen: &Head,
        keys: Keys,
        mut journal: Journal,
    ) -> Result<bool, ClusterError> {
        let client = &self.0.patient;
        let name = unique_name();
        self.unhindered()?;
        journal.store(self, &name).await?;
        let mut was_sent = false;
        let append = |head: &mut Head| {
            head.check_usable()?;
            if !journal.entries.is_empty() {
                head.check_not_outdated()?;
            }
            let may = head.find(&name).is_none() && !head.has_touched_since(seen, &keys);
            was_sent |= may;
            Ok(may.then(|| head.append(&name, keys.clone(), journal.changes)).is_some())
        };
        let head = self.change_head(client, append).await;
        let unsettled =
            |error: ClusterError| if was_sent { ClusterError::Unsettled(error.into()) } else { error };
        let mut head = head.map_err(unsettled)?;
        match head.find(&name).cloned() {
            Some(commit) => self.apply(client, &commit, journal).await.map(|()| true).map_err(unsettled),
            // The reply to the swap was lost, and another broker has long since applied the commit.
            None if was_sent
                && Journal::fetch(self, client, &head, &name).await.map_err(unsettled)?.is_none() =>
            {
                Ok(true)
            }
            None => {
                Journal::delete(self, &journal.ids(&name)).await;
                self.wait_for(client, &keys).await.map(|_| false)
            }
        }
    }

    /// Each index as it is between two commits, and the head of that moment. Commits wait meanwhile.
    pub(super) async fn at_one_moment(&self) -> Result<([View; 3], Head), ClusterError> {
        let client = &self.0.patient;
        loop {
            let name = unique_name();
            let append = |head: &mut Head| {
                head.check_usable()?;
                Ok(head.find(&name).is_none().then(|| head.append(&name, Keys::ALL, 0)).is_some())
            };
            let mut head = self.change_head(client, append).await?;
            let Some(barrier) = head.find(&name).cloned() else { continue };
            let earlier: Vec<_> = head.pending().filter(|it| it.number < barrier.number).cloned().collect();
            for commit in earlier {
                self.finish_for_another(client, &commit).await?;
            }
            let is_still = self.head(client).await?.pending().all(|it| it.number >= barrier.number);
            let frozen = |index| async move {
                client.refresh(&self.index(index)).await?;
                View::frozen(client, self.index(index)).await
            };
            let views =
                tokio::try_join!(frozen(Index::Records), frozen(Index::State), frozen(Index::Control));
            if self.mark_applied(client, &barrier).await? && is_still {
                return Ok((views?.into(), head));
            }
        }
    }
}
