//! A profiler that lists the first titles in alphabetical order.

use std::sync::Arc;

use axum::Router;
use axum::http::StatusCode;
use axum::routing::get;
use isobroker::model::query::{Filter, Property, Query, SortKey};
use isobroker::profilers::{Endpoint, Profiler, Site};

pub(crate) struct Titles;

impl Profiler for Titles {
    fn endpoints(&self) -> Vec<Endpoint> {
        vec![Endpoint { name: "Titles", example: "/titles.txt" }]
    }

    fn routes(&self, site: Arc<Site>) -> Router {
        let titles = async move || {
            let mut query = Query::new(Filter::All);
            query.sort.extend(SortKey::new(Property::Title, false));
            query.limit = site.limits.page_size;
            let page = site.catalog.search(query).await.map_err(|_| StatusCode::SERVICE_UNAVAILABLE)?;
            Ok::<String, StatusCode>(
                page.entries.iter().flat_map(|it| [it.record.title.as_str(), "\n"]).collect(),
            )
        };
        Router::new().route("/titles.txt", get(titles))
    }
}
