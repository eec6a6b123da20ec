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
