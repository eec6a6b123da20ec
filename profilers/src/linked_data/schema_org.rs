//! A thing in [schema.org](https://schema.org/Dataset)'s terms, for search engines.

use isobroker_model::formats::rdf::Kind;
use isobroker_model::uri::{absolute_iri, is_web_url};
use isobroker_model::{DateKind, Party, Record, ResourceType, Role};
use serde_json::{Value, json};

use super::RequestContext;
use super::thing::Thing;

/// Removes the members that are null or an empty array.
fn without_blanks(mut object: Value) -> Value {
    if let Some(members) = object.as_object_mut() {
        members.retain(|_, value| !value.is_null() && *value != json!([]));
    }
    object
}

fn web_address(text: &str) -> Option<String> {
    absolute_iri(text).filter(|iri| is_web_url(iri))
}

pub(super) fn describe(context: &RequestContext, thing: &Thing) -> Value {
    let mut object = thing.record.as_ref().map_or_else(|| json!({}), |record| of_record(context, record));
    let class = match (thing.kind, thing.record.as_ref().and_then(|record| record.resource_type.as_ref())) {
        (Kind::Set, _) => "DataCatalog",
        (Kind::Person, _) => "Person",
        (Kind::Organization, _) => "Organization",
        (Kind::Project, _) => "ResearchProject",
        (_, Some(ResourceType::Service)) => "WebAPI",
        (_, Some(ResourceType::Publication)) => "ScholarlyArticle",
        (_, Some(ResourceType::Software | ResourceType::Application)) => "SoftwareApplication",
        (
            _,
            Some(ResourceType::Text | ResourceType::Document | ResourceType::Patent | ResourceType::Image),
        ) => "CreativeWork",
        _ => "Dataset",
    };
    // With an inline vocabulary, a client does not need to fetch a context.
    object["@context"] = json!({ "@vocab": "https://schema.org/" });
    object["@type"] = json!(class);
    object["@id"] = json!(thing.iri);
    object["name"] = json!(thing.label(&thing.iri));
    object["url"] = json!(context.uris.at("page", thing.kind, &thing.id));
    without_blanks(object)
}

fn agent(party: &Party) -> Option<Value> {
    let same = party
        .person
        .as_ref()
        .map_or_else(|| party.organisation.as_ref()?.best_uri(), |person| person.best_uri());
    let class = if party.person.is_some() { "Person" } else { "Organization" };
    Some(without_blanks(
        json!({ "@type": class, "name": party.name()?, "sameAs": same.as_deref().and_then(web_address) }),
    ))
}

fn of_record(context: &RequestContext, record: &Record) -> Value {
    let agents = |test: fn(&Role) -> bool| record.parties_where(test).filter_map(agent).collect::<Vec<_>>();
    let place = |it: &isobroker_model::BoundingBox| json!({ "@type": "Place", "geo": { "@type": "GeoShape", "box": format!("{} {} {} {}", it.south, it.west, it.north, it.east) } });
    let downloads = record.links.iter().filter(|link| link.is_download());
    let download = |link: &isobroker_model::Link| {
        Some(without_blanks(
            json!({ "@type": "DataDownload", "contentUrl": web_address(&link.url)?, "encodingFormat": link.format }),
        ))
    };
    let doi = record
        .resource_identifiers
        .iter()
        .find_map(|it| it.doi())
        .map(|doi| format!("https://doi.org/{doi}"));
    json!({
        "description": record.summary.original(),
        "identifier": doi.iter().chain([&record.identifier]).collect::<Vec<_>>(),
        "keywords": record.keywords.iter().filter_map(|it| it.text.original()).collect::<Vec<_>>(),
        "creator": agents(Role::is_creator),
        "publisher": agents(|role| *role == Role::Publisher),
        "dateCreated": record.dates_of(DateKind::Creation).next(),
        "datePublished": record.dates_of(DateKind::Publication).next(),
        "dateModified": record.dates_of(DateKind::Revision).next(),
        "inLanguage": record.resource_languages.first().map(|language| language.tag()),
        "license": record.constraints.conditions().find_map(|it| web_address(it.uri.as_deref()?)),
        "temporalCoverage": record.periods.iter().map(ToString::to_string).collect::<Vec<_>>(),
        "spatialCoverage": record.footprint.bounds().iter().map(place).collect::<Vec<_>>(),
        "distribution": downloads.filter_map(download).collect::<Vec<_>>(),
        "includedInDataCatalog": { "@type": "DataCatalog", "name": context.site.service.title, "url": format!("{}/", context.base) },
    })
}
