//! The API in OpenAPI 3.0. It refers to no other document, so that it can be read offline.

use serde_json::{Map, Value, json};

use super::search::{PARAMETERS, by_value};
use super::{GEOJSON, JSON, RequestContext};

fn in_query(name: &str, schema: Value, meaning: &str) -> Value {
    json!({ "name": name, "in": "query", "required": false, "style": "form", "explode": false, "description": meaning, "schema": schema })
}

fn search_parameters(max_page_size: usize) -> Vec<Value> {
    let own = PARAMETERS.into_iter().map(|(name, kind, meaning)| {
        let schema = match (name, kind) {
            ("bbox", _) => {
                json!({ "type": "array", "minItems": 4, "maxItems": 6, "items": { "type": "number" } })
            }
            ("limit", _) => {
                json!({ "type": "integer", "minimum": 1, "maximum": max_page_size, "default": 10 })
            }
            ("offset", _) => json!({ "type": "integer", "minimum": 0, "default": 0 }),
            ("filter-lang", _) => json!({ "type": "string", "enum": ["cql2-text"], "default": "cql2-text" }),
            (_, "array") => json!({ "type": "array", "items": { "type": "string" } }),
            _ => json!({ "type": kind }),
        };
        in_query(name, schema, meaning)
    });
    own.chain(
        by_value().map(|(name, property)| in_query(name, json!({ "type": "string" }), property.meaning())),
    )
    .collect()
}

pub(super) fn document(context: &RequestContext, collections: &[String]) -> Value {
    let in_path =
        |name: &str, schema: Value| json!({ "name": name, "in": "path", "required": true, "schema": schema });
    let collection = in_path("collectionId", json!({ "type": "string", "enum": collections }));
    let only = || vec![collection.clone()];
    let schema = "application/schema+json";
    let one = "/collections/{collectionId}";
    let operations = [
        ("/".to_owned(), "getLandingPage", "The landing page", JSON, vec![]),
        ("/conformance".to_owned(), "getConformance", "The conformance classes", JSON, vec![]),
        (
            "/collections".to_owned(),
            "getCollections",
            "`all`, and a collection for each source",
            JSON,
            vec![],
        ),
        (one.to_owned(), "describeCollection", "One collection", JSON, only()),
        (format!("{one}/queryables"), "getQueryables", "What can be filtered by", schema, only()),
        (format!("{one}/sortables"), "getSortables", "What can be sorted by", schema, only()),
        (
            format!("{one}/items"),
            "getRecords",
            "Search",
            GEOJSON,
            [only(), search_parameters(context.site.limits.page_size)].concat(),
        ),
        (
            format!("{one}/items/{{recordId}}"),
            "getRecord",
            "One record",
            GEOJSON,
            vec![collection.clone(), in_path("recordId", json!({ "type": "string" }))],
        ),
    ];
    let paths = operations.into_iter().map(|(path, id, summary, media_type, mut parameters)| {
        parameters.push(in_query("f", json!({ "type": "string", "enum": ["json", "html"] }), "The form of the reply, in place of Accept"));
        let content = json!({ media_type: { "schema": { "type": "object" } }, "text/html": { "schema": { "type": "string" } } });
        let problem = json!({ "$ref": "#/components/responses/Problem" });
        let responses = json!({ "200": { "description": summary, "content": content }, "400": problem, "404": problem, "500": problem });
        (path, json!({ "get": { "operationId": id, "summary": summary, "parameters": parameters, "responses": responses } }))
    });
    let text = json!({ "type": "string" });
    let problem = json!({ "type": "object", "required": ["code"], "properties": { "code": text, "description": text } });
    json!({
        "openapi": "3.0.3",
        "info": { "title": context.site.service.title, "description": context.site.service.summary, "version": env!("CARGO_PKG_VERSION") },
        "servers": [{ "url": context.root }],
        "paths": paths.collect::<Map<_, _>>(),
        "components": { "responses": { "Problem": { "description": "What is wrong", "content": { JSON: { "schema": problem } } } } },
    })
}
