//! What a word is.

use unicode_normalization::char::is_combining_mark;

use super::fold;

/// The typed form of the query words that folding may change. Remote catalogues need the accents.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Spellings(Vec<(String, String)>);

impl Spellings {
    /// Collects the words of a text that have non-ASCII characters.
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

/// Whether the character can be part of a word.
pub fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || (!c.is_ascii() && (c.is_alphanumeric() || is_combining_mark(c)))
}

/// Whether the character is of a script without spaces, in which each one counts as a word.
pub(crate) fn is_word_by_itself(c: char) -> bool {
    matches!(c, '\u{e00}'..='\u{eff}' | '\u{3040}'..='\u{9fff}' | '\u{f900}'..='\u{faff}' | '\u{20000}'..)
}

pub(crate) fn is_word_boundary(text: &str, at: usize) -> bool {
    let joins = |c: char| is_word_char(c) && !is_word_by_itself(c);
    !(text[..at].chars().next_back().is_some_and(joins) && text[at..].chars().next().is_some_and(joins))
}

/// The words of a text, each with the separator that comes before it.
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
        let length = if is_word_by_itself(first) {
            first.len_utf8()
        } else {
            rest.find(|c| !is_word_char(c) || is_word_by_itself(c)).unwrap_or(rest.len())
        };
        let (word, rest) = rest.split_at(length);
        self.0 = rest;
        Some((separator, word))
    }
}

/// The words of a text, each [folded](fold).
pub fn folded_words(text: &str) -> Vec<String> {
    words(&fold(text)).map(|(_, word)| word.to_owned()).collect()
}
