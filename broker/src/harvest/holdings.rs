//! Reads the items of a source from the store, and writes them back changed.

use std::collections::HashMap;

use isobroker_model::formats::Mapped;
use isobroker_model::seams::{Finding, Outcome, Run, Severity, StoreError, Write};

use super::locks::HarvestLock;
use crate::storage::{self, HarvestStore, SourceHistory, StoredItem};

const ITEM_BATCH_SIZE: usize = 64;

/// An item with all its stored data.
pub(super) struct Holding {
    pub(super) name: String,
    pub(super) last_stamp: Option<String>,
    pub(super) records: Vec<Mapped>,
    pub(super) findings: Vec<Finding>,
}

/// The items of one source, a few at a time.
pub(super) struct Holdings<'a> {
    store: &'a dyn HarvestStore,
    source: &'a str,
    items: std::vec::IntoIter<StoredItem>,
    findings: HashMap<String, Vec<Finding>>,
}

impl<'a> Holdings<'a> {
    pub(super) async fn of(store: &'a dyn HarvestStore, source: &'a str) -> Result<Self, StoreError> {
        let mut findings = HashMap::<_, Vec<_>>::new();
        for finding in store.findings(source).await? {
            findings.entry(finding.item.clone()).or_default().push(finding);
        }
        Ok(Self { store, source, items: store.items(source).await?.into_iter(), findings })
    }

    pub(super) async fn next(&mut self) -> Result<Option<Vec<Holding>>, StoreError> {
        let items: Vec<_> = self.items.by_ref().take(ITEM_BATCH_SIZE).collect();
        if items.is_empty() {
            return Ok(None);
        }
        let names: Vec<_> = items.iter().map(|item| item.name.clone()).collect();
        let mut records = HashMap::<_, Vec<_>>::new();
        for copy in self.store.copies(self.source, &names, usize::MAX).await? {
            records.entry(copy.item).or_default().push(Mapped::new(copy.record, copy.original));
        }
        let holdings = items.into_iter().map(|StoredItem { name, last_stamp }| Holding {
            records: records.remove(&name).unwrap_or_default(),
            findings: self.findings.remove(&name).unwrap_or_default(),
            name,
            last_stamp,
        });
        Ok(Some(holdings.collect()))
    }
}

/// A run that stores holdings. It is not a harvest, so it does not appear in the source's history.
pub(super) struct Rewrite<'a> {
    store: &'a dyn HarvestStore,
    run: Run,
    readings: u32,
}

impl<'a> Rewrite<'a> {
    pub(super) async fn begin(
        store: &'a dyn HarvestStore,
        lock: &HarvestLock,
        history: &SourceHistory,
    ) -> Result<Self, StoreError> {
        let run = lock.begin(store, &history.identity(), false).await?;
        store.save_state(&run, &history.state).await?;
        Ok(Self { store, run, readings: 0 })
    }

    /// Deletes the items named `replaced`, and stores the holdings, in one transaction.
    pub(super) async fn store(
        &mut self,
        replaced: Vec<String>,
        holdings: Vec<Holding>,
    ) -> Result<(), StoreError> {
        let mut writes: Vec<_> = replaced.into_iter().map(|item| Write::Delete { item }).collect();
        for Holding { name, last_stamp, records, findings } in holdings {
            self.readings += 1;
            let reading = self.run.reading(self.readings);
            let mut warnings = HashMap::<_, Vec<_>>::new();
            for Finding { severity, identifier, message, .. } in findings {
                match severity {
                    Severity::Warning => {
                        warnings.entry(identifier.unwrap_or_default()).or_default().push(message)
                    }
                    Severity::Rejected => {
                        writes.push(Write::Reject { item: name.clone(), reading, identifier, message })
                    }
                }
            }
            for mut mapped in records {
                mapped.warnings = warnings.remove(&mapped.record.identifier).unwrap_or_default();
                writes.push(Write::Put { item: name.clone(), reading, mapped: Box::new(mapped) });
            }
            // The item keeps its last stamp and has no present one, so the next listing reads it again.
            for stamp in [last_stamp, None] {
                writes.push(Write::Finish { item: name.clone(), reading, whole: true, stamp });
            }
        }
        self.store.write(&self.run, writes).await.map(drop)
    }

    /// Makes the changes searchable. The caller then replaces the source's history.
    pub(super) async fn finish(self) -> Result<(), StoreError> {
        let mut report = storage::just_begun();
        report.outcome = Outcome::Interrupted;
        self.store.finish(&self.run, &report, None).await
    }
}
