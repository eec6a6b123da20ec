//! The collection `all`, one for each source, and what can be asked of them.

use axum::extract::Path;
use axum::http::StatusCode;
use isobroker_model::query::cql::RECORD_PROPERTIES;
use isobroker_model::query::{Filter, Kind, Property};
use serde_json::{Map, Value, json};

use super::{Answer, Call, GEOJSON, JSON, Problem};

const ALL: &str = "all";
const SCHEMA: &str = "application/schema+json";
const RELATIONS: &str = "http://www.opengis.net/def/rel/ogc/1.0";

pub(super) async fn names(call: &Call) -> Result<Vec<String>, Problem> {
    let held =
        call.site.catalog.values(Property::Source, usize::MAX).await?.into_iter().map(|source| source.value);
    let live =
        call.site.federation.iter().flat_map(|federation| federation.members()).map(|member| member.name);
    let mut names: Vec<_> = held.chain(live).filter(|name| name != ALL).collect();
    names.sort();
    names.dedup();
    names.insert(0, ALL.to_owned());
    Ok(names)
}

/// The records of a collection.
pub(super) async fn filter(call: &Call, name: &str) -> Result<Filter, Problem> {
    if name == ALL {
        return Ok(Filter::All);
    }
    let filter = Filter::is(Property::Source, name);
    let is_live = call
        .site
        .federation
        .iter()
        .flat_map(|federation| federation.members())
        .any(|member| member.name == name);
    if is_live || call.site.count(filter.clone()).await? > 0 {
        Ok(filter)
    } else {
        Err(Problem(StatusCode::NOT_FOUND, format!("there is no collection `{name}`")))
    }
}

pub(super) fn title(call: &Call, name: &str) -> String {
    if name == ALL { call.site.service.title.clone() } else { name.to_owned() }
}

fn describe(call: &Call, name: &str) -> Value {
    let path = format!("/collections/{name}");
    let mut links = call.own_links(&path, JSON);
    links.extend([
        call.link("items", &format!("{path}/items?f=json"), GEOJSON, "Records as GeoJSON"),
        call.link("items", &format!("{path}/items?f=html"), "text/html", "Records"),
        call.link(&format!("{RELATIONS}/queryables"), &format!("{path}/queryables"), SCHEMA, "Queryables"),
        call.link(&format!("{RELATIONS}/sortables"), &format!("{path}/sortables"), SCHEMA, "Sortables"),
    ]);
    json!({
        "id": name,
        "type": "Catalog",
        "itemType": "record",
        "title": title(call, name),
        "description": if name == ALL { call.site.service.summary.clone() } else { format!("The records of the source {name}.") },
        "crs": [super::search::CRS84],
        "links": links,
    })
}

pub(super) async fn list(call: Call) -> Answer {
    let collections: Vec<_> = names(&call).await?.iter().map(|name| describe(&call, name)).collect();
    call.document(
        "Collections",
        JSON,
        &json!({ "collections": collections, "links": call.own_links("/collections", JSON) }),
    )
}

pub(super) async fn one(call: Call, Path(name): Path<String>) -> Answer {
    filter(&call, &name).await?;
    call.document(&title(&call, &name), JSON, &describe(&call, &name))
}

async fn schema(call: Call, name: &str, kind: &str, is_wanted: fn(Property) -> bool) -> Answer {
    filter(&call, name).await?;
    let property = |(name, property): (&str, Property)| {
        let mut schema = match property.kind() {
            Kind::Geometry => json!({ "format": "geometry-any", "x-ogc-role": "primary-geometry" }),
            Kind::Date => json!({ "type": "string", "format": "date-time" }),
            _ => json!({ "type": "string" }),
        };
        schema["title"] = property.meaning().into();
        (name.to_owned(), schema)
    };
    let properties: Map<_, _> =
        RECORD_PROPERTIES.into_iter().filter(|(_, property)| is_wanted(*property)).map(property).collect();
    let schema = json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "$id": format!("{}/collections/{name}/{kind}", call.root),
        "type": "object",
        "title": title(&call, name),
        "properties": properties,
        "additionalProperties": false,
    });
    call.document(&format!("The {kind} of {name}"), SCHEMA, &schema)
}

pub(super) async fn queryables(call: Call, Path(name): Path<String>) -> Answer {
    schema(call, &name, "queryables", |_| true).await
}

pub(super) async fn sortables(call: Call, Path(name): Path<String>) -> Answer {
    schema(call, &name, "sortables", Property::is_listable).await
}
