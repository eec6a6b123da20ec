//! Citations, and the identifiers, dates and parties in them.

use super::values::Writer;
use crate::model::is_default;
use crate::{Citation, DateKind, Event, Identifier, Link, Party, Role, Text};

impl Writer<'_> {
    pub(super) fn citation(&mut self, property: &str, citation: &Citation, alternate_title: Option<&String>) {
        self.nest(&[property, "gmd:CI_Citation"], |iso| {
            iso.linked_text("gmd:title", &citation.title, citation.uri.as_deref());
            iso.strings("gmd:alternateTitle", alternate_title);
            iso.events(&citation.dates);
            iso.identifiers(&citation.identifiers);
            iso.parties("gmd:citedResponsibleParty", &citation.parties);
        });
    }

    pub(super) fn events(&mut self, events: &[Event]) {
        if events.is_empty() {
            self.nil("gmd:date", "unknown");
        }
        for event in events {
            self.nest(&["gmd:date", "gmd:CI_Date"], |iso| {
                iso.date("gmd:date", Some(event.date));
                iso.mandatory_code(
                    "gmd:dateType",
                    "gmd:CI_DateTypeCode",
                    event.kind.as_ref().map(DateKind::code),
                );
            });
        }
    }

    pub(super) fn identifiers(&mut self, identifiers: &[Identifier]) {
        identifiers.iter().for_each(|identifier| self.identifier("gmd:identifier", identifier));
    }

    pub(super) fn identifier(&mut self, property: &str, identifier: &Identifier) {
        let class = if identifier.code_space.is_some() { "gmd:RS_Identifier" } else { "gmd:MD_Identifier" };
        self.identifier_as(property, class, identifier);
    }

    pub(super) fn identifier_as(&mut self, property: &str, class: &str, identifier: &Identifier) {
        self.nest(&[property, class], |iso| {
            iso.linked_text("gmd:code", &identifier.code.as_str().into(), identifier.uri.as_deref());
            iso.strings("gmd:codeSpace", &identifier.code_space);
        });
    }

    pub(super) fn parties(&mut self, property: &str, parties: &[Party]) {
        for party in parties {
            self.nest(&[property, "gmd:CI_ResponsibleParty"], |iso| {
                if let Some(person) = &party.person {
                    iso.linked_text(
                        "gmd:individualName",
                        &Text::from(person.name.as_str()),
                        person.best_uri().as_deref(),
                    );
                }
                if let Some(organisation) = party.organisations().next() {
                    iso.linked_text(
                        "gmd:organisationName",
                        &organisation.name,
                        organisation.best_uri().as_deref(),
                    );
                }
                iso.texts("gmd:positionName", [&party.position]);
                iso.contact_details(party);
                iso.mandatory_code("gmd:role", "gmd:CI_RoleCode", party.role.as_ref().map(Role::code));
            });
        }
    }

    fn contact_details(&mut self, party: &Party) {
        let address = &party.address;
        let has_address = !is_default(address) || !party.emails.is_empty();
        if !has_address && party.phones.is_empty() && party.url.is_none() {
            return;
        }
        self.nest(&["gmd:contactInfo", "gmd:CI_Contact"], |iso| {
            if !party.phones.is_empty() {
                iso.nest(&["gmd:phone", "gmd:CI_Telephone"], |iso| iso.strings("gmd:voice", &party.phones));
            }
            if has_address {
                iso.nest(&["gmd:address", "gmd:CI_Address"], |iso| {
                    iso.strings("gmd:deliveryPoint", &address.lines);
                    iso.strings("gmd:city", &address.city);
                    iso.strings("gmd:administrativeArea", &address.region);
                    iso.strings("gmd:postalCode", &address.postal_code);
                    iso.strings("gmd:country", &address.country);
                    iso.strings("gmd:electronicMailAddress", &party.emails);
                });
            }
            if let Some(url) = &party.url {
                iso.link("gmd:onlineResource", &Link::to(url));
            }
        });
    }
}
