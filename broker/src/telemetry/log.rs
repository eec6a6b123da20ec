//! Writes log events to standard error.

use std::io::{self, Write};

/// Makes a formatted event, as text or as JSON, safe to show. All log output goes through here.
///
/// An event contains text from sources and clients. So secrets are removed, and line breaks and terminal control
/// characters are escaped. The escapes are also valid inside a JSON string.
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
        // If standard error fails, there is nowhere to report that.
        let _ = io::stderr().write_all(line.as_bytes());
    }
}
