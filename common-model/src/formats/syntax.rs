//! Tells the syntax of a document from its first bytes.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Xml,
    Json,
    /// N-Triples, N-Quads and TriG too.
    Turtle,
    BibTex,
}

impl Syntax {
    /// What is nothing else counts as XML, whose reader says best what is wrong with it.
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
        let starts = |word: &str| {
            line.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()))
        };
        let word_end =
            line.iter().skip(1).position(|byte| !byte.is_ascii_alphabetic() && !b"_-".contains(byte));
        let after_word = line[word_end.map_or(line.len(), |end| end + 1)..].trim_ascii_start();
        match line.first()? {
            _ if ["@prefix", "@base", "prefix ", "base <", "_:"].into_iter().any(starts) => {
                Some(Self::Turtle)
            }
            b'@' if matches!(after_word.first(), Some(b'{' | b'(') | None) => Some(Self::BibTex),
            // An IRI, not a tag.
            b'<' if after_word.starts_with(b"://") || starts("<urn:") => Some(Self::Turtle),
            b'<' => Some(Self::Xml),
            _ => None,
        }
    }
}
