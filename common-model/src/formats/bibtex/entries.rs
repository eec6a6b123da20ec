//! The syntax of a `.bib` file.

use std::collections::HashMap;
use std::fmt;

use crate::LimitError;
use crate::Limits;
use crate::formats::Unreadable;

const MAX_QUOTED_NAME_CHARS: usize = 40;

/// Why an entry cannot be read.
#[derive(Debug, thiserror::Error)]
pub(in crate::formats) enum EntryError {
    #[error("its braces or quotes do not match")]
    Unbalanced,
    #[error("the entry's macros expand past the limit on expansion")]
    Expansion,
    #[error("`=` is missing after `{0}`")]
    MissingEquals(String),
    #[error("the entry is not closed, or its braces do not match")]
    NotClosed,
    #[error("in `{name}`, {cause}")]
    InField { name: String, cause: Box<Self> },
    #[error(transparent)]
    Limit(#[from] LimitError),
    #[error("the text is not a BibTeX entry")]
    NoEntry,
    /// One of the above, with its line.
    #[error("{0}")]
    Unreadable(String),
}

/// Text that a server-side script writes into a file when it fails in the middle.
const ERROR_PAGE_MARKERS: [&str; 5] =
    ["Fatal error</b>", "Fatal error: ", "Traceback (most recent", "<html", "<HTML"];
const CUT_SHORT: &str = "the file ends inside this entry, and may be cut short";

/// An entry, with its values still in LaTeX.
#[derive(Clone, Debug, Default)]
pub(super) struct Entry {
    /// In lower case, like the names of the fields.
    pub(super) kind: String,
    pub(super) key: String,
    pub(super) fields: Vec<(String, String)>,
    pub(super) line: usize,
    pub(super) warnings: Vec<String>,
}

impl Entry {
    pub(super) fn field(&self, name: &str) -> Option<&str> {
        self.fields
            .iter()
            .find(|(own, value)| own == name && !value.trim().is_empty())
            .map(|(_, value)| value.as_str())
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "@{}{{{},", self.kind, self.key)?;
        self.fields.iter().try_for_each(|(name, value)| writeln!(f, "  {name} = {{{value}}},"))?;
        writeln!(f, "}}")
    }
}

/// The entries of a file. After a bad one, reading goes on at the next line that starts with `@`.
pub(super) struct Entries<'a> {
    rest: &'a str,
    line: usize,
    macros: HashMap<String, String>,
    /// The bytes that macro expansion may still add. A macro can double in size with each definition.
    expansion_left: usize,
    max_bytes: u64,
}

impl<'a> Entries<'a> {
    pub(super) fn new(text: &'a str, limits: Limits) -> Self {
        Self {
            rest: text,
            line: 1,
            macros: HashMap::new(),
            expansion_left: max_expansion(text),
            max_bytes: limits.record_bytes,
        }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.line += taken.matches(if taken.contains('\n') { '\n' } else { '\r' }).count();
        self.rest = rest;
        taken
    }

    fn take_until(&mut self, ends: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(ends).unwrap_or(self.rest.len()))
    }

    fn skip_blanks(&mut self) {
        self.take_until(|c| !c.is_whitespace());
        while self.rest.starts_with('%') {
            self.take_until(|c| c == '\n' || c == '\r');
            self.take_until(|c| !c.is_whitespace());
        }
    }

    fn eat(&mut self, wanted: char) -> bool {
        self.skip_blanks();
        self.rest.starts_with(wanted) && !self.take(wanted.len_utf8()).is_empty()
    }

    /// The text up to the delimiter that closes the one just read.
    fn delimited(&mut self, close: u8) -> Result<&'a str, EntryError> {
        let bytes = self.rest.as_bytes();
        let mut depth = 0_usize;
        for (at, byte) in bytes.iter().enumerate() {
            let is_escaped = at > 0 && bytes[at - 1] == b'\\';
            match *byte {
                byte if byte == close && depth == 0 && !(is_escaped && byte == b'"') => {
                    let value = self.take(at);
                    self.take(1);
                    return Ok(value);
                }
                b'{' => depth += 1,
                b'}' if depth == 0 => break,
                b'}' => depth -= 1,
                b'\n' | b'\r' if opens_entry(&self.rest[at + 1..]) => break,
                _ => {}
            }
        }
        Err(EntryError::Unbalanced)
    }

    fn value(&mut self, warnings: &mut Vec<String>) -> Result<String, EntryError> {
        let mut value = String::new();
        loop {
            if self.eat('{') {
                value += self.delimited(b'}')?;
            } else if self.eat('"') {
                value += self.delimited(b'"')?;
            } else {
                let word = self.take_until(|c| ",#{})\n\r".contains(c)).trim();
                let known = self.macros.get(&word.to_lowercase());
                let is_plain = word.is_empty()
                    || word.starts_with(|c: char| c.is_ascii_digit())
                    || super::read::month(word).is_some();
                if known.is_none() && !is_plain {
                    warnings.push(format!("the macro `{word}` is not defined and was read as text"));
                }
                let expanded = known.map_or(word, String::as_str);
                self.expansion_left =
                    self.expansion_left.checked_sub(expanded.len()).ok_or(EntryError::Expansion)?;
                value += expanded;
            }
            if !self.eat('#') {
                return Ok(value);
            }
        }
    }

    fn fields(&mut self, entry: &mut Entry, close: char) -> Result<(), EntryError> {
        let start = self.rest.len();
        loop {
            while self.eat(',') {}
            if self.eat(close) {
                return Ok(());
            }
            let name = self.take_until(|c| "={}\",@".contains(c)).trim().to_lowercase();
            if name.is_empty() || !self.eat('=') {
                return Err(match name.split_whitespace().next() {
                    Some(name) => {
                        EntryError::MissingEquals(name.chars().take(MAX_QUOTED_NAME_CHARS).collect())
                    }
                    None => EntryError::NotClosed,
                });
            }
            // Stray words must not become part of the name of the field after them.
            let name = match name.rsplit_once(['\n', '\r']) {
                Some((_, own)) => {
                    entry.warnings.push(format!(
                        "line {}: text before `{}` was skipped",
                        self.line,
                        own.trim()
                    ));
                    own.trim().to_owned()
                }
                None => name,
            };
            let value = self
                .value(&mut entry.warnings)
                .map_err(|cause| EntryError::InField { name: name.clone(), cause: Box::new(cause) })?;
            if (start - self.rest.len()) as u64 > self.max_bytes {
                return Err(LimitError::RecordBytes(self.max_bytes).into());
            }
            entry.fields.push((name, value.replace("\r\n", "\n").replace('\r', "\n")));
        }
    }

    /// Always moves past the current line, so that the same text is not searched repeatedly for a closing brace.
    fn skip_to_next_entry(&mut self) {
        loop {
            self.take_until(|c| c == '\n' || c == '\r');
            self.take_until(|c| !c.is_whitespace());
            if self.rest.is_empty() || opens_entry(self.rest) {
                return;
            }
        }
    }

    fn key(&mut self, close: char) -> String {
        self.skip_blanks();
        let end = self.rest.find([',', '\n', '\r', close]).unwrap_or(self.rest.len());
        let is_field = self.rest[..end]
            .split_once('=')
            .is_some_and(|(name, value)| name.ends_with(' ') || value.trim_start().starts_with(['{', '"']));
        if is_field { String::new() } else { self.take(end).trim().to_owned() }
    }
}

