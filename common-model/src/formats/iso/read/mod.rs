mod citation;
mod distribution;
mod extent;
mod identification;
mod quality;
mod values;

use values::{Iso, Reader};

use crate::xml::Element;
use crate::{DateKind, Identifier, Record, ResourceType};

pub(in crate::formats) fn read(root: Element<'_>, warnings: &mut Vec<String>) -> Record {
    let mut reader = Reader::new(root, warnings);
    let mut record = Record { language: reader.language, ..Record::default() };
    reader.metadata(root, &mut record);
    for identification in root.objects("identificationInfo") {
        reader.identification(identification, &mut record);
    }
    for distribution in root.objects("distributionInfo") {
        reader.distribution(distribution, &mut record);
    }
    reader.quality(root, &mut record);
    if record.resource_identifiers.is_empty() {
        record.resource_identifiers.extend(root.string("dataSetURI").map(Identifier::new));
    }
    let only_services = root.objects("identificationInfo").all(identification::is_service);
    record.resource_type.get_or_insert(match record.service {
        Some(_) if only_services => ResourceType::Service,
        _ => ResourceType::Dataset,
    });
    record
}

impl Reader<'_> {
    /// Reads the fields that describe the metadata record itself.
    fn metadata(&mut self, root: Element<'_>, record: &mut Record) {
        let modern_identifier = || root.object("metadataIdentifier")?.string("code");
        record.identifier = root.string("fileIdentifier").or_else(modern_identifier).unwrap_or_default();
        record.parent = root.string("parentIdentifier").or_else(|| {
            let parent = root.child("parentMetadata")?;
            let cited = || parent.find("MD_Identifier")?.string("code");
            parent.attribute("uuidref").map(str::to_owned).or_else(cited)
        });

        let scope = root.object("metadataScope");
        let level = root.code("hierarchyLevel").or_else(|| scope?.code("resourceScope"));
        record.resource_type = level.map(|level| ResourceType::parse(&level));
        record.type_name = root.string("hierarchyLevelName").or_else(|| scope?.string("name"));

        let locale = root.object("defaultLocale");
        record.character_set =
            root.character_sets().chain(locale.into_iter().flat_map(Iso::character_sets)).next();
        let standard = root.object("metadataStandard");
        record.standard_name = root.string("metadataStandardName").or_else(|| standard?.string("title"));
        record.standard_version =
            root.string("metadataStandardVersion").or_else(|| standard?.string("edition"));

        record.modified = self.date(root, "dateStamp").or_else(|| {
            let events = self.events(root, "dateInfo");
            let revised = events.iter().filter(|event| event.kind == Some(DateKind::Revision));
            revised.max_by_key(|event| event.date.first_ms()).or(events.first()).map(|event| event.date)
        });
        record.contacts = self.parties(root, "contact");
        record.reference_systems = root
            .objects("referenceSystemInfo")
            .filter_map(|system| self.identifier(system.object("referenceSystemIdentifier")?))
            .collect();
    }
}
