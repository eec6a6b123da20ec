//! The harvest driver, and when it runs.

mod attempt;
mod cleaning;
mod deletion;
mod driver;
mod feed;
mod holdings;
mod judge;
mod locator;
mod lookups;
mod nominatim;
mod pipeline;
mod publisher;
mod reader;
mod renaming;
mod schedule;
mod scheduler;
mod states;
mod suspects;
mod tools;
mod turns;

pub(crate) use cleaning::{clean_all, needs_cleaning};
pub(crate) use driver::Harvester;
pub(crate) use locator::{Geocoding, Locator};
pub(crate) use publisher::{OwnSource, PUBLISHED};
pub(crate) use schedule::Schedule;
pub(crate) use scheduler::{Scheduler, log};
pub(crate) use states::states;
pub(crate) use tools::{Tools, http};
pub(crate) use turns::Turns;
