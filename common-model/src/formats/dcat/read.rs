//! A DCAT resource into the model.

use super::read_party::{address, party};
use super::{Node, frequency, local_name};
use crate::formats::dublin_core::{self, coverage};
use crate::formats::geometry_text;
use crate::model::non_default;
use crate::text::number;
use crate::uri::is_web_url;
use crate::{
    Bibliographic, Citation, Conformity, CoupledResource, DataFormat, Date, DateKind, Event, Identifier,
    Keyword, Language, Licence, Link, LinkFunction, Operation, Party, Period, Record, Relation, RelationKind,
    Resolution, ResourceType, Restriction, Role, Service, Text, TopicCategory, is_global_identifier,
};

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

const RELATIONS: [(&str, Option<RelationKind>); 6] = [
    ("haspart", Some(RelationKind::HasPart)),
    ("source", Some(RelationKind::Source)),
    ("isversionof", Some(RelationKind::RevisionOf)),
    ("hasversion", None),
    ("relation", None),
    ("references", None),
];

pub(super) fn read(node: &Node, is_rdf: bool, warnings: &mut Vec<String>) -> Record {
    let entry = node.all(&["isprimarytopicof"]).next();
    let resource_languages: Vec<_> = node
        .values(&["language", "inlanguage"])
        .flat_map(|list| list.split(','))
        .filter_map(Language::parse)
        .collect();
    let titled: Vec<_> = node.all(&["title", "name"]).map(|title| title.language).collect();
    let stated = entry
        .into_iter()
        .flat_map(|it| it.values(&["language"]))
        .filter_map(Language::parse)
        .chain(resource_languages.iter().copied());
    let language = stated
        .into_iter()
        .find(|it| titled.contains(&Some(*it)) || titled.contains(&None))
        .or(titled.first().copied().flatten().filter(|_| !titled.contains(&None)));
    let mut reader = Reader { node, language, warnings };
    let mut record = Record {
        language,
        resource_languages,
        title: node.text(&["title", "name", "label"], language).on_one_line(),
        alternate_titles: node.all(&["alternative"]).map(|it| it.label(language)).collect(),
        summary: node.text(&["description", "abstract", "notes"], language),
        edition: node.first(&["version", "versioninfo"]).map(str::to_owned),
        update_frequency: node.first(&["accrualperiodicity", "frequency"]).map(frequency::iso_code),
        parent: node.all(&["ispartof", "inseries"]).find_map(name_of),
        resolutions: node
            .values(&["spatialresolutioninmeters"])
            .filter_map(number)
            .map(|value| Resolution::Distance { value, unit: "m".to_owned() })
            .collect(),
        contacts: entry
            .iter()
            .flat_map(|it| it.all(&["contactpoint"]))
            .filter_map(|it| party(it, Role::PointOfContact, language))
            .collect(),
        ..Record::default()
    };
    reader.identify(&mut record, entry, is_rdf);
    reader.kind(&mut record);
    reader.dates(&mut record, entry);
    reader.parties(&mut record);
    reader.subjects(&mut record);
    reader.extent(&mut record);
    reader.rights(node, &mut record);
    reader.links(&mut record);
    reader.relations(&mut record);
    node.words(&mut record.other_text);
    record
}

/// The themes that DCAT-AP prescribes, which catalogues give without a label.
const DATA_THEMES: [(&str, &str); 13] = [
    ("AGRI", "Agriculture, fisheries, forestry and food"),
    ("ECON", "Economy and finance"),
    ("EDUC", "Education, culture and sport"),
    ("ENER", "Energy"),
    ("ENVI", "Environment"),
    ("GOVE", "Government and public sector"),
    ("HEAL", "Health"),
    ("INTR", "International issues"),
    ("JUST", "Justice, legal system and public safety"),
    ("REGI", "Regions and cities"),
    ("SOCI", "Population and society"),
    ("TECH", "Science and technology"),
    ("TRAN", "Transport"),
];

/// The end of an IRI is a code, not a word, so an unknown theme goes by the whole of it.
fn theme_name(iri: &str) -> &str {
    let code = iri.split_once("/authority/data-theme/").map(|(_, code)| code);
    DATA_THEMES.iter().find(|(known, _)| Some(*known) == code).map_or(iri, |(_, name)| name)
}

/// What another resource is called here.
fn name_of(node: &Node) -> Option<String> {
    node.values(&["identifier"])
        .find(|it| is_global_identifier(it))
        .or(node.iri())
        .or(node.first(&["identifier"]))
        .or(node.value.as_deref())
        .map(str::to_owned)
}

