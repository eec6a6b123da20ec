//! Refuses a query that its parser, which cannot be stopped, would take too long over.

use isobroker_model::Limits;

/// How many tokens the parser may read, counting those that it reads again.
const MOST_WORK: u64 = 1_000_000;

/// How often the parser may read what stands in the brackets after a word.
fn readings(word: &str) -> u64 {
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

/// The length of the IRI that a text starts with. With brackets in it, it may be a comparison.
fn iri_length(text: &str) -> Option<usize> {
    let inner = text.strip_prefix('<')?;
    let end = inner.find(|c: char| c <= ' ' || "<>\"{}|^`".contains(c))?;
    (inner[end..].starts_with('>') && inner[..end].matches(['(', '[']).count() <= 2).then_some(end + 2)
}

pub(super) fn check(query: &str, limits: Limits) -> Result<(), String> {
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
            _ if is_in_word(first) => next_weight = next_weight.saturating_mul(readings(token)),
            _ => {}
        }
        terms += usize::from(!"#,.;)}]^".contains(first));
        work = work.saturating_add(weight.saturating_mul(1 + token.len() as u64 / 64));
        if weights.len() > limits.filter_depth + 1 {
            return Err(format!(
                "the query nests deeper than the limit filter_depth ({})",
                limits.filter_depth
            ));
        }
        if terms > limits.filter_terms {
            return Err(format!(
                "the query has more terms than the limit filter_terms ({})",
                limits.filter_terms
            ));
        }
        if work > MOST_WORK.max(limits.filter_terms as u64 * 4) {
            return Err("the query nests REPLACE, SUBSTR, REGEX, GROUP_CONCAT or `!` past the limit of the parser; use BIND for the steps".to_owned());
        }
        rest = after.trim_start();
    }
    Ok(())
}
