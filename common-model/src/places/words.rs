//! Text as words, with the case and punctuation that distinguish a name from a common word.

use crate::text::fold;

pub(super) struct Word {
    pub(super) text: String,
    pub(super) capitalised: bool,
    pub(super) all_capitals: bool,
    /// A comma or the like comes before it, or nothing does.
    pub(super) opens_part: bool,
    /// Only a hyphen separates it from the word before.
    pub(super) hyphenated: bool,
}

impl Word {
    pub(super) fn has_digit(&self) -> bool {
        self.text.bytes().any(|b| b.is_ascii_digit())
    }

    /// A piece of a postcode, such as `8057`, `CH` or `7XH`, or a state's code.
    pub(super) fn is_code(&self) -> bool {
        self.has_digit() || (self.all_capitals && self.text.len() <= 2) || self.text == "cedex"
    }
}

fn is_gap(c: char) -> bool {
    !c.is_alphanumeric() && !matches!(c, '\u{300}'..='\u{36f}' | '\u{ad}')
}

/// One spelling for the words that names abbreviate.
fn canonical(word: &str) -> &str {
    match word {
        "saint" | "sankt" | "sint" => "st",
        "sainte" => "ste",
        "ft" => "fort",
        "mt" => "mount",
        _ => word,
    }
}

/// Calls `each` with the folded words of a name.
pub(super) fn of_name(name: &str, mut each: impl FnMut(&str)) {
    let mut buffer = [0; 32];
    for word in name.split(is_gap).filter(|word| !word.is_empty()) {
        // Most names are ASCII, and an allocation for each would slow loading down.
        let copy = buffer.get_mut(..word.len()).filter(|_| word.is_ascii()).and_then(|copy| {
            copy.copy_from_slice(word.as_bytes());
            copy.make_ascii_lowercase();
            str::from_utf8(copy).ok()
        });
        match copy {
            Some(lower) => each(canonical(lower)),
            None => each(canonical(&fold(word))),
        }
    }
}

pub(super) fn split(text: &str) -> Vec<Word> {
    let mut words = Vec::new();
    // An e-mail or web address is full of words that look like places.
    let chunks = text.split_whitespace().filter(|chunk| !chunk.contains('@') && !chunk.contains("://"));
    let mut opens_part = true;
    for chunk in chunks {
        let mut hyphenated = false;
        for piece in chunk.split_inclusive(is_gap) {
            let word = piece.trim_end_matches(is_gap);
            // Footnote marks and postcodes get stuck to names: `Beijing100080`.
            let letters = word.trim_end_matches(|c: char| c.is_ascii_digit());
            let (name, number) = word.split_at(if letters.len() > 3 { letters.len() } else { word.len() });
            for word in [name, number].into_iter().filter(|word| !word.is_empty()) {
                words.push(Word {
                    text: canonical(&fold(word)).to_owned(),
                    capitalised: !word.starts_with(char::is_lowercase),
                    all_capitals: !word.contains(char::is_lowercase),
                    opens_part: std::mem::take(&mut opens_part),
                    hyphenated,
                });
            }
            hyphenated = !word.is_empty() && piece.ends_with('-');
            opens_part |= piece.ends_with([',', ';', '(', ')', '[', ']', '|', ':', '，']);
        }
    }
    words
}
