//! Reads the built-in table and GeoNames dumps.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use super::area::Extent;
use super::index::{Entry, Index, Key, Kind};
use super::{City, Code, Country, Gazetteer, Territory, aliases};

const TABLE: &str = include_str!("table.tsv");

/// What comes before one of these is the everyday name: `Frankfurt am Main`, `Halle (Saale)`.
const QUALIFIERS: [&str; 12] =
    [" am ", " an der ", " im ", " in ", " bei ", " upon ", "-upon-", "-on-", " aan ", " (", "/", ", "];

#[derive(Default)]
pub(super) struct Builder {
    cities: Vec<City>,
    territories: Vec<Territory>,
    countries: BTreeMap<Code, Country>,
    names: Vec<Entry>,
}

impl Builder {
    pub(super) fn built_in() -> Self {
        let mut builder = Self::default();
        let mut division = Default::default();
        let mut fields = Vec::new();
        for line in TABLE.lines().filter(|line| !line.starts_with('#')) {
            fields.clear();
            fields.extend(line.split('\t'));
            let read = builder.add_row(&fields, &mut division);
            debug_assert!(read.is_some(), "bad row in the gazetteer: {line}");
        }
        for &(country, admin1, names, codes) in aliases::REGIONS {
            let name = names.split('|').next().unwrap_or(names);
            builder.add_territory(name, None, country, Some(admin1), names, codes);
        }
        builder
    }

