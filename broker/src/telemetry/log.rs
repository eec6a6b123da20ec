//! The one way from a log event to standard error.

use std::io::{self, Write};

/// Makes a formatted event, as text or as JSON, safe to show. All log output goes through here.
///
/// An event holds what sources and clients sent. So secrets are removed, and whatever could start a new line or steer a
/// terminal is escaped, in a way that is valid inside a JSON string too.
fn clean_line(event: &str) -> String {
    let mut line = String::with_capacity(event.len());
    for c in isobroker_accessors::hide_secrets(event).chars() {
        match c {
            '\n' => line.push_str("\\n"),
            '\r' => line.push_str("\\r"),
            '\t' => line.push_str("\\t"),
            _ if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') => {
                line.push_str(&format!("\\u{:04x}", u32::from(c)));
            }
            _ => line.push(c),
        }
    }
    line
}

/// Collects one event, and writes it as one line when it is dropped.
#[derive(Default)]
pub(super) struct Line(Vec<u8>);

impl Write for Line {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        let event = String::from_utf8_lossy(&self.0);
        let line = clean_line(event.strip_suffix('\n').unwrap_or(&event)) + "\n";
        // There is nowhere to report a failure to report.
        let _ = io::stderr().write_all(line.as_bytes());
    }
}
