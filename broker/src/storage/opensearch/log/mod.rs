//! Makes a write of many documents atomic, and numbers the changes.
//!
//! A commit is first stored completely, as a *journal*. It takes effect when a compare-and-swap adds it to the *head*.
//! Only then are its documents written, with the commit's number as their version. These writes are idempotent,
//! whichever broker does them and however late. So any broker can finish the commit of a broker that died, and a broker
//! that resumes after a long pause can do no harm.

mod head;
mod journal;

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use head::Commit;
#[cfg(test)]
pub(super) use head::FORMAT;
pub(super) use head::{HEAD, Head, HeadPosition, Keys};
pub(super) use journal::Journal;
use serde::de::DeserializeOwned;

use super::rest::{Client, Version, Versioned, View, Witness};
use super::{Cluster, ClusterError, Index, now, unique_name};

const POLL_INTERVAL: Duration = Duration::from_millis(25);
const MAX_POLL_INTERVAL: Duration = Duration::from_millis(250);

impl Cluster {
    /// The head. It is never older than a head that this broker has written.
    pub(super) async fn head(&self, client: &Client) -> Result<Head, ClusterError> {
        self.head_since(client, HeadPosition::default()).await
    }

    async fn head_since(&self, client: &Client, minimum: HeadPosition) -> Result<Head, ClusterError> {
        let missing = || ClusterError::Missing(self.0.settings.prefix.clone());
        let minimum = minimum.max(*self.0.written.lock());
        let mut retries = client.retries();
        loop {
            let found = client.latest(&self.index(Index::Control), HEAD).await;
            let Versioned { doc, version } =
                found.map_err(|error| if error.is_missing_index() { missing() } else { error })?;
            let head = Head::read(doc.ok_or_else(missing)?, version)?;
            if head.position() >= minimum {
                return Ok(head);
            }
            retries.after(ClusterError::Stale).await?;
        }
    }

    /// Fetches documents, including every write that was made before this version of the head.
    pub(super) async fn fetch_since<T: DeserializeOwned>(
        &self,
        client: &Client,
        head_version: Option<Version>,
        index: Index,
        ids: &[String],
    ) -> Result<Vec<Option<T>>, ClusterError> {
        let witness = Witness { index: self.index(Index::Control), id: HEAD, version: head_version };
        client.fetch_since(&witness, &self.index(index), ids).await
    }

    /// Applies `change` to the head, retrying on conflicts. Writes nothing if `change` returns false. Returns the head.
    pub(super) async fn change_head(
        &self,
        client: &Client,
        mut change: impl FnMut(&mut Head) -> Result<bool, ClusterError>,
    ) -> Result<Head, ClusterError> {
        let _guard = self.0.head_lock.lock().await;
        let mut minimum = HeadPosition::default();
        loop {
            let mut head = self.head_since(client, minimum).await?;
            minimum = head.position();
            if !change(&mut head)? {
                return Ok(head);
            }
            if client.swap(&self.index(Index::Control), HEAD, head.version, &head).await? {
                *self.0.written.lock() = head.position();
                return Ok(head);
            }
            tokio::time::sleep(POLL_INTERVAL.mul_f64(fastrand::f64())).await;
        }
    }

    /// Waits until the existing commits that touch these keys are applied. Returns the last head and the first head
    /// that were read.
    async fn wait_for(&self, client: &Client, keys: &Keys) -> Result<(Head, Head), ClusterError> {
        let first = self.head(client).await?;
        first.check_usable()?;
        let mut head = first.clone();
        let mut pause = POLL_INTERVAL;
        let mut since = Instant::now();
        let takeover_after = self.0.settings.lease / 3;
        loop {
            let awaited = head.pending().find(|it| it.number <= first.commit && it.keys.overlap(keys));
            let Some(commit) = awaited else { return Ok((head, first)) };
            // The clock of the committing broker may be ahead of ours, so the local waiting time counts too.
            if now() - commit.taken_up > takeover_after.as_millis() as i64 || since.elapsed() > takeover_after
            {
                self.recover_commit(client, commit).await?;
                since = Instant::now();
            } else {
                tokio::time::sleep(pause).await;
                pause = MAX_POLL_INTERVAL.min(pause + POLL_INTERVAL);
            }
            head = self.head(client).await?;
        }
    }

    /// Waits for the pending commits that touch these keys, and returns a head in which they are applied.
    pub(super) async fn settled(&self, client: &Client, keys: &Keys) -> Result<Head, ClusterError> {
        Ok(self.wait_for(client, keys).await?.0)
    }

