use isobroker_model::formats::{Format, Interface, Offer};

use super::OaiError;

pub(super) fn by_prefix(prefix: &str) -> Result<&'static Offer, OaiError> {
    let found = Interface::OaiPmh.offers().iter().find(|offer| offer.name.eq_ignore_ascii_case(prefix));
    found.ok_or_else(|| {
        OaiError::Protocol(
            "cannotDisseminateFormat",
            format!("`{prefix}` is not a format of this repository; ListMetadataFormats lists them"),
        )
    })
}

/// The namespace of a record's original. Provenance requires one, so a format without one gets a URN.
pub(super) fn namespace_of(format: Option<Format>) -> String {
    let format =
        format.filter(|format| !format.is_rdf() && *format != Format::DcatJson).unwrap_or(Format::RdfXml);
    format.namespace().map_or_else(|| format!("urn:isobroker:format:{format}"), str::to_owned)
}
