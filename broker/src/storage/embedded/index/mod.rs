//! The search index: tantivy for words and columns, rstar for boxes.
//!
//! A filter is evaluated to a set of documents per segment. What the index cannot decide is checked
//! against the record itself, so the answers are those of `Filter::matches`.

mod best;
mod column;
mod document;
mod evaluate;
mod facets;
mod folding;
mod footprints;
mod indexer;
mod lazy;
mod order;
mod ranking;
mod schema;
mod segment;
mod snapshot;
mod spelling;
mod stems;
mod term_list;
mod tokenizer;
mod trigrams;
mod words;

use std::fs;
use std::path::Path;

pub(super) use document::IndexDocument;
pub(super) use indexer::Indexer;
use indexer::Progress;
use isobroker_model::query::Deadline;
pub(super) use lazy::without_loading;
use schema::FIELDS;
pub(super) use snapshot::Snapshot;
use tantivy::ReloadPolicy;

use super::EngineError;

pub(super) struct Index(tantivy::Index);

impl Index {
    /// Fails unless the index belongs to this catalogue and has the current layout.
    pub(super) fn open(path: &Path, catalogue: &str) -> Result<Self, EngineError> {
        let index = Self::with_tokenizers(tantivy::Index::open_in_dir(path)?);
        let progress = Progress::of(&index.0)?;
        let fits = progress.catalogue == catalogue
            && progress.layout == schema::LAYOUT
            && index.0.schema() == FIELDS.schema;
        if fits { Ok(index) } else { Err(EngineError::StaleIndex) }
    }

    /// Verifies the checksum of every file. A damaged file would otherwise cause wrong answers.
    pub(super) fn check_files(&self) -> Result<(), EngineError> {
        if self.0.validate_checksum()?.is_empty() { Ok(()) } else { Err(EngineError::DamagedIndex) }
    }

    /// Replaces the content of the folder with an empty index.
    pub(super) fn create(path: &Path, catalogue: &str) -> Result<Self, EngineError> {
        let emptied = if path.exists() { fs::remove_dir_all(path) } else { Ok(()) };
        emptied.and_then(|()| fs::create_dir_all(path)).map_err(|error| EngineError::at(path, error))?;
        let index = Self::with_tokenizers(tantivy::Index::create_in_dir(path, FIELDS.schema.clone())?);
        Indexer::initialise(&index.0, catalogue)?;
        Ok(index)
    }

    fn with_tokenizers(index: tantivy::Index) -> Self {
        index.tokenizers().register(tokenizer::NAME, tokenizer::WordTokenizer::default());
        index.tokenizers().register(tokenizer::STEMS_NAME, tokenizer::StemTokenizer::default());
        Self(index)
    }

    pub(super) fn indexer(&self) -> Result<Indexer, EngineError> {
        Indexer::open(&self.0)
    }

    /// A snapshot of the last commit. It shares the segment data that `previous` has loaded.
    pub(super) fn snapshot(&self, previous: Option<&Snapshot>) -> Result<Snapshot, EngineError> {
        let sequence = Progress::of(&self.0)?.sequence;
        let reader: tantivy::IndexReader =
            self.0.reader_builder().reload_policy(ReloadPolicy::Manual).try_into()?;
        Snapshot::new(&reader.searcher(), sequence, previous)
    }
}
