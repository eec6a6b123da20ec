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

/// The namespace of a record's original. Provenance requires one, so DCAT is the fallback for formats that have none.
pub(super) fn namespace_of(format: Option<Format>) -> &'static str {
    format.and_then(Format::namespace).or(Format::RdfXml.namespace()).unwrap_or_default()
}
