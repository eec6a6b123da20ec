use super::coverage;
use crate::uri::is_web_url;
use crate::xml::Element;
use crate::{
    Citation, DataFormat, Date, DateKind, Event, Identifier, Keyword, Language, Licence, Link, LinkFunction,
    Organisation, Party, Person, Record, Relation, RelationKind, ResourceType, Restriction, Role, Text,
    TopicCategory, is_global_identifier,
};

pub(in crate::formats) fn read(root: Element<'_>, from_csw: bool, warnings: &mut Vec<String>) -> Record {
    let mut record = Record::default();
    let language_of = |element: Element<'_>| element.attribute("lang").and_then(Language::parse);
    record.language = root.child("title").and_then(language_of).or_else(|| language_of(root));
    let has_wgs84_box = root.child("WGS84BoundingBox").is_some();
    let mut identifiers = Vec::new();
    for element in root.children() {
        let name = element.name().to_ascii_lowercase();
        match name.as_str() {
            // Beside the WGS 84 box, Esri repeats it unlabelled and in the wrong axis order.
            "boundingbox" if has_wgs84_box => {}
            "boundingbox" | "wgs84boundingbox" => {
                record.footprint.boxes.extend(coverage::read_box(element, warnings))
            }
            "temporalextent" => {
                let mut end = |name| Date::salvage(&element.text_of(name)?, warnings);
                let start = end("begin");
                let end = end("end");
                record.periods.extend(crate::Period::checked(start, end, warnings));
            }
            _ => {
                let Some(value) = element.text() else { continue };
                let language = language_of(element).filter(|language| Some(*language) != record.language);
                let term = Term { element: Some(element), name: &name, value: &value, language };
                match term.name {
                    "identifier" => {
                        identifiers.push((element.attribute("scheme").unwrap_or_default(), value.to_string()))
                    }
                    _ => term.read(&mut record, from_csw, warnings),
                }
            }
        }
    }
    complete(record, identifiers, from_csw)
}

/// Reads values that another format has reduced to the names of Dublin Core elements, in lower case.
pub(in crate::formats) fn read_terms(terms: &[(&str, String)], warnings: &mut Vec<String>) -> Record {
    let mut record = Record::default();
    let mut identifiers = Vec::new();
    for (name, value) in terms.iter().filter(|(_, value)| !value.is_empty()) {
        match *name {
            "identifier" => identifiers.push(("", value.clone())),
            _ => Term { element: None, name, value, language: None }.read(&mut record, false, warnings),
        }
    }
    complete(record, identifiers, false)
}

fn complete(mut record: Record, identifiers: Vec<(&str, String)>, from_csw: bool) -> Record {
    identify(&mut record, identifiers, from_csw);
    record.title = std::mem::take(&mut record.title).on_one_line();
    record.language = record.language.or(record.resource_languages.first().copied());
    let types = || record.type_terms.iter().map(|term| resource_type(term));
    record.resource_type = types().find(ResourceType::is_listed).or_else(|| types().next());
    record
}

fn identify(record: &mut Record, mut identifiers: Vec<(&str, String)>, from_csw: bool) {
    // A catalogue lists its own identifier first, except Esri's, which labels it.
    let own = if from_csw {
        identifiers.iter().position(|(scheme, _)| scheme.ends_with("DocID"))
    } else {
        identifiers.iter().position(|(_, identifier)| is_global_identifier(identifier))
    };
    let Some((_, identifier)) = identifiers.get(own.unwrap_or(0)) else { return };
    record.identifier.clone_from(identifier);
    if from_csw {
        identifiers.remove(own.unwrap_or(0));
    }
    for (_, identifier) in identifiers {
        if is_web_url(&identifier) {
            record.links.push(Link { function: Some(LinkFunction::Information), ..Link::to(&identifier) });
        }
        record.resource_identifiers.push(Identifier::new(identifier));
    }
}

