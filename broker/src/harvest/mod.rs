//! The harvest driver, and when it runs.

mod attempt;
mod cleaning;
mod context;
mod damage;
mod deletion;
mod driver;
mod feed;
mod holdings;
mod locator;
mod locks;
mod lookups;
mod nominatim;
mod pipeline;
mod publisher;
mod reader;
mod renaming;
mod scheduler;
mod states;
mod suspects;

pub(crate) use cleaning::{clean_all, needs_cleaning};
pub(crate) use context::{ContextError, HarvestContext};
pub(crate) use driver::Harvester;
pub(crate) use locator::Geocoder;
pub(crate) use locks::HarvestLocks;
pub(crate) use publisher::TransactionPublisher;
pub(crate) use scheduler::{Scheduler, log};
pub(crate) use states::states;
