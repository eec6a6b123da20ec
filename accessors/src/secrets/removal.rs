//! Removes secrets from documents and messages.

use std::borrow::Cow;

use regex::Regex;

use super::{MASK, Secrets, patterns};

/// Returns `None` for a text that it leaves as it is.
type Edit<'a> = &'a dyn Fn(&str) -> Option<String>;

/// Applies the edits in order. Returns `None` if none of them changes the text.
fn edited(text: &str, edits: &[Edit<'_>]) -> Option<String> {
    edits.iter().fold(None, |edited: Option<String>, edit| edit(edited.as_deref().unwrap_or(text)).or(edited))
}

fn masked(values: Option<&Regex>, text: &str) -> Option<String> {
    match values?.replace_all(text, MASK) {
        Cow::Owned(masked) => Some(masked),
        Cow::Borrowed(_) => None,
    }
}

impl Secrets {
    /// Removes the secrets from XML, JSON, RDF or plain text, and keeps the syntax valid. Returns `None` if the text
    /// contains no secret.
    pub fn remove_from_document(&self, text: &str) -> Option<String> {
        let is_own_address = |before: &str| {
            let address =
                before.rsplit(|c: char| c.is_whitespace() || "\"'<>".contains(c)).next().unwrap_or_default();
            !address.contains(':') || names_host(address, &self.host)
        };
        edited(
            text,
            &[
                &|text| patterns::remove_pairs(self.keys.as_ref()?, text, |_| true),
                &|text| patterns::remove_pairs(self.own_parameters.as_ref()?, text, is_own_address),
                &|text| masked(self.values.as_ref(), text),
                &|text| {
                    self.likely_keys.iter().fold(None, |edited: Option<String>, (key, mask)| {
                        patterns::replace_tokens(key, edited.as_deref().unwrap_or(text), mask).or(edited)
                    })
                },
            ],
        )
    }

    /// Removes the secrets from an error or a warning, including short and common values. Returns `None` if the text
    /// contains no secret.
    pub fn remove_from_message(&self, text: &str) -> Option<String> {
        edited(
            text,
            &[
                &|text| self.remove_from_document(text),
                &|text| patterns::remove_pairs(self.names.as_ref()?, text, |_| true),
                &|text| masked(self.words.as_ref(), text),
            ],
        )
    }
}

/// Whether the URL contains the whole host name, after a slash or an `@` in any escaping.
fn names_host(address: &str, host: &str) -> bool {
    let address = address.to_ascii_lowercase();
    address.match_indices(host).any(|(start, _)| {
        let before = &address[..start];
        let after = &address[start + host.len()..];
        ["/", "@", "%2f", "%252f", "%40"].iter().any(|sign| before.ends_with(sign))
            && !after.starts_with(|c: char| c.is_ascii_alphanumeric() || ".-".contains(c))
    })
}