/// How many bytes the macros of a file, or its cross-references, may add to it.
pub(super) fn max_expansion(text: &str) -> usize {
    const MAX_EXPANSION_FACTOR: usize = 16;
    const MIN_EXPANSION_BYTES: usize = 1 << 20;
    text.len().saturating_mul(MAX_EXPANSION_FACTOR).max(MIN_EXPANSION_BYTES)
}

/// Whether the text after the opening of an entry also closes it.
fn is_closed(text: &str, close: char) -> bool {
    let ends_in_own_line =
        text.trim_end().rsplit(['\n', '\r']).next().is_some_and(|line| line.trim().chars().eq([close]));
    let count = |c| text.matches(c).count();
    ends_in_own_line || if close == '}' { count('}') > count('{') } else { count(')') > count('(') }
}

/// Whether a line starts as an entry does.
fn opens_entry(line: &str) -> bool {
    let rest = line.trim_start_matches([' ', '\t']).strip_prefix('@').unwrap_or_default();
    let after = rest.trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == '_');
    after.len() < rest.len() && after.trim_start_matches(' ').starts_with(['{', '('])
}

impl Iterator for Entries<'_> {
    type Item = Result<Entry, Unreadable>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let before = self.take_until(|c| c == '@' || c == '%');
            if ERROR_PAGE_MARKERS.iter().any(|sign| before.contains(sign)) {
                // An error without an identifier covers every entry that the server failed to write.
                let cause =
                    "the file has a server's error message between its entries, so it may be cut short";
                return Some(Err(Unreadable { identifier: None, line: self.line, cause: cause.to_owned() }));
            }
            let is_at_line_start = before.rsplit(['\n', '\r']).next().unwrap_or_default().trim().is_empty();
            self.skip_blanks();
            if self.rest.is_empty() {
                return None;
            }
            if !self.eat('@') {
                continue;
            }
            let mut entry = Entry { line: self.line, ..Entry::default() };
            entry.kind = self
                .take_until(|c| !c.is_ascii_alphanumeric() && !"_- ".contains(c))
                .replace(' ', "")
                .to_lowercase();
            let close = if self.eat('{') {
                '}'
            } else if !entry.kind.is_empty() && self.eat('(') {
                ')'
            } else if self.rest.is_empty() && is_at_line_start {
                return Some(Err(Unreadable {
                    identifier: None,
                    line: entry.line,
                    cause: CUT_SHORT.to_owned(),
                }));
            } else {
                continue;
            };
            let start = self.rest;
            let start_line = self.line;
            let read = match entry.kind.as_str() {
                "comment" | "preamble" => {
                    if self.delimited(close as u8).is_err() {
                        self.skip_to_next_entry();
                    }
                    continue;
                }
                "string" => self.fields(&mut entry, close),
                _ => {
                    entry.key = self.key(close);
                    self.fields(&mut entry, close)
                }
            };
            match read {
                Ok(()) if entry.kind == "string" => self.macros.extend(entry.fields),
                // Prose between entries: `@someone (thanks)`.
                Ok(()) if close == ')' && entry.fields.is_empty() => {}
                Ok(()) => return Some(Ok(entry)),
                Err(cause) => {
                    let cause = format!("line {}: {cause}", self.line);
                    self.rest = start;
                    self.line = start_line;
                    self.skip_to_next_entry();
                    if self.rest.is_empty() && !is_closed(start, close) {
                        // An error without an identifier covers every entry that may have followed.
                        let cause = format!("`{}`: {CUT_SHORT} ({cause})", entry.key);
                        return Some(Err(Unreadable { identifier: None, line: entry.line, cause }));
                    }
                    return Some(Err(Unreadable {
                        identifier: Some(entry.key).filter(|key| !key.is_empty()),
                        line: entry.line,
                        cause,
                    }));
                }
            }
        }
    }
}
