//! The metadata elements that INSPIRE demands without condition: Regulation (EC) No 1205/2008, annex, part C.

use crate::{Keyword, Party, Record, ResourceType};

/// The value of `InspireLacks` for a record that lacks no element.
pub const NOTHING: &str = "nothing";

type Test = fn(&Record) -> bool;

const REQUIRED_FOR_ALL: [(&str, Test); 10] = [
    ("resource title", |it| !it.title.is_empty()),
    ("resource abstract", |it| !it.summary.is_empty()),
    ("temporal reference", |it| {
        !it.periods.is_empty()
            || it.dates.iter().any(|event| event.kind.as_ref().is_some_and(|kind| kind.is_listed()))
    }),
    ("conformity", |it| it.conformity.iter().any(|conformity| !conformity.specification.title.is_empty())),
    ("conditions for access and use", |it| it.constraints.conditions().next().is_some()),
    ("limitations on public access", |it| {
        let constraints = &it.constraints;
        !(constraints.access.is_empty()
            && constraints.access_notes.is_empty()
            && constraints.classifications.is_empty())
    }),
    ("responsible organisation with e-mail and role", |it| {
        it.parties.iter().any(|party| is_reachable(party) && party.role.is_some())
    }),
    ("metadata point of contact with e-mail", |it| it.contacts.iter().any(is_reachable)),
    ("metadata date", |it| it.modified.is_some()),
    ("metadata language", |it| it.language.is_some()),
];

const REQUIRED_FOR_DATA: [(&str, Test); 5] = [
    ("unique resource identifier", |it| !it.resource_identifiers.is_empty()),
    ("topic category", |it| !it.topics.is_empty()),
    ("keyword from the INSPIRE themes", |it| it.keywords.iter().any(is_theme)),
    ("geographic bounding box", |it| !it.footprint.boxes.is_empty()),
    ("lineage", |it| !it.lineage.is_empty()),
];

const REQUIRED_FOR_SERVICES: [(&str, Test); 2] = [
    ("spatial data service type", |it| it.service.as_ref().is_some_and(|service| service.kind.is_some())),
    ("keyword from the classification of services", |it| it.keywords.iter().any(is_service_category)),
];

/// The mandatory elements that a record lacks; `None` if INSPIRE does not cover its type of resource.
pub fn missing(record: &Record) -> Option<Vec<&'static str>> {
    let of_type: &[_] = match record.resource_type.as_ref()? {
        ResourceType::Dataset | ResourceType::Series => &REQUIRED_FOR_DATA,
        ResourceType::Service => &REQUIRED_FOR_SERVICES,
        _ => return None,
    };
    Some(
        REQUIRED_FOR_ALL
            .iter()
            .chain(of_type)
            .filter(|(_, has)| !has(record))
            .map(|(name, _)| *name)
            .collect(),
    )
}

fn is_reachable(party: &Party) -> bool {
    party.organisation.is_some() && party.emails.iter().any(|email| email.contains('@'))
}

fn is_theme(keyword: &Keyword) -> bool {
    let thesaurus = keyword.thesaurus.iter();
    let mut uris = keyword.uri.iter().chain(thesaurus.clone().flat_map(|it| &it.uri));
    uris.any(|uri| uri.contains("inspire.ec.europa.eu/theme") || uri.contains("inspire_themes"))
        || thesaurus
            .flat_map(|it| it.title.values())
            .map(str::to_lowercase)
            .any(|title| title.contains("inspire") && title.contains("them"))
}

/// The codes of annex D.4 are in camel case, and start with the name of their group.
fn is_service_category(keyword: &Keyword) -> bool {
    const GROUPS: [&str; 11] = [
        "com",
        "human",
        "info",
        "task",
        "chain",
        "workflow",
        "subscription",
        "spatial",
        "thematic",
        "temporal",
        "metadata",
    ];
    let code = keyword.text.as_str().rsplit('/').next().unwrap_or_default();
    let in_group = |group: &&str| {
        code.strip_prefix(group)
            .is_some_and(|rest| rest.starts_with(char::is_uppercase) && !rest.contains(' '))
    };
    GROUPS.iter().any(in_group)
        || keyword.uri.as_ref().is_some_and(|uri| uri.contains("SpatialDataServiceCategory"))
}
