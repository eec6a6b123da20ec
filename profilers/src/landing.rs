//! The front page: what this catalogue is, and where its interfaces are.

use std::sync::Arc;

use axum::Router;
use axum::http::{HeaderMap, StatusCode};
use axum::routing::get;
use isobroker_model::query::{Filter, Query};
use maud::{DOCTYPE, html};

use crate::http::reply;
use crate::{Endpoint, Site};

pub(crate) fn routes(site: Arc<Site>, endpoints: Vec<Endpoint>) -> Router {
    let page = async move |headers: HeaderMap| {
        let mut query = Query::new(Filter::All);
        query.limit = 0;
        let total = site.catalog.search(query).await.map(|page| page.total);
        let base = site.base_url.of(&headers);
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (site.service.title) }
                }
                body {
                    h1 { (site.service.title) }
                    p { (site.service.summary) }
                    @if let Ok(total) = total { p { (total) " records." } }
                    ul { @for endpoint in &endpoints { li { a href={ (base) (endpoint.example) } { (endpoint.name) } } } }
                }
            }
        };
        reply(StatusCode::OK, "text/html", page.into_string())
    };
    Router::new().route("/", get(page))
}
