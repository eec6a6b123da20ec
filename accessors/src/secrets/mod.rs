//! Finds the secret values in a source's configuration, and removes them wherever they appear in replies.

mod builder;
mod fingerprint;
mod guard;
mod heuristics;
mod parameters;
mod patterns;
mod registry;
mod removal;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

pub(crate) use fingerprint::hidden_selection;
pub(crate) use guard::Guarded;
pub(crate) use parameters::public_address;
use regex::Regex;
pub use registry::hide_secrets;
use url::Url;

/// Replaces a secret that is outside the query of a URL.
const MASK: &str = "REDACTED";

/// The secrets of one source, ready to be removed from texts.
///
/// ```
/// use isobroker_accessors::{Location, Secrets, Source};
///
/// let location = Location::parse("https://example.org/wms?sig=8f3a91c2d7", ".".as_ref())?;
/// let secrets = Secrets::of(&Source::new("maps", location));
/// let link = "https://example.org/wms?sig=8f3a91c2d7&amp;layers=roads";
/// assert_eq!(secrets.remove_from_document(link).as_deref(), Some("https://example.org/wms?layers=roads"));
/// # Ok::<(), isobroker_accessors::LocationError>(())
/// ```
#[derive(Clone, Default)]
pub struct Secrets {
    host: String,
    keys: Option<Regex>,
    own_parameters: Option<Regex>,
    names: Option<Regex>,
    values: Option<Regex>,
    /// Each with its own mask, so that two identifiers stay different.
    likely_keys: Vec<(Regex, String)>,
    words: Option<Regex>,
    fingerprints: BTreeSet<String>,
}

impl Secrets {
    /// The hidden parameters of an address as text, so that two addresses can be compared.
    pub fn hidden_query(url: &Url, public: &[String]) -> String {
        format!("{:?}", parameters::hidden(url, public))
    }

    /// Whether there is nothing to remove.
    pub fn is_empty(&self) -> bool {
        [&self.keys, &self.own_parameters, &self.values, &self.words].into_iter().all(Option::is_none)
            && self.likely_keys.is_empty()
    }

    /// A short hash of each secret that is removed from documents.
    pub fn fingerprints(&self) -> &BTreeSet<String> {
        &self.fingerprints
    }
}
