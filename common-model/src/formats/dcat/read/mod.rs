//! Maps a DCAT resource to a record.

mod dates;
mod extent;
mod identity;
mod links;
mod parties;
mod relations;
mod rights;
mod subjects;

use parties::party;

use super::{Node, frequency};
use crate::text::number;
use crate::{Language, Record, Resolution, Role, is_global_identifier};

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

/// The identifier by which this document refers to another resource.
fn name_of(node: &Node) -> Option<String> {
    node.values(&["identifier"])
        .find(|it| is_global_identifier(it))
        .or(node.iri())
        .or(node.first(&["identifier"]))
        .or(node.value.as_deref())
        .map(str::to_owned)
}

/// The state of reading one record.
struct Reader<'a> {
    node: &'a Node,
    language: Option<Language>,
    warnings: &'a mut Vec<String>,
}
