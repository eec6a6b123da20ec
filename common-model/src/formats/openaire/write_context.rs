//! The people, organisations, projects and publications that are embedded in an output.

use super::coar;
use super::write::{Writer, day};
use crate::formats::derived_id;
use crate::uri::valid_iri;
use crate::{Funding, Organisation, Party, Person, Project, Role, Text};

const FUNDING_TYPES: &str = "https://www.openaire.eu/cerif-profile/vocab/OpenAIRE_Funding_Types";
const IDENTIFIER_TYPES: &str = "https://w3id.org/cerif/vocab/IdentifierTypes";

impl Writer<'_> {
    /// Writes an entity whose id is a hash of `identity`, so that equal entities have the same id in every record.
    fn entity(
        &mut self,
        name: &str,
        identity: &impl serde::Serialize,
        content: impl FnOnce(&mut Writer<'_>),
    ) {
        let id = derived_id(&serde_json::json!(identity).to_string());
        let tag = self.xml.tag(name).attr("id", format_args!("{name}s/{id}"));
        tag.with(|xml| content(&mut Writer { xml, record: self.record }));
    }

    pub(super) fn parties(&mut self, name: &str, has_role: fn(&Role) -> bool, with_affiliations: bool) {
        let is_allowed =
            |party: &&Party| party.person.is_some() || (party.organisation.is_some() && name != "Inventor");
        let parties: Vec<_> = self.record.parties_where(has_role).filter(is_allowed).collect();
        if parties.is_empty() {
            return;
        }
        self.nest(&[&format!("{name}s")], |it| {
            for party in parties {
                it.nest(&[name], |it| match &party.person {
                    Some(person) if with_affiliations || party.organisation.is_none() => {
                        it.xml.tag("DisplayName").text(&person.name);
                        it.person(person, party);
                        for organisation in party.organisations().filter(|_| with_affiliations) {
                            it.nest(&["Affiliation"], |it| it.organisation(organisation, &[]));
                        }
                    }
                    _ => {
                        if let Some(organisation) = &party.organisation {
                            it.organisation(organisation, &party.emails);
                        }
                    }
                });
            }
        });
    }

    /// The parties for whose role the profile has no element, as generic links.
    pub(super) fn other_parties(&mut self) {
        let record = self.record;
        for party in record.parties_where(|role| !role.is_creator() && *role != Role::Publisher) {
            if party.organisation.is_none() && party.person.is_none() {
                continue;
            }
            self.xml.tag("Link").attr("type", party.role.as_ref().map_or("", Role::code)).with(|xml| {
                let mut writer = Writer { xml, record };
                if let Some(organisation) = &party.organisation {
                    writer.organisation(organisation, &party.emails);
                } else if let Some(person) = &party.person {
                    writer.person(person, party);
                }
            });
        }
    }

    fn emails(&mut self, emails: &[String]) {
        self.xml.each("ElectronicAddress", emails.iter().map(|email| valid_iri(&format!("mailto:{email}"))));
    }

    fn person(&mut self, person: &Person, party: &Party) {
        let organisation = party.organisation.as_ref().map(|it| it.name.as_str());
        let identity =
            person.orcid.as_deref().map_or((person.name.as_str(), organisation), |orcid| (orcid, None));
        self.entity("Person", &identity, |it| {
            let (given, family) = person.name_parts();
            it.xml.tag("PersonName").with(|xml| {
                xml.tag("FamilyNames").text(family);
                xml.each("FirstNames", given);
            });
            it.xml.each(
                "ORCID",
                person.orcid.as_deref().filter(|orcid| is_issued_orcid(orcid)).and(person.best_uri()),
            );
            it.emails(&party.emails);
        });
    }

    fn organisation(&mut self, organisation: &Organisation, emails: &[String]) {
        self.entity("OrgUnit", &organisation.ror.as_deref().unwrap_or(organisation.name.as_str()), |it| {
            it.xml.each("Acronym", &organisation.acronym);
            it.text("Name", &organisation.name);
            it.xml.each(
                "RORID",
                organisation.ror.as_deref().filter(|ror| is_ror(ror)).and(organisation.best_uri()),
            );
            it.emails(emails);
        });
    }

    fn identifier(&mut self, kind: &str, value: &str) {
        self.xml.tag("Identifier").attr("type", format_args!("{IDENTIFIER_TYPES}#{kind}")).text(value);
    }

    pub(super) fn context(&mut self) {
        let record = self.record;
        for project in &record.projects {
            if project.title.is_empty() && project.acronym.is_none() && project.identifiers.is_empty() {
                project
                    .funding
                    .iter()
                    .for_each(|funding| self.nest(&["OriginatesFrom"], |it| it.funding(funding)))
            } else {
                self.nest(&["OriginatesFrom"], |it| it.project(project))
            }
        }
        for publication in &record.publications {
            self.nest(&["References"], |it| {
                it.entity("Publication", publication, |it| {
                    it.coar_type("Publication", coar::publication_code(None));
                    it.text("Title", &publication.title);
                    it.xml.each("PublicationDate", publication.dates.first().map(|event| event.date));
                    it.doi(&publication.identifiers);
                    it.xml.each("URL", &publication.uri);
                });
            });
        }
    }

    fn project(&mut self, project: &Project) {
        self.entity("Project", &(project.title.as_str(), &project.acronym, &project.identifiers), |it| {
            it.xml.each("Acronym", &project.acronym);
            it.text("Title", &project.title);
            project
                .identifiers
                .iter()
                .for_each(|identifier| it.identifier("ProjectReference", &identifier.code));
            if let Some(uri) = &project.uri {
                it.identifier("URL", uri);
            }
            it.xml.each("StartDate", project.period.start.map(day));
            it.xml.each("EndDate", project.period.end.map(|end| day(end.last_second())));
            for funding in &project.funding {
                it.nest(&["Funded"], |it| {
                    if let Some(funder) = &funding.funder {
                        it.nest(&["By"], |it| it.organisation(funder, &[]));
                    }
                    if funding.name != Text::default() || funding.award.is_some() {
                        it.nest(&["As"], |it| it.funding(funding));
                    }
                });
            }
            it.text("Abstract", &project.description);
        });
    }

    fn funding(&mut self, funding: &Funding) {
        self.entity("Funding", funding, |it| {
            let kind = if funding.award.is_some() { "Grant" } else { "FundingProgramme" };
            it.xml.tag("Type").attr("xmlns", FUNDING_TYPES).text(format_args!("{FUNDING_TYPES}#{kind}"));
            it.text("Name", &funding.name);
            if let Some(award) = &funding.award {
                it.identifier("FinanceID", award);
            }
            if let Some(funder) = &funding.funder {
                it.nest(&["Funder"], |it| it.organisation(funder, &[]));
            }
        });
    }
}

/// The schema accepts only the number ranges from which ORCID issues identifiers.
fn is_issued_orcid(orcid: &str) -> bool {
    let in_block = ("0000-0001-5".."0000-0003-5").contains(&orcid) || orcid.starts_with("0009-000");
    in_block
        && orcid.strip_suffix('X').unwrap_or(orcid).bytes().all(|byte| byte.is_ascii_digit() || byte == b'-')
}

fn is_ror(ror: &str) -> bool {
    let is_base32 = |byte: &u8| byte.is_ascii_alphanumeric() && !b"ilou".contains(byte);
    matches!(ror.as_bytes(), [b'0', body @ .., b'0'..=b'9', b'0'..=b'9'] if body.len() == 6 && body.iter().all(is_base32))
}
