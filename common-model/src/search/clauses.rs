//! Groups the forms of the typed words into the clauses of a best match.

use super::syntax::Token;
use super::{MAX_WORDS, forms};
use crate::query::{BestMatch, Clause, Evidence, Form, Pair, WordTest};
use crate::seams::{Catalog, CatalogError};
use crate::text::fold;

/// The weight of each word of a phrase, and of each piece of a compound. They only order the results.
const PIECE_WEIGHT: f32 = 0.5;
/// The credit for a word exactly as it was typed. One stem can join words that differ, like `engine` and `engineer`.
const AS_TYPED_WEIGHT: f32 = 0.1;
/// Words with more stop words than this between them do not stand together.
const MAX_PAIR_GAP: usize = 2;

/// What is known of one token.
#[derive(Default)]
pub(super) struct Reading {
    pub(super) forms: Vec<Form>,
    /// The words that it consists of, if it is a phrase or a compound.
    pub(super) pieces: Vec<WordTest>,
    pub(super) correction: Option<String>,
    /// No record has the word, and no correction was found.
    pub(super) is_absent: bool,
}

/// Adds the clauses and the pairs. `readings` has one for each token.
pub(super) fn add(best: &mut BestMatch, tokens: &[Token], readings: Vec<Reading>) {
    let mut pieces = Vec::new();
    // For each group of alternatives, the position of its first token and its forms.
    let mut groups: Vec<(usize, Vec<Form>)> = Vec::new();
    for (at, reading) in readings.into_iter().enumerate().filter(|(at, _)| !tokens[*at].is_stop_word) {
        pieces.extend(reading.pieces);
        match groups.last_mut().filter(|_| tokens[at].is_alternative) {
            Some((_, known)) => reading.forms.into_iter().for_each(|form| forms::add(known, form)),
            None => groups.push((at, reading.forms)),
        }
    }
    let is_single = |at: usize| tokens.get(at + 1).is_none_or(|next| !next.is_alternative);
    let mut firsts: Vec<usize> = Vec::new();
    let mut previous: Option<(usize, usize)> = None;
    for (at, own) in groups {
        let word = |at: usize| tokens[at].word().filter(|_| is_single(at)).map(fold);
        // A repeated word is one clause, and counts more.
        let repeated = firsts.iter().position(|first| word(at).is_some() && word(*first) == word(at));
        let clause = repeated.unwrap_or_else(|| {
            firsts.push(at);
            best.clauses.push(Clause { forms: Vec::new(), weight: 0.0, is_wanted: true });
            best.clauses.len() - 1
        });
        best.clauses[clause].weight += 1.0;
        own.into_iter().for_each(|form| forms::add(&mut best.clauses[clause].forms, form));
        if let Some((start, first)) =
            previous.filter(|(start, _)| at - start <= MAX_PAIR_GAP + 1 && is_single(*start))
            && let Some(words) = tokens[start..=at].iter().map(Token::word).collect::<Option<Vec<_>>>()
        {
            best.pairs.push(Pair { clauses: [first, clause], phrase: forms::phrase(&words) });
        }
        previous = Some((at, clause));
    }
    let typed = firsts.iter().filter_map(|at| tokens[*at].word());
    let as_typed = typed.map(|word| (WordTest::Exact(vec![fold(word)]), AS_TYPED_WEIGHT));
    let pieces = pieces.into_iter().take(MAX_WORDS).map(|piece| (piece, PIECE_WEIGHT));
    for (test, weight) in pieces.chain(as_typed) {
        let clause = Clause { forms: vec![forms::words(test, 1.0)], weight, is_wanted: false };
        if !best.clauses.contains(&clause) {
            best.clauses.push(clause);
        }
    }
}

/// Most words are in no compound of the catalogue. Finding that out once is cheaper than in each step of the search.
pub(super) async fn drop_absent_compounds(
    best: &mut BestMatch,
    catalog: &dyn Catalog,
) -> Result<(), CatalogError> {
    let compound = |form: &Form| match &form.evidence {
        Evidence::Words(test @ WordTest::Compound(_)) => Some(test.clone()),
        _ => None,
    };
    let tests: Vec<_> = best.clauses.iter().flat_map(|clause| &clause.forms).filter_map(compound).collect();
    if !tests.is_empty() {
        let mut occurs = catalog.has_words(tests).await?.into_iter();
        for clause in &mut best.clauses {
            clause.forms.retain(|form| compound(form).is_none() || occurs.next() != Some(false));
        }
    }
    Ok(())
}