struct Reader<'a> {
    node: &'a Node,
    language: Option<Language>,
    warnings: &'a mut Vec<String>,
}

impl Reader<'_> {
    fn identify(&self, record: &mut Record, entry: Option<&Node>, is_rdf: bool) {
        let stated: Vec<_> = self
            .node
            .all(&["identifier", "id"])
            .filter_map(|it| it.first(&["notation", "value"]).or(it.value.as_deref()))
            .collect();
        let of_entry = entry.and_then(|it| it.first(&["identifier"]));
        let global = of_entry.into_iter().chain(stated.iter().copied()).find(|it| is_global_identifier(it));
        let own = if is_rdf {
            global.or(self.node.iri()).or(of_entry).or(stated.first().copied())
        } else {
            stated.first().copied().or(self.node.iri())
        };
        // Such as a prefixed name whose prefix only a remote context declares.
        let unresolved =
            self.node.value.as_deref().filter(|it| !it.starts_with("file:") && !it.starts_with("_:"));
        record.identifier = own.or(unresolved).unwrap_or_default().to_owned();
        let others = stated.into_iter().chain(self.node.iri()).chain(self.node.values(&["doi"]));
        record.resource_identifiers = others.map(Identifier::new).collect();
    }

    fn kind(&self, record: &mut Record) {
        let node = self.node;
        record.type_terms = node.values(&["type"]).map(str::to_owned).collect();
        let stated = record
            .type_terms
            .iter()
            .map(|term| dublin_core::resource_type(term))
            .find(ResourceType::is_listed);
        record.resource_type = Some(if node.has_type(&["DataService"]) {
            ResourceType::Service
        } else if node.has_type(&["DatasetSeries"]) {
            ResourceType::Series
        } else if node.has_type(&["Document"]) {
            stated.unwrap_or(ResourceType::Publication)
        } else {
            stated.unwrap_or(ResourceType::Dataset)
        });
        let owned = |names: &[&str]| node.first(names).map(str::to_owned);
        record.bibliographic = non_default(Bibliographic {
            volume: owned(&["volume"]),
            issue: owned(&["issue"]),
            pages: owned(&["pages"]),
            ..Bibliographic::default()
        });
        if record.resource_type == Some(ResourceType::Service) {
            let endpoints: Vec<_> = node.values(&["endpointurl"]).map(Link::to).collect();
            record.links.extend(endpoints.iter().cloned());
            record.service = Some(Service {
                kind: node.first(&["servicetype", "type"]).map(|kind| local_name(kind).to_owned()),
                operations: (!endpoints.is_empty())
                    .then(|| Operation { endpoints, ..Operation::default() })
                    .into_iter()
                    .collect(),
                operates_on: node
                    .all(&["servesdataset"])
                    .map(|it| CoupledResource { identifier: name_of(it), ..CoupledResource::default() })
                    .collect(),
                ..Service::default()
            });
        }
    }

    fn dates(&mut self, record: &mut Record, entry: Option<&Node>) {
        let kinds: [(&[&str], _); 3] = [
            (&["created", "datecreated"], DateKind::Creation),
            (&["issued", "releasedate", "datepublished"], DateKind::Publication),
            (&["modified", "modificationdate", "datemodified", "updated"], DateKind::Revision),
        ];
        for (names, kind) in kinds {
            for written in self.node.values(names) {
                // Project Open Data says so that a dataset changes all the time.
                if written.starts_with("R/P")
                    || written.starts_with('P') && written.parse::<jiff::Span>().is_ok()
                {
                    self.warnings.push(format!("`{written}` is a duration, not a date; it was read as how often the dataset is updated"));
                    record.update_frequency.get_or_insert_with(|| {
                        frequency::iso_code(&format!("R/{}", written.trim_start_matches("R/")))
                    });
                    continue;
                }
                record.dates.extend(
                    Date::salvage(written, self.warnings)
                        .map(|date| Event { kind: Some(kind.clone()), date }),
                );
            }
        }
        record.dates.extend(
            self.node.values(&["date"]).filter_map(Date::parse).map(|date| Event { kind: None, date }),
        );
        let of_entry = entry.and_then(|it| Date::parse(it.first(&["modified"])?));
        record.modified = of_entry.or_else(|| record.dates_of(DateKind::Revision).max_by_key(Date::first_ms));
    }

    fn parties(&self, record: &mut Record) {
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

    fn subjects(&self, record: &mut Record) {
        let words: Vec<_> = self.node.all(&["keyword", "keywords", "tags"]).collect();
        for word in &words {
            let text = word.label(self.language).on_one_line();
            match text.versions() {
                [only] if words.len() == 1 && only.language.is_none() => {
                    record.keywords.extend(only.value.split([',', ';']).map(Keyword::new))
                }
                _ => record.keywords.push(Keyword::new(text)),
            }
        }
        for theme in self.node.all(&["theme", "subject", "supertheme"]) {
            let code = theme.iri().map(local_name).unwrap_or_default();
            if theme.iri().is_some_and(|iri| iri.contains("TopicCategory"))
                && TopicCategory::parse(code).is_listed()
            {
                record.topics.push(TopicCategory::parse(code));
                continue;
            }
            let thesaurus = theme.all(&["inscheme"]).next().map(|it| Citation {
                title: it.label(self.language),
                uri: it.iri().map(str::to_owned),
                ..Citation::default()
            });
            let text = theme
                .label(self.language)
                .on_one_line()
                .or_else(|| theme.iri().map_or("", theme_name).into());
            record.keywords.push(Keyword {
                text,
                uri: theme.iri().map(str::to_owned),
                kind: Some("theme".to_owned()),
                thesaurus,
            });
        }
        record.keywords.retain(|keyword| !keyword.text.is_empty());
    }

    fn extent(&mut self, record: &mut Record) {
        for place in self.node.all(&["spatial", "geographicalcoverage", "spatialcoverage"]) {
            let inner =
                place.all(&["geometry", "geo"]).flat_map(|it| it.values(&["aswkt", "asgeojson", "asgml"]));
            let literal = place.value.as_deref().filter(|_| place.iri().is_none() && place.fields.is_empty());
            let mut unread = Vec::new();
            let mut is_located = false;
            // The same geometry often comes in several encodings.
            for written in
                place.values(&["bbox", "geometry", "aswkt", "centroid"]).chain(inner).chain(literal)
            {
                match geometry_text::read(written, self.warnings) {
                    Some(footprint) => {
                        record.footprint.boxes.extend(footprint.bounds());
                        record.footprint.shapes.extend(footprint.shapes);
                        is_located = true;
                        break;
                    }
                    None => unread.push(written),
                }
            }
            match literal {
                Some(text) if !is_located && !geometry_text::is_meant_as_one(text) => {
                    coverage::read_text(text, record, self.warnings)
                }
                _ if !is_located && !unread.is_empty() => self.warnings.push(format!(
                    "the geometry `{}` cannot be read and was left out",
                    unread[0].chars().take(60).collect::<String>()
                )),
                Some(_) => {}
                None => {
                    let uri = place.iri().filter(|_| !is_located).map(str::to_owned);
                    let code = place
                        .text(&["preflabel", "label", "name"], self.language)
                        .original()
                        .map(str::to_owned)
                        .or(uri.clone());
                    record.places.extend(code.map(|code| Identifier { uri, ..Identifier::new(code) }));
                }
            }
        }
        for period in self.node.all(&["temporal", "temporalcoverage"]) {
            let mut end = |names: &[&str]| {
                let end = period.all(names).next()?;
                Date::salvage(
                    end.fields
                        .iter()
                        .find(|(name, _)| name.starts_with("inxsd"))
                        .map_or(end, |(_, instant)| instant)
                        .value
                        .as_deref()?,
                    self.warnings,
                )
            };
            let ends = (end(&["startdate", "start", "hasbeginning"]), end(&["enddate", "end", "hasend"]));
            let (start, finish) = match period.value.as_deref().filter(|_| period.fields.is_empty()) {
                Some(written) => {
                    coverage::interval(period.iri().map_or(written, local_name)).unwrap_or_else(|| {
                        self.warnings.push(format!("`{written}` is not a period and was left out"));
                        (None, None)
                    })
                }
                None => ends,
            };
            record.periods.extend(Period::checked(start, finish, self.warnings));
        }
    }

    fn licence(&self, node: &Node) -> Option<Licence> {
        // A statement's IRI that only names a node of the file is no licence's address.
        let uri = node.iri().filter(|iri| node.fields.is_empty() || !iri.contains('#'));
        non_default(Licence { text: node.label(self.language), uri: uri.map(str::to_owned) })
    }

    fn rights(&self, node: &Node, record: &mut Record) {
        let constraints = &mut record.constraints;
        constraints.usage_notes.extend(node.all(&["license", "licence"]).filter_map(|it| self.licence(it)));
        constraints
            .limitations
            .extend(node.all(&["rights", "accesslevelcomment"]).filter_map(|it| self.licence(it)));
        for level in node.all(&["accesslevel", "accessrights"]) {
            match level
                .value
                .as_deref()
                .map(|it| local_name(it).to_lowercase().replace(['-', '_'], " "))
                .as_deref()
            {
                Some("public") => constraints.access.push(Restriction::Unrestricted),
                Some("restricted" | "restricted public") => constraints.access.push(Restriction::Restricted),
                Some("non public") => {
                    constraints.access.push(Restriction::Restricted);
                    constraints.access_notes.push(Licence { text: "non-public".into(), uri: None });
                }
                _ => constraints.access_notes.extend(self.licence(level)),
            }
        }
    }

    fn links(&self, record: &mut Record) {
        let pages = self.node.values(&[
            "landingpage",
            "page",
            "homepage",
            "url",
            "describedby",
            "datadictionary",
            "endpointdescription",
        ]);
        record.links.extend(
            pages
                .filter(|url| is_web_url(url))
                .map(|url| Link { function: Some(LinkFunction::Information), ..Link::to(url) }),
        );
        record.links.extend(self.node.values(&["webservice"]).map(Link::to));
        record.thumbnails.extend(self.node.values(&["thumbnail"]).map(Link::to));
        // In Project Open Data 1.0 a dataset may be its own distribution.
        for (distribution, is_own) in
            self.node.all(&["distribution"]).map(|it| (it, false)).chain([(self.node, true)])
        {
            let format = distribution
                .all(&["mediatype", "format", "encodingformat"])
                .find_map(|it| format_name(it, self.language));
            record.formats.extend(
                distribution
                    .all(&["format", "mediatype"])
                    .filter_map(|it| format_name(it, self.language))
                    .take(1)
                    .map(DataFormat::named),
            );
            let downloads: Vec<_> = distribution.values(&["downloadurl", "contenturl"]).collect();
            let accesses = distribution
                .values(&["accessurl"])
                .filter(|url| !downloads.contains(url))
                .map(|url| (url, None));
            let mut link = Link { format, ..Link::default() };
            if !is_own {
                self.rights(distribution, record);
                link.name = distribution.text(&["title", "name"], self.language).on_one_line();
                link.description = distribution.text(&["description"], self.language);
                link.licence = distribution.all(&["license"]).find_map(|it| self.licence(it));
            }
            let addresses = downloads.iter().map(|url| (*url, Some(LinkFunction::Download))).chain(accesses);
            record.links.extend(addresses.map(|(url, function)| Link {
                url: url.to_owned(),
                function,
                ..link.clone()
            }));
        }
    }

    fn relations(&self, record: &mut Record) {
        let cite = |node: &Node| {
            let title = node.label(self.language);
            let identifiers = name_of(node)
                .filter(|name| name != title.as_str())
                .map(Identifier::new)
                .into_iter()
                .collect();
            Citation { title, identifiers, ..Citation::default() }
        };
        for (name, kind) in RELATIONS {
            record.relations.extend(self.node.all(&[name]).map(|it| Relation {
                kind: kind.clone(),
                initiative: None,
                target: cite(it),
            }));
        }
        record.publications.extend(self.node.all(&["isreferencedby"]).map(cite));
        self.node.all(&["provenance"]).for_each(|it| record.lineage.append_text(&it.label(self.language)));
        for standard in self.node.all(&["conformsto", "referencesystem"]) {
            match standard.iri() {
                Some(iri) if iri.contains("/def/crs/") => record.reference_systems.push(Identifier::new(iri)),
                iri => {
                    let title = standard.label(self.language).or_else(|| iri.unwrap_or_default().into());
                    let specification =
                        Citation { title, uri: iri.map(str::to_owned), ..Citation::default() };
                    record.conformity.push(Conformity {
                        specification,
                        pass: Some(true),
                        explanation: Text::default(),
                    });
                }
            }
        }
    }
}

fn format_name(node: &Node, language: Option<Language>) -> Option<String> {
    let of_iri = || {
        node.iri().map(|iri| {
            iri.split_once("media-types/").map_or_else(|| local_name(iri), |(_, name)| name).to_owned()
        })
    };
    node.label(language).original().map(str::to_owned).or_else(of_iri).filter(|name| !name.is_empty())
}
