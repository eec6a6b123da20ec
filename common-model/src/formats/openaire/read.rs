use super::coar;
use crate::model::non_default;
use crate::xml::Element;
use crate::{
    Bibliographic, Citation, DataFormat, Date, DateKind, Event, Funding, Identifier, Keyword, Language,
    Licence, Link, LinkFunction, Organisation, Party, Period, Person, Project, Record, Relation,
    RelationKind, ResourceType, Restriction, Role, Text, TopicCategory,
};

const IDENTIFIERS: [&str; 8] =
    ["DOI", "Handle", "ARK", "URN", "PMCID", "ISI-Number", "SCP-Number", "PatentNumber"];
const ROLES: [(&str, Role); 7] = [
    ("Creator", Role::Originator),
    ("Author", Role::Author),
    ("Inventor", Role::Originator),
    ("Editor", Role::Editor),
    ("Publisher", Role::Publisher),
    ("Issuer", Role::Publisher),
    ("Holder", Role::RightsHolder),
];

struct Reader<'a> {
    language: Option<Language>,
    warnings: &'a mut Vec<String>,
}

pub(in crate::formats) fn read(root: Element<'_>, warnings: &mut Vec<String>) -> Record {
    let title = title_field(root);
    let mut reader = Reader {
        language: root.all(title).min_by_key(|it| is_translation(*it)).and_then(language),
        warnings,
    };
    let mut record = Record {
        identifier: root.attribute("id").unwrap_or_default().to_owned(),
        language: reader.language,
        title: reader.text(root, title).on_one_line(),
        summary: reader.text(root, "Description").or_else(|| reader.text(root, "Abstract")),
        edition: root.text_of("VersionInfo").or_else(|| root.text_of("Edition")),
        resource_identifiers: identifiers(root),
        resource_languages: root.all("Language").filter_map(|it| Language::parse(&it.text()?)).collect(),
        links: root
            .text_of("URL")
            .map(|url| Link { function: Some(LinkFunction::Information), ..Link::to(url) })
            .into_iter()
            .collect(),
        ..Record::default()
    };
    record.alternate_titles.extend(
        ["Subtitle", "NameAbbreviation"]
            .into_iter()
            .filter_map(|name| non_default(reader.text(root, name).on_one_line())),
    );
    reader.kind(root, &mut record);
    reader.subjects(root, &mut record);
    reader.dates(root, &mut record);
    reader.parties(root, &mut record);
    reader.access(root, &mut record);
    reader.context(root, &mut record);
    record
}

