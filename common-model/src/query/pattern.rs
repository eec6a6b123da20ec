use super::deadline::Meter;
use crate::text::{Spellings, fold, is_word_boundary};

/// The special characters of a Like pattern. Each request declares its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wildcards {
    /// The character that matches any sequence of characters, or none.
    pub any: Option<char>,
    /// The character that matches exactly one character.
    pub one: Option<char>,
    /// The character that makes the next character literal.
    pub escape: Option<char>,
}

impl Wildcards {
    /// The characters of SQL and CQL: `%`, `_` and a backslash.
    pub const SQL: Self = Self { any: Some('%'), one: Some('_'), escape: Some('\\') };
    /// No special characters, so the whole pattern is literal.
    pub const NONE: Self = Self { any: None, one: None, escape: None };
}

/// A part of a [`Pattern`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    /// Folded text.
    Literal(String),
    /// Any one character.
    One,
    /// Any run of characters, or none.
    Any,
}

impl Piece {
    /// An upper bound on the work of matching the piece at one position.
    fn steps(&self) -> usize {
        if let Self::Literal(literal) = self { literal.len() } else { 1 }
    }
}

/// A Like pattern. It ignores case and accents, and is matched against folded text.
///
/// ```
/// use isobroker_model::query::{Pattern, Wildcards};
/// let pattern = Pattern::new("Océan%", Wildcards::SQL);
/// assert!(pattern.matches_whole("oceanic crust") && !pattern.matches_whole("the ocean"));
/// assert!(pattern.matches_words("the ocean") && !pattern.matches_words("paleoocean"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern(Vec<Piece>, Spellings);

impl Pattern {
    /// Parses a pattern that uses these special characters.
    pub fn new(written: &str, wildcards: Wildcards) -> Self {
        let mut pieces = Vec::new();
        let mut literal = String::new();
        let flush = |literal: &mut String, pieces: &mut Vec<Piece>| {
            // The brackets keep spaces at the ends, which folding would trim.
            let folded = fold(&format!("[{}]", std::mem::take(literal)));
            if folded.len() > 2 {
                pieces.push(Piece::Literal(folded[1..folded.len() - 1].to_owned()));
            }
        };
        let mut characters = written.trim().chars();
        while let Some(c) = characters.next() {
            if Some(c) == wildcards.any || Some(c) == wildcards.one {
                flush(&mut literal, &mut pieces);
                let piece = if Some(c) == wildcards.any { Piece::Any } else { Piece::One };
                if piece == Piece::One || pieces.last() != Some(&Piece::Any) {
                    pieces.push(piece);
                }
            } else if Some(c) == wildcards.escape {
                literal.push(characters.next().unwrap_or(c));
            } else {
                literal.push(c);
            }
        }
        flush(&mut literal, &mut pieces);
        Self(pieces, Spellings::of(written))
    }

    /// The literals and wildcards of the pattern, in order.
    pub fn pieces(&self) -> &[Piece] {
        &self.0
    }

    /// The pattern's words as they were typed, before folding.
    pub fn spellings(&self) -> &Spellings {
        &self.1
    }

    /// Whether the pattern matches all of a folded value.
    pub fn matches_whole(&self, folded: &str) -> bool {
        self.matches_whole_with(folded, &Meter::default())
    }

    pub(super) fn matches_whole_with(&self, folded: &str, meter: &Meter<'_>) -> bool {
        self.matches(folded, true, meter)
    }

    /// Whether the pattern matches a part of a folded text that starts and ends at word boundaries.
    pub fn matches_words(&self, folded: &str) -> bool {
        self.matches_words_with(folded, &Meter::default())
    }

    pub(super) fn matches_words_with(&self, folded: &str, meter: &Meter<'_>) -> bool {
        !self.0.is_empty() && meter.allows(folded.len()) && self.matches(folded, false, meter)
    }

    /// Each run between two `Any` is matched as early as it can be, which never prevents a later run from matching.
    fn matches(&self, text: &str, whole: bool, meter: &Meter<'_>) -> bool {
        let mut runs = self.0.split(|piece| *piece == Piece::Any).enumerate().peekable();
        let mut from = 0;
        while let Some((index, run)) = runs.next() {
            let is_first = index == 0;
            let is_last = runs.peek().is_none();
            if run.is_empty() && !(is_first && is_last) {
                continue;
            }
            let fits = |start: usize| {
                let end = match_at(run, text, start)?;
                let good_start = !is_first || whole || is_word_boundary(text, start);
                let good_end =
                    !is_last || if whole { end == text.len() } else { is_word_boundary(text, end) };
                (good_start && good_end).then_some(end)
            };
            let steps = run.iter().map(Piece::steps).sum();
            let end = if is_first && whole {
                meter.allows(steps).then(|| fits(0)).flatten()
            } else {
                starts(run, text, from).take_while(|_| meter.allows(steps)).find_map(fits)
            };
            let Some(end) = end else { return false };
            from = end;
        }
        true
    }
}

/// The places from `from` on where the run could start.
fn starts<'a>(run: &'a [Piece], text: &'a str, mut from: usize) -> impl Iterator<Item = usize> + 'a {
    std::iter::from_fn(move || {
        let rest = text.get(from..)?;
        let start = match run.first() {
            Some(Piece::Literal(literal)) => {
                from + memchr::memmem::find(rest.as_bytes(), literal.as_bytes())?
            }
            _ => from,
        };
        from = start + text[start..].chars().next().map_or(1, char::len_utf8);
        Some(start)
    })
}

fn match_at(run: &[Piece], text: &str, start: usize) -> Option<usize> {
    run.iter().try_fold(start, |at, piece| match piece {
        Piece::Literal(literal) => text[at..].starts_with(literal.as_str()).then_some(at + literal.len()),
        _ => text[at..].chars().next().map(|c| at + c.len_utf8()),
    })
}
