//! Finds the names in an affiliation, and what their neighbours say about them.

use super::cues::{self, Cue};
use super::index::{Entry, Key, Kind};
use super::words::Word;
use super::{Code, Gazetteer, Territory, aliases};

const MAX_NAME_WORDS: usize = 6;
/// How many pieces of postcodes may separate two neighbouring names in an address.
const MAX_CODE_WORDS: usize = 4;

/// The words `start..end`, which name something.
pub(super) struct Mention<'a> {
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) entries: &'a [Entry],
    pub(super) territories: Vec<&'a Territory>,
    /// It is a code such as `TX`.
    pub(super) coded: bool,
    /// Only a postcode or a further territory follows it in its part: an address, not `Georgia Tech`.
    pub(super) closes: bool,
}

pub(super) struct Text<'a> {
    pub(super) words: &'a [Word],
    pub(super) mentions: Vec<Mention<'a>>,
    /// Whether the text has mixed case. If not, capital letters are not evidence of a name.
    pub(super) mixed_case: bool,
}

impl<'a> Text<'a> {
    pub(super) fn new(gazetteer: &'a Gazetteer, words: &'a [Word]) -> Self {
        let mixed_case = words.iter().any(|word| word.capitalised && !word.all_capitals);
        let mut text = Self { words, mentions: Vec::new(), mixed_case };
        let mut start = 0;
        while start < words.len() {
            let mention = text.longest(gazetteer, start);
            start = mention.as_ref().map_or(start + 1, |mention| mention.end);
            text.mentions.extend(mention);
        }
        for at in (0..text.mentions.len()).rev() {
            let end = text.mentions[at].end;
            let ends_part = words.get(end).is_none_or(|next| next.opens_part || next.has_digit());
            let followed = text.next_to(at).is_some_and(|next| next.closes && !next.territories.is_empty());
            text.mentions[at].closes = ends_part || followed;
        }
        text
    }

    fn longest(&self, gazetteer: &'a Gazetteer, start: usize) -> Option<Mention<'a>> {
        let mut key = Key::EMPTY;
        let mut found = None;
        for (word, end) in self.words[start..].iter().zip(start + 1..).take(MAX_NAME_WORDS) {
            if word.has_digit() || (word.opens_part && end > start + 1) {
                break;
            }
            key = key.then(&word.text);
            let entries = gazetteer.names.get(key);
            let span = &self.words[start..end];
            let code_fits = || {
                let capitals = span.iter().all(|word| word.all_capitals);
                let by_postcode = self.words.get(end).is_some_and(Word::has_digit);
                start > 0 && word.capitalised && (capitals || by_postcode || word.text.len() > 2)
            };
            let territories: Vec<_> = entries
                .iter()
                .filter(|entry| entry.kind == Kind::Territory || (!entry.is_city() && code_fits()))
                .filter_map(|entry| gazetteer.territories.get(entry.target as usize))
                .collect();
            // Run together, `de la` or a row of initials can spell a town.
            let filler = |word: &Word| word.text.len() < 2 || cues::is(Cue::Link, &word.text);
            if !territories.is_empty() || (entries.iter().any(Entry::is_city) && !span.iter().all(filler)) {
                let coded = !territories.is_empty() && entries.iter().all(|e| e.kind != Kind::Territory);
                found = Some(Mention { start, end, entries, territories, coded, closes: false });
            }
        }
        found
    }

    /// The mention after this one, if at most a postcode separates them.
    pub(super) fn next_to(&self, at: usize) -> Option<&Mention<'a>> {
        let between = &self.words[self.mentions.get(at)?.end..self.mentions.get(at + 1)?.start];
        self.mentions
            .get(at + 1)
            .filter(|_| between.len() <= MAX_CODE_WORDS && between.iter().all(Word::is_code))
    }

    /// The words before the mention in its part, nearest first.
    fn before(&self, mention: &Mention) -> impl Iterator<Item = &Word> {
        let pairs = self.words[..=mention.start].windows(2).rev();
        pairs.take_while(|pair| !pair[1].opens_part).map(|pair| &pair[0]).take(MAX_CODE_WORDS)
    }

    fn after(&self, mention: &Mention) -> impl Iterator<Item = &Word> {
        self.words[mention.end..].iter().take_while(|word| !word.opens_part).take(MAX_CODE_WORDS)
    }

    fn head_before(&self, mention: &Mention) -> Option<&Word> {
        self.before(mention).find(|word| !cues::is(Cue::Link, &word.text))
    }

    /// `Newport Road`, `rue de Rennes`, `Robert-Koch-Str.`
    pub(super) fn is_street(&self, mention: &Mention) -> bool {
        let mut after = self.after(mention);
        let next = after.next();
        let compound = after.next().filter(|word| word.hyphenated && next.is_some_and(|w| w.hyphenated));
        next.into_iter().chain(compound).any(|word| cues::is(Cue::StreetAfter, &word.text))
            || self.head_before(mention).is_some_and(|word| cues::is(Cue::StreetBefore, &word.text))
    }

    pub(super) fn names_university(&self, mention: &Mention) -> bool {
        let mut neighbours = self.head_before(mention).into_iter().chain(self.after(mention).take(1));
        neighbours.any(|word| cues::is_university(&word.text))
    }

    pub(super) fn by_postcode(&self, mention: &Mention) -> bool {
        let postcode = |word: &Word| word.has_digit() && word.text.len() >= 3;
        self.before(mention).take_while(|word| word.is_code()).any(postcode)
            || self.words[mention.end..].iter().take(2).take_while(|word| word.is_code()).any(postcode)
    }

    /// Whether the name is alone between its commas, apart from a postcode.
    pub(super) fn stands_alone(&self, mention: &Mention) -> bool {
        self.before(mention).chain(self.after(mention)).all(Word::is_code)
    }

    /// The country that the shape of the last postcode points to.
    pub(super) fn postal_country(&self, gazetteer: &Gazetteer) -> Option<Code> {
        let shape = |word: &Word| -> String {
            word.text.chars().take(6).map(|c| if c.is_ascii_digit() { '9' } else { 'a' }).collect()
        };
        let pairs = self.words.windows(2).rev().filter(|pair| pair[0].all_capitals && pair[1].has_digit());
        pairs
            .filter_map(|pair| match (shape(&pair[0]).as_str(), shape(&pair[1]).as_str()) {
                ("a9a", "9a9") => Some("CA"),
                ("a9" | "a99" | "aa9" | "aa99" | "a9a" | "aa9a", "9aa") => Some("GB"),
                ("99999", "9999") if pair[1].hyphenated => Some("US"),
                ("a" | "aa" | "aaa", "9999" | "99999") if pair[1].hyphenated => {
                    Some(aliases::postal_prefix(&pair[0].text))
                }
                _ => None,
            })
            .map(Code::new)
            .find(|code| gazetteer.countries.contains_key(code))
    }
}
