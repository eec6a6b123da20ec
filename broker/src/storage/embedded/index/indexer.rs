use serde::{Deserialize, Serialize};
use tantivy::merge_policy::LogMergePolicy;
use tantivy::{IndexWriter, Term};

use super::IndexDocument;
use super::schema::{FIELDS, LAYOUT};
use crate::storage::embedded::EngineError;
use crate::storage::embedded::database::entries::EntryChange;

const MAX_THREADS: usize = 4;
const MEMORY_PER_THREAD: usize = 128 << 20;
/// A segment is rewritten once this share of its documents is replaced or deleted. Until then they still use memory.
const MAX_DELETED_RATIO: f32 = 0.1;

/// The last change in the index. It is stored with each commit, so it always agrees with the index.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::storage::embedded) struct Progress {
    pub(super) catalogue: String,
    pub(super) layout: u32,
    pub(in crate::storage::embedded) sequence: u64,
    /// No entry with a higher row has a document yet.
    pub(in crate::storage::embedded) highest_entry: u64,
}

impl Progress {
    pub(super) fn of(index: &tantivy::Index) -> Result<Self, EngineError> {
        Ok(serde_json::from_str(&index.load_metas()?.payload.ok_or(EngineError::StaleIndex)?)?)
    }
}

/// Writes to the index.
pub(in crate::storage::embedded) struct Indexer {
    writer: IndexWriter,
    progress: Progress,
    is_committed: bool,
}

impl Indexer {
    fn new(index: &tantivy::Index, progress: Progress, is_committed: bool) -> Result<Self, EngineError> {
        // Reading and analysing records takes the other cores.
        let threads = (std::thread::available_parallelism().map_or(1, usize::from) / 2).clamp(1, MAX_THREADS);
        let writer = index.writer_with_num_threads(threads, threads * MEMORY_PER_THREAD)?;
        let mut policy = LogMergePolicy::default();
        policy.set_del_docs_ratio_before_merge(MAX_DELETED_RATIO);
        writer.set_merge_policy(Box::new(policy));
        Ok(Self { writer, progress, is_committed })
    }

    pub(super) fn initialise(index: &tantivy::Index, catalogue: &str) -> Result<(), EngineError> {
        let progress =
            Progress { catalogue: catalogue.to_owned(), layout: LAYOUT, sequence: 0, highest_entry: 0 };
        Self::new(index, progress, false)?.commit()?.finish()
    }

    pub(super) fn open(index: &tantivy::Index) -> Result<Self, EngineError> {
        let indexer = Self::new(index, Progress::of(index)?, true)?;
        // An interrupted commit leaves files with the names that the next commit needs.
        indexer.writer.garbage_collect_files().wait()?;
        Ok(indexer)
    }

    pub(in crate::storage::embedded) fn progress(&self) -> Progress {
        self.progress.clone()
    }

    pub(in crate::storage::embedded) fn apply(
        &mut self,
        change: &EntryChange,
        may_be_indexed: bool,
        document: Option<IndexDocument>,
    ) -> Result<(), EngineError> {
        if may_be_indexed {
            self.writer.delete_term(Term::from_field_u64(FIELDS.entry, change.entry));
        }
        if let Some((IndexDocument(mut document), body)) = document.zip(change.body) {
            document.add_u64(FIELDS.entry, change.entry);
            document.add_u64(FIELDS.body, body);
            self.writer.add_document(document)?;
        }
        self.progress.sequence = change.sequence;
        self.progress.highest_entry = self.progress.highest_entry.max(change.entry);
        self.is_committed = false;
        Ok(())
    }

    pub(in crate::storage::embedded) fn commit(mut self) -> Result<Self, EngineError> {
        if !self.is_committed {
            let mut commit = self.writer.prepare_commit()?;
            commit.set_payload(&serde_json::to_string(&self.progress)?);
            commit.commit()?;
        }
        Ok(Self { is_committed: true, ..self })
    }

    pub(in crate::storage::embedded) fn finish(self) -> Result<(), EngineError> {
        Ok(self.writer.wait_merging_threads()?)
    }
}
