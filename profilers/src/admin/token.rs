use std::sync::Arc;

use axum::http::{HeaderMap, header};
use base64::Engine;
use isobroker_model::seams::{Operator, Publisher};
use ring::hmac;
use subtle::ConstantTimeEq;

/// The admin token, and the services for publishing and for managing sources that it protects.
pub struct Admin {
    token: String,
    publisher: Arc<dyn Publisher>,
    operator: Arc<dyn Operator>,
}

fn credentials<'a>(request: &'a HeaderMap, scheme: &str) -> Option<&'a str> {
    let (given, value) = request.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    given.eq_ignore_ascii_case(scheme).then_some(value.trim())
}

/// A browser never adds a bearer token by itself, so no other site can make it send one.
pub(super) fn bearer(request: &HeaderMap) -> Option<Vec<u8>> {
    credentials(request, "bearer").map(Vec::from)
}

fn password(request: &HeaderMap) -> Option<Vec<u8>> {
    let pair = base64::engine::general_purpose::STANDARD.decode(credentials(request, "basic")?).ok()?;
    pair.splitn(2, |byte| *byte == b':').nth(1).map(Vec::from)
}

impl Admin {
    /// Returns `None` for a blank token, which must never grant access.
    pub fn new(token: &str, publisher: Arc<dyn Publisher>, operator: Arc<dyn Operator>) -> Option<Self> {
        Some(Self { token: token.trim().to_owned(), publisher, operator })
            .filter(|admin| !admin.token.is_empty())
    }

    fn accepts(&self, given: &[u8]) -> bool {
        given.ct_eq(self.token.as_bytes()).into()
    }

    /// The publisher, if the request has the token: as a bearer token, or as the password of basic authentication.
    pub(crate) fn authorized_publisher(&self, request: &HeaderMap) -> Option<&dyn Publisher> {
        self.accepts(&bearer(request).or_else(|| password(request))?).then_some(&*self.publisher)
    }

    /// The HMAC of a text, with the token as the key.
    pub(crate) fn signature(&self, text: &str) -> String {
        let key = hmac::Key::new(hmac::HMAC_SHA256, self.token.as_bytes());
        base64::engine::general_purpose::URL_SAFE_NO_PAD.encode(hmac::sign(&key, text.as_bytes()))
    }

    pub(crate) fn operator_if_signed(&self, text: &str, signature: &str) -> Option<Arc<dyn Operator>> {
        bool::from(signature.as_bytes().ct_eq(self.signature(text).as_bytes()))
            .then(|| Arc::clone(&self.operator))
    }

    /// Returns the operator if `token` is the admin token.
    pub(crate) fn operator(&self, token: &[u8]) -> Option<Arc<dyn Operator>> {
        self.accepts(token).then(|| Arc::clone(&self.operator))
    }
}
