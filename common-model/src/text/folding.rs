//! Removes the differences of case, accents and white space before texts are compared.

use std::borrow::Cow;

use unicode_normalization::char::decompose_compatible;

/// Whether the text is words of visible ASCII, one space apart. The loops have no early exit, so they are vectorised.
fn is_normalised_ascii(text: &str) -> bool {
    let bytes = text.as_bytes();
    let is_visible = bytes.iter().fold(true, |all, byte| all & (b' '..=b'~').contains(byte));
    let has_gap = || {
        bytes.iter().zip(bytes.iter().skip(1)).fold(false, |any, (a, b)| any | ((*a == b' ') & (*b == b' ')))
    };
    is_visible && bytes.first() != Some(&b' ') && bytes.last() != Some(&b' ') && !has_gap()
}

/// The text, trimmed, with each run of white space as one space.
pub(crate) fn one_line(text: &str) -> Cow<'_, str> {
    if is_normalised_ascii(text) {
        return Cow::Borrowed(text);
    }
    let is_gap = |c: char| c.is_whitespace() || c.is_control();
    let mut after_gap = true;
    let tidy = text.chars().all(|c| {
        let doubled = std::mem::replace(&mut after_gap, is_gap(c));
        !after_gap || (c == ' ' && !doubled)
    });
    if tidy && !after_gap {
        Cow::Borrowed(text)
    } else {
        text.split(is_gap).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ").into()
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
    if is_normalised_ascii(text) {
        out.push_str(text);
        return out[start..].make_ascii_lowercase();
    }
    let mut gap = false;
    let mut push = |c: char| {
        if c <= ' ' || (c >= '\u{7f}' && (c.is_whitespace() || c.is_control())) {
            gap = true;
        } else {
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
