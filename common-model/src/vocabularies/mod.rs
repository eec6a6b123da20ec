//! Lists and rules that standards define for the values of a record.

pub mod inspire;
