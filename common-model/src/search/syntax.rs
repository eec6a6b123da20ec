//! Cuts the text of a search into words, phrases and operators. No text is an error.

use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

use super::citation;
use crate::text::{find_stop_words, fold, folded_words, is_word_by_itself, words};

const QUOTES: [char; 6] = ['"', '\u{201c}', '\u{201d}', '\u{201e}', '«', '»'];
/// A shorter prefix is read as a word.
const MIN_PREFIX_LETTERS: usize = 2;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Item {
    /// A word as it was typed.
    Word(String),
    /// The folded start of a word.
    Prefix(String),
    /// Words in a row, as they were typed.
    Phrase(Vec<String>),
}

#[derive(Debug)]
pub(super) struct Token {
    pub(super) item: Item,
    /// Where it is in the text.
    pub(super) span: Range<usize>,
    /// `OR` stands between it and the token before.
    pub(super) is_alternative: bool,
    pub(super) is_stop_word: bool,
}

impl Token {
    pub(super) fn word(&self) -> Option<&str> {
        match &self.item {
            Item::Word(word) => Some(word),
            _ => None,
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Typed {
    /// The text, with one code for each character however it was composed.
    pub(super) text: String,
    pub(super) tokens: Vec<Token>,
    pub(super) excluded: Vec<Item>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Operator {
    #[default]
    None,
    Or,
    Not,
}

#[derive(Default)]
struct Parser {
    tokens: Vec<Token>,
    excluded: Vec<Item>,
    /// The operator before the next token.
    operator: Operator,
    /// In a text that is all capitals, they mark neither operators nor acronyms.
    has_lowercase: bool,
}

impl Typed {
    pub(super) fn parse(written: &str) -> Self {
        let is_visible = |c: &char| !matches!(c, '\u{ad}' | '\u{200b}' | '\u{feff}');
        let text: String = written.nfkc().filter(is_visible).collect();
        let mut parser = Parser { has_lowercase: text.contains(char::is_lowercase), ..Parser::default() };
        let mut start = 0;
        let mut parts = text.split_inclusive(QUOTES).zip([false, true].into_iter().cycle());
        for (part, is_after_quote) in &mut parts {
            let inner = part.trim_end_matches(QUOTES);
            if is_after_quote && inner.len() < part.len() {
                parser.phrase(inner, start);
            } else {
                parser.unquoted(inner, start, inner.len() < part.len());
            }
            start += part.len();
        }
        // An operator with nothing to work on is a word.
        if parser.tokens.is_empty() && parser.excluded.is_empty() {
            parser.operator = Operator::None;
            parser.chunk(&text, 0);
        }
        parser.mark_stop_words(&text);
        Self { tokens: parser.tokens, excluded: parser.excluded, text }
    }
}

impl Parser {
    fn push(&mut self, item: Item, span: Range<usize>) {
        match std::mem::take(&mut self.operator) {
            Operator::Not => self.excluded.push(item),
            operator => {
                let is_alternative = operator == Operator::Or && !self.tokens.is_empty();
                self.tokens.push(Token { item, span, is_alternative, is_stop_word: false });
            }
        }
    }

    fn phrase(&mut self, text: &str, start: usize) {
        let words: Vec<_> =
            words(text).map(|(_, word)| word).filter(|word| is_plain(word)).map(str::to_owned).collect();
        if !words.is_empty() {
            self.push(Item::Phrase(words), start..start + text.len());
        }
    }

    fn unquoted(&mut self, text: &str, mut start: usize, is_before_quote: bool) {
        let end = start + text.len();
        for piece in text.split_inclusive(char::is_whitespace) {
            let chunk = piece.trim_end();
            let negated = chunk.strip_prefix('-').filter(|rest| {
                // As in `chlorophyll -a`, one letter after a dash is part of a name.
                let is_long =
                    words(rest).next().is_some_and(|(_, word)| word.len() > 1) || rest.contains('*');
                (rest.starts_with(char::is_alphabetic) && is_long)
                    || is_year(rest)
                    || (is_before_quote && start + 1 == end)
            });
            match (chunk, negated) {
                ("OR" | "|", _) => self.operator = Operator::Or,
                ("AND", _) => {}
                ("NOT", _) if self.has_lowercase => self.operator = Operator::Not,
                (_, Some(rest)) => {
                    self.operator = Operator::Not;
                    self.chunk(rest, start + 1);
                }
                _ => self.chunk(chunk, start),
            }
            start += piece.len();
        }
    }

    /// Reads a text without white space.
    fn chunk(&mut self, chunk: &str, start: usize) {
        if let Some(doi) = citation::doi_in(chunk) {
            self.tokens.pop_if(|token| token.word().is_some_and(|word| word.eq_ignore_ascii_case("doi")));
            return self.push(Item::Phrase(folded_words(&doi)), start..start + chunk.len());
        }
        if citation::is_code(chunk) || (self.operator == Operator::Not && words(chunk).count() > 1) {
            return self.phrase(chunk, start);
        }
        let mut end = 0;
        let mut unspaced: Vec<(&str, usize)> = Vec::new();
        for (separator, word) in words(chunk) {
            end += separator.len() + word.len();
            let at = start + end - word.len();
            if !separator.is_empty() || !word.starts_with(is_word_by_itself) {
                self.unspaced(&std::mem::take(&mut unspaced));
            }
            if word.starts_with(is_word_by_itself) {
                unspaced.push((word, at));
            } else if chunk[end..].starts_with('*') && word.chars().count() >= MIN_PREFIX_LETTERS {
                self.push(Item::Prefix(fold(word)), at..start + end);
            } else if is_plain(word) {
                self.push(Item::Word(word.to_owned()), at..start + end);
            }
        }
        self.unspaced(&unspaced);
    }

    /// Chinese and Japanese do not mark where a word ends, so each two characters in a row count as one.
    fn unspaced(&mut self, characters: &[(&str, usize)]) {
        let is_hiragana = |text: &str| text.starts_with(|c| matches!(c, '\u{3040}'..='\u{309f}'));
        let is_katakana = |text: &str| text.starts_with(|c| matches!(c, '\u{30a0}'..='\u{30ff}'));
        let script = |(text, _): &(&str, usize)| (is_hiragana(text), is_katakana(text));
        // The Chinese particle 的 stands between two words.
        let inner = characters.get(2..characters.len().saturating_sub(2)).unwrap_or_default();
        let particles: Vec<_> = inner.iter().filter(|(text, _)| *text == "的").collect();
        let is_mixed = characters.iter().any(|(text, _)| !is_hiragana(text));
        let parts = characters.split(|character| particles.contains(&character));
        for run in parts.flat_map(|part| part.chunk_by(|a, b| script(a) == script(b))) {
            // Between other scripts, hiragana writes particles and endings.
            if is_mixed && is_hiragana(run[0].0) {
                continue;
            }
            // Thai and Lao are written in letters, of which two say too little.
            let is_alphabet = run[0].0.starts_with(|c| c < '\u{3040}');
            for window in run.windows(if is_alphabet { run.len() } else { run.len().min(2) }) {
                let length: usize = window.iter().map(|(text, _)| text.len()).sum();
                let phrase = window.iter().map(|(text, _)| (*text).to_owned()).collect();
                self.push(Item::Phrase(phrase), window[0].1..window[0].1 + length);
            }
        }
    }

    fn mark_stop_words(&mut self, text: &str) {
        let lowercase: Vec<_> =
            self.tokens.iter().map(|it| it.word().unwrap_or_default().to_lowercase()).collect();
        let listed = find_stop_words(&lowercase.iter().map(String::as_str).collect::<Vec<_>>());
        let has_alternative: Vec<_> =
            self.tokens.iter().skip(1).map(|it| it.is_alternative).chain([false]).collect();
        for ((token, is_listed), has_alternative) in self.tokens.iter_mut().zip(listed).zip(has_alternative) {
            let Some(word) = token.word() else { continue };
            let before = &text[..token.span.start];
            let after = &text[token.span.end..];
            let letters = word.chars().count();
            let is_acronym = self.has_lowercase && letters > 1 && !word.contains(char::is_lowercase);
            // As in `l'eau`, `Earth's` and `J. Doe`.
            let is_fragment = word.starts_with(char::is_alphabetic)
                && ((letters <= 2 && after.starts_with(['\'', '’']))
                    || (letters == 1 && (before.ends_with(['\'', '’']) || after.starts_with('.'))));
            let is_operand = token.is_alternative || has_alternative;
            token.is_stop_word = (is_listed || is_fragment) && !is_acronym && !is_operand;
        }
        if self.tokens.iter().all(|token| token.is_stop_word) {
            self.tokens.iter_mut().for_each(|token| token.is_stop_word = false);
        }
    }
}

/// Whether the word is still one word once it is folded. A stray accent is not.
fn is_plain(word: &str) -> bool {
    word.is_ascii() || folded_words(word) == [fold(word)]
}

/// Whether a word is a year from 1000 to 2199.
pub(super) fn is_year(word: &str) -> bool {
    word.len() == 4 && word.parse().is_ok_and(|year: u16| (1000..2200).contains(&year))
}
