//! People, organisations and projects.

use super::Kind;
use super::describe::Description;
use super::statements::{Statements, part_of};
use crate::model::mentions::{digest, organisation_id, person_id, project_id, project_name};
use crate::{Address, Organisation, Party, Person, Precision, Role};

/// With more authors than this, a shared paper is no evidence that they know each other.
const MAX_AUTHORS_FOR_KNOWS: usize = 50;

fn predicate(role: Option<&Role>) -> &'static str {
    match role {
        Some(role) if role.is_creator() => "dct:creator",
        Some(Role::Publisher) => "dct:publisher",
        Some(Role::Editor) => "bibo:editor",
        Some(Role::Owner | Role::RightsHolder) => "dct:rightsHolder",
        Some(Role::Custodian) => "geodcatap:custodian",
        Some(Role::Distributor) => "geodcatap:distributor",
        Some(Role::Processor) => "geodcatap:processor",
        Some(Role::ResourceProvider) => "geodcatap:resourceProvider",
        Some(Role::User) => "geodcatap:user",
        Some(Role::Funder | Role::Sponsor) => "foaf:fundedBy",
        Some(Role::PointOfContact) => "prov:wasAttributedTo",
        _ => "dct:contributor",
    }
}

fn address(out: &mut Statements, subject: &str, address: &Address) {
    if *address == Address::default() {
        return;
    }
    let Address { lines, city, region, postal_code, country } = address;
    // Records may give one organisation several addresses.
    let name = format!("address-{:08x}", digest(&(lines, city, region, postal_code, country)) as u32);
    let part = out.part(subject, "vcard:hasAddress", name, "vcard:Address");
    out.text(&part, "vcard:street-address", &lines.join(", "));
    for (predicate, value) in [
        ("vcard:locality", city),
        ("vcard:region", region),
        ("vcard:postal-code", postal_code),
        ("vcard:country-name", country),
    ] {
        out.text_if(&part, predicate, value);
    }
}

