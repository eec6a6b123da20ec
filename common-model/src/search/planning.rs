//! Turns the text of a search into the clauses of a best match.

use std::ops::Range;
use std::sync::Arc;

use futures_util::future::try_join_all;

use super::clauses::{self, Reading};
use super::syntax::{Item, Token, Typed};
use super::{Lexicon, citation, forms, places, spelling, translations};
use crate::places::Area;
use crate::query::{BestMatch, Evidence, Filter, Form, Keywords, Stem, Understanding, WordTest};
use crate::seams::{Catalog, CatalogError, Page};
use crate::text::{fold, without_stop_words};
use crate::thesaurus::MAX_LABEL_WORDS;
use crate::{BoundingBox, Thesaurus, Widening};

/// A best match uses this many words of a text, not counting stop words.
pub const MAX_WORDS: usize = 48;
/// Later words are not tried as compounds. That takes long, and adds little to a long text.
const MAX_SPLIT_WORDS: usize = 16;
/// A local record with the words in its abstract comes before a map of the world with them in its title.
const AREA_WEIGHT: f32 = 0.7;
/// Further boxes of an area do not count in ranking.
const MAX_AREA_BOXES: usize = 4;

/// What a person searches for.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Request {
    /// The text as it was typed. It may be empty.
    pub text: String,
    /// The area of the search. It selects nothing, but records whose extent fits it rank higher.
    pub area: Vec<BoundingBox>,
    /// Whether the labels of narrower concepts are added, besides synonyms and translations.
    pub narrower: bool,
}

impl Request {
    /// A search for a text, anywhere.
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }
}

/// A best-match search, and how its text was understood.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// Selects and orders the results.
    pub filter: Filter,
    corrected: Option<String>,
    is_shortened: bool,
    places: Vec<Area>,
}

impl Plan {
    /// What to tell the person who gets this page of results.
    pub fn understanding(&self, page: &Page) -> Understanding {
        // Many words are also the name of some town. Such a town is worth a mention only if it had an effect.
        let is_covered = |area: &&Area| {
            let covering = places::covering(area.bounds);
            page.entries.iter().any(|entry| covering.matches(&entry.record))
        };
        Understanding {
            complete: page.complete,
            corrected: self.corrected.clone(),
            is_shortened: self.is_shortened,
            places: Vec::new(),
            mentioned: self.places.iter().filter(is_covered).cloned().collect(),
        }
    }
}

/// A sentence for each guess about the words, except a corrected typo.
pub fn remarks(understanding: &Understanding) -> impl Iterator<Item = String> {
    let shortened =
        understanding.is_shortened.then(|| format!("Only the first {MAX_WORDS} words were used."));
    let mentioned =
        understanding.mentioned.iter().map(|area| format!("Records that cover {area} rank higher."));
    shortened.into_iter().chain(mentioned)
}

struct Planner<'a> {
    catalog: &'a dyn Catalog,
    thesauri: [&'a Thesaurus; 2],
    widening: Widening,
}

