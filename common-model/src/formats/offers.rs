//! Which formats each interface serves.

use std::sync::LazyLock;

use super::Format;

/// A place where a client chooses among formats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interface {
    /// CSW's `outputSchema`.
    Csw,
    /// OAI-PMH's `metadataPrefix`.
    OaiPmh,
    /// The `format` of OpenSearch. A client picks its template by media type, so no two offers may share one.
    OpenSearch,
    /// The whole catalogue, at `/data.EXTENSION`.
    Catalogue,
    /// Content negotiation for RDF.
    LinkedData,
    /// The downloads on the page of a record. They are served by OpenSearch.
    RecordPage,
    /// The downloads on a page of results. They are served by OpenSearch.
    ResultsPage,
}

/// A format as one interface offers it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Offer {
    /// The format of the reply.
    pub format: Format,
    /// The value of the parameter that requests it.
    pub name: &'static str,
    /// The media type of the reply.
    pub media_type: &'static str,
    /// The display name.
    pub label: &'static str,
    /// Whether this is an alias of another offer. An alias is accepted in requests but not listed.
    pub is_alias: bool,
}

/// An offer in a descriptor. What it does not state is taken from the format.
#[derive(Clone, Copy)]
pub(super) struct Listing {
    interface: Interface,
    /// The place in the interface's list. The first offer is the default. Equal ranks keep the order of the formats.
    rank: u8,
    name: Option<&'static str>,
    media_type: Option<&'static str>,
    label: Option<&'static str>,
    is_alias: bool,
}

impl Listing {
    /// The name in a request. The default is the name of the format, and in CSW its namespace.
    pub(super) const fn named(self, name: &'static str) -> Self {
        Self { name: Some(name), ..self }
    }

    /// The media type of the reply, if it is not the format's own.
    pub(super) const fn of_type(self, media_type: &'static str) -> Self {
        Self { media_type: Some(media_type), ..self }
    }

    pub(super) const fn labelled(self, label: &'static str) -> Self {
        Self { label: Some(label), ..self }
    }

    pub(super) const fn alias(self) -> Self {
        Self { is_alias: true, ..self }
    }

    fn offer(&self, format: Format) -> Offer {
        let namespace = format.namespace().filter(|_| self.interface == Interface::Csw);
        Offer {
            format,
            name: self.name.or(namespace).unwrap_or(format.name()),
            media_type: self.media_type.unwrap_or(format.media_type()),
            label: self.label.unwrap_or(format.label()),
            is_alias: self.is_alias,
        }
    }
}

impl Interface {
    /// An offer at this place in the list. Give a new format a high rank, so that the default stays.
    pub(super) const fn at(self, rank: u8) -> Listing {
        Listing { interface: self, rank, name: None, media_type: None, label: None, is_alias: false }
    }

    /// The formats that the interface serves, in the order in which it lists them.
    ///
    /// ```
    /// use isobroker_model::formats::Interface;
    /// assert_eq!(Interface::OaiPmh.offers()[0].name, "oai_dc");
    /// ```
    pub fn offers(self) -> &'static [Offer] {
        static ALL: LazyLock<(Vec<Interface>, Vec<Offer>)> = LazyLock::new(|| {
            let mut listings = Vec::new();
            for format in Format::ALL {
                listings.extend(format.descriptor().offers.iter().map(|listing| (listing, *format)));
            }
            listings.sort_by_key(|(listing, _)| (listing.interface as u8, listing.rank));
            listings.into_iter().map(|(listing, format)| (listing.interface, listing.offer(format))).unzip()
        });
        let (interfaces, offers) = &*ALL;
        let start = interfaces.partition_point(|other| (*other as u8) < self as u8);
        let end = interfaces.partition_point(|other| (*other as u8) <= self as u8);
        &offers[start..end]
    }

    /// The interface's first offer of this format.
    pub fn offer_of(self, format: Format) -> Option<&'static Offer> {
        self.offers().iter().find(|offer| offer.format == format)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn each_offer_can_be_served() {
        for format in Format::ALL {
            for listing in format.descriptor().offers {
                let interface = listing.interface;
                let writer =
                    format.writer().unwrap_or_else(|| panic!("{format} is offered and has no writer"));
                if matches!(interface, Interface::Csw | Interface::OaiPmh) {
                    assert!(writer.element.is_some(), "{interface:?} needs {format} as an XML element");
                }
                if interface == Interface::OaiPmh {
                    assert!(format.namespace().and(format.schema()).is_some(), "{format} needs a schema");
                }
                if matches!(interface, Interface::RecordPage | Interface::ResultsPage) {
                    assert!(Interface::OpenSearch.offer_of(*format).is_some(), "OpenSearch lacks {format}");
                }
            }
        }
    }

    #[test]
    fn a_client_can_tell_the_offers_apart() {
        let mut media_types = HashSet::new();
        for Offer { format, media_type, .. } in Interface::OpenSearch.offers() {
            assert!(
                media_types.insert(media_type),
                "in OpenSearch, {format} needs another type than {media_type}"
            );
        }
        let mut extensions = HashSet::new();
        for Offer { format, .. } in Interface::Catalogue.offers() {
            assert!(
                extensions.insert(format.extension()),
                "the catalogue in {format} needs another extension"
            );
        }
    }
}
