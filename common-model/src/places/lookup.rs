//! Finds the areas that a name may mean, the most likely first.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::fmt;

use super::index::{Key, Kind};
use super::{City, Code, Gazetteer, Territory, regions, words};
use crate::BoundingBox;

const MAX_WORDS: usize = 16;
/// A city wins over another city's alias unless the other city is this many times larger.
const MAIN_NAME_WEIGHT: u64 = 8;
/// A city with more people than this wins over its state of the same name.
const METROPOLIS_POPULATION: u32 = 500_000;
/// A city with more people than this wins over any region of the same name.
const LARGE_CITY_POPULATION: u32 = 250_000;
/// A smaller city is a minor one.
const CITY_POPULATION: u32 = 100_000;
/// A town with more people than this wins over the region around it that has its name.
const TOWN_POPULATION: u32 = 30_000;

/// What an [`Area`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AreaKind {
    /// A continent, or another large part of the world.
    Continent,
    /// An ocean, a sea, a gulf or a strait.
    Sea,
    /// A country.
    Country,
    /// A state, a province or a county.
    Region,
    /// A mountain range, a desert, an island or the like.
    Natural,
    /// A lake or a reservoir.
    Lake,
    /// A river, without its tributaries.
    River,
    /// A city or a town.
    City,
    /// An extent that records of the catalogue give this name.
    Catalogue,
}

impl AreaKind {
    const NAMES: [(Self, &str); 9] = [
        (Self::Continent, "continent"),
        (Self::Sea, "sea"),
        (Self::Country, "country"),
        (Self::Region, "region"),
        (Self::Natural, "natural"),
        (Self::Lake, "lake"),
        (Self::River, "river"),
        (Self::City, "city"),
        (Self::Catalogue, "catalogue"),
    ];

    /// One word in lower case.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|(_, known)| known.eq_ignore_ascii_case(name)).map(|(kind, _)| *kind)
    }

    /// Separates a kind in brackets from a name, such as `Salzburg (region), Austria`.
    pub(crate) fn split_from(written: &str) -> (String, Option<Self>) {
        let marked = written.rsplit_once('(').and_then(|(before, rest)| {
            let (kind, after) = rest.split_once(')')?;
            Some(([before, after].concat(), Self::named(kind.trim())?))
        });
        marked.map_or_else(|| (written.to_owned(), None), |(name, kind)| (name, Some(kind)))
    }
}

/// A named part of the world.
///
/// It is displayed as `Salzburg (region), Austria`. Given that text, [`Gazetteer::areas`] finds it first.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Area {
    /// The usual name, in English if there is one.
    pub name: String,
    /// What it is.
    pub kind: AreaKind,
    /// The state and the country that it lies in, as far as they are known.
    pub within: Vec<String>,
    /// The box around it.
    pub bounds: BoundingBox,
    /// Whether the name often means something else: that of a small town, or one word for a lake or a river.
    pub(crate) is_minor: bool,
}

impl fmt::Display for Area {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.name, self.kind.name())?;
        self.within.iter().try_for_each(|name| write!(f, ", {name}"))
    }
}

/// The order in which the meanings of a name are offered.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likelihood {
    Country,
    ContinentOrSea,
    Metropolis,
    State,
    LargeCity,
    Region,
    Natural,
    Town,
}

impl Gazetteer {
    /// The box of the most likely of the [`areas`](Self::areas) with this name.
    pub fn area(&self, name: &str) -> Option<BoundingBox> {
        self.areas(name).first().map(|area| area.bounds)
    }

    /// The areas with a name such as `Lisboa`, `Paris, Texas`, `Bayern` or `the Alps`, the most likely first.
    ///
    /// Countries, continents and seas come first. Then come large cities, regions, natural regions and towns.
    /// Of cities with one name, the largest comes first.
    ///
    /// ```
    /// use isobroker_model::places::Gazetteer;
    /// let found: Vec<_> = Gazetteer::built_in().areas("North Sea").iter().map(ToString::to_string).collect();
    /// assert_eq!(found, ["North Sea (sea)", "North Sea (city), New York, United States"]);
    /// ```
    pub fn areas(&self, name: &str) -> Vec<Area> {
        let (name, kind) = AreaKind::split_from(name);
        let words = words::split(&name);
        let words: Vec<&str> = words.iter().map(|word| word.text.as_str()).collect();
        let without_article = words.strip_prefix(&["the"]).unwrap_or_default();
        let readings = [&words[..], without_article].into_iter().filter(|words| words.len() <= MAX_WORDS);
        let mut splits = readings.flat_map(|words| (1..=words.len()).rev().map(|end| words.split_at(end)));
        let found = splits.find_map(|(name, within)| {
            let mut found = self.areas_within(name, within);
            found.retain(|area| kind.is_none_or(|kind| area.kind == kind));
            Some(found).filter(|found| !found.is_empty())
        });
        found.unwrap_or_default()
    }

    /// The areas whose whole name is these words.
    pub(crate) fn areas_named(&self, name: &str) -> Vec<Area> {
        let words = words::split(name);
        self.areas_within(&words.iter().map(|word| word.text.as_str()).collect::<Vec<_>>(), &[])
    }

