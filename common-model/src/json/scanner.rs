//! Cuts JSON values out of a stream without parsing them, and repairs common errors of hand-written files.

use std::fmt::Display;
use std::io::BufRead;

use crate::limits::{LimitError, Limits};

/// Why the rest of a JSON document cannot be read.
#[derive(Debug, thiserror::Error)]
pub(crate) enum JsonError {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("line {line}: {cause}")]
    Syntax { line: usize, cause: String },
}

pub(crate) struct Scanner<R> {
    input: R,
    max_depth: usize,
    line: usize,
    warning: Option<&'static str>,
}

/// A value being copied, without the white space between its tokens.
#[derive(Default)]
struct ValueBuffer {
    bytes: Vec<u8>,
    depth: usize,
    deepest: usize,
    in_string: bool,
    is_escaped: bool,
    warning: Option<&'static str>,
}

impl ValueBuffer {
    /// Takes a byte. If the value ends, says whether the byte was part of it.
    fn push(&mut self, byte: u8) -> Option<bool> {
        match byte {
            b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't' | b'u' if self.is_escaped => {
                self.is_escaped = false
            }
            _ if std::mem::take(&mut self.is_escaped) => {
                self.warning = Some("a backslash that escapes nothing was kept");
                self.bytes.push(b'\\');
                return self.push(byte);
            }
            b'\\' if self.in_string => self.is_escaped = true,
            b'"' => self.in_string = !self.in_string,
            ..0x20 if self.in_string => {
                self.warning = Some("a text holds a line break or a control character that is not escaped");
                self.bytes.extend(format!("\\u{byte:04x}").bytes());
                return None;
            }
            _ if self.in_string => {}
            b',' | b':' | b'}' | b']' if self.depth == 0 => return Some(false),
            b'{' | b'[' => {
                self.depth += 1;
                self.deepest = self.deepest.max(self.depth);
            }
            b'}' | b']' => {
                self.depth -= 1;
                if self.bytes.pop_if(|last| *last == b',').is_some() {
                    self.warning = Some("a comma before a closing bracket was left out");
                }
            }
            _ if byte.is_ascii_whitespace() => return None,
            _ => {}
        }
        self.bytes.push(byte);
        (self.depth == 0 && !self.in_string && matches!(byte, b'"' | b'}' | b']')).then_some(true)
    }
}

impl<R: BufRead> Scanner<R> {
    pub(crate) fn new(input: R, limits: Limits) -> Self {
        Self { input, max_depth: limits.document_depth, line: 1, warning: None }
    }

    pub(crate) fn input(&self) -> &R {
        &self.input
    }

    pub(crate) fn line(&self) -> usize {
        self.line
    }

    /// What was repaired in the last value.
    pub(crate) fn take_warning(&mut self) -> Option<String> {
        self.warning.take().map(str::to_owned)
    }

    pub(crate) fn fault(&self, cause: impl Display) -> JsonError {
        JsonError::Syntax { line: self.line, cause: cause.to_string() }
    }

    /// Consumes the next token if it is `wanted`.
    pub(crate) fn eat(&mut self, wanted: u8) -> Result<bool, JsonError> {
        loop {
            let Some(&byte) = self.input.fill_buf()?.first() else {
                return Err(self.fault("it is cut short"));
            };
            // Outside a string, a non-ASCII byte can only be part of a byte-order mark.
            if byte != wanted && byte.is_ascii() && !byte.is_ascii_whitespace() {
                return Ok(false);
            }
            self.line += usize::from(byte == b'\n');
            self.input.consume(1);
            if byte == wanted {
                return Ok(true);
            }
        }
    }

    /// The next value, or the limit that it exceeds.
    pub(crate) fn value(&mut self, max_bytes: u64) -> Result<Result<String, LimitError>, JsonError> {
        let mut copy = ValueBuffer::default();
        let mut is_too_large = false;
        loop {
            let chunk = self.input.fill_buf()?;
            if chunk.is_empty() {
                return Err(self.fault("it is cut short"));
            }
            let end =
                chunk.iter().enumerate().find_map(|(at, byte)| Some(at + usize::from(copy.push(*byte)?)));
            let used = end.unwrap_or(chunk.len());
            self.line += memchr::memchr_iter(b'\n', &chunk[..used]).count();
            self.input.consume(used);
            if copy.bytes.len() as u64 > max_bytes {
                is_too_large = true;
                copy.bytes.clear();
            }
            if end.is_some() {
                break;
            }
        }
        self.warning = copy.warning;
        if is_too_large {
            return Ok(Err(LimitError::RecordBytes(max_bytes)));
        }
        if copy.deepest > self.max_depth {
            return Ok(Err(LimitError::DocumentDepth(self.max_depth)));
        }
        match String::from_utf8(copy.bytes) {
            Ok(text) if !text.is_empty() => Ok(Ok(text)),
            _ => Err(self.fault("a value should be here")),
        }
    }
}
