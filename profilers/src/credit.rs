//! The attribution that the licences of the place data require.

/// An attribution text, and the URL of the licence terms.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Credit {
    pub(crate) text: &'static str,
    pub(crate) url: &'static str,
}

const GEONAMES: Credit = Credit { text: "GeoNames (CC BY 4.0)", url: "https://www.geonames.org/" };
const OPENSTREETMAP: Credit =
    Credit { text: "© OpenStreetMap contributors (ODbL)", url: "https://www.openstreetmap.org/copyright" };

impl crate::Site {
    /// The attributions for the positions of affiliations.
    pub(crate) fn place_credits(&self) -> impl Iterator<Item = Credit> {
        [GEONAMES].into_iter().chain(self.uses_openstreetmap.then_some(OPENSTREETMAP))
    }

    /// The OpenStreetMap attribution as an N-Quads comment, if OpenStreetMap data is used.
    pub(crate) fn dump_notice(&self) -> Option<String> {
        let Credit { text, url } = OPENSTREETMAP;
        self.uses_openstreetmap.then(|| format!("# Some positions: {text}, {url}\n"))
    }
}
