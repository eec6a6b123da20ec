use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
pub(crate) enum ConfigError {
    #[error("{path}: {cause}")]
    File { path: PathBuf, cause: String },
    #[error("{path}, line {line}: {cause}")]
    Line { path: PathBuf, line: usize, cause: String },
    #[error("the variable {name}: {cause}")]
    Variable { name: String, cause: String },
}

impl ConfigError {
    pub(super) fn at(path: &Path, text: &str, offset: usize, cause: String) -> Self {
        let line = text.bytes().take(offset).filter(|byte| *byte == b'\n').count() + 1;
        Self::Line { path: path.to_owned(), line, cause }
    }

    /// The line itself is not shown: it may hold a password.
    pub(super) fn toml(path: &Path, text: &str, error: &toml::de::Error) -> Self {
        let offset = error.span().map_or(0, |span| span.start);
        let line = text
            .get(..offset)
            .and_then(|before| text[before.rfind('\n').map_or(0, |end| end + 1)..].lines().next());
        let line = line.unwrap_or_default();
        if let Some(space) = unusual_space_outside_quotes(line) {
            let cause = format!(
                "it has a no-break or invisible space (U+{:04X}); type a plain space in its place",
                u32::from(space)
            );
            return Self::at(path, text, offset, cause);
        }
        let hint = match line {
            line if line.starts_with("```") => "; remove the ``` lines around the text",
            line if line.contains(['\u{201c}', '\u{201d}', '\u{2018}']) => "; use straight quotes (\")",
            line if line.contains('\\') => "; put a Windows path in single quotes",
            line if line.trim() == "[source]" => "; write [[source]]",
            _ => "",
        };
        let mut message = reworded(error.message());
        let key = line.split('=').next().unwrap_or_default();
        if KEYS_WITH_SECRETS.iter().any(|secret| key.contains(secret)) {
            message = without_value(&message);
        }
        Self::at(path, text, offset, format!("{message}{hint}"))
    }
}

const KEYS_WITH_SECRETS: [&str; 6] = ["headers", "secret", "password", "token", "url", "proxy"];

/// serde quotes the value that has the wrong type.
fn without_value(message: &str) -> String {
    match message.rsplit_once(", expected ") {
        Some((found, expected)) if found.starts_with("invalid type") => {
            format!("invalid type, expected {expected}")
        }
        _ => message.to_owned(),
    }
}

/// Finds a special space, as in text copied from a web page. TOML allows it only in quotes or in a comment.
fn unusual_space_outside_quotes(line: &str) -> Option<char> {
    let mut quote = None;
    let mut chars = line.chars();
    while let Some(c) = chars.next() {
        match (quote, c) {
            (Some('"'), '\\') => _ = chars.next(),
            (Some(open), _) => quote = (c != open).then_some(open),
            (None, '"' | '\'') => quote = Some(c),
            (None, '#') => break,
            (None, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}') => return Some(c),
            (None, _) if c.is_whitespace() && !c.is_ascii() => return Some(c),
            (None, _) => {}
        }
    }
    None
}

/// serde's name for each type, and the name that users understand.
const PLAIN_TYPES: [(&str, &str); 9] = [
    ("a nonzero u16", "a whole number from 1 to 65535"),
    ("a nonzero u32", "a whole number from 1 to 4294967295"),
    ("a nonzero usize", "a whole number from 1"),
    ("u16", "a whole number from 0 to 65535"),
    ("u32", "a whole number from 0 to 4294967295"),
    ("u64", "a whole number from 0"),
    ("usize", "a whole number from 0"),
    ("f64", "a number"),
    ("a sequence", "a list in square brackets"),
];

/// Rewords serde's message for users, and replaces its list of expected fields by one suggestion.
pub(super) fn reworded(message: &str) -> String {
    if let Some((found, expected)) = message.trim().rsplit_once(", expected ")
        && let Some((_, plain)) = PLAIN_TYPES.iter().find(|(name, _)| *name == expected)
    {
        return format!("{found}, expected {plain}");
    }
    let mut quoted = message.split('`').skip(1).step_by(2);
    match quoted
        .next()
        .filter(|_| message.starts_with("unknown field"))
        .map(|key| (key, super::nearest(key, quoted)))
    {
        Some((key, Some(nearest))) => format!("unknown key `{key}`; did you mean `{nearest}`?"),
        _ => message.trim().replace("missing field", "missing key"),
    }
}
