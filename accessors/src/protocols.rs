use isobroker_model::seams::{AccessError, Accessor};

use crate::{FetchError, Http, Location, Source, bibtex, csw, dcat, oai, waf};

type Open = fn(&Source, &Http) -> Result<Box<dyn Accessor>, AccessError>;

/// A type of source.
#[derive(Clone, Copy, Debug)]
pub struct Protocol {
    /// What `type` says in the config.
    pub name: &'static str,
    /// A word that, in a URL, makes this protocol the first to be tried.
    pub hint: Option<&'static str>,
    /// Makes the accessor. It fails if the protocol cannot be used at such a location.
    pub open: Open,
}

/// The protocols that a broker speaks, in the order in which they are tried.
#[derive(Clone, Debug)]
pub struct Protocols(Vec<Protocol>);

impl Default for Protocols {
    fn default() -> Self {
        Self(vec![
            Protocol { name: "csw", hint: Some("csw"), open: csw::open },
            Protocol { name: "oai-pmh", hint: Some("oai"), open: oai::open },
            Protocol { name: "bibtex", hint: Some(".bib"), open: bibtex::open },
            Protocol { name: "dcat", hint: Some(".json"), open: dcat::open },
            // Last, because nearly any address can pass for a folder or a file.
            Protocol { name: "waf", hint: None, open: waf::open },
        ])
    }
}

impl Protocols {
    /// Adds a protocol, to be tried before the others.
    pub fn register(&mut self, protocol: Protocol) {
        self.0.insert(0, protocol);
    }

    pub fn names(&self) -> Vec<&'static str> {
        self.0.iter().map(|protocol| protocol.name).collect()
    }

    pub fn get(&self, name: &str) -> Option<Protocol> {
        self.0.iter().copied().find(|protocol| protocol.name.eq_ignore_ascii_case(name))
    }

    /// The protocol to harvest a source by. The source is asked only if several could read it.
    pub async fn detect(&self, source: &Source, http: &Http) -> Result<Protocol, AccessError> {
        let mut able = self.0.iter().filter(|protocol| (protocol.open)(source, http).is_ok());
        match (able.next(), able.next()) {
            (Some(only), None) => Ok(*only),
            _ => self.probe(source, http).await.map(|(protocol, _)| protocol),
        }
    }

    /// Finds the protocol in which the source answers, and its own description of itself.
    /// If the source states its type, only that is tried.
    pub async fn probe(&self, source: &Source, http: &Http) -> Result<(Protocol, String), AccessError> {
        let stated = source.kind.as_deref().and_then(|kind| self.get(kind));
        let mut candidates = stated.map_or_else(|| self.0.clone(), |protocol| vec![protocol]);
        let address = source.location.to_string().to_lowercase();
        candidates.sort_by_key(|protocol| !protocol.hint.is_some_and(|hint| address.contains(hint)));
        if let Location::Url(_) = source.location {
            // A missing secret is no sign of another protocol.
            http.fetcher(source)?;
        }
        let mut refusals = Vec::new();
        for protocol in candidates {
            let accessor = match (protocol.open)(source, http) {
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
                    refusals.push(format!("as {}, {cause}", protocol.name));
                }
                Err(error) => return Err(error),
            }
        }
        Err(AccessError::at(
            &source.location,
            format!("its type cannot be detected: {}", refusals.join("; ")),
        ))
    }
}
