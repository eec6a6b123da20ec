use async_trait::async_trait;

use super::Cause;
use crate::Record;
use crate::formats::Document;
use crate::query::Filter;

/// Takes records that are handed to the broker, into a source of their own.
#[async_trait]
pub trait Publisher: Send + Sync {
    /// Applies the actions in order: all of them durably, or none. They are searchable on return.
    async fn transact(&self, actions: Vec<Action>) -> Result<Published, PublishError>;

    /// Fetches the records at a URL once, and inserts or replaces them.
    async fn fetch(&self, url: &str) -> Result<Published, PublishError>;
}

#[derive(Debug)]
#[non_exhaustive]
pub enum Action {
    Insert(Document),
    /// Replaces the record that has the document's identifier.
    Replace(Document),
    Delete(Filter),
}

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Published {
    /// Each new record, after the place of its action.
    pub inserted: Vec<(usize, Record)>,
    pub updated: u64,
    pub deleted: u64,
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PublishError {
    /// The action at this place cannot be done, so none was.
    #[error("{cause}")]
    Refused { action: usize, cause: String },
    #[error("the transaction failed: {0}")]
    Failed(Cause),
}
