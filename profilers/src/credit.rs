//! The credit that the data behind a catalogue's places asks for.

/// Whom to name, and where the terms are.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Credit {
    pub(crate) text: &'static str,
    pub(crate) url: &'static str,
}

const GEONAMES: Credit = Credit { text: "GeoNames (CC BY 4.0)", url: "https://www.geonames.org/" };
const OPENSTREETMAP: Credit =
    Credit { text: "© OpenStreetMap contributors (ODbL)", url: "https://www.openstreetmap.org/copyright" };

impl crate::Site {
    /// Where the positions of affiliations come from.
    pub(crate) fn place_credits(&self) -> impl Iterator<Item = Credit> {
        [GEONAMES].into_iter().chain(self.uses_openstreetmap.then_some(OPENSTREETMAP))
    }

    /// The credit for OpenStreetMap as a comment in N-Quads, if it is due.
    pub(crate) fn dump_notice(&self) -> Option<String> {
        let Credit { text, url } = OPENSTREETMAP;
        self.uses_openstreetmap.then(|| format!("# Some positions: {text}, {url}\n"))
    }
}
