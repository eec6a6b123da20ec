//! Rejects queries that would take too long to parse, because the parser cannot be interrupted.

use isobroker_model::Limits;

/// How many tokens the parser may read, counting those that it reads again.
const MAX_WORK: u64 = 1_000_000;
/// If `filter_terms` is high, the limit on work is raised to this much for each allowed term.
const WORK_PER_TERM: u64 = 4;
/// A long token counts as one more token for each this many bytes.
const BYTES_PER_TOKEN: u64 = 64;
const MAX_BRACKETS_IN_IRI: usize = 2;

#[derive(Debug, thiserror::Error)]
pub(super) enum ComplexityError {
    #[error("the query nests deeper than the limit filter_depth ({0})")]
    Depth(usize),
    #[error("the query has more terms than the limit filter_terms ({0})")]
    Terms(usize),
    #[error(
        "the query nests REPLACE, SUBSTR, REGEX, GROUP_CONCAT or `!` past the limit of the parser; \
         use BIND for the steps"
    )]
    Backtracking,
}

/// How many times the parser may read the bracketed text after a word, because of backtracking.
fn parse_count(word: &str) -> u64 {
    match word.to_ascii_uppercase() {
        word if word.ends_with("GROUP_CONCAT") => 4,
        word if ["REGEX", "SUBSTR", "REPLACE"].iter().any(|name| word.ends_with(name)) => 2,
        _ => 1,
    }
}

/// The length of the string that a text starts with.
fn string_length(text: &str) -> Option<usize> {
    let quote = ["\"\"\"", "'''", "\"", "'"].into_iter().find(|quote| text.starts_with(quote))?;
    let bytes = text.as_bytes();
    let mut at = quote.len();
    while !bytes.get(at..)?.starts_with(quote.as_bytes()) {
        at += if *bytes.get(at)? == b'\\' { 2 } else { 1 };
    }
    Some(at + quote.len())
}

/// The length of the IRI that a text starts with. Text with many brackets may be a comparison, so it is not an IRI
/// here.
fn iri_length(text: &str) -> Option<usize> {
    let inner = text.strip_prefix('<')?;
    let end = inner.find(|c: char| c <= ' ' || "<>\"{}|^`".contains(c))?;
    (inner[end..].starts_with('>') && inner[..end].matches(['(', '[']).count() <= MAX_BRACKETS_IN_IRI)
        .then_some(end + 2)
}

pub(super) fn check(query: &str, limits: Limits) -> Result<(), ComplexityError> {
    let is_in_word = |c: char| c.is_alphanumeric() || "_:?$%@".contains(c);
    let mut rest = query.trim_start();
    let mut weights = vec![1_u64];
    let mut next_weight = 1_u64;
    let mut terms = 0;
    let mut work = 0_u64;
    while let Some(first) = rest.chars().next() {
        let weight = weights.last().copied().unwrap_or(1);
        let length = match first {
            '#' => rest.find(['\n', '\r']).unwrap_or(rest.len()),
            '\\' => rest.chars().take(2).map(char::len_utf8).sum(),
            _ if is_in_word(first) => rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()),
            _ => string_length(rest).or_else(|| iri_length(rest)).unwrap_or(first.len_utf8()),
        };
        let (token, after) = rest.split_at(length);
        match first {
            '(' | '{' | '[' => weights.push(weight.saturating_mul(std::mem::replace(&mut next_weight, 1))),
            ')' | '}' | ']' => weights.truncate(weights.len().saturating_sub(1).max(1)),
            '!' if !after.starts_with('=') => next_weight = next_weight.saturating_mul(2),
            '&' | '|' | ',' => next_weight = 1,
            _ if is_in_word(first) => next_weight = next_weight.saturating_mul(parse_count(token)),
            _ => {}
        }
        terms += usize::from(!"#,.;)}]^".contains(first));
        work = work.saturating_add(weight.saturating_mul(1 + token.len() as u64 / BYTES_PER_TOKEN));
        if weights.len() > limits.filter_depth + 1 {
            return Err(ComplexityError::Depth(limits.filter_depth));
        }
        if terms > limits.filter_terms {
            return Err(ComplexityError::Terms(limits.filter_terms));
        }
        if work > MAX_WORK.max(limits.filter_terms as u64 * WORK_PER_TERM) {
            return Err(ComplexityError::Backtracking);
        }
        rest = after.trim_start();
    }
    Ok(())
}
