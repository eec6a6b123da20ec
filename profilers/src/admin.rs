use std::sync::Arc;

use axum::http::{HeaderMap, header};
use base64::Engine;
use isobroker_model::seams::Publisher;
use subtle::ConstantTimeEq;

/// The means to write, and the token that unlocks them.
pub struct Admin {
    token: String,
    publisher: Arc<dyn Publisher>,
}

impl Admin {
    /// `None` for a blank token, which must never open anything.
    pub fn new(token: &str, publisher: Arc<dyn Publisher>) -> Option<Self> {
        Some(Self { token: token.trim().to_owned(), publisher }).filter(|admin| !admin.token.is_empty())
    }

    /// The publisher, if the request has the token: as a bearer token, or as the password of basic authentication.
    pub fn unlock(&self, request: &HeaderMap) -> Option<&dyn Publisher> {
        let (scheme, value) = request.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
        let given = match scheme.to_ascii_lowercase().as_str() {
            "bearer" => value.trim().as_bytes().to_vec(),
            "basic" => {
                let pair = base64::engine::general_purpose::STANDARD.decode(value.trim()).ok()?;
                pair.splitn(2, |byte| *byte == b':').nth(1)?.to_vec()
            }
            _ => return None,
        };
        bool::from(given.ct_eq(self.token.as_bytes())).then_some(&*self.publisher)
    }
}