/// Plans the search. Its filter can be combined with others by [`Filter::And`].
pub async fn plan(
    request: &Request,
    catalog: &dyn Catalog,
    thesaurus: &Thesaurus,
    lexicon: &Lexicon,
) -> Result<Plan, CatalogError> {
    let mut typed = Typed::parse(&request.text);
    let surplus = typed.tokens.iter().enumerate().filter(|(_, token)| !token.is_stop_word).nth(MAX_WORDS);
    let surplus = surplus.map(|(at, _)| at);
    let is_shortened = surplus.is_some() || typed.excluded.len() > MAX_WORDS;
    typed.tokens.truncate(surplus.unwrap_or(usize::MAX));
    typed.excluded.truncate(MAX_WORDS);

    let widening = Widening { synonyms: true, translations: true, narrower: request.narrower };
    let planner = Planner { catalog, thesauri: [thesaurus, &lexicon.thesaurus], widening };
    let mentions = places::mentions(&typed, lexicon);
    let is_known_place = |at| mentions.iter().any(|it| it.tokens.contains(&at) && !it.area.is_minor);
    let unsplit =
        typed.tokens.iter().enumerate().filter(|(_, token)| !token.is_stop_word).nth(MAX_SPLIT_WORDS);
    let may_split = |at| unsplit.is_none_or(|(first, _)| at < first);
    let readings = typed
        .tokens
        .iter()
        .enumerate()
        .map(|(at, token)| planner.read(token, is_known_place(at), may_split(at)));
    let mut readings = try_join_all(readings).await?;

    let corrected = apply_corrections(&mut typed, &readings);
    let tokens = &typed.tokens;
    let is_absent: Vec<_> = readings.iter().map(|reading| reading.is_absent).collect();
    let mut add = |range: Range<usize>, new: Vec<Form>| {
        for at in range.filter(|at| !tokens[*at].is_stop_word) {
            new.iter().for_each(|form| forms::add(&mut readings[at].forms, form.clone()));
        }
    };
    for (range, found) in planner.translations(tokens).await? {
        add(range, found);
    }
    for (at, joined) in joined_words(tokens) {
        add(at..at + 2, vec![joined]);
    }
    for (at, neighbours) in word_boundaries(tokens) {
        add(at..at + 1, vec![neighbours]);
    }
    let subjects = tokens.iter().filter(|token| !token.is_stop_word).count();
    for mention in &mentions {
        let names = tokens[mention.tokens.clone()].iter().filter(|token| !token.is_stop_word).count();
        let is_meant = mention.is_sure(subjects > names) || is_absent[mention.tokens.clone()].contains(&true);
        add(mention.tokens.clone(), mention.forms(is_meant));
    }

    let mut best = BestMatch {
        // With an area, a record from elsewhere must not come first for its title alone.
        named: citation::named(&typed.text, request.area.is_empty()),
        excluded: typed.excluded.iter().map(forms::literally).collect(),
        area: request.area.iter().copied().take(MAX_AREA_BOXES).collect(),
        area_weight: AREA_WEIGHT,
        keywords: keywords(&typed),
        ..BestMatch::default()
    };
    clauses::add(&mut best, tokens, readings);
    clauses::drop_absent_compounds(&mut best, catalog).await?;
    let places = mentions.into_iter().map(|mention| mention.area).collect();
    Ok(Plan { filter: Filter::Best(Arc::new(best)), corrected, is_shortened, places })
}

