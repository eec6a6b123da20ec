//! Harvested text as URIs that every parser accepts.

use std::borrow::Cow;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

const COMPONENT: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');

/// Percent-encodes one path segment or query value.
pub fn encode_component(text: &str) -> Cow<'_, str> {
    utf8_percent_encode(text, COMPONENT).into()
}

/// The text as a valid IRI reference: characters that are not allowed are percent-encoded.
///
/// ```
/// use isobroker_model::uri::valid_iri;
/// assert_eq!(valid_iri("http://example.org/a b/100%?x=[1]#a#b"), "http://example.org/a%20b/100%25?x=%5B1%5D#a%23b");
/// ```
pub fn valid_iri(text: &str) -> String {
    let text = text.trim();
    let (head, rest) = text.split_at(valid_prefix_length(text).unwrap_or(0));
    let mut out = String::with_capacity(text.len());
    out.push_str(head);
    // Without a valid scheme, a colon before the first slash would be read as the end of a scheme.
    let mut colon_allowed = !head.is_empty();
    let mut in_fragment = false;
    for (at, c) in rest.char_indices() {
        let allowed = match c {
            '%' => rest.get(at + 1..at + 3).is_some_and(|pair| pair.bytes().all(|b| b.is_ascii_hexdigit())),
            '#' => !std::mem::replace(&mut in_fragment, true),
            ':' => colon_allowed,
            '/' if at == 0 && rest.starts_with("//") => false,
            _ => c.is_alphanumeric() || "-._~/?@!$&'()*+,;=".contains(c),
        };
        colon_allowed |= allowed && "/?#".contains(c);
        if allowed { out.push(c) } else { out.push_str(&encode_component(c.encode_utf8(&mut [0; 4]))) }
    }
    out
}

/// The length of the scheme and the authority, as far as they are valid.
fn valid_prefix_length(text: &str) -> Option<usize> {
    let (scheme, rest) = text.split_once(':')?;
    let scheme_char = |c: char| c.is_ascii_alphanumeric() || "+-.".contains(c);
    if !scheme.starts_with(|c: char| c.is_ascii_alphabetic()) || !scheme.chars().all(scheme_char) {
        return None;
    }
    let Some(authority) = rest.strip_prefix("//").and_then(|rest| rest.split(['/', '?', '#']).next()) else {
        return Some(scheme.len() + 1);
    };
    let (user, address) = authority.split_once('@').unwrap_or(("", authority));
    let (host, port) = match address.rsplit_once(':') {
        Some((host, port)) if !port.ends_with(']') => (host, Some(port)),
        _ => (address, None),
    };
    let plain = |text: &str| text.chars().all(|c| c.is_alphanumeric() || "-._~!$&'()*+,;=".contains(c));
    let ipv6 = || host.strip_prefix('[')?.strip_suffix(']')?.parse::<std::net::Ipv6Addr>().ok();
    let valid = user.split(':').all(plain)
        && (plain(host) || ipv6().is_some())
        && port.is_none_or(|port| port.parse::<u16>().is_ok() && !port.starts_with('+'));
    Some(scheme.len() + if valid { 3 + authority.len() } else { 1 })
}

/// Whether the text is a web address, and so safe to offer as a link.
pub fn is_web_url(text: &str) -> bool {
    let starts =
        |scheme: &str| text.get(..scheme.len()).is_some_and(|start| start.eq_ignore_ascii_case(scheme));
    ["http://", "https://", "ftp://", "ftps://"].into_iter().any(starts)
}

/// The text as a valid IRI, if it has a scheme other than `javascript`, `vbscript` or `data`.
pub fn absolute_iri(text: &str) -> Option<String> {
    let iri = valid_iri(text);
    let scheme = iri[..valid_prefix_length(&iri)?].split(':').next()?;
    let is_script =
        ["javascript", "vbscript", "data"].iter().any(|barred| scheme.eq_ignore_ascii_case(barred));
    // A single letter is a Windows drive.
    (scheme.len() > 1 && !is_script).then_some(iri)
}

/// The same as [`absolute_iri`], with non-ASCII characters percent-encoded.
pub fn absolute_uri(text: &str) -> Option<String> {
    Some(utf8_percent_encode(&absolute_iri(text)?, percent_encoding::CONTROLS).to_string())
}
