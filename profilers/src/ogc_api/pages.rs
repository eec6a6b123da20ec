//! The API's documents for a browser.

use axum::http::StatusCode;
use axum::response::Response;
use isobroker_model::formats::WebLink;
use isobroker_model::seams::Page;
use isobroker_model::uri::encode_component;
use maud::{Markup, html};
use serde_json::Value;

use super::{Call, collections};
use crate::live;

fn page(call: &Call, title: &str, content: Markup) -> Response {
    let content = html! {
        nav aria-label="OGC API" { a href=(call.root) { "OGC API Records" } a href={ (call.root) "/collections" } { "Collections" } }
        h1 { (title) }
        (content)
    };
    crate::html::Page::new(&call.site, &call.base, title).reply(StatusCode::OK, html! {}, content)
}

/// All that the JSON says. Its links are our own.
fn shown(value: &Value) -> Markup {
    html! {
        @match value {
            Value::Object(link) if let Some(Value::String(href)) = link.get("href") => a href=(href) { (shown(&value["title"])) },
            Value::Object(members) => dl { @for (name, member) in members { dt { (name) } dd { (shown(member)) } } },
            Value::Array(items) => ul.plain { @for item in items { li { (shown(item)) } } },
            Value::String(text) => (text),
            other => (other),
        }
    }
}

pub(super) fn document(call: &Call, title: &str, document: &Value) -> Response {
    let content = match document["collections"].as_array() {
        Some(collections) => html! {
            ul { @for collection in collections { li {
                a href={ (call.root) "/collections/" (shown(&collection["id"])) } { (shown(&collection["title"])) }
                br; span.quiet { (shown(&collection["description"])) }
            } } }
            (shown(&document["links"]))
        },
        None => shown(document),
    };
    page(call, title, content)
}

pub(super) fn items(call: &Call, collection: &str, found: &Page, links: &[WebLink]) -> Response {
    let address = format!("{}/collections/{collection}/items", call.root);
    let content = html! {
        form.row action=(crate::html::Page::new(&call.site, &address, "").local("")) {
            input type="search" name="q" aria-label="Words to search for" value=[call.parameters.get("q")];
            button { "Search" }
        }
        p { (found.total) " matching" }
        @for remark in live::remarks(&found.live) { p.notice { (remark) } }
        ul { @for entry in &found.entries { li {
            a href={ (address) "/" (encode_component(&entry.record.identifier)) } { (crate::html::title_of(&entry.record)) }
        } } }
        nav aria-label="Pages" {
            @for (rel, name) in [("prev", "Previous"), ("next", "Next"), ("alternate", "This as GeoJSON")] {
                @for link in links.iter().filter(|link| link.rel == rel) { a rel=(rel) href=(link.href) { (name) } }
            }
        }
    };
    page(call, &collections::title(call, collection), content)
}
