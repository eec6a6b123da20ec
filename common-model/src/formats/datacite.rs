//! [DataCite](https://schema.datacite.org/) kernel 2 to 4, and OpenAIRE's profile of it. Read only.

use super::descriptor::{Descriptor, Reader, XmlReader};
use super::dublin_core::{self, coverage};
use crate::text::number;
use crate::uri::is_web_url;
use crate::xml::Element;
use crate::{
    BoundingBox, Citation, DataFormat, Date, DateKind, Event, Funding, Identifier, Keyword, Language,
    Licence, Link, LinkFunction, Organisation, Party, Period, Person, Position, Project, Record, Relation,
    RelationKind, Role, Shape, Text,
};

pub(super) static DATACITE: Descriptor = Descriptor {
    namespace: Some("http://datacite.org/schema/kernel-4"),
    has_namespace: |uri| uri.contains("datacite.org/"),
    richness: 5,
    ..Descriptor::new("DataCite", Reader::Xml(READER))
};

const READER: XmlReader = XmlReader::new(is_root, |root, warnings| read(root, warnings).into());

fn is_root(name: &str, namespace: &str) -> bool {
    name == "resource"
        && (namespace.contains("datacite.org/schema/kernel")
            || namespace.contains("openaire.eu/schema/oaire"))
}

fn language_of(element: Element<'_>) -> Option<Language> {
    element.attribute("lang").and_then(Language::parse)
}

fn read(root: Element<'_>, warnings: &mut Vec<String>) -> Record {
    let mut record = Record::default();
    // Lists have a wrapper in DataCite, and some have none in OpenAIRE's profile.
    let is_wrapper = |element: &Element<'_>| {
        element.name().ends_with('s') && element.name() != "rights" || element.name() == "rightsList"
    };
    let mut elements: Vec<_> = root
        .children()
        .flat_map(|child| if is_wrapper(&child) { child.children().collect() } else { vec![child] })
        .collect();
    // The main title may come after its translations.
    elements.sort_by_key(|it| it.attribute("titleType").is_some());
    record.resource_languages.extend(root.all("language").filter_map(|it| Language::parse(&it.text()?)));
    record.language = elements
        .iter()
        .find(|it| it.name() == "title")
        .and_then(|title| language_of(*title))
        .or(record.resource_languages.first().copied());
    for element in elements {
        match element.name() {
            "creator" => record.parties.extend(party(element, Role::Author)),
            "contributor" => record
                .parties
                .extend(party(element, role(element.attribute("contributorType").unwrap_or_default()))),
            "geoLocation" => location(element, &mut record, warnings),
            "fundingReference" => record.projects.push(project(element)),
            "resourceType" => {
                let general = element.attribute("resourceTypeGeneral").map(str::to_owned);
                record.type_terms.extend(general.into_iter().chain(element.text().map(String::from)));
            }
            "rights" => {
                let licence = Licence {
                    text: element.text().unwrap_or_default().as_ref().into(),
                    uri: element.attribute("rightsURI").map(str::to_owned),
                };
                let is_access =
                    licence.uri.as_deref().unwrap_or(licence.label()).to_lowercase().contains("access");
                let constraints = &mut record.constraints;
                if is_access { &mut constraints.access_notes } else { &mut constraints.usage_notes }
                    .extend(crate::model::non_default(licence));
            }
            "relatedItem" if element.attribute("relationType") == Some("IsPublishedIn") => {
                let place = record.bibliographic.get_or_insert_default();
                place.container = element.find("title").and_then(Element::text).map(String::from);
                place.volume = element.text_of("volume");
                place.issue = element.text_of("issue");
            }
            _ => {
                if let Some(value) = element.text() {
                    read_value(element, &value, &mut record, warnings);
                }
            }
        }
    }
    if record.dates_of(DateKind::Publication).next().is_none() {
        let year = root.text_of("publicationYear").and_then(|year| Date::salvage(&year, warnings));
        record.dates.extend(year.map(|date| Event { kind: Some(DateKind::Publication), date }));
    }
    record.resource_type = record.type_terms.first().map(|term| dublin_core::resource_type(term));
    if record.title.is_empty() && !record.alternate_titles.is_empty() {
        record.title = record.alternate_titles.remove(0);
    }
    record.title = std::mem::take(&mut record.title).on_one_line();
    record
}

