//! Citations, and the identifiers, dates and parties in them.

use super::values::{Iso, Reader, anchor};
use crate::model::non_default;
use crate::xml::Element;
use crate::{Address, Citation, DateKind, Event, Identifier, Organisation, Party, Person, Role};

impl Reader<'_> {
    pub(super) fn citation(&mut self, citation: Element<'_>) -> Citation {
        let online = || citation.objects("onlineResource").find_map(|resource| resource.string("linkage"));
        Citation {
            title: self.text(citation, "title").on_one_line(),
            uri: citation.child("title").and_then(anchor).or_else(online),
            dates: self.events(citation, "date"),
            identifiers: citation.objects("identifier").filter_map(|it| self.identifier(it)).collect(),
            parties: self.parties(citation, "citedResponsibleParty"),
        }
    }

    /// The citation in a property, which may be no more than a link.
    pub(super) fn cited(&mut self, object: Element<'_>, property: &str) -> Option<Citation> {
        let property = object.child(property)?;
        let mut citation = property.children().next().map(|it| self.citation(it)).unwrap_or_default();
        citation.title = citation.title.or_else(|| property.attribute("title").unwrap_or_default().into());
        citation.uri = citation.uri.or_else(|| property.attribute("href").map(str::to_owned));
        non_default(citation)
    }

    pub(super) fn identifier(&self, identifier: Element<'_>) -> Option<Identifier> {
        let uri = identifier.child("code").and_then(anchor);
        let code = identifier.string("code").or_else(|| uri.clone())?;
        Some(Identifier { code, code_space: identifier.string("codeSpace"), uri })
    }

    pub(super) fn events(&mut self, object: Element<'_>, property: &'static str) -> Vec<Event> {
        let event = |dated: Element<'_>| {
            let kind = dated.code("dateType").map(|kind| DateKind::parse(&kind));
            Some(Event { kind, date: self.date(dated, "date")? })
        };
        object.objects(property).filter_map(event).collect()
    }

    pub(super) fn parties(&self, object: Element<'_>, property: &'static str) -> Vec<Party> {
        let mut parties = Vec::new();
        for responsibility in object.objects(property) {
            let role = responsibility.code("role").map(|role| Role::parse(&role));
            let mut add = |party: Party| {
                parties.extend(non_default(party).map(|party| Party { role: role.clone(), ..party }));
            };
            match responsibility.child("party") {
                Some(_) => {
                    responsibility.objects("party").flat_map(|party| self.modern_parties(party)).for_each(add)
                }
                None => add(self.classic_party(responsibility)),
            }
        }
        parties
    }

    /// `CI_ResponsibleParty` of ISO 19139.
    fn classic_party(&self, element: Element<'_>) -> Party {
        // The Swiss profile splits the name.
        let split = || {
            non_default(Person::from_parts(
                element.string("individualFirstName"),
                element.string("individualLastName"),
            ))
        };
        let mut party = Party {
            person: self.person(element, "individualName").or_else(split),
            organisation: self.organisation(element, "organisationName"),
            position: self.text(element, "positionName"),
            ..Party::default()
        };
        contact_details(element, &mut party);
        party
    }

    /// `CI_Individual` or `CI_Organisation` of ISO 19115-3: one party for each person in it.
    fn modern_parties(&self, element: Element<'_>) -> Vec<Party> {
        let is_person = element.name().ends_with("CI_Individual");
        let organisation = self.organisation(element, "name").filter(|_| !is_person);
        let mut members: Vec<_> = element.objects("individual").map(Some).collect();
        if members.is_empty() {
            members.push(is_person.then_some(element));
        }
        let party = |member: Option<Element<'_>>| {
            let mut party = Party { organisation: organisation.clone(), ..Party::default() };
            if let Some(member) = member {
                party.person = self.person(member, "name");
                party.position = self.text(member, "positionName");
                contact_details(member, &mut party);
            }
            contact_details(element, &mut party);
            party
        };
        members.into_iter().map(party).collect()
    }

    fn person(&self, element: Element<'_>, property: &'static str) -> Option<Person> {
        let mut person = Person::named(self.text(element, property).on_one_line().original()?);
        party_identifiers(element, property).for_each(|identifier| person.identify(&identifier));
        let mut pages = element.objects("contactInfo").flat_map(web_pages);
        if let Some(page) = pages.find(|page| page.contains("orcid.org/")) {
            person.identify(&page);
        }
        Some(person)
    }

    fn organisation(&self, element: Element<'_>, property: &'static str) -> Option<Organisation> {
        let mut organisation = Organisation::named(non_default(self.text(element, property).on_one_line())?);
        organisation.acronym = element.string("organisationAcronym");
        party_identifiers(element, property).for_each(|identifier| organisation.identify(&identifier));
        Some(organisation)
    }
}

fn party_identifiers(party: Element<'_>, name_property: &str) -> impl Iterator<Item = String> {
    let stated = party
        .objects("partyIdentifier")
        .filter_map(|it| it.child("code").and_then(anchor).or_else(|| it.string("code")));
    party.child(name_property).and_then(anchor).into_iter().chain(stated)
}

fn web_pages(contact: Element<'_>) -> impl Iterator<Item = String> {
    contact.objects("onlineResource").filter_map(|resource| resource.string("linkage"))
}

/// Adds the contact details that the party does not have yet.
fn contact_details(element: Element<'_>, party: &mut Party) {
    for contact in element.objects("contactInfo") {
        for phone in
            contact.objects("phone").filter(|it| it.code("numberType").as_deref() != Some("facsimile"))
        {
            party.phones.extend(phone.strings("voice").chain(phone.strings("number")));
        }
        for address in contact.objects("address") {
            party.emails.extend(address.strings("electronicMailAddress"));
            if party.address == Address::default() {
                party.address = Address {
                    lines: address.strings("deliveryPoint").collect(),
                    city: address.string("city"),
                    region: address.string("administrativeArea"),
                    postal_code: address.string("postalCode"),
                    country: address.string("country"),
                };
            }
        }
        party.url = party.url.take().or_else(|| web_pages(contact).next());
    }
    crate::model::dedup(&mut party.emails);
    crate::model::dedup(&mut party.phones);
}
