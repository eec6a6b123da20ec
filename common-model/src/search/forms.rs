//! The forms in which a record may have a typed word: inflected, inside a compound, split, or as a date.

use super::syntax::{Item, is_year};
use crate::Date;
use crate::query::{
    COMPOUNDING, Comparison, Evidence, Filter, Form, Keywords, Literal, Part, Pattern, Property, Stem, Term,
    Test, Wildcards, WordTest,
};
use crate::seams::{Catalog, CatalogError};
use crate::text::{find_stop_words, fold};

/// The weight of a word inside a compound, and of words that are written together or apart unlike in the search.
pub(super) const COMPOUND_WEIGHT: f32 = 0.7;
/// The score of a word outside the ranked fields. It is less than that of one mention in a long abstract.
const ANYWHERE_SCORE: f32 = 0.08;
/// The score of several words in place of one, and of a phrase. It is about that of a mention in an abstract.
pub(super) const SEVERAL_WORDS_SCORE: f32 = 0.25;
const DATE_SCORE: f32 = 0.25;
/// A period may be long or open, so it says less about a year than a date does.
const PERIOD_SCORE: f32 = 0.15;
const MIN_PIECE_LETTERS: usize = 3;
/// A piece of this many letters is unlikely to be a word by chance.
const SURE_PIECE_LETTERS: usize = 4;
const MAX_COMPOUND_LETTERS: usize = 48;
const MAX_SPLITS: usize = 2;

pub(super) fn words(test: WordTest, weight: f32) -> Form {
    Form { evidence: Evidence::Words(test), weight }
}

/// Adds a form. One test can serve for two forms of the same kind and weight.
pub(super) fn add(forms: &mut Vec<Form>, new: Form) {
    let absorbs = |known: &mut Form| match (&mut known.evidence, &new.evidence) {
        (Evidence::Words(own), Evidence::Words(other)) => known.weight == new.weight && own.absorb(other),
        _ => *known == new,
    };
    let is_empty = matches!(&new.evidence, Evidence::Words(test) if test.is_empty());
    if !is_empty && !forms.iter_mut().any(absorbs) {
        forms.push(new);
    }
}

pub(super) fn phrase(typed: &[impl AsRef<str>]) -> Filter {
    Filter::Keywords(vec![Term::Phrase(typed.iter().map(|word| fold(word.as_ref())).collect())].into())
}

fn starting_with(prefix: &str) -> Filter {
    Filter::AnyText(Pattern::new(&format!("{prefix}%"), Wildcards::SQL))
}

/// The records that have the item itself, and not only a compound with it or a translation of it.
pub(super) fn literally(item: &Item) -> Filter {
    match item {
        Item::Word(word) => Filter::Keywords(Keywords::parse(word)),
        Item::Prefix(prefix) => starting_with(prefix),
        Item::Phrase(typed) => phrase(typed),
    }
}

/// The word in any inflection.
pub(super) fn inflected(typed: &str) -> WordTest {
    let mut stems = Stem::all_of(typed);
    // The Danish stem of `forêt` is the Danish word `for`.
    let folded = fold(typed);
    stems.retain(|it| it.language == "eng" || it.text == folded || find_stop_words(&[&it.text]) == [false]);
    stems.extend(
        other_number(&folded).iter().flat_map(|it| ["por", "spa"].map(|tag| Stem::of(it, tag))).flatten(),
    );
    // A short text in no stated language is stemmed as English, which only removes a plural from a foreign word.
    if !typed.is_ascii() {
        let foreign = ["fre", "ger", "ita", "por", "spa"].into_iter().flat_map(|tag| Stem::of(typed, tag));
        let long = foreign.filter(|stem| stem.text.len() > SURE_PIECE_LETTERS);
        stems.extend(long.map(|stem| Stem { language: "eng", ..stem }));
        stems.sort_unstable();
        stems.dedup();
    }
    WordTest::Stems(stems)
}

/// The Spanish and Portuguese stemmers leave the plural on a short word, such as `ríos`.
fn other_number(folded: &str) -> Option<String> {
    const SHORT_LETTERS: usize = 3;
    let singular = folded.strip_suffix('s').unwrap_or(folded);
    let is_short = singular.len() == SHORT_LETTERS && singular.ends_with(['a', 'o']);
    is_short.then(|| if singular == folded { format!("{folded}s") } else { singular.to_owned() })
}

/// The letters and the number of a word such as `sentinel2`, which is often written `Sentinel-2`.
fn letters_and_number(word: &str) -> Option<[&str; 2]> {
    let (letters, number) = word.split_at(word.find(|c: char| !c.is_alphabetic())?);
    (letters.len() > 1 && number.bytes().all(|byte| byte.is_ascii_digit())).then_some([letters, number])
}

/// Text outside the ranked fields is not stemmed. There, a long word is looked for with the usual
/// endings of number and gender.
fn with_usual_endings(folded: String) -> Vec<String> {
    const ENDINGS: [&str; 7] = ["ees", "ee", "es", "en", "e", "s", ""];
    const MIN_BASE_LETTERS: usize = 6;
    let mut bases = ENDINGS.iter().filter_map(|ending| folded.strip_suffix(ending));
    match bases.find(|base| base.len() >= MIN_BASE_LETTERS && base.bytes().all(|it| it.is_ascii_lowercase()))
    {
        Some(base) => ENDINGS.iter().map(|ending| [base, ending].concat()).collect(),
        None => vec![folded],
    }
}

