//! Writes people and organisations, and their roles.

use std::collections::HashSet;

use super::Builder;
use super::entity::{Class, Entity};
use crate::formats::cerif::measurement::{Measurement, POSITION};
use crate::formats::cerif::vocabulary as terms;
use crate::model::is_default;
use crate::{Address, Date, Organisation, Party, Person, Role};

/// A party's entities, by table and id: its organisation, then its person.
type Agents = Vec<(&'static str, String)>;

fn role(party: &Party) -> String {
    party.role.as_ref().map_or(terms::UNKNOWN_ROLE, Role::code).to_owned()
}

impl Builder<'_> {
    pub(super) fn parties(&mut self, result: &mut Entity) {
        let record = self.record;
        let parties: Vec<_> = record.parties.iter().map(|party| (party, self.agents(party))).collect();
        let contacts: Vec<_> = record.contacts.iter().map(|party| (party, self.agents(party))).collect();
        let mut link = |(table, id): &(&str, String), class, mut after: Vec<_>, order: Option<usize>| {
            if let Some(order) = order
                && *table == "cfPers"
                && result.table == "cfResPubl"
            {
                after.push(("cfOrder", order.to_string()));
            }
            result.link(&format!("{table}_{}", &result.table[2..]), &format!("{table}Id"), id, class, after);
        };
        for (index, (party, agents)) in parties.iter().chain(&contacts).enumerate() {
            agents.iter().for_each(|agent| {
                link(agent, Class::new(terms::ROLE_SCHEME, &role(party)), Vec::new(), Some(index + 1))
            });
        }
        let of_resource: HashSet<_> = parties
            .iter()
            .flat_map(|(party, agents)| agents.iter().map(|agent| (agent, role(party))))
            .collect();
        for (party, agent) in
            contacts.iter().flat_map(|(party, agents)| agents.iter().map(move |agent| (party, agent)))
        {
            link(agent, Class::new(terms::CONTACT_SCHEME, &role(party)), Vec::new(), None);
            if of_resource.contains(&(agent, role(party))) {
                link(agent, Class::new(terms::PARTY_SCHEME, &role(party)), Vec::new(), None);
            }
        }

        // The published mapping carries two dates on links to organisations.
        let creators = parties.iter().filter(|(party, _)| party.role.as_ref().is_some_and(Role::is_creator));
        let institutions = [
            (
                terms::AUTHOR_INSTITUTION,
                record.reference_date(),
                creators.chain(&parties).chain(&contacts).collect::<Vec<_>>(),
            ),
            (terms::PUBLISHER_INSTITUTION, record.modified, contacts.iter().chain(&parties).collect()),
        ];
        for (term, date, candidates) in institutions {
            let organisation = candidates
                .into_iter()
                .flat_map(|(_, agents)| agents)
                .find(|(table, _)| *table == "cfOrgUnit");
            let Some((organisation, date)) = organisation.zip(date.map(Date::first_second)) else { continue };
            // The mapping names the class in words, and a CRIS knows it by its UUID.
            for class in [Class::new(terms::LINK_SCHEME, term), Class::standard(term)] {
                link(organisation, class, vec![("cfStartDate", date.to_string())], None);
            }
        }
    }

    /// Links a measurement that cites a document to a party that is responsible for the document.
    pub(super) fn cite_party(&mut self, measurement: &mut Entity, party: &Party) {
        for (table, id) in self.agents(party) {
            let class = Class::new(terms::ROLE_SCHEME, &role(party));
            measurement.link(&format!("{table}_Meas"), &format!("{table}Id"), &id, class, Vec::new());
        }
    }

    fn agents(&mut self, party: &Party) -> Agents {
        let mut agents = Agents::new();
        let nameless = Organisation::default();
        // INSPIRE requires the address of the organisation. The author of a paper has a personal address.
        let is_author = party.person.is_some() && self.record.bibliographic.is_some();
        if let Some(organisation) =
            party.organisation.as_ref().or(party.person.is_none().then_some(&nameless))
        {
            let mut entity = self.organisation(organisation);
            if !is_author {
                self.contact_details(&mut entity, party);
            }
            if party.person.is_none() {
                self.position(&mut entity, party);
            }
            agents.push(("cfOrgUnit", self.keep_shared(entity)));
        }
        if let Some(person) = &party.person {
            let mut entity = self.person(person);
            if is_author || agents.is_empty() {
                self.contact_details(&mut entity, party);
            }
            self.position(&mut entity, party);
            let further: Vec<_> =
                party.affiliations.iter().map(|it| self.keep_shared(self.organisation(it))).collect();
            for id in agents.iter().map(|(_, id)| id).chain(&further) {
                entity.link("cfPers_OrgUnit", "cfOrgUnitId", id, Class::standard("affiliation"), Vec::new());
            }
            agents.push(("cfPers", self.keep_shared(entity)));
        }
        agents
    }

    pub(super) fn organisation(&self, organisation: &Organisation) -> Entity {
        let mut entity = self.entity("cfOrgUnit");
        entity.value("cfAcro", organisation.acronym.as_ref());
        entity.value("cfURI", organisation.uri.as_ref());
        entity.text("cfName", &organisation.name);
        entity.text("cfResAct", &organisation.activity);
        entity.keywords(organisation.keywords.iter());
        if let Some(ror) = organisation.ror.as_ref().and(organisation.best_uri()) {
            entity.federated_id(&ror, Class::standard("rorid"));
        }
        entity
    }

    fn person(&mut self, person: &Person) -> Entity {
        let mut entity = self.entity("cfPers");
        entity.value("cfURI", person.uri.as_ref());
        let (given, family) = person.name_parts();
        let mut name = self.entity("cfPersName");
        name.value("cfFamilyNames", Some(family));
        name.value("cfFirstNames", given);
        let parts = Person::from_parts(given.map(str::to_owned), Some(family.to_owned()));
        name.value("cfOtherNames", Some(&person.name).filter(|whole| **whole != parts.name));
        entity.link(
            "cfPersName_Pers",
            "cfPersNameId",
            &self.keep_shared(name),
            Class::standard("presented name"),
            Vec::new(),
        );
        if let Some(orcid) = person.orcid.as_ref().and(person.best_uri()) {
            entity.federated_id(&orcid, Class::standard("orcid"));
        }
        entity
    }

    fn position(&mut self, agent: &mut Entity, party: &Party) {
        if !party.position.is_empty() {
            self.measure(agent, &Measurement::described(POSITION, &party.position, None));
        }
    }

    fn contact_details(&mut self, agent: &mut Entity, party: &Party) {
        let emails = party.emails.iter().map(|email| ("email", format!("mailto:{email}")));
        let phones = party.phones.iter().map(|phone| ("phone", format!("tel:{phone}")));
        for (term, uri) in emails.chain(phones).chain(party.url.iter().map(|url| ("homepage", url.clone()))) {
            let mut entity = self.entity("cfEAddr");
            entity.value("cfURI", Some(uri));
            agent.link(
                &format!("{}_EAddr", agent.table),
                "cfEAddrId",
                &self.keep_shared(entity),
                Class::standard(term),
                Vec::new(),
            );
        }
        if !is_default(&party.address) {
            let id = self.keep_shared(self.postal_address(&party.address));
            agent.link(
                &format!("{}_PAddr", agent.table),
                "cfPAddrId",
                &id,
                Class::standard("postal address"),
                Vec::new(),
            );
        }
    }

    fn postal_address(&self, address: &Address) -> Entity {
        let mut entity = self.entity("cfPAddr");
        let is_code = |country: &&String| country.len() == 2;
        entity.value("cfCountryCode", address.country.as_ref().filter(is_code));
        for (name, line) in ["cfAddrline1", "cfAddrline2", "cfAddrline3"].into_iter().zip(&address.lines) {
            entity.value(name, Some(line));
        }
        entity.value(
            "cfAddrline4",
            address.lines.get(3..).filter(|rest| !rest.is_empty()).map(|rest| rest.join(", ")),
        );
        entity.value("cfAddrline5", address.country.as_ref().filter(|country| !is_code(country)));
        entity.value("cfPostCode", address.postal_code.as_ref());
        entity.value("cfCityTown", address.city.as_ref());
        entity.value("cfStateOfCountry", address.region.as_ref());
        entity
    }
}
