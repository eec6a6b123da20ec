//! How text is compared: folding, and what a word is.

use std::borrow::Cow;

use unicode_normalization::char::{decompose_compatible, is_combining_mark};

/// Whether it is words of visible ASCII, one space apart. Without early exits, many bytes are tested at a time.
fn is_tidy_ascii(text: &str) -> bool {
    let bytes = text.as_bytes();
    let is_visible = bytes.iter().fold(true, |all, byte| all & (b' '..=b'~').contains(byte));
    let has_gap = || {
        bytes.iter().zip(bytes.iter().skip(1)).fold(false, |any, (a, b)| any | ((*a == b' ') & (*b == b' ')))
    };
    is_visible && bytes.first() != Some(&b' ') && bytes.last() != Some(&b' ') && !has_gap()
}

/// The text, trimmed, with each run of white space as one space.
pub(crate) fn one_line(text: &str) -> Cow<'_, str> {
    if is_tidy_ascii(text) {
        return Cow::Borrowed(text);
    }
    let is_gap = |c: char| c.is_whitespace() || c.is_control();
    let mut after_gap = true;
    let tidy = text.chars().all(|c| {
        let doubled = std::mem::replace(&mut after_gap, is_gap(c));
        !after_gap || (c == ' ' && !doubled)
    });
    match tidy && !after_gap {
        true => Cow::Borrowed(text),
        false => text.split(is_gap).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ").into(),
    }
}

/// The text in lower case, without accents, on one line.
///
/// ```
/// assert_eq!(isobroker_model::query::text::fold(" Große\n Île "), "grosse ile");
/// ```
pub fn fold(text: &str) -> String {
    let mut folded = String::with_capacity(text.len());
    fold_into(text, &mut folded);
    folded
}

/// Appends [`fold`] of the text.
pub fn fold_into(text: &str, out: &mut String) {
    let start = out.len();
    if is_tidy_ascii(text) {
        out.push_str(text);
        return out[start..].make_ascii_lowercase();
    }
    let mut gap = false;
    let mut push = |c: char| match c {
        _ if c <= ' ' || (c >= '\u{7f}' && (c.is_whitespace() || c.is_control())) => gap = true,
        _ => {
            if std::mem::take(&mut gap) && out.len() > start {
                out.push(' ');
            }
            out.push(c);
        }
    };
    for c in text.chars() {
        match c {
            _ if c.is_ascii() => push(c.to_ascii_lowercase()),
            // Kana and Hangul decompose too, but not into a letter and its accent.
            '\u{3040}'..='\u{d7ff}' => push(c),
            _ => decompose_compatible(c, |base| {
                base.to_lowercase().for_each(|lower| fold_letter(lower, &mut push))
            }),
        }
    }
}

fn fold_letter(lower: char, push: &mut impl FnMut(char)) {
    let plain = match lower {
        '\u{300}'..='\u{36f}' | '\u{ad}' | '\u{200b}' | '\u{feff}' => "",
        'ß' => "ss",
        'æ' => "ae",
        'œ' => "oe",
        'ø' => "o",
        'đ' | 'ð' => "d",
        'ħ' => "h",
        'ı' => "i",
        'ł' => "l",
        'ς' => "σ",
        '\u{2019}' => "'",
        _ => return push(lower),
    };
    plain.chars().for_each(push);
}

/// How the words of a query were typed, where folding took their accents. Other catalogues need those.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Spellings(Vec<(String, String)>);

impl Spellings {
    pub fn of(typed: &str) -> Self {
        Self(
            words(typed)
                .filter(|(_, word)| !word.is_ascii())
                .map(|(_, word)| (fold(word), word.to_owned()))
                .collect(),
        )
    }

    /// A folded word as it was typed.
    pub fn typed<'a>(&'a self, folded: &'a str) -> &'a str {
        self.0.iter().find(|(known, _)| known == folded).map_or(folded, |(_, typed)| typed)
    }
}

pub fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || (!c.is_ascii() && (c.is_alphanumeric() || is_combining_mark(c)))
}

/// Whether the character is of a script without spaces, in which each one counts as a word.
pub(crate) fn is_word_by_itself(c: char) -> bool {
    matches!(c, '\u{e00}'..='\u{eff}' | '\u{3040}'..='\u{9fff}' | '\u{f900}'..='\u{faff}' | '\u{20000}'..)
}

pub(super) fn is_word_boundary(text: &str, at: usize) -> bool {
    let joins = |c: char| is_word_char(c) && !is_word_by_itself(c);
    !(text[..at].chars().next_back().is_some_and(joins) && text[at..].chars().next().is_some_and(joins))
}

/// The words of a text, each with what stands between it and the one before.
pub fn words(text: &str) -> Words<'_> {
    Words(text)
}

/// See [`words`].
#[derive(Clone, Debug)]
pub struct Words<'a>(&'a str);

impl<'a> Iterator for Words<'a> {
    /// The separator and the word.
    type Item = (&'a str, &'a str);

    fn next(&mut self) -> Option<Self::Item> {
        let bytes = self.0.as_bytes();
        let start = bytes.iter().position(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii())?;
        let end = start + bytes[start..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        if bytes.get(end).is_none_or(u8::is_ascii) {
            let (passed, rest) = self.0.split_at(end);
            self.0 = rest;
            return Some(passed.split_at(start));
        }
        let (start, first) = self.0.char_indices().find(|(_, c)| is_word_char(*c))?;
        let (separator, rest) = self.0.split_at(start);
        let length = match is_word_by_itself(first) {
            true => first.len_utf8(),
            false => rest.find(|c| !is_word_char(c) || is_word_by_itself(c)).unwrap_or(rest.len()),
        };
        let (word, rest) = rest.split_at(length);
        self.0 = rest;
        Some((separator, word))
    }
}