/// The forms that need no knowledge of the catalogue.
pub(super) fn of(item: &Item) -> Vec<Form> {
    let mut forms = Vec::new();
    match item {
        Item::Word(word) => {
            forms.push(words(inflected(word), 1.0));
            forms.push(words(WordTest::Exact(with_usual_endings(fold(word))), ANYWHERE_SCORE));
            add(&mut forms, words(WordTest::Compound(Part::all_of(word, None)), COMPOUND_WEIGHT));
            forms.extend(letters_and_number(word).map(|pieces| Form {
                evidence: Evidence::Text(phrase(&pieces)),
                weight: SEVERAL_WORDS_SCORE,
            }));
            forms.extend(Date::parse(word).filter(|_| is_year(word)).into_iter().flat_map(dated));
        }
        Item::Prefix(prefix) => {
            forms.push(words(WordTest::Prefix(prefix.clone()), 1.0));
            forms.push(Form { evidence: Evidence::Text(starting_with(prefix)), weight: ANYWHERE_SCORE });
        }
        Item::Phrase(typed) => {
            forms.push(Form { evidence: Evidence::Text(phrase(typed)), weight: SEVERAL_WORDS_SCORE });
        }
    }
    forms
}

fn dated(year: Date) -> [Form; 2] {
    [(Property::Date, DATE_SCORE), (Property::TemporalExtent, PERIOD_SCORE)]
        .map(|(property, weight)| Form { evidence: Evidence::Context(in_year(property, year)), weight })
}

pub(super) fn in_year(property: Property, year: Date) -> Filter {
    Filter::Property(property, Test::Compare(Comparison::Equal, Literal::from(year)))
}

/// A word cut into two that the catalogue has.
pub(super) struct Split {
    pub(super) pieces: [String; 2],
    pub(super) form: Form,
    /// Both pieces are long, so the word is a compound and not a typo.
    pub(super) is_sure: bool,
}

pub(super) fn whole_piece(piece: &str) -> WordTest {
    WordTest::Stems(COMPOUNDING.into_iter().flat_map(|tag| Stem::of(piece, tag)).collect())
}

fn piece_in_compound(piece: &str) -> WordTest {
    let mut parts = Part::all_of(piece, None);
    parts.retain(|part| COMPOUNDING.contains(&part.stem.language));
    WordTest::Compound(parts)
}

/// The likeliest ways to cut a word, such as `Eisenbahn|lärm` and `land|use`.
pub(super) async fn splits(typed: &str, catalog: &dyn Catalog) -> Result<Vec<Split>, CatalogError> {
    let word = typed.to_lowercase();
    let letters = word.chars().count();
    if letters > MAX_COMPOUND_LETTERS || !word.chars().all(char::is_alphabetic) {
        return Ok(Vec::new());
    }
    let cuts =
        word.char_indices().take((letters + 1).saturating_sub(MIN_PIECE_LETTERS)).skip(MIN_PIECE_LETTERS);
    let mut cuts: Vec<[&str; 2]> = cuts.map(|(at, _)| word.split_at(at).into()).collect();
    cuts.retain(|pieces| !find_stop_words(pieces).contains(&true));
    if cuts.is_empty() {
        return Ok(Vec::new());
    }
    let shortest = |pieces: &[&str; 2]| pieces.iter().map(|piece| piece.chars().count()).min().unwrap_or(0);
    cuts.sort_by_key(|pieces| std::cmp::Reverse(shortest(pieces)));

    let exact = |piece: &str| WordTest::Exact(vec![fold(piece)]);
    let tests = cuts.iter().flat_map(|[a, b]| [whole_piece(a), whole_piece(b), exact(a), exact(b)]);
    let found = catalog.has_words(tests.collect()).await?;
    let mut both = Vec::new();
    let mut halves = Vec::new();
    for (pieces, found) in cuts.into_iter().zip(found.as_chunks::<4>().0) {
        let is_long = shortest(&pieces) >= SURE_PIECE_LETTERS;
        match found {
            [true, true, ..] => both.push((pieces, true)),
            [true, false, ..] if is_long => halves.push((pieces, pieces[1])),
            [false, true, ..] if is_long => halves.push((pieces, pieces[0])),
            [_, _, true, true] => both.push((pieces, false)),
            _ => {}
        }
    }
    // A piece may occur only inside other compounds.
    if both.is_empty() && !halves.is_empty() {
        let found =
            catalog.has_words(halves.iter().map(|(_, piece)| piece_in_compound(piece)).collect()).await?;
        both.extend(halves.into_iter().zip(found).filter(|(_, found)| *found).map(|((it, _), _)| (it, true)));
    }
    let split = |(pieces, is_compounding): ([&str; 2], bool)| {
        let anywhere =
            |piece| Filter::Or([whole_piece(piece), piece_in_compound(piece)].map(Filter::Words).into());
        // In other languages, the pieces mean the same only if they stand together.
        let filter = if is_compounding { Filter::And(pieces.map(anywhere).into()) } else { phrase(&pieces) };
        Split {
            pieces: pieces.map(str::to_owned),
            form: Form { evidence: Evidence::Text(filter), weight: SEVERAL_WORDS_SCORE * COMPOUND_WEIGHT },
            is_sure: shortest(&pieces) >= SURE_PIECE_LETTERS,
        }
    };
    Ok(both.into_iter().take(MAX_SPLITS).map(split).collect())
}
