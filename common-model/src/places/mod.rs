//! Offline geocoding, from a built-in table of [GeoNames](https://www.geonames.org/) (CC BY 4.0).

mod aliases;
mod area;
mod cues;
mod index;
mod load;
mod locate;
mod mentions;
#[cfg(test)]
mod tests;
mod words;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use crate::Position;

/// Where a text was found to be.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Place {
    pub name: String,
    pub position: Position,
    pub precision: Accuracy,
    pub geonames: Option<u32>,
    /// ISO 3166-1 alpha-2, in upper case.
    pub country: Option<String>,
}

impl Place {
    /// The name with the position, which tells places of one name apart.
    pub fn label(&self) -> String {
        format!("{} ({:.2},{:.2})", self.name, self.position[0], self.position[1])
    }

    pub fn position_in_label(label: &str) -> Option<Position> {
        let (longitude, latitude) = label.rsplit_once(" (")?.1.strip_suffix(')')?.split_once(',')?;
        Some([longitude.parse().ok()?, latitude.parse().ok()?])
    }
}

/// What the position of a [`Place`] stands for, coarsest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Accuracy {
    Country,
    Region,
    City,
    Address,
}

impl Accuracy {
    pub fn name(self) -> &'static str {
        match self {
            Self::Country => "country",
            Self::Region => "region",
            Self::City => "city",
            Self::Address => "address",
        }
    }
}

/// A country and its continent, with their GeoNames ids.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Country {
    pub name: String,
    pub geonames: u32,
    pub continent: String,
    pub continent_geonames: u32,
}

/// Cities, states and countries, by name and by position.
pub struct Gazetteer {
    cities: Vec<City>,
    /// Indexes into `cities`, from south to north.
    by_latitude: Vec<(f64, usize)>,
    territories: Vec<Territory>,
    countries: BTreeMap<Code, Country>,
    names: index::Index,
}

/// A country code or an admin1 code; only the short ones of the latter are ever compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Code([u8; 4]);

impl Code {
    fn new(text: &str) -> Self {
        Self(std::array::from_fn(|at| text.as_bytes().get(at).map_or(0, u8::to_ascii_uppercase)))
    }

    fn text(self) -> Option<String> {
        (self != Self::default())
            .then(|| self.0.iter().filter(|&&b| b != 0).map(|&b| char::from(b)).collect())
    }
}

struct City {
    name: std::borrow::Cow<'static, str>,
    position: Position,
    geonames: u32,
    population: u32,
    country: Code,
    admin1: Code,
}

impl City {
    fn place(&self) -> Place {
        Place {
            name: self.name.to_string(),
            position: self.position,
            precision: Accuracy::City,
            geonames: Some(self.geonames),
            country: self.country.text(),
        }
    }
}

/// A country or, with `admin1`, one of its states.
struct Territory {
    name: &'static str,
    geonames: Option<u32>,
    country: Code,
    admin1: Option<Code>,
    /// `None` where the table has no city.
    extent: Option<area::Extent>,
}

impl Territory {
    fn holds(&self, city: &City) -> bool {
        self.country == city.country && self.admin1.is_none_or(|code| code == city.admin1)
    }

    fn place(&self) -> Option<Place> {
        Some(Place {
            name: self.name.to_owned(),
            position: self.extent.as_ref()?.middle,
            precision: if self.admin1.is_some() { Accuracy::Region } else { Accuracy::Country },
            geonames: self.geonames,
            country: self.country.text(),
        })
    }
}

impl Gazetteer {
    /// The places of 4,000 people or more, read on first use.
    pub fn built_in() -> &'static Self {
        static BUILT_IN: LazyLock<Gazetteer> = LazyLock::new(|| load::Builder::built_in().finish());
        &BUILT_IN
    }

    /// The built-in table plus the populated places of a GeoNames dump, such as `cities500.txt`.
    ///
    /// # Errors
    ///
    /// Names the first line that is not a GeoNames row.
    pub fn with_dump(text: &str) -> Result<Self, String> {
        let mut builder = load::Builder::built_in();
        builder.add_dump(text)?;
        Ok(builder.finish())
    }

    /// The country with this ISO 3166-1 alpha-2 code, in either case.
    pub fn country(&self, code: &str) -> Option<&Country> {
        self.countries.get(&Code::new(code))
    }
}
