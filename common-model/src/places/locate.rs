//! Scores the place names in an affiliation, and picks the best.

use super::cues::{self, Cue};
use super::index::Kind;
use super::mentions::{Mention, Text};
use super::{City, Code, Gazetteer, Place, Territory, words};

/// Scores start at the common logarithm of the population, so a city of 300,000 needs no other evidence.
const MIN_SCORE: f64 = 5.5;
/// A smaller or unknown population is scored as this one.
const MIN_SCORED_POPULATION: u32 = 500;
const SMALL_TOWN_POPULATION: u32 = 30_000;
const MAX_NAMED_TERRITORIES: usize = 8;

/// What the text as a whole says about the country and the state.
struct Context<'a> {
    /// The possible meanings of the last territory written as the end of an address: `Georgia` has two.
    last: &'a [&'a Territory],
    /// The possible meanings of the last state written as the end of an address.
    state: &'a [&'a Territory],
    /// The last few territories named in any way.
    named: Vec<&'a Territory>,
    postal: Option<Code>,
}

impl<'a> Context<'a> {
    fn of(gazetteer: &Gazetteer, text: &'a Text<'a>) -> Self {
        let mut last: &[&Territory] = &[];
        let mut state: &[&Territory] = &[];
        for (at, mention) in text.mentions.iter().enumerate() {
            // Brazil and Italy have two-letter codes too, and laboratories have initials.
            let zip = text.words.get(mention.end).is_some_and(|w| w.has_digit() && w.text.len() == 5);
            let confirmed = text.next_to(at).is_some_and(|next| share_country(next, mention));
            let sure = if mention.coded {
                confirmed || (zip && !text.words[mention.end].hyphenated)
            } else {
                !text.is_street(mention) && !text.names_university(mention)
            };
            if sure && mention.closes && !mention.territories.is_empty() {
                last = &mention.territories;
                if last.iter().any(|territory| territory.admin1.is_some()) {
                    state = last;
                }
            }
        }
        let spelt = text.mentions.iter().rev().filter(|mention| !mention.coded && !text.is_street(mention));
        let named = spelt
            .flat_map(|mention| mention.territories.iter().copied())
            .take(MAX_NAMED_TERRITORIES)
            .collect();
        Self { last, state, named, postal: text.postal_country(gazetteer) }
    }

    fn allows(&self, country: Code) -> bool {
        self.last.is_empty() || self.last.iter().any(|territory| written_as(country, territory.country))
    }

    /// The finest territory that agrees with the end of the address.
    fn territory(&self) -> Option<&'a Territory> {
        let states = self.state.iter().chain(&self.named).filter(|territory| territory.admin1.is_some());
        let all = states.chain(self.last).chain(&self.named);
        all.copied().find(|territory| self.allows(territory.country))
    }
}

fn share_country(a: &Mention, b: &Mention) -> bool {
    a.territories.iter().any(|a| b.territories.iter().any(|b| a.country == b.country))
}

/// Whether addresses in `country` may end with the name of the country `written`.
fn written_as(country: Code, written: Code) -> bool {
    country == written
        || matches!(
            (&country.0[..2], &written.0[..2]),
            (b"HK" | b"MO" | b"TW", b"CN") | (b"PR" | b"GU", b"US") | (b"RE" | b"GP" | b"MQ" | b"GF", b"FR")
        )
}

/// Scores the words around a mention, whichever city it means; `None` if it cannot be a city.
fn wording_score(text: &Text, at: usize, mention: &Mention) -> Option<f64> {
    let span = &text.words[mention.start..mention.end];
    if mention.coded || text.is_street(mention) {
        return None;
    }
    let alone = text.stands_alone(mention);
    let postcode = text.by_postcode(mention);
    let plain = span.iter().all(|w| cues::is(Cue::Common, &w.text) || cues::is(Cue::Link, &w.text));
    let before_state =
        text.next_to(at).is_some_and(|next| next.territories.iter().any(|t| t.admin1.is_some()));
    if plain && !(before_state && (alone || span.len() > 1)) {
        return None;
    }
    let letters: usize = span.iter().map(|word| word.text.len()).sum();
    let evidence = [
        (alone, 1.5),
        (postcode, 1.5),
        (text.names_university(mention), 1.0),
        (span.len() > 1, 0.3),
        (!mention.closes && !postcode, -0.7),
        (letters <= 3, -1.0),
        (letters <= 2, -4.0),
        (text.mixed_case && span.iter().all(|word| !word.capitalised), -4.0),
        (text.mixed_case && letters <= 5 && span.iter().all(|word| word.all_capitals), -2.5),
    ];
    // An address runs from the institution to its town.
    Some(sum(evidence) + mention.end as f64 / text.words.len() as f64)
}

