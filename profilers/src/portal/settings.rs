//! `[portal]` in the config.

use serde::Deserialize;

/// The settings of the web portal: the `[portal]` table of the config.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PortalSettings {
    pub(crate) tiles: Option<Tiles>,
    /// The attribution that the tile provider requires, as plain text.
    pub(crate) tiles_attribution: Option<String>,
}

/// Where map tiles in Web Mercator come from.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Tiles {
    pub(crate) template: String,
    pub(crate) origin: String,
}

#[derive(Debug, thiserror::Error)]
#[error(
    "it must be a URL of one host with {{z}}, {{x}} and {{y}} in it, \
     such as https://tiles.example.org/{{z}}/{{x}}/{{y}}.png"
)]
pub(crate) struct InvalidTileUrl;

impl TryFrom<String> for Tiles {
    type Error = InvalidTileUrl;

    fn try_from(written: String) -> Result<Self, Self::Error> {
        const PLACES: [&str; 3] = ["{z}", "{x}", "{y}"];
        let template =
            PLACES.iter().fold(written.trim().to_owned(), |text, it| text.replace(&it.to_uppercase(), it));
        let origin =
            url::Url::parse(&template).map(|url| url.origin().ascii_serialization()).unwrap_or_default();
        // The origin goes into a header.
        let is_plain = origin.chars().all(|it| it.is_ascii_alphanumeric() || ".-_:/[]".contains(it));
        if origin.starts_with("http") && is_plain && PLACES.iter().all(|place| template.contains(place)) {
            Ok(Self { template, origin })
        } else {
            Err(InvalidTileUrl)
        }
    }
}
