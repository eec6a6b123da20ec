use serde::{Deserialize, Serialize};

use crate::Position;

/// The result of geocoding a text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Place {
    /// The name of the place, such as `Lisbon`.
    pub name: String,
    /// The longitude and latitude of the place.
    pub position: Position,
    /// Whether the position represents a country, a region, a city or an address.
    pub precision: Accuracy,
    /// The GeoNames id of the place.
    pub geonames: Option<u32>,
    /// ISO 3166-1 alpha-2, in upper case.
    pub country: Option<String>,
}

impl Place {
    /// The name with the position, which distinguishes places that have the same name.
    pub fn label(&self) -> String {
        format!("{} ({:.2},{:.2})", self.name, self.position[0], self.position[1])
    }

    /// Parses the position out of a [label](Self::label).
    pub fn position_in_label(label: &str) -> Option<Position> {
        let (longitude, latitude) = label.rsplit_once(" (")?.1.strip_suffix(')')?.split_once(',')?;
        Some([longitude.parse().ok()?, latitude.parse().ok()?])
    }
}

/// What the position of a [`Place`] represents, coarsest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Accuracy {
    /// Only the country is known.
    Country,
    /// The state or province is known.
    Region,
    /// The city or town is known.
    City,
    /// The street address or building is known.
    Address,
}

impl Accuracy {
    /// The name in lower case, as it is serialised.
    pub fn name(self) -> &'static str {
        match self {
            Self::Country => "country",
            Self::Region => "region",
            Self::City => "city",
            Self::Address => "address",
        }
    }
}
