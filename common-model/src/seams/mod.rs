//! The traits between the parts of the broker.
//!
//! ```text
//! source -> Accessor -> Harvest (the driver) -> Store -> storage engine -> Catalog -> profiler -> client
//! ```
//!
//! An *accessor* reads one inbound protocol, and a *profiler* serves one outbound interface. They share only the
//! [`Record`](crate::Record) and these traits, so a new source is served by every interface without further code.
//!
//! | Trait | Called by | Purpose |
//! |---|---|---|
//! | [`Accessor`] | The harvest driver, the federation | Lists and searches one source |
//! | [`Harvest`] | Accessors | Receives what an accessor finds |
//! | [`Store`] | The harvest driver | Writes and deletes records |
//! | [`Catalog`] | Profilers | Searches and reads records |
//! | [`Federation`] | Profilers | Adds the results of live sources |
//! | [`Links`] | Profilers | Reads the results of reconciliation |
//! | [`Publisher`] | Profilers | Applies the writes of a client |
//! | [`Overview`], [`Operator`] | Profilers | Monitors and manages the sources |
//!
//! To add a type of source, start at [`Accessor`]. To add an interface, start at [`Catalog`].

mod accessor;
mod catalog;
mod links;
mod live;
mod operator;
mod publisher;
mod store;

pub use accessor::{AccessError, Accessor, Doubt, Event, Harvest, HeldItem, Listing, Mode, Presence};
pub use catalog::{Catalog, CatalogError, Change, ChangeQuery, Entry, Facet, FacetValue, Page, Scan};
pub use links::{Fact, FactQuery, LinkGraph, Links, Object};
pub use live::{Federation, LivePage, LiveQuery, Member, Route};
pub use operator::{HarvestOptions, NewSource, Operator, OperatorError, Overview, Progress, SourceState};
pub use publisher::{Action, PublishError, Published, Publisher};
pub use store::{
    Clash, Counts, Finding, Missing, MissingRecord, Outcome, Run, RunReport, Severity, SourceIdentity,
    SourceStatus, Store, StoreError, Sweep, SweepCount, Write,
};

pub use crate::query::LiveReport;

/// Any error, for causes that differ between implementations.
pub type Cause = Box<dyn std::error::Error + Send + Sync>;
