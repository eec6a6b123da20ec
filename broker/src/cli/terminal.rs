//! Printing. Harvested text must not reach the terminal as control codes.

use std::fmt::Display;
use std::io::{self, Write};

use isobroker_model::formats::Format;

use super::controls;

fn without_controls(line: impl Display) -> String {
    line.to_string().replace(char::is_control, " ")
}

/// A line of the result, on standard output.
pub(super) fn say(line: impl Display) -> io::Result<()> {
    writeln!(io::stdout(), "{}", without_controls(line))
}

/// A remark, on standard error.
pub(super) fn note(line: impl Display) {
    // If standard error fails, there is nowhere to report that.
    let _ = writeln!(io::stderr(), "{}", without_controls(line));
}

/// A piece of a document in this format, on standard output.
pub(super) fn emit(format: Format, text: &str) -> io::Result<()> {
    io::stdout().write_all(controls::escaped(format, text).as_bytes())
}

pub(super) fn emit_json(value: &impl serde::Serialize) -> io::Result<()> {
    writeln!(io::stdout(), "{}", controls::with_backslashes(&serde_json::to_string_pretty(value)?))
}

/// "1 record", "2 records".
pub(super) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
