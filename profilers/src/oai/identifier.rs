//! OAI-PMH requires identifiers to be URIs. Any other identifier is wrapped in a URI.

use isobroker_model::is_global_identifier;
use isobroker_model::uri::{absolute_uri, encode_component};

const WRAPPER: &str = "oai:isobroker:";

pub(super) fn to_oai(identifier: &str) -> String {
    let is_uri =
        is_global_identifier(identifier) && absolute_uri(identifier).is_some_and(|uri| uri == identifier);
    if is_uri && !identifier.starts_with(WRAPPER) {
        identifier.to_owned()
    } else {
        format!("{WRAPPER}{}", encode_component(identifier))
    }
}

/// Also accepts the record's own identifier, without the wrapper.
pub(super) fn from_oai(asked: &str) -> String {
    asked
        .strip_prefix(WRAPPER)
        .map_or(asked.into(), |inner| percent_encoding::percent_decode_str(inner).decode_utf8_lossy())
        .into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_identifier_comes_back_and_no_two_meet() {
        let identifiers = [
            "a b/é",
            "urn:uuid:1234",
            "oai:isobroker:x",
            "x",
            "10.1000/182",
            "http://example.org/a b",
            "50%",
        ];
        for identifier in identifiers {
            assert_eq!(absolute_uri(&to_oai(identifier)), Some(to_oai(identifier)));
            assert_eq!(from_oai(&to_oai(identifier)), identifier);
        }
    }
}
