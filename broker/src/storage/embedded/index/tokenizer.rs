//! Cuts folded text into words. The step between two positions tells what separated the words.

use isobroker_model::query::text::{Words, words};
use tantivy::tokenizer::{Token, TokenStream, Tokenizer};

pub(super) const NAME: &str = "words";
pub(super) const OF_STEMS: &str = "stems";

/// Stands in every field that has text at all.
pub(super) const PRESENT: &str = "\u{1}";
/// Stands for a word too long to index; a record that has one is checked directly.
pub(super) const OVERLONG: &str = "\u{2}";
const LONGEST_WORD: usize = 512;

// Any two steps add up to more than a step over punctuation, so no word can hide in one.
pub(super) const AFTER_SPACE: u32 = 2;
pub(super) const AFTER_PUNCTUATION: u32 = 3;
const AFTER_OTHER_TEXT: u32 = 4;

pub(super) fn step(separator: &str) -> u32 {
    match separator {
        " " => AFTER_SPACE,
        _ if separator.contains('\n') => AFTER_OTHER_TEXT,
        _ => AFTER_PUNCTUATION,
    }
}

#[derive(Clone, Default)]
pub(super) struct WordTokenizer(Token);

impl Tokenizer for WordTokenizer {
    type TokenStream<'a> = WordStream<'a>;

    fn token_stream<'a>(&'a mut self, text: &'a str) -> WordStream<'a> {
        self.0.reset();
        self.0.position = 0;
        WordStream { token: &mut self.0, words: words(text), started: false }
    }
}

pub(super) struct WordStream<'a> {
    token: &'a mut Token,
    words: Words<'a>,
    started: bool,
}

impl TokenStream for WordStream<'_> {
    fn advance(&mut self) -> bool {
        let next =
            if std::mem::replace(&mut self.started, true) { self.words.next() } else { Some(("", PRESENT)) };
        let Some((separator, word)) = next else { return false };
        self.token.position += step(separator) as usize;
        self.token.text.clear();
        self.token.text.push_str(if word.len() > LONGEST_WORD { OVERLONG } else { word });
        true
    }

    fn token(&self) -> &Token {
        self.token
    }

    fn token_mut(&mut self) -> &mut Token {
        self.token
    }
}

/// Cuts at spaces, and nothing else.
#[derive(Clone, Default)]
pub(super) struct StemTokenizer(Token);

impl Tokenizer for StemTokenizer {
    type TokenStream<'a> = StemStream<'a>;

    fn token_stream<'a>(&'a mut self, text: &'a str) -> StemStream<'a> {
        self.0.reset();
        self.0.position = 0;
        StemStream(&mut self.0, text.split_ascii_whitespace())
    }
}

pub(super) struct StemStream<'a>(&'a mut Token, std::str::SplitAsciiWhitespace<'a>);

impl TokenStream for StemStream<'_> {
    fn advance(&mut self) -> bool {
        self.0.text.clear();
        self.1.next().map(|stem| self.0.text.push_str(stem)).is_some()
    }

    fn token(&self) -> &Token {
        self.0
    }

    fn token_mut(&mut self) -> &mut Token {
        self.0
    }
}
