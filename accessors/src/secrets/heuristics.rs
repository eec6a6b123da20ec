//! Guesses from the form of a value whether it is a key.

use super::parameters;

/// A shorter value would be found by chance in other text.
const MIN_KEY_LENGTH: usize = 8;

/// Whether a value is unlikely to appear in a record by chance: it is not a word, phrase, date or URL.
pub(super) fn looks_like_key(value: &str) -> bool {
    let rest = value.strip_prefix(char::is_uppercase).unwrap_or(value);
    let is_word = rest.chars().all(char::is_lowercase);
    let is_phrase = value.contains(' ') && value.chars().all(|c| c.is_alphabetic() || c == ' ');
    let is_date =
        value.get(..10).is_some_and(|day| day.parse::<jiff::civil::Date>().is_ok() && day.contains('-'));
    value.chars().count() >= MIN_KEY_LENGTH && !is_word && !is_phrase && !is_date && !value.contains("://")
}

/// Whether a value is a name such as `noaa_ncei` or `sentinel-2-l2a`: words, and short codes between them.
pub(super) fn is_compound_name(value: &str) -> bool {
    const MAX_CODE_LENGTH: usize = 4;
    let is_word = |part: &str| {
        part.len() >= MAX_CODE_LENGTH
            && part.strip_prefix(char::is_uppercase).unwrap_or(part).chars().all(char::is_lowercase)
    };
    let parts = || value.split(['-', '_', '.']);
    parts().any(is_word)
        && parts().all(|part| is_word(part) || part.len() <= MAX_CODE_LENGTH)
        && !parameters::is_named_as_secret(value)
}