fn read_value(element: Element<'_>, value: &str, record: &mut Record, warnings: &mut Vec<String>) {
    let language = language_of(element).filter(|language| Some(*language) != record.language);
    let mut text = Text::default();
    text.add(language, value);
    let owned = |name| element.attribute(name).map(str::to_owned);
    match element.name() {
        "identifier" => {
            let identifier = Identifier::new(value);
            record.identifier = identifier.doi().unwrap_or(value).to_owned();
            let page = identifier
                .doi()
                .map(|doi| format!("https://doi.org/{doi}"))
                .or_else(|| is_web_url(value).then(|| value.to_owned()));
            record
                .links
                .extend(page.map(|url| Link { function: Some(LinkFunction::Information), ..Link::to(url) }));
            record.resource_identifiers.insert(0, identifier);
        }
        "alternateIdentifier" => record.resource_identifiers.push(Identifier::new(value)),
        "title"
            if element.attribute("titleType").is_none_or(|kind| kind == "TranslatedTitle")
                && !record.title.has_language(language) =>
        {
            record.title.add(language, value)
        }
        "title" => record.alternate_titles.push(text.on_one_line()),
        "publisher" => {
            let mut publisher = dublin_core::party(Role::Publisher, text.on_one_line());
            if let Some(organisation) = &mut publisher.organisation
                && let Some(id) = element.attribute("publisherIdentifier")
            {
                organisation.identify(id);
            }
            record.parties.push(publisher);
        }
        "subject" => {
            let thesaurus = Citation {
                title: owned("subjectScheme").unwrap_or_default().into(),
                uri: owned("schemeURI"),
                ..Citation::default()
            };
            record.keywords.push(Keyword {
                text: text.on_one_line(),
                uri: owned("valueURI"),
                kind: None,
                thesaurus: Some(thesaurus).filter(|it| !it.title.is_empty()),
            });
        }
        "description" => match element.attribute("descriptionType") {
            Some("Methods") => record.lineage.append(language, value),
            Some("Abstract") | None => record.summary.append(language, value),
            Some(_)
                if record.summary.is_empty()
                    && element.parent().is_some_and(|all| {
                        all.children().all(|it| it.attribute("descriptionType") != Some("Abstract"))
                    }) =>
            {
                record.summary.append(language, value)
            }
            Some(_) => record.supplement.append(language, value),
        },
        "date" => date(element.attribute("dateType").unwrap_or_default(), value, record, warnings),
        "format" => record.formats.push(DataFormat::named(value)),
        "version" => record.edition = Some(value.to_owned()),
        "file" => record.links.push(Link {
            function: Some(LinkFunction::Download),
            format: owned("mimeType"),
            ..Link::to(value)
        }),
        "licenseCondition" => record.constraints.usage_notes.push(Licence { text, uri: owned("uri") }),
        "relatedIdentifier" => related(element.attribute("relationType").unwrap_or_default(), value, record),
        _ => {}
    }
}

fn date(kind: &str, value: &str, record: &mut Record, warnings: &mut Vec<String>) {
    let (start, end) = coverage::interval(value).unwrap_or_else(|| {
        let date = Date::salvage(value, warnings);
        (date, date)
    });
    let kind = match kind.to_ascii_lowercase().as_str() {
        "collected" | "coverage" | "valid" => {
            return record.periods.extend(Period::checked(start, end, warnings));
        }
        "created" => Some(DateKind::Creation),
        "issued" => Some(DateKind::Publication),
        "updated" => Some(DateKind::Revision),
        _ => None,
    };
    record.dates.extend(start.or(end).map(|date| Event { kind, date }));
}

fn related(relation: &str, value: &str, record: &mut Record) {
    let target = Citation { identifiers: vec![Identifier::new(value)], ..Citation::default() };
    let kind = match relation {
        "IsSupplementTo" | "IsCitedBy" | "IsDescribedBy" | "IsDocumentedBy" | "IsReferencedBy" => {
            return record.publications.push(target);
        }
        "IsPartOf" => RelationKind::PartOf,
        "HasPart" => RelationKind::HasPart,
        "IsDerivedFrom" => RelationKind::Source,
        "IsNewVersionOf" | "IsVersionOf" | "Obsoletes" => RelationKind::RevisionOf,
        "Requires" => RelationKind::Dependency,
        _ => RelationKind::CrossReference,
    };
    record.relations.push(Relation { kind: Some(kind), initiative: None, target });
}

fn role(contributor_type: &str) -> Role {
    match contributor_type {
        "ContactPerson" => Role::PointOfContact,
        "DataCurator" | "DataManager" | "HostingInstitution" => Role::Custodian,
        "ProjectLeader" => Role::PrincipalInvestigator,
        other => Some(Role::parse(other)).filter(Role::is_listed).unwrap_or(Role::Contributor),
    }
}

