//! The cookies of one source. Some servers redirect until the cookie that they set comes back.

use std::collections::VecDeque;
use std::sync::Mutex;

use cookie_store::CookieStore;
use reqwest::header::{self, HeaderMap, HeaderValue};
use url::Url;

use crate::sync::lock;

const MAX_SERVERS: usize = 64;
/// This limit and the next are the minimums that RFC 6265 asks a client to support for each server.
const MAX_COOKIES: usize = 50;
const MAX_COOKIE_BYTES: usize = 4096;

/// A host, and its port unless that is the default port. So `http` and `https` count as one server.
type Server = (Option<String>, Option<u16>);

fn server(url: &Url) -> Server {
    (url.host_str().map(str::to_owned), url.port())
}

/// Each server has its own store, so a cookie is never sent to another server, whatever its `Domain` says. The server
/// that most recently set a cookie is last.
#[derive(Default)]
pub(super) struct Cookies(Mutex<VecDeque<(Server, CookieStore)>>);

impl Cookies {
    /// Keeps the cookies that a reply from this URL sets.
    pub(super) fn keep(&self, url: &Url, reply: &HeaderMap) {
        if !reply.contains_key(header::SET_COOKIE) {
            return;
        }
        let server = server(url);
        let mut stores = lock(&self.0);
        let known = stores.iter().position(|(known, _)| *known == server).and_then(|at| stores.remove(at));
        let mut store = known.map(|(_, store)| store).unwrap_or_default();
        for value in reply.get_all(header::SET_COOKIE).iter().filter(|value| value.len() <= MAX_COOKIE_BYTES)
        {
            // A cookie that is not valid is ignored, as by a browser.
            let _ = store.parse(&String::from_utf8_lossy(value.as_bytes()), url);
            if store.iter_any().count() > MAX_COOKIES {
                // Keep the newest cookie, because the server will expect it next.
                store.clear();
                let _ = store.parse(&String::from_utf8_lossy(value.as_bytes()), url);
            }
        }
        if stores.len() >= MAX_SERVERS {
            stores.pop_front();
        }
        stores.push_back((server, store));
    }

    /// The `Cookie` header for this URL, if the server has set any. It replaces those of the
    /// `configured` header that have the same name, and keeps the others.
    pub(super) fn header(&self, url: &Url, configured: Option<&HeaderValue>) -> Option<HeaderValue> {
        let server = server(url);
        let stores = lock(&self.0);
        let (_, store) = stores.iter().find(|(known, _)| *known == server)?;
        let set: Vec<_> = store.get_request_values(url).collect();
        if set.is_empty() {
            return None;
        }
        let configured =
            configured.map(|value| String::from_utf8_lossy(value.as_bytes())).unwrap_or_default();
        let is_replaced = |pair: &str| set.iter().any(|(name, _)| pair.split('=').next() == Some(name));
        let kept = configured.split(';').map(str::trim).filter(|pair| !pair.is_empty() && !is_replaced(pair));
        let pairs = kept.map(str::to_owned).chain(set.iter().map(|(name, value)| format!("{name}={value}")));
        let mut value = HeaderValue::try_from(pairs.collect::<Vec<_>>().join("; ")).ok()?;
        value.set_sensitive(true);
        Some(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set(cookies: &Cookies, url: &str, cookie: &str) {
        let reply = HeaderMap::from_iter([(header::SET_COOKIE, cookie.parse().unwrap())]);
        cookies.keep(&url.parse().unwrap(), &reply);
    }

    fn sent(cookies: &Cookies, url: &str) -> Option<String> {
        cookies.header(&url.parse().unwrap(), None).map(|value| value.to_str().unwrap().to_owned())
    }

    #[test]
    fn a_cookie_goes_only_to_the_server_that_set_it() {
        let cookies = Cookies::default();
        set(&cookies, "http://a.example.org/", "visit=1; Domain=example.org");
        assert_eq!(sent(&cookies, "https://a.example.org/csw").as_deref(), Some("visit=1"));
        for other in ["http://b.example.org/", "http://example.org/", "http://a.example.org:8080/"] {
            assert_eq!(sent(&cookies, other), None, "{other}");
        }
    }

    #[test]
    fn a_server_cannot_fill_the_memory_with_cookies() {
        let cookies = Cookies::default();
        (0..=500).for_each(|number| set(&cookies, "http://example.org/", &format!("c{number}=1")));
        let header = sent(&cookies, "http://example.org/").unwrap();
        assert!(header.contains("c500=1") && header.split(';').count() <= MAX_COOKIES, "{header}");
    }
}
