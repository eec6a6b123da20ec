//! Finds a value in a text, however a URL, XML or JSON has escaped it.

use regex::{Regex, RegexBuilder};

/// The separator between two parameters, in any escaping.
const AND: &str = r"(?:&amp;amp;|&amp;|&#0*38;|(?i:&#x0*26;)|&|%26|%2526|\\u0026)";
const QUESTION_MARK: &str = r"(?:\?|(?i:%3F|%253F))";
/// Any value of a parameter.
pub(super) const ANY_VALUE: &str = r#"[^&\s"'<>\\#]+"#;
/// A token of some kilobytes must still fit.
const MAX_PATTERN_BYTES: usize = 256 << 20;

fn spellings_of(c: char) -> String {
    let bytes = c.to_string().into_bytes();
    let percent = |sign: &str| bytes.iter().map(|byte| format!("{sign}{byte:02X}")).collect::<String>();
    let code = u32::from(c);
    let other = match c {
        '&' => "&amp;|",
        '<' => "&lt;|",
        '>' => "&gt;|",
        '"' => r#"&quot;|\\"|"#,
        '\'' => "&apos;|",
        '/' => r"\\/|",
        '\\' => r"\\\\|",
        // A server may have decoded a plus sign as a space, or the other way round.
        ' ' => r"\+|(?i:%2B)|",
        '+' => " |%20|",
        _ => "",
    };
    let plain = regex::escape(&c.to_string());
    format!(
        r"(?:{other}(?i:{}|{}|&#x0*{code:x};|\\u{code:04x})|&#0*{code};|{plain})",
        percent("%25"),
        percent("%")
    )
}

/// A pattern for every spelling of a text.
pub(super) fn spellings(text: &str) -> String {
    text.chars().map(|c| if c.is_ascii_alphanumeric() { c.to_string() } else { spellings_of(c) }).collect()
}

/// A pattern for a parameter of this name, in any letter case, with a value that matches this pattern.
pub(super) fn pair(name: &str, value: &str) -> String {
    format!("(?i:{}){}{value}", spellings(name), spellings_of('='))
}

fn compile(pattern: &str) -> Option<Regex> {
    let built = RegexBuilder::new(pattern).size_limit(MAX_PATTERN_BYTES).build();
    // The error would quote the pattern, and so the secret.
    built.inspect_err(|_| tracing::error!("a secret is too long to be searched for, so it may be shown")).ok()
}

/// Matches any of the patterns; `None` if there are none.
pub(super) fn any_of(patterns: &[String]) -> Option<Regex> {
    (!patterns.is_empty()).then(|| compile(&patterns.join("|")))?
}

/// Matches any of the [pairs](pair) in a query, with what separates it from its neighbours.
pub(super) fn any_pair(pairs: &[String]) -> Option<Regex> {
    (!pairs.is_empty())
        .then(|| compile(&format!("({QUESTION_MARK}|{AND})(?:{})({AND})?", pairs.join("|"))))?
}

/// Removes the pairs that [`any_pair`] matches, and leaves a valid address. `is_wanted` gets the text before a pair.
pub(super) fn remove_pairs(pairs: &Regex, text: &str, is_wanted: impl Fn(&str) -> bool) -> Option<String> {
    let mut cleaned: Option<String> = None;
    // Two pairs in a row share a separator, so each round finds only one of them.
    loop {
        let current = cleaned.as_deref().unwrap_or(text);
        let mut next = String::new();
        let mut copied = 0;
        for found in pairs.captures_iter(current) {
            let whole = found.get_match();
            let is_followed = found.get(2).is_some();
            let goes_on =
                current[whole.end()..].starts_with(|c: char| c.is_alphanumeric() || "-_".contains(c));
            if (is_followed || !goes_on) && is_wanted(&current[..whole.start()]) {
                next.extend([&current[copied..whole.start()], if is_followed { &found[1] } else { "" }]);
                copied = whole.end();
            }
        }
        if copied == 0 {
            return cleaned;
        }
        next.push_str(&current[copied..]);
        cleaned = Some(next);
    }
}

/// Replaces the matches that are not part of a longer word or number. `None` if there are none.
pub(super) fn replace_tokens(value: &Regex, text: &str, mask: &str) -> Option<String> {
    // `%3D`, `%253D`, `\u003d` and `\n` end in a letter or a digit, and are no part of a word.
    let ends_in_escape = |before: &[u8]| {
        matches!(
            before,
            [.., b'%', _, _] | [.., b'%', b'2', b'5', _, _] | [.., b'\\', b'u', _, _, _, _] | [.., b'\\', _]
        )
    };
    let mut cleaned = String::new();
    let mut copied = 0;
    for found in value.find_iter(text) {
        let before = &text[..found.start()];
        let starts_token = !before.ends_with(char::is_alphanumeric) || ends_in_escape(before.as_bytes());
        if starts_token && !text[found.end()..].starts_with(char::is_alphanumeric) {
            cleaned.extend([&text[copied..found.start()], mask]);
            copied = found.end();
        }
    }
    (copied > 0).then(|| cleaned + &text[copied..])
}
