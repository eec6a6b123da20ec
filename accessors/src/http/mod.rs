//! The shared HTTP client: retries, size limits, rate limits, and restrictions on target addresses.

mod body;
mod charset;
mod clients;
mod cookies;
mod credentials;
mod error;
mod fetcher;
mod guard;
mod host;
mod link_header;
mod reply;
mod retry_after;

pub use body::Body;
pub use clients::{Http, install_cryptography};
pub(crate) use credentials::{authorization, secret};
pub use error::FetchError;
pub use fetcher::{Fetcher, Request};
pub(crate) use guard::{SECRET_KEYS, without_credentials};
pub use reply::Reply;
use url::Url;

/// Returns the URL with `parameters` added, and without its own parameters that are in `protocol_keys`.
pub(crate) fn with_parameters(url: &Url, protocol_keys: &[&str], parameters: &[(&str, &str)]) -> Url {
    let is_protocol_key = |key: &str| protocol_keys.iter().any(|known| known.eq_ignore_ascii_case(key));
    let own = url
        .query()
        .unwrap_or_default()
        .split('&')
        .filter(|pair| !pair.is_empty() && !is_protocol_key(pair.split('=').next().unwrap_or_default()));
    let added = parameters
        .iter()
        .map(|(key, value)| format!("{key}={}", isobroker_model::uri::encode_component(value)));
    let query = own.map(str::to_owned).chain(added).collect::<Vec<_>>().join("&");
    let mut url = url.clone();
    url.set_query(Some(query.as_str()).filter(|query| !query.is_empty()));
    url.set_fragment(None);
    url
}
