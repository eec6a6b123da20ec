//! The API's documents for a browser.

use axum::http::StatusCode;
use axum::response::Response;
use isobroker_model::formats::WebLink;
use isobroker_model::query::Understanding;
use isobroker_model::seams::Page;
use isobroker_model::search;
use isobroker_model::uri::encode_component;
use maud::{Markup, html};
use serde_json::Value;

use super::{RequestContext, collections};
use crate::live;

fn page(context: &RequestContext, title: &str, content: Markup) -> Response {
    let content = html! {
        nav aria-label="OGC API" { a href=(context.root) { "OGC API Records" } a href={ (context.root) "/collections" } { "Collections" } }
        h1 { (title) }
        (content)
    };
    crate::html::Page::new(&context.site, &context.base, title).reply(StatusCode::OK, html! {}, content)
}

/// Renders a whole JSON value as HTML. Its links are safe to show, because we generated them.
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

pub(super) fn document(context: &RequestContext, title: &str, document: &Value) -> Response {
    let content = match document["collections"].as_array() {
        Some(collections) => html! {
            ul { @for collection in collections { li {
                a href={ (context.root) "/collections/" (shown(&collection["id"])) } { (shown(&collection["title"])) }
                br; span.quiet { (shown(&collection["description"])) }
            } } }
            (shown(&document["links"]))
        },
        None => shown(document),
    };
    page(context, title, content)
}

pub(super) fn items(
    context: &RequestContext,
    collection: &str,
    found: &Page,
    understanding: &Understanding,
    links: &[WebLink],
) -> Response {
    let address = format!("{}/collections/{collection}/items", context.root);
    let content = html! {
        form.row action=(crate::html::Page::new(&context.site, &address, "").local("")) {
            input type="search" name="q" aria-label="Words to search for" value=[context.parameters.get("q")];
            @if let Some(matching) = context.parameters.get("match") { input type="hidden" name="match" value=(matching); }
            button { "Search" }
        }
        p { (found.total) " matching" @if let Some(complete) = found.complete { ", " (complete) " with all the words" } }
        @if let Some(text) = &understanding.corrected { p.notice { "Showing results for " strong { (text) } } }
        @for remark in live::remarks(&found.live).chain(search::remarks(understanding)) { p.notice { (remark) } }
        ul { @for entry in &found.entries { li {
            a href={ (address) "/" (encode_component(&entry.record.identifier)) } { (crate::html::title_of(&entry.record)) }
        } } }
        nav aria-label="Pages" {
            @for (rel, name) in [("prev", "Previous"), ("next", "Next"), ("related", "Try a best match"), ("alternate", "This as GeoJSON")] {
                @for link in links.iter().filter(|link| link.rel == rel) { a rel=(rel) href=(link.href) { (name) } }
            }
        }
    };
    page(context, &collections::title(context, collection), content)
}
