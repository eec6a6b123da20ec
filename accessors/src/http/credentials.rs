//! The headers that go to a source's own server, and nowhere else.

use base64::Engine;
use percent_encoding::percent_decode_str;
use reqwest::header::{self, HeaderMap, HeaderName, HeaderValue};
use url::Url;

use super::error::ConnectionError;
use crate::Connection;

pub(crate) fn secret(variable: &str) -> Result<String, ConnectionError> {
    // A secret that comes from a file often ends with a line break.
    let value = std::env::var(variable).ok().map(|value| value.trim_end_matches(['\r', '\n']).to_owned());
    value.filter(|value| !value.is_empty()).ok_or_else(|| ConnectionError::UnsetVariable(variable.to_owned()))
}

pub(crate) fn authorization(url: &Url, connection: &Connection) -> Result<Option<String>, ConnectionError> {
    if let Some(variable) = &connection.token_env {
        return Ok(Some(format!("Bearer {}", secret(variable)?)));
    }
    let decode = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let user = connection.username.clone().unwrap_or_else(|| decode(url.username()));
    let password = connection.password_env.as_deref().map(secret).transpose()?.or(url.password().map(decode));
    Ok((!user.is_empty() || password.is_some()).then(|| {
        let pair = format!("{user}:{}", password.unwrap_or_default());
        format!("Basic {}", base64::engine::general_purpose::STANDARD.encode(pair))
    }))
}

/// Builds the headers. An error never contains a header value.
pub(super) fn headers(url: &Url, connection: &Connection) -> Result<HeaderMap, ConnectionError> {
    let mut pairs: Vec<_> = connection.headers.clone().into_iter().collect();
    for (name, variable) in &connection.headers_env {
        pairs.push((name.clone(), secret(variable)?));
    }
    if let Some(value) = authorization(url, connection)? {
        pairs.push((header::AUTHORIZATION.to_string(), value));
    }
    let header = |(name, value): (String, String)| {
        let parsed = HeaderName::try_from(&name).ok().zip(HeaderValue::try_from(value).ok());
        let (name, mut value) = parsed.ok_or(ConnectionError::InvalidHeader(name))?;
        value.set_sensitive(true);
        Ok((name, value))
    };
    pairs.into_iter().map(header).collect()
}
