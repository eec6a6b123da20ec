//! The harvest driver, and when it runs.

mod driver;
mod locator;
mod nominatim;
mod pipeline;
mod publisher;
mod schedule;
mod scheduler;
mod states;
mod tools;
mod turns;

pub(crate) use driver::Harvester;
pub(crate) use locator::{Geocoding, Locator};
pub(crate) use publisher::{OwnSource, PUBLISHED};
pub(crate) use schedule::Schedule;
pub(crate) use scheduler::{Scheduler, log};
pub(crate) use states::states;
pub(crate) use tools::{Tools, http};
pub(crate) use turns::Turns;