impl Planner<'_> {
    async fn read(&self, token: &Token, is_place: bool, may_split: bool) -> Result<Reading, CatalogError> {
        if token.is_stop_word {
            return Ok(Reading::default());
        }
        let mut reading = Reading { forms: forms::of(&token.item), ..Reading::default() };
        let word = match &token.item {
            Item::Word(word) => word,
            Item::Phrase(words) => {
                let stems = without_stop_words(words).map(|it| WordTest::Stems(Stem::all_of(&it)));
                return Ok(Reading { pieces: stems.collect(), ..reading });
            }
            Item::Prefix(_) => return Ok(reading),
        };
        let splits =
            if may_split && !is_place { forms::splits(word, self.catalog).await? } else { Vec::new() };
        let is_known = splits.iter().any(|split| split.is_sure)
            || self.thesauri.iter().any(|thesaurus| thesaurus.has_label(&fold(word)));
        if (is_place || !is_known) && !self.occurs(&reading.forms).await? {
            if !is_place {
                reading.correction = spelling::correction(word, self.catalog).await?;
            }
            reading.is_absent = reading.correction.is_none();
        }
        let corrected = reading.correction.iter().flat_map(|word| forms::of(&Item::Word(word.clone())));
        corrected.for_each(|form| forms::add(&mut reading.forms, form));
        // In English, `national` is no part of the meaning of `international`.
        let pieces = splits.iter().find(|split| split.is_sure).into_iter().flat_map(|split| &split.pieces);
        reading.pieces.extend(pieces.map(|piece| forms::whole_piece(piece)));
        reading.forms.extend(splits.into_iter().map(|split| split.form));
        Ok(reading)
    }

    /// Tries one form after the other, because most words have the first.
    async fn occurs(&self, forms: &[Form]) -> Result<bool, CatalogError> {
        for form in forms {
            if let Evidence::Words(test) = &form.evidence
                && self.catalog.has_words(vec![test.clone()]).await? == [true]
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The other names for each run of words that is a label.
    async fn translations(&self, tokens: &[Token]) -> Result<Vec<(Range<usize>, Vec<Form>)>, CatalogError> {
        let mut labels = Vec::new();
        for start in (0..tokens.len()).filter(|start| !tokens[*start].is_stop_word) {
            let mut words = Vec::new();
            for token in tokens[start..].iter().take(MAX_LABEL_WORDS) {
                let Some(word) = token.word().filter(|_| words.is_empty() || !token.is_alternative) else {
                    break;
                };
                words.push(fold(word));
                let text = words.join(" ");
                let related: Vec<_> =
                    self.thesauri.iter().flat_map(|it| it.related(&text, self.widening)).collect();
                if !related.is_empty() {
                    labels.push((start..start + words.len(), related));
                }
            }
        }
        let found =
            try_join_all(labels.iter().map(|(_, labels)| translations::forms_of(labels, self.catalog)))
                .await?;
        Ok(labels.into_iter().map(|(range, _)| range).zip(found).collect())
    }
}

/// Puts the corrected words into the tokens, and returns the corrected text.
fn apply_corrections(typed: &mut Typed, readings: &[Reading]) -> Option<String> {
    let mut text = None;
    for (token, reading) in typed.tokens.iter_mut().zip(readings).rev() {
        if let Some(word) = &reading.correction {
            text.get_or_insert_with(|| typed.text.clone()).replace_range(token.span.clone(), word);
            token.item = Item::Word(word.clone());
        }
    }
    text
}

/// Each two words in a row as one, such as `groundwater` for `ground water`, with the position of the first.
fn joined_words(tokens: &[Token]) -> impl Iterator<Item = (usize, Form)> {
    tokens.windows(2).enumerate().filter_map(|(at, pair)| {
        let is_plain = !pair[1].is_alternative && pair.iter().all(|token| !token.is_stop_word);
        let joined = [pair[0].word()?, pair[1].word()?].concat();
        let has_letters = joined.starts_with(char::is_alphabetic);
        (is_plain && has_letters)
            .then(|| (at, forms::words(forms::inflected(&joined), forms::COMPOUND_WEIGHT)))
    })
}

/// In unspaced text, two characters may be the end of one word and the start of the next. A record that has the
/// pairs on both sides of them lacks nothing.
fn word_boundaries(tokens: &[Token]) -> impl Iterator<Item = (usize, Form)> {
    tokens.windows(3).enumerate().filter_map(|(at, three)| {
        let [before, middle, after] = three else { return None };
        let is_inner = middle.span.start < before.span.end && after.span.start < middle.span.end;
        let neighbours = || [before, after].map(|token| forms::literally(&token.item));
        is_inner.then(|| {
            (at + 1, Form { evidence: Evidence::Context(Filter::And(neighbours().into())), weight: 0.0 })
        })
    })
}

/// The words as they were typed, for a source that requires them all. Of words with `OR` between them, the first.
fn keywords(typed: &Typed) -> Keywords {
    let required = typed.tokens.iter().filter(|token| !token.is_stop_word && !token.is_alternative);
    let written = required.map(|token| match &token.item {
        Item::Phrase(words) => format!("\"{}\"", words.join(" ")),
        _ => typed.text[token.span.clone()].to_owned(),
    });
    Keywords::parse(&written.collect::<Vec<_>>().join(" "))
}
