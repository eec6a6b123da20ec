//! Short hashes that identify a secret without revealing it.

use url::Url;

use super::parameters;

/// A hash that is too short to reveal the secret.
pub(super) fn fingerprint(secret: &str) -> String {
    format!("{:06x}", xxhash_rust::xxh3::xxh3_64(secret.as_bytes()) >> 40)
}

/// A short hash of the hidden parameters that may select records. `None` if there are no such parameters.
pub(crate) fn hidden_selection(url: &Url, public: &[String]) -> Option<String> {
    let mut hidden = parameters::hidden(url, public);
    hidden.retain(|parameter| !parameters::is_named_as_secret(&parameter.name));
    let pairs: Vec<_> = hidden.iter().map(|it| format!("{}={}", it.name, it.value)).collect();
    (!pairs.is_empty()).then(|| fingerprint(&pairs.join("&")))
}
