//! Reads people and organisations, and their roles.

use std::collections::HashSet;

use super::values::Reader;
use crate::formats::cerif::graph::{Entity, Link};
use crate::formats::cerif::measurement::POSITION;
use crate::formats::cerif::vocabulary as terms;
use crate::model::non_default;
use crate::{Address, DateKind, Event, Organisation, Party, Person, Record, Role};

/// A party as one link states it.
struct PartyLink<'g> {
    link: Link<'g>,
    agent: Entity<'g>,
    term: String,
}

impl PartyLink<'_> {
    fn scheme(&self) -> &str {
        self.link.value("cfClassSchemeId").unwrap_or_default()
    }

    fn key(&self) -> (usize, &str) {
        (self.agent.index, &self.term)
    }
}

impl Reader<'_> {
    fn stated<'g>(&self, entity: Entity<'g>) -> Vec<PartyLink<'g>> {
        let mut links = [entity.links_to("OrgUnit"), entity.links_to("Pers")].concat();
        links.sort_by_key(|link| link.index);
        put_in_stated_order(&mut links);
        links
            .into_iter()
            .filter_map(|link| {
                Some(PartyLink { link, agent: link.target()?, term: self.term(link).unwrap_or_default() })
            })
            .collect()
    }

    pub(super) fn cited_parties(&mut self, measurement: Entity<'_>) -> Vec<Party> {
        self.joined(self.stated(measurement).iter().collect())
    }

    pub(super) fn parties(&mut self, result: Entity<'_>, record: &mut Record) {
        let stated = self.stated(result);
        if self.is_ours {
            let contacts: Vec<_> = stated.iter().filter(|it| it.scheme() == terms::CONTACT_SCHEME).collect();
            let in_both: HashSet<_> =
                stated.iter().filter(|it| it.scheme() == terms::PARTY_SCHEME).map(PartyLink::key).collect();
            let contacts_only: HashSet<_> =
                contacts.iter().map(|it| it.key()).filter(|key| !in_both.contains(key)).collect();
            record.contacts = self.joined(contacts);
            record.parties = self.joined(
                stated
                    .iter()
                    .filter(|it| it.scheme() == terms::ROLE_SCHEME && !contacts_only.contains(&it.key()))
                    .collect(),
            );
            return;
        }
        for it in &stated {
            let term = it.term.to_lowercase();
            match (term.as_str(), self.date(it.link.value("cfStartDate"))) {
                (terms::AUTHOR_INSTITUTION, Some(date)) => {
                    record.dates.push(Event { kind: Some(DateKind::Creation), date })
                }
                (terms::PUBLISHER_INSTITUTION, Some(date)) => {
                    record.modified = record.modified.or(Some(date))
                }
                _ => {}
            }
        }
        record.parties = self.joined(stated.iter().filter(|it| it.term != "subject").collect());
        // CERIF has no separate role for the metadata contact.
        let with_role =
            |role: Role| non_default(record.parties_where(|it| *it == role).cloned().collect::<Vec<_>>());
        record.contacts =
            with_role(Role::PointOfContact).or_else(|| with_role(Role::Publisher)).unwrap_or_default();
        record.contacts.iter_mut().for_each(|contact| contact.role = Some(Role::PointOfContact));
    }

    /// A person and their organisation in the same role are one party.
    fn joined(&mut self, stated: Vec<&PartyLink<'_>>) -> Vec<Party> {
        let linked: HashSet<_> = stated.iter().map(|it| it.key()).collect();
        let employers = |it: &PartyLink<'_>| -> Vec<usize> {
            let organisations = it
                .agent
                .links_to("OrgUnit")
                .into_iter()
                .filter_map(Link::target)
                .filter(|_| it.agent.kind() == "cfPers");
            organisations
                .map(|organisation| organisation.index)
                .filter(|index| linked.contains(&(*index, &it.term)))
                .collect()
        };
        let represented: HashSet<_> =
            stated.iter().filter_map(|it| Some((*employers(it).first()?, it.term.as_str()))).collect();
        let parties = stated.iter().filter(|it| !represented.contains(&it.key())).filter_map(|it| {
            let party = non_default(self.party(it.agent, employers(it).first().copied()))?;
            Some(Party { role: role(&it.term), ..party })
        });
        parties.collect()
    }

    fn party(&mut self, agent: Entity<'_>, acts_for: Option<usize>) -> Party {
        let mut party = Party::default();
        self.contact_details(agent, &mut party);
        if agent.kind() != "cfPers" {
            party.organisation = non_default(self.organisation(agent));
            return party;
        }
        party.person = self.person(agent);
        let mut employers: Vec<_> = agent.links_to("OrgUnit").into_iter().filter_map(Link::target).collect();
        employers.sort_by_key(|employer| Some(employer.index) != acts_for);
        employers.dedup_by_key(|employer| employer.index);
        if let Some(first) = employers.first().filter(|_| acts_for.is_some() || party.emails.is_empty()) {
            self.contact_details(*first, &mut party);
        }
        let mut organisations =
            employers.into_iter().filter_map(|employer| non_default(self.organisation(employer)));
        party.organisation = organisations.next();
        party.affiliations = organisations.collect();
        party
    }

    fn person(&self, entity: Entity<'_>) -> Option<Person> {
        let mut names = entity.links_to("PersName");
        names.sort_by_key(|link| self.term(*link).as_deref() == Some("previous family name"));
        let part = |name| {
            let linked =
                names.first().and_then(|link| link.value(name).or_else(|| link.target()?.value(name)));
            linked.or_else(|| entity.value(name)).map(|part| crate::text::one_line(part).into_owned())
        };
        let mut person = Person::from_parts(part("cfFirstNames"), part("cfFamilyNames"));
        // A name that was not split into parts is kept as it is.
        if let Some(whole) = part("cfOtherNames").filter(|_| self.is_ours || person.name.is_empty()) {
            person.name = whole;
        }
        person.family_name.take_if(|family| self.is_ours && *family == person.name);
        self.federated_ids(entity)
            .iter()
            .map(|it| it.code.as_str())
            .chain(entity.value("cfURI"))
            .for_each(|id| person.identify(id));
        Some(person).filter(|person| !person.name.is_empty())
    }

    pub(super) fn organisation(&self, entity: Entity<'_>) -> Organisation {
        let acronym = entity.value("cfAcro");
        let mut organisation = Organisation {
            name: self.text(entity, "cfName").or_else(|| acronym.unwrap_or_default().into()).on_one_line(),
            acronym: acronym.map(str::to_owned),
            activity: self.text(entity, "cfResAct"),
            keywords: self.keywords(entity),
            ..Organisation::default()
        };
        entity
            .value("cfURI")
            .into_iter()
            .chain(self.federated_ids(entity).iter().map(|it| it.code.as_str()))
            .for_each(|id| organisation.identify(id));
        organisation
    }

    fn contact_details(&mut self, agent: Entity<'_>, party: &mut Party) {
        for link in [agent.links_to("EAddr"), agent.links_to("PAddr")].concat() {
            let target = link.target();
            let term = self.term(link).unwrap_or_default().to_lowercase();
            let is_electronic = link.row().table.ends_with("EAddr");
            // GI-cat puts the e-mail address where the id of a postal address belongs.
            let ids = [target.and_then(|it| it.value("cfPAddrId")), link.far_end().map(|end| &*end.value)];
            let in_id = ids.into_iter().flatten().find(|id| id.contains('@'));
            match target.and_then(|it| it.value("cfURI")).filter(|_| is_electronic).or(in_id) {
                Some(address) if address.starts_with("tel:") || term.contains("phone") => {
                    party.phones.push(address.trim_start_matches("tel:").to_owned())
                }
                Some(address)
                    if address.starts_with("mailto:")
                        || term.contains("mail")
                        || (address.contains('@') && !address.contains("://")) =>
                {
                    party.emails.push(address.strip_prefix("mailto:").unwrap_or(address).to_owned());
                }
                Some(address) if address.contains("://") || self.is_ours => {
                    party.url = party.url.take().or(Some(address.to_owned()))
                }
                _ => {}
            }
            if let Some(postal) = target.filter(|_| !is_electronic && party.address == Address::default()) {
                party.address = address(postal, self.is_ours);
            }
        }
        crate::model::dedup(&mut party.emails);
        let positions =
            agent.links_to("Meas").into_iter().filter(|link| link.value("cfClassId") == Some(POSITION));
        positions
            .filter_map(Link::target)
            .for_each(|position| party.position = self.text(position, "cfDescr"));
    }
}