impl Description<'_> {
    fn person_iri(&self, party: &Party) -> Option<String> {
        Some(self.uris.of(Kind::Person, &person_id(party.person.as_ref()?)?))
    }

    fn person(&mut self, iri: &str, person: &Person) {
        let out = &mut self.out;
        out.class(iri, "foaf:Person");
        out.class(iri, "foaf:Agent");
        out.text(iri, "foaf:name", &person.name);
        out.text_if(iri, "foaf:givenName", &person.given_names);
        out.text_if(iri, "foaf:familyName", &person.family_name);
        if let Some(uri) = person.best_uri() {
            out.link(iri, "owl:sameAs", &uri);
        }
    }

    /// Names have no language tag, so that one name is one literal whatever the record's language.
    fn organisation(&mut self, organisation: &Organisation) -> Option<String> {
        let iri = self.uris.of(Kind::Organization, &organisation_id(organisation)?);
        let out = &mut self.out;
        out.class(&iri, "foaf:Organization");
        out.class(&iri, "foaf:Agent");
        out.text(&iri, "foaf:name", organisation.name.as_str());
        organisation
            .name
            .values()
            .skip(1)
            .chain(organisation.acronym.as_deref())
            .for_each(|name| out.text(&iri, "skos:altLabel", name));
        organisation.activity.values().for_each(|text| out.text(&iri, "rdfs:comment", text));
        if let Some(uri) = organisation.best_uri() {
            out.link(&iri, "owl:sameAs", &uri);
        }
        address(out, &iri, &organisation.address);
        Some(iri)
    }

    /// Describes a party, and returns the IRIs of its agents: the organisation, then the person.
    pub(super) fn agents(&mut self, party: &Party) -> Vec<String> {
        let person = self.person_iri(party);
        if let Some(iri) = &person
            && let Some(details) = &party.person
        {
            self.person(iri, details);
        }
        let employer = party.organisation.as_ref().and_then(|it| self.organisation(it));
        let others: Vec<_> = party.affiliations.iter().filter_map(|it| self.organisation(it)).collect();
        if let Some(person) = &person {
            for organisation in employer.iter().chain(&others) {
                self.out.own(organisation, "foaf:member", person);
            }
        }
        employer.into_iter().chain(person).collect()
    }

    pub(super) fn contact(&mut self, subject: &str, number: usize, party: &Party) {
        let out = &mut self.out;
        let card = out.part(subject, "dcat:contactPoint", format_args!("contact-{number}"), "vcard:Kind");
        out.class(&card, if party.person.is_some() { "vcard:Individual" } else { "vcard:Organization" });
        out.text(&card, "vcard:fn", party.name().unwrap_or_default());
        if let Some(organisation) = &party.organisation {
            out.text(&card, "vcard:organization-name", organisation.name.as_str());
        }
        party.emails.iter().for_each(|email| out.link(&card, "vcard:hasEmail", &format!("mailto:{email}")));
        if let Some(url) = &party.url {
            out.link(&card, "vcard:hasURL", url);
        }
        address(out, &card, &party.address);
    }

    pub(super) fn parties(&mut self) {
        let mut has_publisher = false;
        for (number, party) in self.record.parties.iter().enumerate() {
            if party.role == Some(Role::PointOfContact) {
                self.contact(self.item, number, party);
            }
            let mut agents = self.agents(party);
            // An agent without a name is referred to by its own IRI.
            let nameless = party.organisation.as_ref().filter(|_| agents.is_empty());
            agents.extend(nameless.and_then(|it| it.uri.clone()));
            for agent in agents {
                let predicate = match predicate(party.role.as_ref()) {
                    // DCAT-AP allows one publisher.
                    "dct:publisher" if std::mem::replace(&mut has_publisher, true) => "prov:wasAttributedTo",
                    predicate => predicate,
                };
                self.out.link(self.item, predicate, &agent);
            }
        }
    }

    pub(super) fn projects(&mut self) {
        for project in &self.record.projects {
            let funders: Vec<_> =
                project.funding.iter().filter_map(|it| self.organisation(it.funder.as_ref()?)).collect();
            let Some(iri) = project_id(project).map(|id| self.uris.of(Kind::Project, &id)) else {
                funders.iter().for_each(|funder| self.out.own(self.item, "foaf:fundedBy", funder));
                continue;
            };
            let out = &mut self.out;
            out.own(self.item, "prov:wasGeneratedBy", &iri);
            out.class(&iri, "foaf:Project");
            out.class(&iri, "prov:Activity");
            out.text(&iri, "foaf:name", project_name(project).unwrap_or_default());
            out.text_if(&iri, "skos:altLabel", &project.acronym);
            project.description.values().for_each(|text| out.text(&iri, "rdfs:comment", text));
            if let Some(uri) = &project.uri {
                out.link(&iri, "foaf:homepage", uri);
            }
            out.date(&iri, "schema:startDate", project.period.start);
            out.date(&iri, "schema:endDate", project.period.end);
            project.funding.iter().for_each(|funding| out.text_if(&iri, "schema:identifier", &funding.award));
            funders.iter().for_each(|funder| out.own(&iri, "schema:funder", funder));
        }
    }

    /// Writes the ordered list of creators, and `foaf:knows` between them.
    pub(super) fn authorship(&mut self) {
        let creators: Vec<_> = self.record.parties_where(Role::is_creator).collect();
        let people: Vec<_> = creators.iter().filter_map(|party| self.person_iri(party)).collect();
        let of_organisation = |party: &Party| {
            Some(self.uris.of(Kind::Organization, &organisation_id(party.organisation.as_ref()?)?))
        };
        let authors: Vec<_> = creators
            .iter()
            .filter_map(|party| self.person_iri(party).or_else(|| of_organisation(party)))
            .collect();
        let item = self.item;
        let out = &mut self.out;
        let mut holder = item.to_owned();
        let mut predicate = "bibo:authorList";
        for (number, author) in authors.iter().enumerate() {
            let cell = part_of(item, format_args!("author-{number}"));
            out.own(&holder, predicate, &cell);
            out.own(&cell, "rdf:first", author);
            holder = cell;
            predicate = "rdf:rest";
        }
        if !authors.is_empty() {
            out.term(&holder, predicate, "rdf:nil");
        }
        for person in &people {
            out.own(person, "foaf:publications", item);
            let others =
                people.iter().filter(|other| *other != person && people.len() <= MAX_AUTHORS_FOR_KNOWS);
            others.for_each(|other| out.own(person, "foaf:knows", other));
        }
    }

    /// Each membership as a statement with the year of the record, so that a career can be traced.
    pub(super) fn memberships(&mut self) {
        let Some(year) = self.record.reference_date().map(|date| date.truncated(Precision::Year)) else {
            return;
        };
        let pairs = self
            .record
            .parties
            .iter()
            .flat_map(|party| party.organisations().map(move |organisation| (party, organisation)));
        for (number, (party, organisation)) in pairs.enumerate() {
            let Some((person, id)) = self.person_iri(party).zip(organisation_id(organisation)) else {
                continue;
            };
            let statement = part_of(self.item, format_args!("membership-{number}"));
            let out = &mut self.out;
            out.class(&statement, "rdf:Statement");
            out.own(&statement, "rdf:subject", &self.uris.of(Kind::Organization, &id));
            out.term(&statement, "rdf:predicate", "foaf:member");
            out.own(&statement, "rdf:object", &person);
            out.date(&statement, "dct:date", Some(year));
            out.own(&statement, "prov:wasDerivedFrom", self.item);
        }
    }
}
