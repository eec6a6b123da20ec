//! Detects the syntax of a document from its first bytes.

use super::descriptor::{TextFile, text_readers};

#[derive(Clone, Copy)]
pub(crate) enum Syntax {
    Xml,
    Json,
    Text(OwnSyntax),
}

/// The syntax of a format such as Turtle or BibTeX.
#[derive(Clone, Copy)]
pub(crate) struct OwnSyntax(pub(super) &'static TextFile);

impl Syntax {
    /// An unknown syntax counts as XML, because that reader gives the best error message.
    pub(crate) fn of(head: &[u8]) -> Self {
        let head = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head).trim_ascii_start();
        let after_bracket = head.get(1..).unwrap_or_default().trim_ascii_start();
        match (head.first(), after_bracket.first()) {
            (Some(b'{'), Some(b'"' | b'}')) | (Some(b'['), Some(b'{' | b']' | b'"' | b'n')) => Self::Json,
            _ => head
                .split(|byte| b"\r\n".contains(byte))
                .find_map(|line| Self::of_line(line.trim_ascii_start()))
                .unwrap_or(Self::Xml),
        }
    }

    fn of_line(line: &[u8]) -> Option<Self> {
        let mut files = text_readers().filter_map(|(_, reader)| reader.file.as_ref());
        match files.find(|file| (file.has_line)(line)) {
            Some(file) => Some(Self::Text(OwnSyntax(file))),
            None => line.starts_with(b"<").then_some(Self::Xml),
        }
    }
}

/// The rest of a line after its first character, the word that follows it, and any spaces.
pub(super) fn after_first_word(line: &[u8]) -> &[u8] {
    let word_end = line.iter().skip(1).position(|byte| !byte.is_ascii_alphabetic() && !b"_-".contains(byte));
    line[word_end.map_or(line.len(), |end| end + 1)..].trim_ascii_start()
}
