//! Reads the parties of a resource from agents and vCards.

use super::Reader;
use crate::formats::dcat::{Node, local_name};
use crate::formats::{dublin_core, printable};
use crate::{Address, Language, Organisation, Party, Person, Record, Role};

const ROLES: [(&str, Role); 13] = [
    ("creator", Role::Originator),
    ("originator", Role::Originator),
    ("author", Role::Author),
    ("principalinvestigator", Role::PrincipalInvestigator),
    ("publisher", Role::Publisher),
    ("contributor", Role::Contributor),
    ("editor", Role::Editor),
    ("rightsholder", Role::RightsHolder),
    ("custodian", Role::Custodian),
    ("distributor", Role::Distributor),
    ("processor", Role::Processor),
    ("resourceprovider", Role::ResourceProvider),
    ("contactpoint", Role::PointOfContact),
];

impl Reader<'_> {
    pub(super) fn parties(&self, record: &mut Record) {
        for (name, role) in ROLES {
            record
                .parties
                .extend(self.node.all(&[name]).filter_map(|it| party(it, role.clone(), self.language)));
        }
        for attribution in self.node.all(&["qualifiedattribution"]) {
            let role = attribution
                .first(&["hadrole", "type"])
                .map_or(Role::Contributor, |role| Role::parse(local_name(role)));
            record
                .parties
                .extend(attribution.all(&["agent"]).filter_map(|it| party(it, role.clone(), self.language)));
        }
        // Project Open Data 1.0 has the contact's address beside its name.
        if let Some(email) = self.node.first(&["mbox"]).map(address) {
            match record.parties.iter_mut().find(|party| party.role == Some(Role::PointOfContact)) {
                Some(contact) => contact.emails.push(email),
                None => record.parties.push(Party {
                    role: Some(Role::PointOfContact),
                    emails: vec![email],
                    ..Party::default()
                }),
            }
        }
    }
}

fn address(written: &str) -> String {
    let written = written.strip_prefix("mailto:").unwrap_or(written);
    percent_encoding::percent_decode_str(written).decode_utf8_lossy().trim().to_owned()
}

/// GeoNetwork writes the name at the end of an IRI. A last segment without a space is a code, not a name.
fn name_in(iri: &str) -> String {
    let end = iri.trim_end_matches('/').rsplit(['/', '#']).next().unwrap_or_default();
    let end = percent_encoding::percent_decode_str(end).decode_utf8_lossy();
    if end.trim().contains(' ') { printable(end.trim()).to_string() } else { String::new() }
}

pub(super) fn party(node: &Node, role: Role, language: Option<Language>) -> Option<Party> {
    let employer = node.text(&["organization-name", "organisation-name"], language).on_one_line();
    let name = node.label(language).on_one_line();
    let owned = |node: &Node, names: &[&str]| node.first(names).map(str::to_owned);
    let mut party = if name.is_empty()
        && employer.is_empty()
        && !node.fields.iter().any(|(name, _)| name.contains("mail") || name == "mbox")
    {
        let iri = node.iri()?;
        let organisation = Organisation { uri: Some(iri.to_owned()), ..Organisation::named(name_in(iri)) };
        Party { organisation: Some(organisation), ..Party::default() }
    } else if name.is_empty() || name == employer {
        Party::default()
    } else if node.has_type(&["Person", "Individual"]) {
        let parts = Person::from_parts(owned(node, &["givenname"]), owned(node, &["familyname"]));
        Party { person: Some(Person { name: name.as_str().to_owned(), ..parts }), ..Party::default() }
    } else if node.has_type(&["Organization", "Organisation"]) {
        Party { organisation: Some(Organisation::named(name)), ..Party::default() }
    } else {
        dublin_core::party(role.clone(), name)
    };
    if !employer.is_empty() {
        party.organisation.get_or_insert_with(|| Organisation::named(employer));
    }
    for identifier in
        node.values(&["sameas", "identifier"]).chain(node.iri().filter(|iri| !iri.contains('#')))
    {
        match (&mut party.person, &mut party.organisation) {
            (Some(person), _) => person.identify(identifier),
            (_, Some(organisation)) => organisation.identify(identifier),
            _ => {}
        }
    }
    let reachable = |it: &Node| it.first(&["hasvalue"]).or(it.value.as_deref()).map(address);
    party.emails =
        node.all(&["hasemail", "mbox", "email"]).filter_map(reachable).filter(|it| !it.is_empty()).collect();
    party.phones = node
        .all(&["hastelephone", "phone"])
        .filter_map(reachable)
        .map(|it| it.trim_start_matches("tel:").to_owned())
        .collect();
    party.url = owned(node, &["homepage", "hasurl", "workplacehomepage"]);
    if let Some(it) = node.all(&["hasaddress", "address"]).next() {
        party.address = Address {
            lines: it.values(&["street-address", "thoroughfare"]).map(str::to_owned).collect(),
            city: owned(it, &["locality", "postname"]),
            region: owned(it, &["region", "adminunitl2"]),
            postal_code: owned(it, &["postal-code", "postcode"]),
            country: owned(it, &["country-name", "adminunitl1"]),
        };
    }
    Some(Party { role: Some(role), ..party })
}