/// How well the territories in the text agree with one meaning of a mention; `None` if they rule it out.
fn territory_score(text: &Text, context: &Context, at: usize, city: &City) -> Option<f64> {
    let next = text.next_to(at).map_or(&[][..], |next| &next.territories);
    let in_next = |state: bool| next.iter().any(|t| t.holds(city) && t.admin1.is_some() == state);
    if !context.allows(city.country) && !in_next(true) {
        return None;
    }
    let own = &text.mentions[at].territories;
    let is_own = |territory: &Territory| own.iter().any(|own| std::ptr::eq(*own, territory));
    // `Washington` is the state, unless `DC` follows; `Singapore` is the city too.
    let elsewhere = !own.is_empty() && !own.iter().any(|territory| territory.holds(city));
    if elsewhere && !in_next(true) && !(in_next(false) && own.iter().all(|t| t.country != city.country)) {
        return None;
    }
    let in_state = |t: &&Territory| t.admin1.is_some() && t.holds(city) && !is_own(t);
    let other_state = context.state.iter().any(|t| t.country == city.country)
        && !context.state.iter().any(|t| t.holds(city));
    let in_named = context.named.iter().any(|t| t.country == city.country);
    Some(sum([
        (!context.last.is_empty(), 1.2),
        (context.last.is_empty() && in_named, 0.7),
        (context.last.is_empty() && !in_named && !context.named.is_empty(), -1.5),
        (in_next(true), 3.0),
        (in_next(false), 1.5),
        (!in_next(true) && context.state.iter().chain(&context.named).any(in_state), 1.5),
        (!in_next(true) && other_state, -5.0),
        (!own.is_empty() && !in_next(true), -2.5),
        (context.postal == Some(city.country), 1.0),
        (context.last.is_empty() && context.postal.is_some_and(|code| code != city.country), -2.5),
    ]))
}

/// The penalty for ambiguous names: the names of small towns, and the aliases of cities.
fn ambiguity_penalty(text: &Text, context: &Context, mention: &Mention, kind: Kind, city: &City) -> f64 {
    let alias = kind == Kind::CityAlias;
    let next = text.words.get(mention.end).filter(|word| !word.opens_part);
    sum([
        (alias, -1.2),
        (alias && mention.end - mention.start > 1, -0.5),
        (alias && context.last.is_empty() && !mention.closes, -1.0),
        (alias && mention.territories.iter().any(|territory| territory.admin1.is_none()), -2.0),
        // `Johns Hopkins University` is named after a person, and so is the town of Hopkins.
        (
            city.population < SMALL_TOWN_POPULATION
                && next.is_some_and(|word| cues::is_university(&word.text)),
            -2.0,
        ),
    ])
}

fn sum<const N: usize>(evidence: [(bool, f64); N]) -> f64 {
    evidence.iter().filter(|(holds, _)| *holds).map(|(_, weight)| weight).sum()
}

impl Gazetteer {
    /// The city of an affiliation or address, or else its state or country.
    pub fn locate(&self, affiliation: &str) -> Option<Place> {
        let words = words::split(affiliation);
        let text = Text::new(self, &words);
        let context = Context::of(self, &text);
        let mut best = (MIN_SCORE, None);
        for (at, mention) in text.mentions.iter().enumerate() {
            let Some(wording_score) = wording_score(&text, at, mention) else { continue };
            for entry in mention.entries.iter().filter(|entry| entry.is_city()) {
                let Some(city) = self.cities.get(entry.target as usize) else { continue };
                let Some(territory_score) = territory_score(&text, &context, at, city) else { continue };
                let size = f64::from(city.population.max(MIN_SCORED_POPULATION)).log10();
                let score = size
                    + wording_score
                    + territory_score
                    + ambiguity_penalty(&text, &context, mention, entry.kind, city);
                if score >= best.0 {
                    best = (score, Some(city));
                }
            }
        }
        let postal =
            || self.territories.iter().find(|t| t.admin1.is_none() && Some(t.country) == context.postal);
        best.1.map(City::place).or_else(|| context.territory().or_else(postal)?.place())
    }
}
