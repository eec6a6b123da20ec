//! The admin API in OpenAPI 3.1.

use serde_json::{Value, json};

fn named(schema: &str) -> Value {
    json!({ "$ref": format!("#/components/schemas/{schema}") })
}

fn list_of(schema: &str) -> Value {
    json!({ "type": "array", "items": named(schema) })
}

/// The schema of an object in which all these members are required.
fn object(members: Value) -> Value {
    let required: Vec<_> = members.as_object().into_iter().flat_map(|members| members.keys()).collect();
    json!({ "type": "object", "required": required, "properties": members })
}

fn content(schema: Value) -> Value {
    json!({ "application/json": { "schema": schema } })
}

fn operation(id: &str, summary: &str, (status, schema): (&str, Value), errors: &[(&str, &str)]) -> Value {
    let mut responses = json!({ status: { "description": "Done", "content": content(schema) } });
    for (status, meaning) in
        [("401", "The token is missing or wrong"), ("500", "The store failed")].iter().chain(errors)
    {
        responses[status] = json!({ "description": meaning, "content": content(named("Error")) });
    }
    json!({ "operationId": id, "summary": summary, "responses": responses })
}

fn with(mut object: Value, name: &str, member: Value) -> Value {
    object[name] = member;
    object
}

fn schemas() -> Value {
    let count = json!({ "type": "integer", "minimum": 0 });
    let text = json!({ "type": "string" });
    let time = json!({ "type": ["string", "null"], "format": "date-time" });
    let text_or_null = json!({ "type": ["string", "null"] });
    let flag = json!({ "type": "boolean", "default": false });
    let counted = |members: Value| {
        let names = ["added", "updated", "unchanged", "deleted", "failed"];
        object(names.into_iter().fold(members, |members, name| with(members, name, count.clone())))
    };
    json!({
        "Error": object(json!({ "error": text })),
        "Run": counted(json!({
            "outcome": { "enum": ["running", "succeeded", "failed", "interrupted"] },
            "started": time, "finished": time, "error": text_or_null,
        })),
        "Progress": counted(json!({ "expected": { "type": ["integer", "null"] } })),
        "Source": object(json!({
            "name": text, "location": text, "type": text, "records": count, "configured": { "type": "boolean" },
            "live": { "type": "boolean" },
            "last_success": time, "last_full": time, "next_harvest": time,
            "progress": { "oneOf": [named("Progress"), { "type": "null" }] },
            "runs": list_of("Run"),
            "missing": object(json!({ "count": count, "records": list_of("MissingRecord") })),
            "notices": { "type": "array", "items": text },
        })),
        "MissingRecord": object(json!({ "identifier": text, "item": text, "since": time, "listings": count })),
        "Finding": object(json!({ "item": text, "identifier": text_or_null, "message": text })),
        "Findings": object(json!({ "total": count, "records": list_of("Finding") })),
        "NewSource": {
            "type": "object", "required": ["url"], "additionalProperties": false,
            "properties": { "url": { "type": "string", "examples": ["https://sdi.example.org/csw"] }, "name": text, "type": text },
        },
        "HarvestOptions": {
            "type": "object", "additionalProperties": false, "properties": { "full": flag, "allow_shrink": flag },
        },
    })
}

pub(super) fn document(base: &str) -> Value {
    let unknown = ("404", "There is no such source");
    let unreadable = ("400", "The request cannot be read");
    let name = json!([{ "name": "name", "in": "path", "required": true, "schema": { "type": "string" } }]);
    let number =
        |name: &str| json!({ "name": name, "in": "query", "schema": { "type": "integer", "minimum": 0 } });
    let findings = |id, summary| {
        let get = operation(id, summary, ("200", named("Findings")), &[unreadable, unknown]);
        json!({ "parameters": name, "get": with(get, "parameters", json!([number("offset"), number("limit")])) })
    };
    let with_body = |operation, schema, required: bool| {
        with(operation, "requestBody", json!({ "required": required, "content": content(named(schema)) }))
    };
    let add = operation(
        "addSource",
        "Try a URL, add it to the config, and start to harvest it",
        ("201", named("Source")),
        &[unreadable, ("409", "The name or the address is taken"), ("422", "The source cannot be used")],
    );
    let start = operation(
        "startHarvest",
        "Start a harvest",
        ("202", named("Source")),
        &[unreadable, unknown, ("409", "One is running, or the source is not one to harvest")],
    );
    let deleted = object(json!({ "deleted": { "type": "integer" } }));
    let reloaded = object(json!({ "needs_restart": { "type": "array", "items": { "type": "string" } } }));
    json!({
        "openapi": "3.1.0",
        "info": { "title": "isobroker admin API", "version": env!("CARGO_PKG_VERSION") },
        "servers": [{ "url": base }],
        "security": [{ "token": [] }],
        "components": { "schemas": schemas(), "securitySchemes": { "token": { "type": "http", "scheme": "bearer" } } },
        "paths": {
            "/admin/sources": {
                "get": operation("listSources", "All sources", ("200", object(json!({ "sources": list_of("Source") }))), &[]),
                "post": with_body(add, "NewSource", true),
            },
            "/admin/sources/{name}": {
                "parameters": name,
                "get": operation("getSource", "One source", ("200", named("Source")), &[unknown]),
                "delete": operation("removeSource", "Take a source out of the config, and delete its records", ("200", deleted), &[unknown]),
            },
            "/admin/sources/{name}/runs": {
                "parameters": name,
                "get": operation("listRuns", "Its last runs, the latest first", ("200", object(json!({ "runs": list_of("Run") }))), &[unknown]),
            },
            "/admin/sources/{name}/rejected": findings("listRejected", "The records that could not be read"),
            "/admin/sources/{name}/warnings": findings("listWarnings", "What was repaired or left out in records that were read"),
            "/admin/sources/{name}/harvest": {
                "parameters": name,
                "post": with_body(start, "HarvestOptions", false),
                "delete": operation("cancelHarvest", "Interrupt the running harvest", ("200", named("Source")), &[unknown, ("409", "None is running")]),
            },
            "/admin/reload": {
                "post": operation("reload", "Read the config again", ("200", reloaded), &[("422", "The config is wrong; the old one stays")]),
            },
        },
    })
}