/// Maps a DCMI, OpenAIRE or custom term to a resource type.
pub(in crate::formats) fn resource_type(term: &str) -> ResourceType {
    const PUBLICATIONS: [&str; 10] = [
        "article",
        "book",
        "thesis",
        "dissertation",
        "conference",
        "report",
        "paper",
        "preprint",
        "publication",
        "review",
    ];
    let local =
        if is_global_identifier(term) { term.rsplit(['/', '#']).next().unwrap_or(term) } else { term };
    let lower = local.to_lowercase();
    match ResourceType::parse(local) {
        ResourceType::Other(_) if PUBLICATIONS.iter().any(|word| lower.contains(word)) => {
            ResourceType::Publication
        }
        ResourceType::Other(_) if local.is_empty() => ResourceType::Other(term.to_owned()),
        parsed => parsed,
    }
}

/// One Dublin Core element that has a value.
struct Term<'a> {
    element: Option<Element<'a>>,
    /// The local name, in lower case.
    name: &'a str,
    value: &'a str,
    language: Option<Language>,
}

impl Term<'_> {
    fn attribute(&self, name: &str) -> Option<&str> {
        self.element?.attribute(name)
    }

    fn text(&self) -> Text {
        let mut text = Text::default();
        text.add(self.language, self.value);
        text
    }

    fn read(&self, record: &mut Record, from_csw: bool, warnings: &mut Vec<String>) {
        let mut event = |kind| Date::salvage(self.value, warnings).map(|date| Event { kind, date });
        match self.name {
            "title" if !record.title.has_language(self.language) => {
                record.title.add(self.language, self.value)
            }
            "title" | "alternative" => record.alternate_titles.push(self.text().on_one_line()),
            "description" | "abstract" => record.summary.append(self.language, self.value),
            "subject" => self.subject(record),
            "creator" => record.parties.push(self.party(Role::Originator)),
            "contributor" => record.parties.push(self.party(Role::Contributor)),
            "publisher" => record.parties.push(self.party(Role::Publisher)),
            "rightsholder" => record.parties.push(self.party(Role::RightsHolder)),
            // The end of an embargo is not a date of the resource.
            "date" if self.value.starts_with("info:") => {}
            "date" => match coverage::interval(self.value) {
                Some((Some(start), end)) if end != Some(start) => {
                    record.dates.push(Event { kind: None, date: start })
                }
                _ => record.dates.extend(event(None)),
            },
            "created" => record.dates.extend(event(Some(DateKind::Creation))),
            "issued" | "available" => record.dates.extend(event(Some(DateKind::Publication))),
            "modified" if from_csw => {
                record.modified = event(None).map(|event| event.date).or(record.modified)
            }
            "modified" => record.dates.extend(event(Some(DateKind::Revision))),
            "type" => record.type_terms.push(self.value.to_owned()),
            "format" | "medium" => record.formats.push(DataFormat::named(self.value)),
            "language" => record.resource_languages.extend(Language::parse(self.value)),
            "source" | "provenance" => record.lineage.append(self.language, self.value),
            "coverage" | "spatial" | "temporal" => coverage::read_text(self.value, record, warnings),
            "rights" | "license" | "accessrights" => self.rights(record),
            "references" | "uri" if from_csw => self.link(record),
            "ispartof" if record.parent.is_none() => record.parent = Some(self.value.to_owned()),
            "ispartof" => record.relations.push(self.relation(Some(RelationKind::PartOf))),
            "haspart" => record.relations.push(self.relation(Some(RelationKind::HasPart))),
            "isversionof" | "replaces" => {
                record.relations.push(self.relation(Some(RelationKind::RevisionOf)))
            }
            "relation" | "references" | "isreferencedby" => record.relations.push(self.relation(None)),
            "bibliographiccitation" => {
                record.bibliographic.get_or_insert_default().citation = Some(self.value.to_owned())
            }
            "accrualperiodicity" => record.update_frequency = Some(self.value.to_owned()),
            _ => {}
        }
    }

    fn subject(&self, record: &mut Record) {
        let scheme = self.attribute("scheme");
        let topic = TopicCategory::parse(self.value);
        // A word such as "Health" is an ISO topic category only if it has ISO's spelling or its scheme says so.
        if topic.is_listed()
            && (topic.code() == self.value || scheme.is_some_and(|it| it.contains("TopicCategory")))
        {
            return record.topics.push(topic);
        }
        let thesaurus = scheme.map(|scheme| Citation {
            title: scheme.into(),
            uri: is_global_identifier(scheme).then(|| scheme.to_owned()),
            ..Citation::default()
        });
        let uri = is_web_url(self.value).then(|| self.value.to_owned());
        record.keywords.push(Keyword { text: self.text().on_one_line(), uri, kind: None, thesaurus });
    }

    fn party(&self, role: Role) -> Party {
        let mut party = party(role, self.text().on_one_line());
        if let Some(person) = &mut party.person
            && let Some(id) = self.attribute("id")
        {
            person.identify(id);
        }
        party
    }

    fn rights(&self, record: &mut Record) {
        let constraints = &mut record.constraints;
        let statement = Licence {
            text: self.text(),
            uri: is_global_identifier(self.value).then(|| self.value.to_owned()),
        };
        match Restriction::parse(self.value) {
            listed if listed.is_listed() => constraints.access.push(listed),
            _ if self.name == "accessrights" || self.value.ends_with("Access") => {
                constraints.access_notes.push(statement)
            }
            _ => constraints.limitations.push(statement),
        }
    }

    fn link(&self, record: &mut Record) {
        let attribute = |name| self.attribute(name).filter(|value| *value != "None");
        let protocol = attribute("protocol").or_else(|| attribute("scheme")).map(str::to_owned);
        let is_preview = protocol
            .iter()
            .map(String::as_str)
            .chain(attribute("name"))
            .any(|label| label.to_ascii_lowercase().contains("thumbnail"));
        let link = Link {
            name: attribute("name").unwrap_or_default().into(),
            description: attribute("description").unwrap_or_default().into(),
            protocol,
            ..Link::to(self.value)
        };
        if is_preview { &mut record.thumbnails } else { &mut record.links }.push(link);
    }

    fn relation(&self, kind: Option<RelationKind>) -> Relation {
        let target = if self.value.contains(char::is_whitespace) {
            Citation { title: self.text(), ..Citation::default() }
        } else {
            Citation { identifiers: vec![Identifier::new(self.value)], ..Citation::default() }
        };
        Relation { kind, initiative: None, target }
    }
}