    fn areas_within(&self, name: &[&str], within: &[&str]) -> Vec<Area> {
        let mut territories = self.territories_named(name);
        territories.retain(|territory| self.lies_in(territory.country, territory.admin1, within));
        let mut found: Vec<_> = territories.iter().filter_map(|it| self.territory_area(it)).collect();
        let named = regions::named(key(name));
        let is_main_name_of_nature = named
            .iter()
            .any(|it| matches!(it.kind, AreaKind::Natural | AreaKind::River) && it.is_named(key(name)));
        for region in named {
            if region.kind == AreaKind::Country || !self.lies_in(region.country, None, within) {
                continue;
            }
            let bounds = region.bounds;
            let is_water = matches!(region.kind, AreaKind::Lake | AreaKind::River);
            let likelihood = match region.kind {
                // A river or an island is better known by its name than a region that has it as another name.
                AreaKind::Region if is_main_name_of_nature && !region.is_named(key(name)) => {
                    Likelihood::Natural
                }
                AreaKind::Region => Likelihood::Region,
                AreaKind::Natural | AreaKind::Lake | AreaKind::River => Likelihood::Natural,
                _ => Likelihood::ContinentOrSea,
            };
            let within = self.names_around(region.country, None);
            let is_minor = is_water && name.len() == 1;
            let area = Area { name: region.name.to_owned(), kind: region.kind, within, bounds, is_minor };
            // The outline of a state is better than the box around its cities.
            match found.iter_mut().find(|(known, it)| *known == Likelihood::State && it.is_same_as(&area)) {
                Some((_, state)) => state.bounds = bounds,
                None => found.push((likelihood, area)),
            }
        }
        let regions = found.len();
        for city in self.cities_named(name, within) {
            let bounds = city.bounds();
            let is_in_own_region = found[..regions].iter().any(|(_, area)| area.bounds.intersects(&bounds));
            let yields_to_nature = is_main_name_of_nature && Key::of(&city.name) != key(name);
            let likelihood = match city.population {
                people if people <= METROPOLIS_POPULATION && yields_to_nature => Likelihood::Town,
                people if people > METROPOLIS_POPULATION && territories.iter().any(|it| it.holds(city)) => {
                    Likelihood::Metropolis
                }
                people if people > LARGE_CITY_POPULATION => Likelihood::LargeCity,
                people if people > TOWN_POPULATION && is_in_own_region => Likelihood::LargeCity,
                _ => Likelihood::Town,
            };
            // A city does not overtake one that is more likely to be meant.
            let likelihood = found[regions..].last().map_or(likelihood, |(last, _)| likelihood.max(*last));
            let area = Area {
                name: city.name.to_string(),
                kind: AreaKind::City,
                within: self.names_around(city.country, Some(city.admin1)),
                bounds,
                is_minor: city.population <= CITY_POPULATION,
            };
            found.push((likelihood, area));
        }
        found.sort_by_key(|(likelihood, _)| *likelihood);
        let mut seen = HashSet::new();
        found.into_iter().map(|(_, area)| area).filter(|area| seen.insert(area.to_string())).collect()
    }

    fn territories_named(&self, name: &[&str]) -> Vec<&Territory> {
        let entries = self.names.get(key(name)).iter().filter(|entry| !entry.is_city());
        let listed = entries.filter_map(|entry| self.territories.get(entry.target as usize));
        let translated = regions::named(key(name)).into_iter().filter(|it| it.kind == AreaKind::Country);
        listed.chain(translated.filter_map(|country| self.territory(country.country, None))).collect()
    }

    fn cities_named(&self, name: &[&str], within: &[&str]) -> Vec<&City> {
        let entries = self.names.get(key(name)).iter().filter(|entry| entry.is_city());
        let mut cities: Vec<_> = entries
            .filter_map(|entry| Some((self.cities.get(entry.target as usize)?, entry.kind)))
            .filter(|(city, _)| self.lies_in(city.country, Some(city.admin1), within))
            .collect();
        cities.sort_by_key(|(city, kind)| {
            Reverse(u64::from(city.population) * if *kind == Kind::City { MAIN_NAME_WEIGHT } else { 1 })
        });
        cities.into_iter().map(|(city, _)| city).collect()
    }

    fn territory(&self, country: Code, admin1: Option<Code>) -> Option<&Territory> {
        self.territories.iter().find(|it| it.country == country && it.admin1 == admin1)
    }

    fn territory_area(&self, territory: &Territory) -> Option<(Likelihood, Area)> {
        let (likelihood, kind, within) = match territory.admin1 {
            Some(_) => (Likelihood::State, AreaKind::Region, self.names_around(territory.country, None)),
            None => (Likelihood::Country, AreaKind::Country, Vec::new()),
        };
        let outline = regions::country(territory.country).filter(|_| territory.admin1.is_none());
        let bounds = outline.or(territory.extent.as_ref().map(|extent| extent.bounds))?;
        Some((likelihood, Area { name: territory.name.to_owned(), kind, within, bounds, is_minor: false }))
    }

    /// The names of a state and of its country.
    fn names_around(&self, country: Code, admin1: Option<Code>) -> Vec<String> {
        let state = admin1.and_then(|admin1| self.territory(country, Some(admin1)));
        state.into_iter().chain(self.territory(country, None)).map(|it| it.name.to_owned()).collect()
    }

    /// Whether the words are all names or codes of this country and state.
    fn lies_in(&self, country: Code, admin1: Option<Code>, words: &[&str]) -> bool {
        let holds = |it: &&Territory| it.country == country && (it.admin1.is_none() || it.admin1 == admin1);
        let fits = |name: &[&str]| {
            matches!(name, [code] if Code::new(code) == country)
                || self.territories_named(name).iter().any(holds)
        };
        words.is_empty() || fits(words) || (1..words.len()).any(|at| fits(&words[..at]) && fits(&words[at..]))
    }
}

impl Area {
    fn is_same_as(&self, other: &Self) -> bool {
        self.kind == other.kind && self.within == other.within && Key::of(&self.name) == Key::of(&other.name)
    }
}

fn key(words: &[&str]) -> Key {
    words.iter().fold(Key::EMPTY, |key, word| key.then(word))
}