    /// Makes every commit so far searchable in an index. Returns the head that lists those commits.
    pub(super) async fn caught_up(&self, client: &Client, index: Index) -> Result<Head, ClusterError> {
        let (_, head) = self.wait_for(client, &Keys::ALL).await?;
        let refreshed = &self.0.refreshed[index as usize];
        if refreshed.load(Ordering::Acquire) != head.commit {
            client.refresh(&self.index(index)).await?;
            refreshed.store(head.commit, Ordering::Release);
        }
        Ok(head)
    }

    async fn recover_commit(&self, client: &Client, seen: &Commit) -> Result<(), ClusterError> {
        let _guard = self.0.recovery_lock.lock().await;
        // This write also proves that the commit is on every copy of the head.
        let mut is_ours = false;
        let claim = |head: &mut Head| {
            if seen.keys != Keys::ALL {
                head.check_not_outdated()?;
            }
            let commit = head.find(&seen.journal).filter(|it| !it.is_applied && it.taken_up == seen.taken_up);
            is_ours = commit.is_some();
            if let Some(commit) = commit {
                commit.taken_up = now().max(seen.taken_up + 1);
            }
            Ok(is_ours)
        };
        let head = self.change_head(client, claim).await?;
        if !is_ours {
            return Ok(());
        }
        tracing::info!("finishing commit {}, which its broker left unfinished", seen.number);
        match Journal::fetch(self, client, &head, &seen.journal).await? {
            Some(journal) => self.apply(client, seen, journal).await,
            None if seen.keys == Keys::ALL => self.mark_applied(client, seen).await.map(drop),
            None if self.head(client).await?.pending().all(|it| it.number != seen.number) => Ok(()),
            None => Err(ClusterError::Damaged(format!("the journal of commit {} is missing", seen.number))),
        }
    }

    /// Returns whether the commit was still pending.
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
        // Only a write to the head proves that the journal is no longer needed. A read may be stale.
        if self.mark_applied(client, commit).await? {
            Journal::delete(self, &ids).await;
        }
        Ok(())
    }

    /// Commits a draft that read the documents of `keys` after `seen`. `false` if those documents may have changed.
    pub(super) async fn commit(
        &self,
        seen: &Head,
        keys: Keys,
        mut journal: Journal,
    ) -> Result<bool, ClusterError> {
        let client = &self.0.background;
        let name = unique_name();
        self.check_last_health()?;
        journal.store(self, &name).await?;
        let mut was_sent = false;
        let append = |head: &mut Head| {
            head.check_usable()?;
            if !journal.entries.is_empty() {
                head.check_not_outdated()?;
            }
            let can_append = head.find(&name).is_none() && !head.has_touched_since(seen, &keys);
            was_sent |= can_append;
            if can_append {
                head.append(&name, keys.clone(), journal.changes);
            }
            Ok(can_append)
        };
        let head = self.change_head(client, append).await;
        let outcome_unknown =
            |error: ClusterError| if was_sent { ClusterError::OutcomeUnknown(error.into()) } else { error };
        let mut head = head.map_err(outcome_unknown)?;
        match head.find(&name).cloned() {
            Some(commit) => {
                self.apply(client, &commit, journal).await.map(|()| true).map_err(outcome_unknown)
            }
            // The reply to the swap was lost, and another broker applied the commit long ago.
            None if was_sent
                && Journal::fetch(self, client, &head, &name).await.map_err(outcome_unknown)?.is_none() =>
            {
                Ok(true)
            }
            None => {
                Journal::delete(self, &journal.ids(&name)).await;
                self.wait_for(client, &keys).await.map(|_| false)
            }
        }
    }

    /// A consistent snapshot of each index between two commits, and the head at that time. Commits wait meanwhile.
    pub(super) async fn snapshot(&self) -> Result<([View; 3], Head), ClusterError> {
        let client = &self.0.background;
        loop {
            let name = unique_name();
            let append = |head: &mut Head| {
                head.check_usable()?;
                let is_new = head.find(&name).is_none();
                if is_new {
                    head.append(&name, Keys::ALL, 0);
                }
                Ok(is_new)
            };
            let mut head = self.change_head(client, append).await?;
            let Some(barrier) = head.find(&name).cloned() else { continue };
            let earlier: Vec<_> = head.pending().filter(|it| it.number < barrier.number).cloned().collect();
            for commit in earlier {
                self.recover_commit(client, &commit).await?;
            }
            let is_still = self.head(client).await?.pending().all(|it| it.number >= barrier.number);
            let point_in_time = |index| async move {
                client.refresh(&self.index(index)).await?;
                View::point_in_time(client, self.index(index)).await
            };
            let views = tokio::try_join!(
                point_in_time(Index::Records),
                point_in_time(Index::State),
                point_in_time(Index::Control)
            );
            if self.mark_applied(client, &barrier).await? && is_still {
                return Ok((views?.into(), head));
            }
        }
    }
}