/// Builds a party, and guesses from the name whether it is a person or an organisation.
pub(in crate::formats) fn party(role: Role, name: Text) -> Party {
    let mut party = Party::default();
    if role == Role::Publisher || names_organisation(name.as_str()) {
        party.organisation = Some(Organisation::named(name));
    } else {
        party.person = Some(Person::named(name.as_str()));
    }
    Party { role: Some(role), ..party }
}

/// Dublin Core does not say whether a creator is a person. These stems, and acronyms, indicate an organisation.
fn names_organisation(name: &str) -> bool {
    const STEMS: [&str; 26] = [
        "univers",
        "institut",
        "department",
        "départ",
        "minist",
        "agenc",
        "centre",
        "center",
        "centro",
        "laborat",
        "survey",
        "council",
        "society",
        "office",
        "service",
        "association",
        "foundation",
        "consortium",
        "committee",
        "commission",
        "librar",
        "museum",
        "observator",
        "administration",
        "gmbh",
        "project",
    ];
    let lower = name.to_lowercase();
    let is_acronym =
        name.len() > 1 && name.chars().all(|c| c.is_uppercase() || c.is_ascii_digit() || "-/".contains(c));
    is_acronym
        || lower
            .split(|c: char| !c.is_alphabetic())
            .any(|word| STEMS.iter().any(|stem| word.starts_with(stem)))
}