    fn add_row(&mut self, fields: &[&'static str], division: &mut (Code, Code)) -> Option<()> {
        let listed = |list: &[(&str, &'static str)], code: &str| {
            list.iter().find(|alias| alias.0 == code).map_or("", |alias| alias.1)
        };
        match *fields {
            ["@", country, admin1] => *division = (Code::new(country), Code::new(admin1)),
            ["C", code, id, name, continent_id, continent] => {
                let country = Country {
                    name: name.to_owned(),
                    geonames: id.parse().ok()?,
                    continent: continent.to_owned(),
                    continent_geonames: continent_id.parse().ok()?,
                };
                let codes = if code == "US" { code } else { "" };
                let others = listed(aliases::COUNTRIES, code);
                self.add_territory(name, Some(country.geonames), code, None, others, codes);
                self.countries.insert(Code::new(code), country);
            }
            ["S", code, id, name] => {
                let codes = format!("{code}|{}", listed(aliases::STATES, code));
                self.add_territory(name, Some(id.parse().ok()?), "US", Some(code), "", &codes);
            }
            [id, longitude, latitude, thousands, name, ref others @ ..] => {
                let degrees = |text: &str| text.parse::<i32>().ok().map(|value| f64::from(value) / 100.0);
                self.add_names(self.cities.len(), name, others.iter().copied());
                self.cities.push(City {
                    name: Cow::Borrowed(name),
                    position: [degrees(longitude)?, degrees(latitude)?],
                    geonames: id.parse().ok()?,
                    population: thousands.parse::<u32>().ok()?.saturating_mul(1000),
                    country: division.0,
                    admin1: division.1,
                });
            }
            _ => return None,
        }
        Some(())
    }

    fn add_name(&mut self, name: &str, target: usize, kind: Kind) {
        if let Ok(target) = u32::try_from(target) {
            self.names.push(Entry { key: Key::of(name), target, kind });
        }
    }

    fn add_territory(
        &mut self,
        name: &'static str,
        geonames: Option<u32>,
        country: &str,
        admin1: Option<&str>,
        others: &str,
        codes: &str,
    ) {
        let at = self.territories.len();
        others.split('|').chain([name]).for_each(|name| self.add_name(name, at, Kind::Territory));
        codes.split('|').for_each(|code| self.add_name(code, at, Kind::TerritoryCode));
        let country = Code::new(country);
        let admin1 = admin1.map(Code::new);
        self.territories.push(Territory { name, geonames, country, admin1, extent: None });
    }

    fn add_names<'a>(&mut self, city: usize, name: &str, others: impl Iterator<Item = &'a str>) {
        self.add_name(name, city, Kind::City);
        if !name.is_ascii() && name.contains(['ä', 'ö', 'ü', 'ø', 'å', 'Å']) {
            let spelt = name.replace('ä', "ae").replace(['ö', 'ø'], "oe").replace('ü', "ue");
            self.add_name(&spelt.replace(['å', 'Å'], "aa"), city, Kind::City);
        }
        if name.contains([' ', '-', '/']) {
            let mut gaps = name.match_indices([' ', '-', '/', ',']).map(|(at, _)| at);
            if let Some(end) = gaps.find(|&at| QUALIFIERS.iter().any(|q| name[at..].starts_with(q))) {
                self.add_name(&name[..end], city, Kind::City);
            }
            if let Some((_, second)) = name.split_once('/') {
                self.add_name(second, city, Kind::CityAlias);
            }
        }
        others.for_each(|other| self.add_name(other, city, Kind::CityAlias));
    }

    pub(super) fn add_dump(&mut self, text: &str) -> Result<(), DumpError> {
        let mut known: HashMap<u32, usize> = self.cities.iter().map(|city| city.geonames).zip(0..).collect();
        for (line, number) in text.trim_start_matches('\u{feff}').lines().zip(1_u64..) {
            if !line.trim().is_empty() && !line.starts_with('#') {
                self.add_dump_row(line, &mut known).map_err(|cause| DumpError { line: number, cause })?;
            }
        }
        Ok(())
    }

    fn add_dump_row(&mut self, line: &str, known: &mut HashMap<u32, usize>) -> Result<(), RowError> {
        let fields: Vec<&str> = line.split('\t').collect();
        let [id, name, ascii, others, lat, lon, class, feature, country, _, admin1, _, _, _, people, ..] =
            fields[..]
        else {
            return Err(RowError::Columns(fields.len()));
        };
        // Historical, abandoned and destroyed places do not occur in addresses.
        if class != "P" || matches!(feature, "PPLH" | "PPLQ" | "PPLW" | "PPLCH") {
            return Ok(());
        }
        let invalid = |text: &str, expected| RowError::Value { text: text.to_owned(), expected };
        let degrees = |text: &str, expected, limit: f64| {
            let value = text.parse::<f64>().ok().filter(|value| value.abs() <= limit);
            value.ok_or_else(|| invalid(text, expected))
        };
        let city = City {
            name: Cow::Owned(name.to_owned()),
            position: [degrees(lon, "longitude", 180.0)?, degrees(lat, "latitude", 90.0)?],
            geonames: id.parse().map_err(|_| invalid(id, "GeoNames id"))?,
            population: match people {
                "" => 0,
                _ => people.parse().map_err(|_| invalid(people, "population"))?,
            },
            country: Code::new(country),
            admin1: Code::new(admin1),
        };
        let at = *known.entry(city.geonames).or_insert(self.cities.len());
        // Airport codes and machine transliterations are all in one case.
        let proper = |name: &&str| name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase);
        self.add_names(at, name, others.split(',').filter(proper).chain([ascii]));
        match self.cities.get_mut(at) {
            Some(rounded) => *rounded = city,
            None => self.cities.push(city),
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Gazetteer {
        let Self { mut cities, mut territories, countries, names } = self;
        cities.shrink_to_fit();
        let mut by_country: BTreeMap<Code, Vec<&City>> = BTreeMap::new();
        cities.iter().for_each(|city| by_country.entry(city.country).or_default().push(city));
        for territory in &mut territories {
            let all = by_country.get(&territory.country).into_iter().flatten().copied();
            let held: Vec<_> = all.filter(|city| territory.holds(city)).collect();
            territory.extent = Extent::of(&held, territory.admin1.is_some());
        }
        let mut by_latitude: Vec<(f64, usize)> =
            cities.iter().map(|city| city.position[1]).zip(0..).collect();
        by_latitude.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        Gazetteer { cities, by_latitude, territories, countries, names: Index::new(names) }
    }
}

/// A line of a GeoNames dump that cannot be read.
#[derive(Debug, thiserror::Error)]
#[error("line {line}: {cause}")]
#[non_exhaustive]
pub struct DumpError {
    /// The number of the line, from 1.
    pub line: u64,
    cause: RowError,
}

#[derive(Debug, thiserror::Error)]
enum RowError {
    #[error("a GeoNames row has 19 columns, separated by tabs; found {0}")]
    Columns(usize),
    #[error("{text:?} is not a {expected}")]
    Value { text: String, expected: &'static str },
}
