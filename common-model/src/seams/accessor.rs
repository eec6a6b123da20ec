use async_trait::async_trait;

use super::{Cause, LivePage, LiveQuery, Route};
use crate::formats::{Document, Format, Unreadable};
use crate::query::{Filter, Property};

/// Reads one source by one protocol.
///
/// A source holds *items*: the files of a folder, the records of a catalogue. An item has a name
/// that is the same at every harvest, and holds any number of documents.
#[async_trait]
pub trait Accessor: Send + Sync {
    /// Sends what the source holds, and says how much of it that was. It never decides to delete.
    async fn harvest(&self, harvest: &dyn Harvest) -> Result<Listing, AccessError>;

    /// Asks the source about one item, which the last listing lacked or in which it lacked a record. If the item is
    /// there, its documents are sent as in a harvest, where that is possible.
    ///
    /// It is called after [`harvest`](Self::harvest), on the same accessor. The driver also asks about an item
    /// that is known to be there, and believes [`Presence::Gone`] only if that one is found. Unless this is
    /// overridden, a record is deleted when two complete listings agree that it is missing.
    async fn look_up(&self, _item: &HeldItem, _harvest: &dyn Harvest) -> Result<Presence, AccessError> {
        Ok(Presence::Unsupported)
    }

    /// Checks cheaply that the source answers in this protocol, and describes it in a few words.
    async fn probe(&self) -> Result<String, AccessError>;

    /// Answers a query, if the protocol can. One accessor is asked many, and may remember what it learns.
    async fn search(&self, _query: &LiveQuery) -> Result<LivePage, AccessError> {
        Err(AccessError::at("the source", "this type of source cannot be asked live"))
    }

    /// Documents among which is the one that the source knows by this identifier, if it has it.
    ///
    /// Unless it is overridden, it searches for the identifier through the first thousand results.
    async fn fetch(&self, identifier: &str, route: &Route) -> Result<Vec<Document>, AccessError> {
        let mut query = LiveQuery::new(Filter::is(Property::Identifier, identifier), 100, route.clone());
        for _ in 0..10 {
            let page = self.search(&query).await?;
            if page.next.is_none()
                || page.documents.iter().any(|document| document.identifier().as_deref() == Some(identifier))
            {
                return Ok(page.documents);
            }
            query.cursor = page.next;
        }
        Ok(Vec::new())
    }
}

/// The run of the harvest driver that an [`Accessor`] reports to.
#[async_trait]
pub trait Harvest: Send + Sync {
    fn mode(&self) -> &Mode;

    /// For each item, the stamp that it had when it was last read whole. In a full harvest there are none.
    async fn stamps(&self, items: &[String]) -> Result<Vec<Option<String>>, AccessError>;

    /// For each item, the last stamp that it had, even in a full harvest or after a failed reading.
    /// It tells what the item was, and is no reason to skip it.
    async fn last_stamps(&self, items: &[String]) -> Result<Vec<Option<String>>, AccessError> {
        self.stamps(items).await
    }

    /// The format in which an item's record is held, if it is held.
    async fn held_format(&self, _item: &str) -> Result<Option<Format>, AccessError> {
        Ok(None)
    }

    /// Hands over events, in order. It waits while the store is behind, which bounds the memory used.
    async fn send(&self, events: Vec<Event>) -> Result<(), AccessError>;
}

/// Where a harvest starts from.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Mode {
    /// Nothing is held, or the operator wants everything read again.
    pub full: bool,
    /// What the last successful run returned in its [`Listing`].
    pub cursor: Option<String>,
    /// The last [`Event::Checkpoint`] of a run that did not finish.
    pub checkpoint: Option<String>,
    /// The cursor, when it is left out because every item must be listed. An accessor that can list names
    /// cheaply may still use it to fetch only what has changed.
    pub withheld_cursor: Option<String>,
    /// The last [`Event::Remember`], or else the last cursor. Unlike the cursor, it is there in a full harvest.
    pub memory: Option<String>,
}

/// An item that the broker holds, to be [looked up](Accessor::look_up).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct HeldItem {
    /// The name that the accessor gave it.
    pub name: String,
    /// The identifier by which the source knows its first record.
    pub identifier: String,
    /// The `url` that came with its first document.
    pub url: Option<String>,
}

/// What a source says when it is asked about one item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Presence {
    /// The source has it.
    Found,
    /// The source says, in the protocol's own words, that it has no such item.
    Gone,
    /// The source says that nothing is at the item's address. Its records may have moved to another address, so
    /// the source is listed once more before they are deleted.
    NotThere,
    /// The protocol has no way to ask about this item.
    Unsupported,
}

/// Something that an accessor found.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event {
    /// A document of an item. `url` is the GET request that returns it, without credentials.
    Document { item: String, document: Document, url: Option<String> },
    /// An item, or one of its records, cannot be read. What is held of it is kept.
    Unreadable { item: String, fault: Unreadable },
    /// The item has no more documents. While its stamp stays the same it need not be read again.
    Finished { item: String, stamp: Option<String> },
    /// The item is listed, with the stamp that it had.
    Unchanged { item: String },
    /// The source says that it has deleted the item.
    Deleted { item: String },
    /// Once all before it is stored, a run can resume from here.
    Checkpoint(String),
    /// How many items the source expects to list.
    Expected(u64),
    /// What later runs must know even if this one fails, such as the format that the records came in.
    /// It comes back as [`Mode::memory`].
    Remember(String),
    /// Something that the operator should know about the run, and that concerns no single record.
    Warning(String),
}

/// How much of a source a harvest saw.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Listing {
    /// The list was followed to its end, with no sign that anything was missed.
    Complete { cursor: Option<String> },
    /// Every change since the cursor was listed.
    Changes { cursor: Option<String> },
    /// Something was missed, for this reason.
    Incomplete(String),
    /// The list was followed as far as it leads, but there is a sign that it has missed something.
    Doubtful {
        /// As for a complete listing.
        cursor: Option<String>,
        /// The sign.
        doubt: Doubt,
    },
}

/// Why a listing that came to its end may not be complete.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Doubt {
    /// The source changed between two pages, so a record may have slipped between them.
    Shifted,
    /// The source counts more records than it gave. Some sources always do.
    Short {
        /// The count that the source states.
        total: u64,
        /// How many distinct records it gave.
        listed: u64,
    },
    /// The end may not be the true one, or a record came that cannot be identified. The text says which.
    Unclear(String),
}

impl std::fmt::Display for Doubt {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Shifted => f.write_str("the source changed while it was being listed"),
            Self::Short { total, listed } => {
                write!(f, "the server matches {total} records and gave {listed} distinct ones")
            }
            Self::Unclear(reason) => f.write_str(reason),
        }
    }
}

/// Why a harvest stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AccessError {
    /// `location` is a path, or a URL without credentials.
    #[error("{location}: {cause}")]
    Source { location: String, cause: Cause },
    /// The driver takes no more events, and knows why.
    #[error("the harvest was stopped")]
    Stopped,
}

impl AccessError {
    pub fn at(location: impl ToString, cause: impl Into<Cause>) -> Self {
        Self::Source { location: location.to_string(), cause: cause.into() }
    }
}