fn party(element: Element<'_>, role: Role) -> Option<Party> {
    let named = element.child("creatorName").or_else(|| element.child("contributorName"));
    let parts = Person::from_parts(element.text_of("givenName"), element.text_of("familyName"));
    let name = named.and_then(Element::text).map_or_else(|| parts.name.clone(), String::from);
    let name = crate::model::non_default(Text::from(name).on_one_line())?;
    let mut party = match named.and_then(|it| it.attribute("nameType")) {
        Some("Organizational") => Party { organisation: Some(Organisation::named(name)), ..Party::default() },
        kind if kind.is_some() || parts.family_name.is_some() => {
            Party { person: Some(Person { name: name.as_str().to_owned(), ..parts }), ..Party::default() }
        }
        _ => dublin_core::party(role.clone(), name),
    };
    for identifier in element.all("nameIdentifier").filter_map(Element::text) {
        if let Some(person) = &mut party.person {
            person.identify(&identifier);
        }
        if let Some(organisation) = &mut party.organisation {
            organisation.identify(&identifier);
        }
    }
    party.affiliations.extend(
        element.all("affiliation").filter_map(|it| organisation(it, it.attribute("affiliationIdentifier"))),
    );
    Some(Party { role: Some(role), ..party })
}

fn organisation(name: Element<'_>, identifier: Option<&str>) -> Option<Organisation> {
    let mut organisation = Organisation::named(Text::from(name.text()?.as_ref()).on_one_line());
    if let Some(identifier) = identifier {
        organisation.identify(identifier);
    }
    Some(organisation)
}

fn project(reference: Element<'_>) -> Project {
    let funder = reference
        .child("funderName")
        .and_then(|name| organisation(name, reference.text_of("funderIdentifier").as_deref()));
    Project {
        title: reference.text_of("awardTitle").unwrap_or_default().into(),
        uri: reference
            .child("awardNumber")
            .and_then(|number| number.attribute("awardURI"))
            .map(str::to_owned),
        funding: vec![Funding {
            funder,
            name: reference.text_of("fundingStream").unwrap_or_default().into(),
            award: reference.text_of("awardNumber"),
        }],
        ..Project::default()
    }
}

/// Reads the numbers from the named children of kernel 4, or else from the text of kernel 3, which has latitude first.
fn coordinates<const N: usize>(element: Element<'_>, names: [&str; N]) -> Option<[f64; N]> {
    if element.children().next().is_some() {
        return names
            .iter()
            // Dataverse passes on what people paste from a DCMI box: `westlimit=19.2`.
            .map(|name| number(element.text_of(name)?.rsplit('=').next()?))
            .collect::<Option<Vec<_>>>()?
            .try_into()
            .ok();
    }
    let mut numbers = element
        .text()?
        .split_whitespace()
        .map(|it| number(it.trim_end_matches(',')))
        .collect::<Option<Vec<_>>>()?;
    numbers.chunks_mut(2).for_each(<[f64]>::reverse);
    numbers.try_into().ok()
}

fn location(element: Element<'_>, record: &mut Record, warnings: &mut Vec<String>) {
    let point = |element| -> Option<Position> { coordinates(element, ["pointLongitude", "pointLatitude"]) };
    for part in element.descendants().filter(|part| part.text_pieces().next().is_some()) {
        let edges = match part.name() {
            "geoLocationPlace" => {
                record.places.extend(part.text().map(Identifier::new));
                continue;
            }
            "geoLocationPoint" => point(part).map(|[x, y]| [x, y, x, y]),
            "geoLocationBox" => coordinates(
                part,
                ["westBoundLongitude", "southBoundLatitude", "eastBoundLongitude", "northBoundLatitude"],
            ),
            "geoLocationPolygon" => {
                let shape = part
                    .all("polygonPoint")
                    .map(point)
                    .collect::<Option<Vec<_>>>()
                    .and_then(|ring| Shape::polygon(vec![ring]));
                let envelope = shape.as_ref().and_then(Shape::envelope);
                record.footprint.shapes.extend(envelope.and(shape));
                envelope.map(|it| [it.west, it.south, it.east, it.north])
            }
            _ => continue,
        };
        match edges {
            Some(edges) => record.footprint.boxes.extend(BoundingBox::salvage(edges, warnings)),
            None => warnings.push(format!("a {} has no usable coordinates and was left out", part.name())),
        }
    }
}
