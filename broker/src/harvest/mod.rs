//! The harvest driver, when it runs, and how another process asks for it.

mod driver;
pub(crate) mod handover;
mod locator;
mod pipeline;
mod publisher;
mod schedule;

pub(crate) use driver::{Harvester, Options, Progress};
pub(crate) use locator::{Geocoding, Locator};
pub(crate) use publisher::{OwnSource, PUBLISHED};
pub(crate) use schedule::{Schedule, Scheduler};
