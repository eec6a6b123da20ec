use async_trait::async_trait;

use super::{Cause, LivePage, LiveQuery, Route};
use crate::formats::{Document, Format, Unreadable};
use crate::query::{Filter, Property};

/// Reads one source by one protocol. Implement this trait to add a type of source.
///
/// A source contains *items*, such as the files of a folder or the records of a catalogue. An item has a name that is
/// the same at every harvest, and contains any number of documents.
///
/// An accessor only reports what it sees. The harvest driver maps the documents, stores them and decides what to
/// delete. The rules that protect records from an unreliable source are therefore the same for every protocol.
///
/// # The steps of a harvest
///
/// 1. The driver calls [`harvest`](Self::harvest). [`Harvest::mode`] says where to start.
/// 2. The accessor lists the items. It may skip an item whose *stamp* (a version marker, such as an ETag) equals the
///    one from [`Harvest::stamps`], and send [`Event::Unchanged`] for it.
/// 3. For each other item it sends an [`Event::Document`] per document, and then [`Event::Finished`].
/// 4. It returns a [`Listing`], which says whether the list was complete. The driver takes absence from a complete list
///    as evidence of deletion, so an accessor must report any sign that it missed something.
/// 5. The driver may call [`look_up`](Self::look_up) to confirm that a missing item is gone.
///
/// A live source is queried with [`search`](Self::search) and [`fetch`](Self::fetch) instead.
#[async_trait]
pub trait Accessor: Send + Sync {
    /// Sends the source's items to `harvest`, and returns how complete the listing was. It never decides to delete.
    async fn harvest(&self, harvest: &dyn Harvest) -> Result<Listing, AccessError>;

    /// Asks the source about one item, which was missing from the last listing or has lost a record. If the item is
    /// there, its documents are sent as in a harvest, where that is possible.
    ///
    /// It is called after [`harvest`](Self::harvest), on the same accessor. The driver also asks about an item
    /// that is known to be there, and trusts [`Presence::Gone`] only if that item is found. Unless this is
    /// overridden, a record is deleted when two complete listings agree that it is missing.
    async fn look_up(&self, _item: &HeldItem, _harvest: &dyn Harvest) -> Result<Presence, AccessError> {
        Ok(Presence::Unsupported)
    }

    /// Checks cheaply that the source answers in this protocol, and describes it in a few words.
    async fn probe(&self) -> Result<String, AccessError>;

    /// Answers a live query, if the protocol supports it. One accessor receives many queries, and may cache what it
    /// learns about the source.
    async fn search(&self, _query: &LiveQuery) -> Result<LivePage, AccessError> {
        Err(AccessError::at("the source", "this type of source does not support live search"))
    }

    /// Returns documents that include the one with this identifier at the source, if the source has it.
    ///
    /// The default implementation searches for the identifier, and examines the first thousand results.
    async fn fetch(&self, identifier: &str, route: &Route) -> Result<Vec<Document>, AccessError> {
        const PAGE_SIZE: usize = 100;
        const MAX_PAGES: usize = 10;
        let mut query =
            LiveQuery::new(Filter::is(Property::Identifier, identifier), PAGE_SIZE, route.clone());
        for _ in 0..MAX_PAGES {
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

/// The harvest driver's side of one run. An [`Accessor`] reads earlier state from it and sends events to it.
///
/// An accessor needs no storage of its own. Stamps, cursors and checkpoints are strings that the accessor defines. The
/// driver stores them, and returns them in a later run.
#[async_trait]
pub trait Harvest: Send + Sync {
    /// Whether this run is full or incremental, and the state that earlier runs left.
    fn mode(&self) -> &Mode;

    /// For each item, the stamp that it had when it was last read completely. In a full harvest there are none.
    async fn stamps(&self, items: &[String]) -> Result<Vec<Option<String>>, AccessError>;

    /// For each item, the last stamp that it had, even in a full harvest or after a failed reading.
    /// Use it to learn the item's earlier state, never to skip the item.
    async fn last_stamps(&self, items: &[String]) -> Result<Vec<Option<String>>, AccessError> {
        self.stamps(items).await
    }

    /// The format of the stored record of an item, if there is one.
    async fn held_format(&self, _item: &str) -> Result<Option<Format>, AccessError> {
        Ok(None)
    }

    /// Sends events to the driver, in order. It waits while the store is behind (backpressure), which bounds memory
    /// use.
    async fn send(&self, events: Vec<Event>) -> Result<(), AccessError>;
}

/// Where a harvest starts from.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Mode {
    /// Nothing is stored yet, or the operator wants everything read again.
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

/// An item that the broker has stored, to be [looked up](Accessor::look_up).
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
    /// The source says, with the protocol's own response for this case, that it has no such item.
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
    /// A document of an item.
    Document {
        /// The name of the item.
        item: String,
        /// The document, not yet mapped to a record.
        document: Document,
        /// The URL, without credentials, at which a GET request returns the document.
        url: Option<String>,
    },
    /// An item, or one of its records, cannot be read. Its stored records are kept.
    Unreadable {
        /// The name of the item.
        item: String,
        /// What cannot be read, and why.
        fault: Unreadable,
    },
    /// The item has no more documents. While its stamp stays the same it need not be read again.
    Finished {
        /// The name of the item.
        item: String,
        /// The item's version marker, if the source provides one.
        stamp: Option<String>,
    },
    /// The item is listed, and its stamp has not changed.
    Unchanged {
        /// The name of the item.
        item: String,
    },
    /// The source says that it has deleted the item.
    Deleted {
        /// The name of the item.
        item: String,
    },
    /// A position from which a run can resume, once all earlier events are stored.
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
    Complete {
        /// Where the next incremental run starts. It comes back as [`Mode::cursor`].
        cursor: Option<String>,
    },
    /// Every change since the cursor was listed.
    Changes {
        /// Where the next incremental run starts. It comes back as [`Mode::cursor`].
        cursor: Option<String>,
    },
    /// Something was missed, for this reason.
    Incomplete(String),
    /// The list was followed to its last page, but there is a sign that something was missed.
    Doubtful {
        /// As for a complete listing.
        cursor: Option<String>,
        /// Why the listing may be incomplete.
        doubt: Doubt,
    },
}

/// Why a listing that came to its end may not be complete.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Doubt {
    /// The source changed between two pages, so a record may have been skipped.
    Shifted,
    /// The source counts more records than it gave. Some sources always do.
    Short {
        /// The count that the source states.
        total: u64,
        /// How many distinct records it gave.
        listed: u64,
    },
    /// The list may have ended early, or a record could not be identified. The text says which.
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
    /// The source could not be read.
    #[error("{location}: {cause}")]
    Source {
        /// A path, or a URL without credentials.
        location: String,
        /// The underlying error.
        cause: Cause,
    },
    /// The driver accepts no more events. It already knows the reason.
    #[error("the harvest was stopped")]
    Stopped,
}

impl AccessError {
    /// An error of the source at `location`, which must not contain credentials.
    pub fn at(location: impl ToString, cause: impl Into<Cause>) -> Self {
        Self::Source { location: location.to_string(), cause: cause.into() }
    }
}
