//! [OpenSearch 1.1](https://github.com/dewitt/opensearch) with the Geo and Time extensions (OGC 10-032).

mod area;
mod description;
mod fields;
mod results;
mod search;

use std::sync::Arc;

use axum::Router;
use axum::extract::{RawQuery, State};
use axum::http::{HeaderMap, StatusCode};
use axum::response::Response;
use axum::routing::get;
use isobroker_model::seams::CatalogError;
pub(crate) use search::{BadParameter, Search, SearchError};

use crate::http::{SMALL_PAGE_SIZE, catalog_error_response, compute, reply};
use crate::parameters::Parameters;
use crate::{Endpoint, Profiler, Site};

const PATH: &str = "/opensearch";
const DESCRIPTION_PATH: &str = "/opensearch/description.xml";
const DESCRIPTION_TYPE: &str = "application/opensearchdescription+xml";

pub(crate) struct OpenSearch;

impl Profiler for OpenSearch {
    fn endpoints(&self) -> Vec<Endpoint> {
        vec![
            Endpoint { name: "OpenSearch", example: DESCRIPTION_PATH },
            Endpoint {
                name: "OpenSearch as Atom",
                example: "/opensearch?bbox=-180,-90,180,90&sort=-modified",
            },
            Endpoint { name: "CERIF", example: "/opensearch?format=cerif" },
        ]
    }

    fn routes(&self, site: Arc<Site>) -> Router {
        Router::new().route(PATH, get(search)).route(DESCRIPTION_PATH, get(describe)).with_state(site)
    }
}

async fn describe(State(site): State<Arc<Site>>, headers: HeaderMap) -> Response {
    reply(StatusCode::OK, DESCRIPTION_TYPE, description::write(&site, &site.base_url.of(&headers)))
}

async fn search(State(site): State<Arc<Site>>, RawQuery(query): RawQuery, headers: HeaderMap) -> Response {
    match Search::read(Parameters::parse(query.unwrap_or_default().as_bytes()), &site).await {
        Ok(search) => {
            answer(&site, search, &headers).await.unwrap_or_else(|error| catalog_error_response(&error))
        }
        Err(SearchError::Catalog(error)) => catalog_error_response(&error),
        Err(error) => reply(StatusCode::BAD_REQUEST, "text/plain", format!("{error}\n")),
    }
}

pub(crate) async fn answer(
    site: &Site,
    mut search: Search,
    request: &HeaderMap,
) -> Result<Response, CatalogError> {
    let base = site.base_url.of(request);
    let page = search.run(site, request).await?;
    let info = site.list_info(search.offer.format, &base, &page.entries).await?;
    Ok(compute(page.entries.len() > SMALL_PAGE_SIZE, move || results::reply(info, &base, &search, &page))
        .await)
}
