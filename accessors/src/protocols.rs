use isobroker_model::seams::{AccessError, Accessor};

use crate::secrets::{Guarded, Secrets};
use crate::{
    FetchError, Http, Location, Source, bibtex, csw, dcat, oai, ogc_records, ogc_service, opensearch,
    thredds, waf,
};

type Open = fn(&Source, &Http) -> Result<Box<dyn Accessor>, AccessError>;

/// A type of source.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Protocol {
    /// The value of `type` in the config.
    pub name: &'static str,
    /// If a URL contains one of these strings, this protocol is tried first.
    pub hints: &'static [&'static str],
    /// Whether the accessor implements [`Accessor::search`].
    pub can_be_live: bool,
    /// Creates the accessor. Fails if the protocol cannot be used with the source's location.
    pub open: Open,
}

impl Protocol {
    /// Creates a protocol that supports harvesting but not live search.
    pub fn new(name: &'static str, hints: &'static [&'static str], open: Open) -> Self {
        Self { name, hints, can_be_live: false, open }
    }

    /// Marks the protocol as supporting live search.
    pub fn live(self) -> Self {
        Self { can_be_live: true, ..self }
    }

    /// Opens the accessor, and wraps it so that the source's [`Secrets`] are removed from everything it reports.
    pub fn accessor(&self, source: &Source, http: &Http) -> Result<Box<dyn Accessor>, AccessError> {
        let secrets = Secrets::register(source);
        let accessor = (self.open)(source, http).map_err(|error| secrets.clean_error(error))?;
        Ok(if secrets.is_empty() { accessor } else { Box::new(Guarded { accessor, secrets }) })
    }
}

/// The protocols that a broker supports, in the order in which they are tried.
#[derive(Clone, Debug)]
pub struct Protocols(Vec<Protocol>);

impl Default for Protocols {
    fn default() -> Self {
        Self(vec![
            Protocol::new("csw", &["csw"], csw::open).live(),
            Protocol::new("oai-pmh", &["oai"], oai::open),
            Protocol::new("bibtex", &[".bib"], bibtex::open),
            Protocol::new("dcat", &["data.json"], dcat::open),
            Protocol::new("ogc-records", &["ogcapi", "/collections", "stac"], ogc_records::open).live(),
            Protocol::new("opensearch", &["opensearch", "description", "atom", "rss"], opensearch::open)
                .live(),
            Protocol::new("thredds", &["thredds", "catalog.xml"], thredds::open),
            Protocol::new("ogc-service", &["wms", "wfs", "wcs", "/ows"], ogc_service::open),
            // Last, because almost any URL looks like a folder or a file.
            Protocol::new("waf", &[], waf::open),
        ])
    }
}

impl Protocols {
    /// Adds a protocol, to be tried before the others.
    pub fn register(&mut self, protocol: Protocol) {
        self.0.insert(0, protocol);
    }

    /// The names of all protocols, in the order in which they are tried.
    pub fn names(&self) -> Vec<&'static str> {
        self.0.iter().map(|protocol| protocol.name).collect()
    }

    /// Finds a protocol by name, ignoring ASCII case.
    pub fn get(&self, name: &str) -> Option<Protocol> {
        self.0.iter().copied().find(|protocol| protocol.name.eq_ignore_ascii_case(name))
    }

    /// Chooses the protocol for a source. The source is probed unless exactly one protocol can open it.
    pub async fn detect(&self, source: &Source, http: &Http) -> Result<Protocol, AccessError> {
        let mut able = self.0.iter().filter(|protocol| (protocol.open)(source, http).is_ok());
        match (able.next(), able.next()) {
            (Some(only), None) => Ok(*only),
            _ => self.probe(source, http).await.map(|(protocol, _)| protocol),
        }
    }

    /// Finds the protocol that the source supports, and returns it with the source's description of itself. If the
    /// source states its type, only that protocol is tried.
    pub async fn probe(&self, source: &Source, http: &Http) -> Result<(Protocol, String), AccessError> {
        let stated = source.kind.as_deref().and_then(|kind| self.get(kind));
        let mut candidates = stated.map_or_else(|| self.0.clone(), |protocol| vec![protocol]);
        candidates.retain(|protocol| protocol.can_be_live || !source.is_live);
        let address = source.address().to_lowercase();
        candidates.sort_by_key(|protocol| !protocol.hints.iter().any(|hint| address.contains(hint)));
        if let Location::Url(_) = source.location {
            // Report a missing secret now, so that it is not mistaken for a wrong protocol.
            http.fetcher(source).map_err(|error| Secrets::of(source).clean_error(error))?;
        }
        let mut refusals: Vec<(Vec<&str>, String)> = Vec::new();
        for protocol in candidates {
            let accessor = match protocol.accessor(source, http) {
                Err(_) if stated.is_none() => continue,
                opened => opened?,
            };
            match accessor.probe().await {
                Ok(description) => return Ok((protocol, description)),
                Err(AccessError::Source { cause, .. })
                    if stated.is_none()
                        && matches!(source.location, Location::Url(_))
                        && !cause.downcast_ref().is_some_and(FetchError::is_unreachable) =>
                {
                    let cause = cause.to_string();
                    match refusals.iter_mut().find(|(_, known)| *known == cause) {
                        Some((names, _)) => names.push(protocol.name),
                        None => refusals.push((vec![protocol.name], cause)),
                    }
                }
                Err(error) => return Err(error),
            }
        }
        let refusals: Vec<_> =
            refusals.iter().map(|(names, cause)| format!("as {}, {cause}", names.join(" or "))).collect();
        Err(AccessError::at(
            source.address(),
            format!("the source type cannot be detected: {}", refusals.join("; ")),
        ))
    }
}
