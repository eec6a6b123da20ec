//! The web portal. The `linked_data` module serves the pages of records, persons and organisations.

mod admin_forms;
mod connect;
mod download;
mod explore;
mod facets;
mod highlight;
mod histogram;
mod results;
mod search_state;
mod settings;
mod sources;
mod suggestions;
mod understanding;

use std::sync::Arc;

use axum::Router;
use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use isobroker_model::seams::CatalogError;
pub use settings::PortalSettings;

use crate::html::{Page, assets};
use crate::http::{catalog_error_status, error_response};
use crate::parameters::Parameters;
use crate::{Endpoint, Site, negotiation};

pub(crate) fn routes(site: Arc<Site>, endpoints: Vec<Endpoint>) -> Router {
    Router::new()
        .route("/", get(results::page))
        .route("/suggest", get(suggestions::list))
        .route("/explore", get(explore::page))
        .route("/sources", get(sources::all).post(admin_forms::submit))
        .route("/sources/{name}", get(sources::one))
        .route("/connect", get(async move |context: RequestContext| connect::page(&context, &endpoints)))
        .with_state(site)
        .merge(assets::routes())
}

/// The response for a URL that no interface serves.
pub(crate) fn not_found(site: &Site, request: &HeaderMap) -> Response {
    let status = StatusCode::NOT_FOUND;
    let base = site.base_url.of(request);
    match negotiation::quality(request, "text/html") {
        (weight, negotiation::EXACT_MATCH) if weight > 0.0 => Page::new(site, &base, "Not found")
            .error_response(status, "There is nothing at this address. A search may find it."),
        _ => error_response(
            status,
            format_args!("There is nothing here; {base}/connect lists the interfaces."),
        ),
    }
}

/// The request data that every handler needs.
struct RequestContext {
    site: Arc<Site>,
    base: String,
    headers: HeaderMap,
    query: String,
}

/// A page that ends a request early.
struct EarlyResponse(Box<Response>);

type HandlerResult = Result<Response, EarlyResponse>;

impl IntoResponse for EarlyResponse {
    fn into_response(self) -> Response {
        *self.0
    }
}

impl FromRequestParts<Arc<Site>> for RequestContext {
    type Rejection = std::convert::Infallible;

    async fn from_request_parts(parts: &mut Parts, site: &Arc<Site>) -> Result<Self, Self::Rejection> {
        Ok(Self {
            site: Arc::clone(site),
            base: site.base_url.of(&parts.headers),
            headers: parts.headers.clone(),
            query: parts.uri.query().unwrap_or_default().to_owned(),
        })
    }
}

impl RequestContext {
    fn parameters(&self) -> Parameters {
        Parameters::parse(self.query.as_bytes())
    }

    fn page<'a>(&'a self, title: &'a str) -> Page<'a> {
        Page::new(&self.site, &self.base, title)
    }

    fn error_page(&self, status: StatusCode, title: &str, text: &str) -> EarlyResponse {
        EarlyResponse(Box::new(self.page(title).error_response(status, text)))
    }

    fn failed(&self, error: &CatalogError) -> EarlyResponse {
        let (status, cause) = catalog_error_status(error);
        self.error_page(status, "The search failed", &format!("Sorry: {cause}."))
    }
}
