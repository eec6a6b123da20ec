//! The front page: what this catalogue is, and where its interfaces are.

use std::sync::Arc;

use axum::Router;
use axum::http::{HeaderMap, StatusCode};
use axum::routing::get;
use isobroker_model::query::Filter;
use maud::html;

use crate::html::Page;
use crate::http::reply;
use crate::{Endpoint, Site};

pub(crate) fn routes(site: Arc<Site>, endpoints: Vec<Endpoint>) -> Router {
    let page = async move |headers: HeaderMap| {
        let total = site.count(Filter::All).await;
        let base = site.base_url.of(&headers);
        let content = html! {
            h1 { (site.service.title) }
            p { (site.service.summary) }
            @if let Ok(total) = total { p { a href={ (base) "/directory/item" } { (total) " records" } "." } }
            h2 { "Interfaces" }
            ul { @for endpoint in &endpoints { li { a href={ (base) (endpoint.example) } { (endpoint.name) } } } }
        };
        reply(
            StatusCode::OK,
            "text/html",
            Page { site: &site, base: &base, title: &site.service.title }.render(html! {}, content),
        )
    };
    Router::new().route("/", get(page))
}
