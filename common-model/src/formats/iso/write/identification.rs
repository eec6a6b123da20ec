//! `identificationInfo`.

use super::values::Writer;
use crate::formats::Detail;
use crate::formats::iso::{PROJECT, PUBLICATION};
use crate::uri::valid_iri;
use crate::{
    Citation, DateKind, Event, Licence, Party, Project, RelationKind, Resolution, ResourceType, Restriction,
    Role, Service,
};

impl Writer<'_> {
    /// Writes one block, or two if the record has both data-only and service-only fields.
    pub(super) fn identifications(&mut self) {
        let record = self.record;
        let is_service = record.resource_type == Some(ResourceType::Service);
        let has_data_elements = !(record.topics.is_empty()
            && record.resource_languages.is_empty()
            && record.resource_character_sets.is_empty()
            && record.representations.is_empty()
            && record.resolutions.is_empty()
            && record.supplement.is_empty());
        let unknown = Service::default();
        match (&record.service, is_service) {
            (Some(service), true) => self.service_block(service, true),
            (None, true) if !has_data_elements => self.service_block(&unknown, true),
            _ => self.data_block(true),
        }
        if self.detail != Detail::Full {
            return;
        }
        match (&record.service, is_service) {
            (Some(_), true) if has_data_elements => self.data_block(false),
            (Some(service), false) => self.service_block(service, false),
            _ => {}
        }
    }

    fn service_block(&mut self, service: &Service, is_first: bool) {
        self.nest(&["gmd:identificationInfo", "srv:SV_ServiceIdentification"], |iso| {
            iso.shared_elements(is_first);
            iso.service(service, is_first);
        });
    }

    fn data_block(&mut self, is_first: bool) {
        let record = self.record;
        self.nest(&["gmd:identificationInfo", "gmd:MD_DataIdentification"], |iso| {
            iso.shared_elements(is_first);
            if iso.detail == Detail::Brief {
                iso.nil("gmd:language", "withheld");
                return iso.extent("gmd:extent");
            }
            iso.codes(
                "gmd:spatialRepresentationType",
                "gmd:MD_SpatialRepresentationTypeCode",
                &record.representations,
            );
            record.resolutions.iter().for_each(|resolution| iso.resolution(resolution));
            if record.resource_languages.is_empty() {
                iso.nil("gmd:language", "unknown");
            }
            iso.languages("gmd:language", record.resource_languages.iter().copied());
            iso.codes("gmd:characterSet", "gmd:MD_CharacterSetCode", &record.resource_character_sets);
            for topic in record.topics.iter().filter(|topic| topic.is_listed()) {
                iso.value("gmd:topicCategory", "gmd:MD_TopicCategoryCode", topic.code());
            }
            if is_first {
                iso.extent("gmd:extent");
            }
            if iso.detail == Detail::Full {
                iso.texts("gmd:supplementalInformation", [&record.supplement]);
            }
        });
    }

    /// What data and services share. A second block repeats only what is mandatory.
    fn shared_elements(&mut self, is_first: bool) {
        let record = self.record;
        let detail = self.detail;
        self.nest(&["gmd:citation", "gmd:CI_Citation"], |iso| {
            iso.text("gmd:title", &record.title);
            if is_first && detail == Detail::Full {
                iso.texts("gmd:alternateTitle", &record.alternate_titles);
            }
            iso.events(&record.dates);
            if is_first && detail > Detail::Brief {
                iso.strings("gmd:edition", &record.edition);
                iso.identifiers(&record.resource_identifiers);
            }
        });
        match detail {
            Detail::Brief => self.nil("gmd:abstract", "withheld"),
            _ => self.text("gmd:abstract", &record.summary),
        }
        if !is_first {
            return;
        }
        if detail == Detail::Full {
            self.texts("gmd:purpose", [&record.purpose]);
            self.texts("gmd:credit", &record.credits);
            self.codes("gmd:status", "gmd:MD_ProgressCode", &record.status);
        }
        if detail > Detail::Brief {
            self.parties("gmd:pointOfContact", &record.parties);
        }
        if let Some(frequency) = record.update_frequency.as_ref().filter(|_| detail == Detail::Full) {
            self.nest(&["gmd:resourceMaintenance", "gmd:MD_MaintenanceInformation"], |iso| {
                iso.code("gmd:maintenanceAndUpdateFrequency", "gmd:MD_MaintenanceFrequencyCode", frequency);
            });
        }
        for thumbnail in &record.thumbnails {
            self.nest(&["gmd:graphicOverview", "gmd:MD_BrowseGraphic"], |iso| {
                iso.string("gmd:fileName", &thumbnail.url);
                iso.texts("gmd:fileDescription", [&thumbnail.description]);
                iso.strings("gmd:fileType", &thumbnail.format);
            });
        }
        if detail > Detail::Brief {
            self.keywords();
            self.constraints();
        }
        if detail == Detail::Full {
            self.associations();
        }
    }

    fn resolution(&mut self, resolution: &Resolution) {
        self.nest(&["gmd:spatialResolution", "gmd:MD_Resolution"], |iso| match resolution {
            Resolution::Scale(denominator) => {
                iso.nest(&["gmd:equivalentScale", "gmd:MD_RepresentativeFraction"], |iso| {
                    iso.value("gmd:denominator", "gco:Integer", denominator);
                })
            }
            Resolution::Distance { value, unit } => iso.xml.tag("gmd:distance").with(|xml| {
                // The schema takes a symbol without colon or space, or a URI.
                let unit = if unit.is_empty() { "unknown".to_owned() } else { valid_iri(unit) };
                let is_uri = unit.starts_with("urn:") || unit.contains("://");
                xml.tag("gco:Distance")
                    .attr("uom", if is_uri { unit } else { unit.replace(':', "%3A") })
                    .text(value);
            }),
        });
    }

    fn keywords(&mut self) {
        for group in self.record.keywords.chunk_by(|a, b| a.kind == b.kind && a.thesaurus == b.thesaurus) {
            self.nest(&["gmd:descriptiveKeywords", "gmd:MD_Keywords"], |iso| {
                group.iter().for_each(|keyword| {
                    iso.linked_text("gmd:keyword", &keyword.text, keyword.uri.as_deref())
                });
                iso.codes("gmd:type", "gmd:MD_KeywordTypeCode", &group[0].kind);
                if let Some(thesaurus) = &group[0].thesaurus {
                    iso.citation("gmd:thesaurusName", thesaurus, None);
                }
            });
        }
    }

    fn constraints(&mut self) {
        let constraints = &self.record.constraints;
        if !constraints.limitations.is_empty() {
            self.nest(&["gmd:resourceConstraints", "gmd:MD_Constraints"], |iso| {
                iso.statements("gmd:useLimitation", &constraints.limitations);
            });
        }
        self.legal_constraints("gmd:accessConstraints", &constraints.access, &constraints.access_notes);
        let implied = constraints.usage.is_empty() && !constraints.usage_notes.is_empty();
        let usage = if implied { &[Restriction::OtherRestrictions] } else { constraints.usage.as_slice() };
        self.legal_constraints("gmd:useConstraints", usage, &constraints.usage_notes);
        for classification in &constraints.classifications {
            self.nest(&["gmd:resourceConstraints", "gmd:MD_SecurityConstraints"], |iso| {
                iso.code("gmd:classification", "gmd:MD_ClassificationCode", classification);
            });
        }
    }

    fn legal_constraints(&mut self, property: &str, restrictions: &[Restriction], notes: &[Licence]) {
        if !restrictions.is_empty() || !notes.is_empty() {
            self.nest(&["gmd:resourceConstraints", "gmd:MD_LegalConstraints"], |iso| {
                iso.codes(property, "gmd:MD_RestrictionCode", restrictions.iter().map(Restriction::code));
                iso.statements("gmd:otherConstraints", notes);
            });
        }
    }

    fn statements(&mut self, property: &str, statements: &[Licence]) {
        statements
            .iter()
            .for_each(|statement| self.linked_text(property, &statement.text, statement.uri.as_deref()));
    }

    fn associations(&mut self) {
        let record = self.record;
        for relation in &record.relations {
            self.aggregate(&relation.target, None, relation.kind.as_ref(), relation.initiative.as_deref());
        }
        for project in &record.projects {
            self.aggregate(
                &cite(project),
                project.acronym.as_ref(),
                Some(&RelationKind::PartOf),
                Some(PROJECT),
            );
        }
        for publication in &record.publications {
            self.aggregate(publication, None, Some(&RelationKind::CrossReference), Some(PUBLICATION));
        }
    }

    fn aggregate(
        &mut self,
        target: &Citation,
        acronym: Option<&String>,
        kind: Option<&RelationKind>,
        initiative: Option<&str>,
    ) {
        self.nest(&["gmd:aggregationInfo", "gmd:MD_AggregateInformation"], |iso| {
            let only_identified =
                Citation { identifiers: target.identifiers.clone(), ..Citation::default() } == *target;
            match target.identifiers.as_slice() {
                [identifier] if only_identified && acronym.is_none() => {
                    iso.identifier("gmd:aggregateDataSetIdentifier", identifier);
                }
                _ => iso.citation("gmd:aggregateDataSetName", target, acronym),
            }
            iso.mandatory_code(
                "gmd:associationType",
                "gmd:DS_AssociationTypeCode",
                kind.map(RelationKind::code),
            );
            iso.codes("gmd:initiativeType", "gmd:DS_InitiativeTypeCode", initiative);
        });
    }
}

/// ISO has no class for a project, so it is cited: its period as dates, its funders as parties.
fn cite(project: &Project) -> Citation {
    let dates = [("validityBegins", project.period.start), ("validityExpires", project.period.end)];
    let funders =
        project.funding.iter().filter(|it| it.funder.is_some() || !it.name.is_empty()).map(|funding| Party {
            role: Some(Role::Funder),
            organisation: funding.funder.clone(),
            position: funding.name.clone(),
            ..Party::default()
        });
    let awards =
        project.funding.iter().filter_map(|funding| funding.award.clone()).map(crate::Identifier::new);
    let mut identifiers: Vec<_> = project.identifiers.iter().cloned().chain(awards).collect();
    crate::model::dedup(&mut identifiers);
    Citation {
        title: project.title.clone(),
        uri: project.uri.clone(),
        dates: dates
            .into_iter()
            .filter_map(|(kind, date)| Some(Event { kind: Some(DateKind::parse(kind)), date: date? }))
            .collect(),
        identifiers,
        parties: funders.collect(),
    }
}