/// Our writer puts a country that is not a code into the last address line.
fn address(entity: Entity<'_>, last_line_is_country: bool) -> Address {
    let value = |name| entity.value(name).map(str::to_owned);
    let last_line = value("cfAddrline5");
    let lines = ["cfAddrline1", "cfAddrline2", "cfAddrline3", "cfAddrline4"].into_iter().filter_map(value);
    Address {
        lines: lines.chain(last_line.clone().filter(|_| !last_line_is_country)).collect(),
        city: value("cfCityTown"),
        region: value("cfStateOfCountry"),
        postal_code: value("cfPostCode"),
        country: value("cfCountryCode").or(last_line.filter(|_| last_line_is_country)),
    }
}

/// Sorts the links that have a `cfOrder` among themselves.
fn put_in_stated_order(links: &mut [Link<'_>]) {
    let order = |link: &Link<'_>| link.value("cfOrder")?.parse::<i64>().ok();
    let mut ordered: Vec<_> = links.iter().copied().filter(|link| order(link).is_some()).collect();
    ordered.sort_by_key(order);
    links
        .iter_mut()
        .filter(|link| order(link).is_some())
        .zip(ordered)
        .for_each(|(place, link)| *place = link);
}

fn role(term: &str) -> Option<Role> {
    Some(match term.to_lowercase().as_str() {
        "" | terms::UNKNOWN_ROLE => return None,
        terms::AUTHOR_INSTITUTION | "inventor" | "designer" | "constructor" | "programmer" => {
            Role::Originator
        }
        terms::PUBLISHER_INSTITUTION | "patentissuer" => Role::Publisher,
        "author (numbered)" | "author (percentage)" | "group authors" => Role::Author,
        "guest editor" => Role::Editor,
        "curator" | "host" => Role::Custodian,
        "holder" | "ipr claim" | "applicant" => Role::RightsHolder,
        "translator" | "reviewer" | "analyst" => Role::Contributor,
        "commissioner" => Role::Sponsor,
        _ if uuid::Uuid::try_parse(term).is_ok() => return None,
        _ => Role::parse(term),
    })
}
