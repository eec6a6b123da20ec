//! Words that carry no subject: articles, prepositions, conjunctions, pronouns and auxiliary verbs.
//!
//! A search does not say what language it is in, so the usual lists cannot be joined: German `war` and `dem`, French
//! `car` and Spanish `estado` are all subjects in a catalogue. Each list here marks such words as doubtful.

use std::collections::HashMap;
use std::sync::LazyLock;

/// A language, its stop words, and those that are also a subject or a name in some language.
const LISTS: [(&str, &str, &str); 12] = [
    (
        "eng",
        "a about after again all also am an and any anyone anything are as at be because been before being between \
         both but by can could did do does doing during each either etc for from had has have having he her here him \
         his how i if in into is it its just me might more most must my no nor not of on only onto or other our \
         please she should so some such than that the their them then there these they this those through to too \
         under until upon very was we were what when where whether which while who whom whose why with within \
         without would you your",
        "",
    ),
    (
        "ger",
        "aber als auch auf aus bei beim bis das dass denen der deren des diese diesem diesen dieser dieses durch ein \
         eine einem einen einer eines es für fuer gegen gibt haben ich im ist kann keine mit nach nicht oder ohne \
         sich sie sind sowie über ueber uber um und unter vom von vor welche welcher welches wenn wer werden wie \
         wir wird wo wurde wurden zu zum zur zwischen",
        "dem den die fur hat man war",
    ),
    (
        "fre",
        "à au aux avec ce ces cette chez dans de depuis des dont du elle en entre et il ils je la le les leur leurs \
         lors ne nous où ou par pas pour quel quelle quelles quels que qui sans selon sont sous sur un une vers y",
        "car est sa se ses son",
    ),
    (
        "spa",
        "al como cómo con cuál cuáles de del desde donde dónde el en entre es esta estas este estos hasta la las lo \
         los para por que qué sobre sus un una y",
        "e hay o se sin son su",
    ),
    (
        "ita",
        "agli al alla alle che con da dal dalla degli dei del della delle dello di gli il la le nei nel nella nelle \
         per quali sono su sui sul sulla tra un una uno è",
        "ai come dove e ed fra lo o",
    ),
    (
        "por",
        "ao aos à às da das de do dos em entre nas onde para pela pelas pelo pelos por quais que sobre um uma são",
        "com e na nos o os sem",
    ),
    (
        "dut",
        "aan bij de deze dit een en het hoe naar niet om ook tussen uit van voor waar welke wordt worden zijn",
        "dat die door er met op over te tot",
    ),
    (
        "dan",
        "af efter eller en et fra hvor hvordan hvilke ikke mellem og om på som til ved",
        "den der det er med",
    ),
    (
        "nor",
        "av eller en et etter fra hvor hvordan hvilke ikke mellom og om på som til ved",
        "den det er med",
    ),
    (
        "swe",
        "att av efter eller en ett från för hur inom inte mellan och om på som vid vilka är",
        "den det med till var",
    ),
    ("fin", "että ja joka jotka kanssa missä mitkä mitä myös ovat sekä tai", "ei se"),
    ("pol", "dla do gdzie jakie jest który która które lub oraz przez się są", "jak na od po w z ze"),
];

/// The languages in which a word is a stop word, one bit for each of the [`LISTS`].
#[derive(Clone, Copy, Default)]
struct Membership {
    sure: u16,
    doubtful: u16,
}

fn membership(lowercase: &str) -> Membership {
    static WORDS: LazyLock<HashMap<&str, Membership>> = LazyLock::new(|| {
        let mut words: HashMap<_, Membership> = HashMap::new();
        for (bit, (_, sure, doubtful)) in LISTS.iter().enumerate() {
            sure.split(' ').for_each(|word| words.entry(word).or_default().sure |= 1 << bit);
            doubtful.split_whitespace().for_each(|word| words.entry(word).or_default().doubtful |= 1 << bit);
        }
        words
    });
    WORDS.get(lowercase).copied().unwrap_or_default()
}

/// Whether each of the words of one text is a stop word. They must be in lower case, with their accents.
///
/// A doubtful word is one only if the text has a sure stop word of its language that is not English too.
pub(crate) fn find_stop_words(words: &[&str]) -> Vec<bool> {
    const ENGLISH: u16 = 1;
    let found: Vec<_> = words.iter().map(|word| membership(word)).collect();
    let languages = found.iter().filter(|it| it.sure & ENGLISH == 0).fold(0, |all, it| all | it.sure);
    found.iter().map(|it| it.sure != 0 || it.doubtful & languages != 0).collect()
}

/// The words of one text that are not stop words, in lower case.
pub(crate) fn without_stop_words(
    words: impl IntoIterator<Item = impl AsRef<str>>,
) -> impl Iterator<Item = String> {
    let lowercase: Vec<_> = words.into_iter().map(|word| word.as_ref().to_lowercase()).collect();
    let is_stop_word = find_stop_words(&lowercase.iter().map(String::as_str).collect::<Vec<_>>());
    lowercase.into_iter().zip(is_stop_word).filter(|(_, is_stop_word)| !is_stop_word).map(|(word, _)| word)
}

/// The language of a text that is clearly not English, judged by the stop words among its first words.
pub(crate) fn foreign_language<'a>(words: impl Iterator<Item = &'a str>) -> Option<&'static str> {
    const WORDS_READ: usize = 60;
    const MAX_STOP_WORD_BYTES: usize = 8;
    const MIN_STOP_WORDS: u32 = 3;
    let mut counts = [0; LISTS.len()];
    // Words with a capital are skipped, because names such as `La Paz` occur in any language.
    let is_candidate =
        |word: &&str| word.len() <= MAX_STOP_WORD_BYTES && word.starts_with(char::is_lowercase);
    for word in words.take(WORDS_READ).filter(is_candidate) {
        let Membership { sure, doubtful } = membership(word);
        (0..).zip(&mut counts).for_each(|(bit, count)| *count += u32::from((sure | doubtful) >> bit & 1));
    }
    let (best, count) = counts.into_iter().enumerate().rev().max_by_key(|(_, count)| *count)?;
    (count >= MIN_STOP_WORDS && count > 2 * counts[0]).then_some(LISTS[best].0)
}
