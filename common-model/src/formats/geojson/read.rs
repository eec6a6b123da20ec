//! A record of OGC API Records, or a collection.

use serde_json::Value;

use crate::formats::{atom, dublin_core, geometry_text, printable};
use crate::text::number;
use crate::{
    BoundingBox, Citation, DataFormat, Date, Identifier, Keyword, Language, Licence, Organisation, Party,
    Period, Person, Record, ResourceType, Role, Text, TopicCategory,
};

fn text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(printable(text.trim()).into_owned()).filter(|text| !text.is_empty()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

/// The items of a list, or a lone value.
fn items(value: &Value) -> &[Value] {
    match value {
        Value::Array(items) => items,
        Value::Null => &[],
        lone => std::slice::from_ref(lone),
    }
}

/// A text, or the first of these members of an object. Drafts of the standard used texts where it now uses objects.
fn named(value: &Value, members: &[&str]) -> Option<String> {
    text(value).or_else(|| members.iter().find_map(|member| text(&value[member])))
}

fn properties(object: &Value) -> &Value {
    if object["properties"].is_object() { &object["properties"] } else { object }
}

/// The identifier of the record, else its title.
pub(in crate::formats) fn name(object: &Value) -> Option<String> {
    text(&object["id"]).or_else(|| text(&properties(object)["title"]))
}

/// Whether it is metadata, and not a feature of some data.
pub(in crate::formats) fn describes_resource(object: &Value) -> bool {
    ["title", "description"].iter().any(|name| text(&properties(object)[name]).is_some())
        || object["links"].is_array()
}

pub(in crate::formats) fn read(
    json: &str,
    warnings: &mut Vec<String>,
) -> Result<Record, crate::formats::RecordError> {
    let object: Value = serde_json::from_str(json)?;
    let properties = properties(&object);
    let is_feature = object["properties"].is_object();
    let mut terms = Vec::new();
    for (member, term) in [
        ("title", "title"),
        ("description", "description"),
        ("created", "created"),
        ("published", "issued"),
        ("rights", "rights"),
        ("keywords", "subject"),
    ] {
        terms.extend(items(&properties[member]).iter().filter_map(text).map(|value| (term, value)));
    }
    terms.extend(text(&properties["type"]).filter(|_| is_feature).map(|kind| ("type", kind)));
    let mut record = dublin_core::read_terms(&terms, warnings);
    record.identifier = text(&object["id"]).unwrap_or_default();
    if !is_feature {
        record.resource_type =
            Some(if object["stac_version"].is_null() { ResourceType::Dataset } else { ResourceType::Series });
        record.title = std::mem::take(&mut record.title).or_else(|| Text::from(record.identifier.as_str()));
    }
    record.modified = text(&properties["updated"]).and_then(|date| Date::salvage(&date, warnings));
    record.language = language(&properties["language"]);
    record.resource_languages.extend(items(&properties["resourceLanguages"]).iter().filter_map(language));
    record.edition = text(&properties["version"]);
    record.formats.extend(
        items(&properties["formats"])
            .iter()
            .filter_map(|it| named(it, &["name", "mediaType"]))
            .map(DataFormat::named),
    );
    let external = items(&properties["externalIds"]).iter().chain(items(&properties["sci:doi"]));
    record.resource_identifiers.extend(external.filter_map(|it| {
        Some(Identifier { code_space: text(&it["scheme"]), ..Identifier::new(named(it, &["value"])?) })
    }));
    // These two values mean "see the links".
    let licence = text(&properties["license"]).filter(|name| !["other", "various"].contains(&name.as_str()));
    record.constraints.usage_notes.extend(licence.map(|name| Licence { text: name.into(), uri: None }));
    items(&properties["themes"]).iter().for_each(|theme| add_theme(theme, &mut record));
    record.parties.extend(items(&properties["contacts"]).iter().flat_map(|it| parties(it, false)));
    record.parties.extend(items(&properties["providers"]).iter().flat_map(|it| parties(it, true)));
    add_extent(&object, &mut record, warnings);
    let assets = object["assets"].as_object().into_iter().flat_map(|assets| assets.values());
    for link in items(&object["links"]).iter().chain(assets) {
        let relation = link["rel"].as_str().or(link["roles"][0].as_str()).unwrap_or_default();
        let url = text(&link["href"]).unwrap_or_default();
        let title = named(&link["title"], &[]).or_else(|| text(&link["name"]));
        atom::typed_link(&mut record, relation, &url, title.as_deref(), text(&link["type"]).as_deref());
    }
    Ok(record)
}

fn language(value: &Value) -> Option<Language> {
    Language::parse(&named(value, &["code"])?)
}

fn add_theme(theme: &Value, record: &mut Record) {
    let scheme = text(&theme["scheme"]);
    for concept in items(&theme["concepts"]) {
        let Some(label) = named(concept, &["title", "id"]) else { continue };
        match TopicCategory::parse(&label) {
            topic if topic.is_listed() && scheme.as_ref().is_some_and(|it| it.contains("TopicCategory")) => {
                record.topics.push(topic)
            }
            _ if record.keywords.iter().any(|known| known.text.as_str() == label) => {}
            _ => record.keywords.push(Keyword {
                uri: text(&concept["url"]),
                thesaurus: scheme.clone().map(|scheme| Citation {
                    title: scheme.as_str().into(),
                    uri: Some(scheme),
                    ..Citation::default()
                }),
                ..Keyword::new(label)
            }),
        }
    }
}

/// One party for each role. A provider's `name` is that of an organisation.
fn parties(contact: &Value, is_provider: bool) -> Vec<Party> {
    let values =
        |member: &str| items(&contact[member]).iter().filter_map(|it| named(it, &["value"])).collect();
    let party = Party {
        person: text(&contact["name"]).filter(|_| !is_provider).map(Person::named),
        organisation: text(&contact[if is_provider { "name" } else { "organization" }])
            .map(Organisation::named),
        position: text(&contact["position"]).unwrap_or_default().into(),
        emails: values("emails"),
        phones: values("phones"),
        url: text(&contact["url"]).or_else(|| text(&contact["links"][0]["href"])),
        ..Party::default()
    };
    let roles = items(&contact["roles"]).iter().filter_map(|role| named(role, &["name"])).map(|role| {
        match role.as_str() {
            "producer" => Role::Originator,
            "licensor" => Role::RightsHolder,
            "host" => Role::Distributor,
            other => Role::parse(other),
        }
    });
    let roles: Vec<_> = roles.collect();
    let roles = if roles.is_empty() { vec![Role::PointOfContact] } else { roles };
    roles
        .into_iter()
        .filter(|_| party.name().is_some())
        .map(|role| Party { role: Some(role), ..party.clone() })
        .collect()
}

fn add_extent(object: &Value, record: &mut Record, warnings: &mut Vec<String>) {
    // Of a collection's boxes and intervals, the first covers the others.
    let first = |list: &'_ Value| if list[0].is_array() { list[0].clone() } else { list.clone() };
    let edges =
        first(if object["bbox"].is_array() { &object["bbox"] } else { &object["extent"]["spatial"]["bbox"] });
    let edges = items(&edges).iter().map(|edge| number(&text(edge)?)).collect::<Option<Vec<_>>>();
    if object["geometry"].is_object() {
        let footprint = geometry_text::read(&object["geometry"].to_string(), warnings);
        if footprint.is_none() {
            warnings.push("the geometry is not a valid location and was left out".to_owned());
        }
        record.footprint = footprint.unwrap_or_default();
    }
    if let Some(&[west, south, east, north] | &[west, south, _, east, north, _]) = edges.as_deref()
        && let Some(bounds) = BoundingBox::salvage([west, south, east, north], warnings)
    {
        record.footprint.boxes = vec![bounds];
    }
    let time = &object["time"];
    let interval = [
        &time["interval"],
        &object["extent"]["temporal"]["interval"],
        &time["timestamp"],
        &time["date"],
        time,
    ];
    let interval = first(interval.into_iter().find(|it| !it.is_null()).unwrap_or(time));
    let mut end = |end: Option<&Value>| Date::salvage(&text(end?).filter(|end| end != "..")?, warnings);
    let start = end(items(&interval).first());
    let finish = end(items(&interval).last());
    record.periods.extend(Period::checked(start, finish, warnings));
}
