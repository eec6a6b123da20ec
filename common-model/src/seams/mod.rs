//! The traits at which the parts of the broker meet.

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
