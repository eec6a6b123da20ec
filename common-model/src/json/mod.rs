//! Tolerant reading of JSON as a stream.

mod scanner;

pub(crate) use scanner::{JsonError, Scanner};
