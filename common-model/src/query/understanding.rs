use crate::places::Area;

/// How a search was understood. A reply states it, so that no guess is made in silence.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Understanding {
    /// How many results have all the words, if some may not.
    pub complete: Option<u64>,
    /// The text with its typos corrected, if it had any.
    pub corrected: Option<String>,
    /// Whether the text was too long, so that its end was not used.
    pub is_shortened: bool,
    /// What the name of the search area may mean. The first was used.
    pub places: Vec<Area>,
    /// The places among the words that lifted some of the results.
    pub mentioned: Vec<Area>,
}

impl Understanding {
    /// Each place with its role: `understood`, `other` or `mentioned`.
    pub(crate) fn places_with_roles(&self) -> impl Iterator<Item = (&'static str, &Area)> {
        let roles = ["understood"].into_iter().chain(std::iter::repeat("other"));
        roles.zip(&self.places).chain(self.mentioned.iter().map(|area| ("mentioned", area)))
    }
}
