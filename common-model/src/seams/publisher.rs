use async_trait::async_trait;

use super::Cause;
use crate::Record;
use crate::formats::Document;
use crate::query::Filter;

/// Accepts records that clients send to the broker, as in a CSW transaction.
///
/// The records are stored in a source of their own, so a transaction never changes a harvested copy.
#[async_trait]
pub trait Publisher: Send + Sync {
    /// Applies the actions in order: all of them durably, or none. They are searchable on return.
    async fn transact(&self, actions: Vec<Action>) -> Result<Published, PublishError>;

    /// Fetches the records at a URL once, and inserts or replaces them.
    async fn fetch(&self, url: &str) -> Result<Published, PublishError>;
}

/// One step of a transaction.
#[derive(Debug)]
#[non_exhaustive]
pub enum Action {
    /// Adds the document as a new record.
    Insert(Document),
    /// Replaces the record that has the document's identifier.
    Replace(Document),
    /// Deletes the published records that match the filter.
    Delete(Filter),
}

/// What a transaction did.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Published {
    /// Each new record, with the index of the action that inserted it.
    pub inserted: Vec<(usize, Record)>,
    /// The number of records that were replaced.
    pub updated: u64,
    /// The number of records that were deleted.
    pub deleted: u64,
}

/// Why a transaction was not applied.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PublishError {
    /// One action is invalid, so no action was applied.
    #[error("{cause}")]
    Refused {
        /// The index of the invalid action.
        action: usize,
        /// Why the action is invalid.
        cause: String,
    },
    /// The transaction failed for a reason other than an invalid action.
    #[error("the transaction failed: {0}")]
    Failed(Cause),
}
