//! The collections (`all`, and one for each source), with their queryables and sortables.

use axum::extract::Path;
use axum::http::StatusCode;
use isobroker_model::query::cql::RECORD_PROPERTIES;
use isobroker_model::query::{Filter, Kind, Property};
use serde_json::{Map, Value, json};

use super::{GEOJSON, HandlerResult, JSON, Problem, RequestContext};

const ALL: &str = "all";
const SCHEMA: &str = "application/schema+json";
const RELATIONS: &str = "http://www.opengis.net/def/rel/ogc/1.0";

pub(super) async fn names(context: &RequestContext) -> Result<Vec<String>, Problem> {
    let held = context
        .site
        .catalog
        .values(Property::Source, usize::MAX)
        .await?
        .into_iter()
        .map(|source| source.value);
    let live =
        context.site.federation.iter().flat_map(|federation| federation.members()).map(|member| member.name);
    let mut names: Vec<_> = held.chain(live).filter(|name| name != ALL).collect();
    names.sort();
    names.dedup();
    names.insert(0, ALL.to_owned());
    Ok(names)
}

/// The records of a collection.
pub(super) async fn filter(context: &RequestContext, name: &str) -> Result<Filter, Problem> {
    if name == ALL {
        return Ok(Filter::All);
    }
    let filter = Filter::is(Property::Source, name);
    let is_live = context
        .site
        .federation
        .iter()
        .flat_map(|federation| federation.members())
        .any(|member| member.name == name);
    if is_live || context.site.count(filter.clone()).await? > 0 {
        Ok(filter)
    } else {
        Err(Problem(StatusCode::NOT_FOUND, format!("there is no collection `{name}`")))
    }
}

pub(super) fn title(context: &RequestContext, name: &str) -> String {
    if name == ALL { context.site.service.title.clone() } else { name.to_owned() }
}

fn describe(context: &RequestContext, name: &str) -> Value {
    let path = format!("/collections/{name}");
    let mut links = context.own_links(&path, JSON);
    links.extend([
        context.link("items", &format!("{path}/items?f=json"), GEOJSON, "Records as GeoJSON"),
        context.link("items", &format!("{path}/items?f=html"), "text/html", "Records"),
        context.link(&format!("{RELATIONS}/queryables"), &format!("{path}/queryables"), SCHEMA, "Queryables"),
        context.link(&format!("{RELATIONS}/sortables"), &format!("{path}/sortables"), SCHEMA, "Sortables"),
    ]);
    json!({
        "id": name,
        "type": "Catalog",
        "itemType": "record",
        "title": title(context, name),
        "description": if name == ALL { context.site.service.summary.clone() } else { format!("The records of the source {name}.") },
        "crs": [super::search::CRS84],
        "links": links,
    })
}

pub(super) async fn list(context: RequestContext) -> HandlerResult {
    let collections: Vec<_> = names(&context).await?.iter().map(|name| describe(&context, name)).collect();
    context.document(
        "Collections",
        JSON,
        &json!({ "collections": collections, "links": context.own_links("/collections", JSON) }),
    )
}

pub(super) async fn one(context: RequestContext, Path(name): Path<String>) -> HandlerResult {
    filter(&context, &name).await?;
    context.document(&title(&context, &name), JSON, &describe(&context, &name))
}

async fn schema(
    context: RequestContext,
    name: &str,
    kind: &str,
    is_wanted: fn(Property) -> bool,
) -> HandlerResult {
    filter(&context, name).await?;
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
        "$id": format!("{}/collections/{name}/{kind}", context.root),
        "type": "object",
        "title": title(&context, name),
        "properties": properties,
        "additionalProperties": false,
    });
    context.document(&format!("The {kind} of {name}"), SCHEMA, &schema)
}

pub(super) async fn queryables(context: RequestContext, Path(name): Path<String>) -> HandlerResult {
    schema(context, &name, "queryables", |_| true).await
}

pub(super) async fn sortables(context: RequestContext, Path(name): Path<String>) -> HandlerResult {
    schema(context, &name, "sortables", Property::is_listable).await
}
