//! Offline geocoding, from built-in tables of [GeoNames](https://www.geonames.org/) (CC BY 4.0) and
//! [Natural Earth](https://www.naturalearthdata.com/) (public domain).

mod aliases;
mod area;
mod cues;
mod index;
mod load;
mod locate;
mod lookup;
mod mentions;
mod regions;
#[cfg(test)]
mod tests;
mod words;

use std::collections::BTreeMap;
use std::sync::LazyLock;

pub use load::DumpError;
pub use lookup::{Area, AreaKind};

use crate::Position;
pub use crate::model::place::{Accuracy, Place};

/// A country and its continent, with their GeoNames ids.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Country {
    /// The English name of the country.
    pub name: String,
    /// The GeoNames id of the country.
    pub geonames: u32,
    /// The English name of the continent.
    pub continent: String,
    /// The GeoNames id of the continent.
    pub continent_geonames: u32,
}

/// Cities, regions, countries and seas, by name and by position.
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
    pub fn from_dump(text: &str) -> Result<Self, DumpError> {
        let mut builder = load::Builder::built_in();
        builder.add_dump(text)?;
        Ok(builder.finish())
    }

    /// The same as [`from_dump`](Self::from_dump), with the error as text.
    pub fn with_dump(text: &str) -> Result<Self, String> {
        Self::from_dump(text).map_err(|error| error.to_string())
    }

    /// The country with this ISO 3166-1 alpha-2 code, in either case.
    pub fn country(&self, code: &str) -> Option<&Country> {
        self.countries.get(&Code::new(code))
    }
}