fn title_field(output: Element<'_>) -> &'static str {
    if output.name() == "Product" { "Name" } else { "Title" }
}

fn language(element: Element<'_>) -> Option<Language> {
    Language::parse(element.attribute("lang")?)
}

fn is_translation(element: Element<'_>) -> bool {
    element.attribute("trans").is_some_and(|kind| kind != "o")
}

fn identifiers(output: Element<'_>) -> Vec<Identifier> {
    let mut identifiers: Vec<_> =
        IDENTIFIERS.iter().filter_map(|name| output.text_of(name)).map(Identifier::new).collect();
    identifiers.iter_mut().for_each(|it| it.uri = it.doi().map(|doi| format!("https://doi.org/{doi}")));
    identifiers
}

impl Reader<'_> {
    fn version(&self, element: Element<'_>) -> Text {
        let mut text = Text::default();
        text.add(
            language(element).filter(|it| Some(*it) != self.language),
            &element.text().unwrap_or_default(),
        );
        text
    }

    fn text(&self, parent: Element<'_>, name: &str) -> Text {
        let mut versions: Vec<_> = parent.all(name).collect();
        versions.sort_by_key(|version| is_translation(*version));
        let mut text = Text::default();
        versions.into_iter().for_each(|version| text.append_text(&self.version(version)));
        text
    }

    fn date(&mut self, written: Option<impl AsRef<str>>) -> Option<Date> {
        Date::salvage(written?.as_ref(), self.warnings)
    }

    fn kind(&mut self, root: Element<'_>, record: &mut Record) {
        let stated = root.text_of("Type").unwrap_or_default();
        let code = stated.rsplit('/').next().unwrap_or_default();
        record.resource_type = Some(match root.name() {
            "Product" => coar::product_type(code),
            "Patent" => ResourceType::Patent,
            _ => ResourceType::Publication,
        });
        let container =
            root.child("PublishedIn").or_else(|| root.child("PartOf")).and_then(|it| it.child("Publication"));
        let own_or_container = |name| root.text_of(name).or_else(|| container?.text_of(name));
        let pages: Vec<_> =
            ["StartPage", "EndPage"].into_iter().filter_map(|name| root.text_of(name)).collect();
        record.type_terms.extend(coar::genre(code).map(str::to_owned));
        record.bibliographic = non_default(Bibliographic {
            genre: coar::genre(code).map(str::to_owned),
            container: container.and_then(|it| it.text_of("Title")),
            volume: root.text_of("Volume"),
            issue: root.text_of("Issue").or_else(|| root.text_of("Number")),
            pages: non_default(pages.join("-")),
            isbn: own_or_container("ISBN"),
            issn: own_or_container("ISSN"),
            ..Bibliographic::default()
        })
        .filter(|_| root.name() == "Publication");
    }

    fn subjects(&self, root: Element<'_>, record: &mut Record) {
        record.keywords.extend(
            root.all("Keyword")
                .filter_map(|it| non_default(self.version(it).on_one_line()))
                .map(Keyword::new),
        );
        for subject in root.all("Subject") {
            let Some(uri) = subject.text() else { continue };
            let term = uri.trim_end_matches('/').rsplit(['/', '#']).next().unwrap_or_default();
            let scheme = subject.attribute("scheme");
            match TopicCategory::parse(term) {
                topic if topic.is_listed() && uri.contains("TopicCategory") => record.topics.push(topic),
                _ => {
                    let thesaurus = scheme.map(|scheme| Citation {
                        title: scheme.into(),
                        uri: Some(scheme.to_owned()),
                        ..Citation::default()
                    });
                    record.keywords.push(Keyword {
                        uri: Some(uri.to_string()),
                        thesaurus,
                        ..Keyword::new(term)
                    });
                }
            }
        }
    }

    fn dates(&mut self, root: Element<'_>, record: &mut Record) {
        let dates = root.child("Dates");
        let listed = |name| dates?.child(name)?.attribute("startDate").map(str::to_owned);
        let published = root
            .text_of("PublicationDate")
            .or_else(|| root.text_of("ApprovalDate"))
            .or_else(|| listed("Issued"))
            .or_else(|| listed("Available"));
        let created = root.text_of("RegistrationDate").or_else(|| listed("Created"));
        for (kind, written) in [
            (DateKind::Publication, published),
            (DateKind::Creation, created),
            (DateKind::Revision, listed("Updated")),
        ] {
            record.dates.extend(self.date(written).map(|date| Event { kind: Some(kind), date }));
        }
        if let Some(collected) = dates.and_then(|dates| dates.child("Collected")) {
            let start = self.date(collected.attribute("startDate"));
            let end = self.date(collected.attribute("endDate"));
            record.periods.extend(Period::checked(start, end, self.warnings));
        }
    }

    fn parties(&mut self, root: Element<'_>, record: &mut Record) {
        for (name, role) in ROLES {
            let plural = format!("{name}s");
            for link in root.all(&plural).flat_map(|list| list.all(name)).chain(root.all(name)) {
                match self.party(link) {
                    party if party.name().is_some() => {
                        record.parties.push(Party { role: Some(role.clone()), ..party })
                    }
                    _ => {
                        let id = link.children().find_map(|agent| agent.attribute("id")).unwrap_or_default();
                        self.warnings.push(format!("{name} `{id}` is given without a name and was left out"));
                    }
                }
            }
        }
    }

    fn party(&self, link: Element<'_>) -> Party {
        let shown = link.text_of("DisplayName");
        let agent = link.child("Person").or_else(|| link.child("OrgUnit"));
        let addresses =
            agent.into_iter().flat_map(|agent| agent.all("ElectronicAddress")).filter_map(Element::text);
        let emails =
            addresses.filter_map(|address| address.strip_prefix("mailto:").map(str::to_owned)).collect();
        if link.child("OrgUnit").is_some() {
            return Party { organisation: self.organisation(link), emails, ..Party::default() };
        }
        let part = |name| agent?.child("PersonName")?.text_of(name);
        let mut person = Person::from_parts(part("FirstNames"), part("FamilyNames"));
        person.name = shown.unwrap_or(person.name);
        if let Some(orcid) = agent.and_then(|agent| agent.text_of("ORCID")) {
            person.identify(&orcid);
        }
        let affiliations =
            link.all("Affiliation").chain(agent.into_iter().flat_map(|agent| agent.all("Affiliation")));
        let mut organisations = affiliations.filter_map(|affiliation| self.organisation(affiliation));
        let person = Some(person).filter(|person| !person.name.is_empty());
        Party {
            person,
            organisation: organisations.next(),
            affiliations: organisations.collect(),
            emails,
            ..Party::default()
        }
    }

    fn organisation(&self, link: Element<'_>) -> Option<Organisation> {
        let unit = link.child("OrgUnit")?;
        let other_name =
            || link.text_of("DisplayName").or_else(|| unit.text_of("Acronym")).unwrap_or_default().into();
        let mut organisation =
            Organisation::named(non_default(self.text(unit, "Name").or_else(other_name).on_one_line())?);
        organisation.acronym = unit.text_of("Acronym");
        ["RORID", "FundRefID", "Identifier"]
            .into_iter()
            .filter_map(|name| unit.text_of(name))
            .for_each(|id| organisation.identify(&id));
        Some(organisation)
    }

    fn access(&self, root: Element<'_>, record: &mut Record) {
        let licence = |holder: Element<'_>| {
            let uris = holder.all("License").filter_map(Element::text);
            let label = |uri: &str| uri.strip_prefix("https://spdx.org/licenses/").unwrap_or(uri).into();
            uris.map(|uri| Licence { text: label(&uri), uri: Some(uri.into_owned()) }).collect::<Vec<_>>()
        };
        let constraints = &mut record.constraints;
        constraints.usage_notes = licence(root);
        if !constraints.usage_notes.is_empty() {
            constraints.usage.push(Restriction::OtherRestrictions);
        }
        if let Some(uri) = root.text_of("Access") {
            let label = coar::ACCESS_RIGHTS
                .iter()
                .find(|(code, _)| uri.ends_with(code))
                .map_or(uri.as_str(), |(_, label)| label);
            constraints.access.push(Restriction::OtherRestrictions);
            constraints.access_notes.push(Licence { text: label.into(), uri: Some(uri) });
        }
        for medium in root.all("FileLocations").flat_map(|files| files.all("Medium")) {
            let format = medium.text_of("MimeType");
            record.formats.extend(format.clone().map(DataFormat::named));
            record.links.extend(medium.text_of("URI").map(|url| Link {
                name: self.text(medium, "Title"),
                function: Some(LinkFunction::Download),
                format,
                licence: licence(medium).into_iter().next(),
                ..Link::to(url)
            }));
        }
    }

    fn context(&mut self, root: Element<'_>, record: &mut Record) {
        for origin in root.all("OriginatesFrom").flat_map(Element::children) {
            let project = match origin.name() {
                "Project" => self.project(origin),
                _ => Project {
                    funding: self.funding(Some(origin), None).into_iter().collect(),
                    ..Project::default()
                },
            };
            record.projects.extend(non_default(project));
        }
        for (name, kind) in [
            ("PartOf", RelationKind::PartOf),
            ("References", RelationKind::CrossReference),
            ("Predecessor", RelationKind::RevisionOf),
        ] {
            for output in root.all(name).flat_map(Element::children).filter(|it| it.name() != "DisplayName") {
                let published = self.date(output.text_of("PublicationDate"));
                let target = Citation {
                    title: self.text(output, title_field(output)).on_one_line(),
                    uri: output.text_of("URL"),
                    dates: published
                        .map(|date| Event { kind: Some(DateKind::Publication), date })
                        .into_iter()
                        .collect(),
                    identifiers: non_default(identifiers(output))
                        .unwrap_or_else(|| output.attribute("id").map(Identifier::new).into_iter().collect()),
                    parties: Vec::new(),
                };
                match (name, output.name()) {
                    ("References", "Publication") => record.publications.push(target),
                    _ => {
                        record.relations.push(Relation { kind: Some(kind.clone()), initiative: None, target })
                    }
                }
            }
        }
    }

    fn project(&mut self, project: Element<'_>) -> Project {
        let acronym = project.text_of("Acronym");
        let grant = |funded: Element<'_>| {
            self.funding(funded.child("As").and_then(|it| it.child("Funding")), funded.child("By"))
        };
        Project {
            title: self
                .text(project, "Title")
                .or_else(|| acronym.clone().unwrap_or_default().into())
                .on_one_line(),
            acronym,
            description: self.text(project, "Abstract"),
            identifiers: project.all("Identifier").filter_map(Element::text).map(Identifier::new).collect(),
            uri: None,
            funding: project.all("Funded").filter_map(grant).collect(),
            period: Period::new(
                self.date(project.text_of("StartDate")),
                self.date(project.text_of("EndDate")),
            ),
        }
    }

    fn funding(&self, grant: Option<Element<'_>>, by: Option<Element<'_>>) -> Option<Funding> {
        non_default(Funding {
            funder: by.or_else(|| grant?.child("Funder")).and_then(|link| self.organisation(link)),
            name: grant.map(|grant| self.text(grant, "Name")).unwrap_or_default(),
            award: grant.and_then(|grant| grant.text_of("Identifier").or_else(|| grant.text_of("GrantDOI"))),
        })
    }
}
