//! Linked Data: every record, source, person, organisation and project has its own URL.

mod career;
mod directory;
mod discovery;
mod dump;
mod page;
mod record_page;
mod schema_org;
mod similar;
mod thing;

use std::sync::Arc;

use axum::Router;
use axum::extract::{FromRequestParts, Path};
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use isobroker_model::formats::rdf::{Kind, RdfWriter, Uris};
use isobroker_model::formats::{Paging, WebLink};
use isobroker_model::seams::CatalogError;
use oxrdf::Triple;
use thing::Thing;

use crate::html::Page;
use crate::http::{cacheable, catalog_error_response, error_response, page_links};
use crate::negotiation::{self, RDF, vary_on_accept};
use crate::parameters::Parameters;
use crate::{Endpoint, Profiler, Site};

const PAGE_SIZE: usize = 100;

pub(crate) struct LinkedData;

impl Profiler for LinkedData {
    fn endpoints(&self) -> Vec<Endpoint> {
        vec![
            Endpoint { name: "Linked Data", example: "/directory/item" },
            Endpoint { name: "All as N-Quads", example: "/dump.nq" },
            Endpoint { name: "Sitemap", example: "/sitemap.xml" },
            Endpoint { name: "VoID", example: "/.well-known/void" },
        ]
    }

    fn routes(&self, site: Arc<Site>) -> Router {
        Router::new()
            .route("/resource/{kind}/{*id}", get(redirect))
            .route("/page/{kind}/{*id}", get(page))
            .route("/data/{kind}/{*id}", get(data))
            .route("/directory/{kind}", get(directory::page))
            .route("/all/{kind}", get(directory::data))
            .route("/dump.nq", get(dump::everything))
            .route("/graph/source/{name}", get(dump::source))
            .route("/graph/{name}", get(dump::links))
            .route("/sitemap.xml", get(discovery::sitemap_index))
            .route("/sitemap-{file}", get(discovery::sitemap))
            .route("/robots.txt", get(discovery::robots))
            .route("/.well-known/void", get(discovery::void))
            .route("/vocabulary", get(discovery::vocabulary))
            .with_state(site)
    }
}

/// The request data that every handler needs.
struct RequestContext {
    site: Arc<Site>,
    base: String,
    uris: Uris,
    headers: HeaderMap,
    parameters: Parameters,
    /// The page number, starting at 1.
    page: usize,
}

/// A reply that ends a request early.
struct EarlyResponse(Box<Response>);

type HandlerResult = Result<Response, EarlyResponse>;

impl From<CatalogError> for EarlyResponse {
    fn from(error: CatalogError) -> Self {
        Self(Box::new(catalog_error_response(&error)))
    }
}

impl IntoResponse for EarlyResponse {
    fn into_response(self) -> Response {
        *self.0
    }
}

impl FromRequestParts<Arc<Site>> for RequestContext {
    type Rejection = Response;

    async fn from_request_parts(parts: &mut Parts, site: &Arc<Site>) -> Result<Self, Response> {
        let parameters = Parameters::parse(parts.uri.query().unwrap_or_default().as_bytes());
        let page =
            parameters.get("page").map_or(Some(1), |written| written.parse().ok().filter(|page| *page > 0));
        let page = page
            .ok_or_else(|| error_response(StatusCode::BAD_REQUEST, "page: must be a whole number from 1"))?;
        Ok(Self { parameters, page, ..Self::new(Arc::clone(site), parts.headers.clone()) })
    }
}

impl RequestContext {
    fn new(site: Arc<Site>, headers: HeaderMap) -> Self {
        let base = site.base_url.of(&headers);
        Self { site, uris: Uris::below(&base), base, headers, parameters: Parameters::parse(b""), page: 1 }
    }

    fn html_page<'a>(&'a self, title: &'a str) -> Page<'a> {
        Page::new(&self.site, &self.base, title)
    }

    fn wants_html(&self) -> bool {
        let quality = |media_type| negotiation::quality(&self.headers, media_type);
        // We send no XHTML, so a wildcard that covers it does not ask for a page.
        let xhtml = Some(quality("application/xhtml+xml"))
            .filter(|(_, specificity)| *specificity == negotiation::EXACT_MATCH);
        let mut html = xhtml.into_iter().chain([quality("text/html")]);
        html.any(|html| html.0 > 0.0 && RDF.iter().all(|offer| html >= quality(offer.0)))
    }

    fn missing(&self, status: StatusCode, text: &str) -> EarlyResponse {
        let response = if self.wants_html() {
            self.html_page(status.canonical_reason().unwrap_or_default()).error_response(status, text)
        } else {
            error_response(status, text)
        };
        EarlyResponse(Box::new(vary_on_accept(response)))
    }

    fn kind(&self, name: &str) -> Result<Kind, EarlyResponse> {
        Kind::named(name).ok_or_else(|| {
            self.missing(StatusCode::NOT_FOUND, "The kinds are item, set, person, organization and project.")
        })
    }

    fn html(&self, title: &str, head: maud::Markup, content: maud::Markup) -> Response {
        self.html_page(title).cacheable(&self.headers, head, content)
    }

    fn rdf(&self, triples: &[Triple]) -> HandlerResult {
        let (media_type, _, format) =
            negotiation::choose(&self.headers, self.parameters.get("format"), &RDF).map_err(EarlyResponse)?;
        let mut writer = RdfWriter::new(format);
        Ok(vary_on_accept(cacheable(
            &self.headers,
            media_type,
            writer.push(triples, None) + &writer.finish(),
        )))
    }

    fn offset(&self) -> usize {
        (self.page - 1).saturating_mul(PAGE_SIZE)
    }

    /// The paging data and the pagination links of the current page of the list at `address`.
    fn paging(&self, address: &str, total: u64) -> (Paging, Vec<WebLink>) {
        let mut paging = Paging::default();
        paging.total = total;
        paging.size = PAGE_SIZE;
        (paging, page_links(&format!("{address}?page="), self.page, PAGE_SIZE, total))
    }
}

async fn redirect(context: RequestContext, Path((kind, id)): Path<(String, String)>) -> HandlerResult {
    let kind = context.kind(&kind)?;
    let id = Uris::id_of_decoded(&id).to_owned();
    Thing::check_exists(&context, kind, &id).await?;
    if !context.wants_html() {
        negotiation::choose(&context.headers, None, &RDF).map_err(EarlyResponse)?;
    }
    let target = context.uris.at(if context.wants_html() { "page" } else { "data" }, kind, &id);
    let target = isobroker_model::uri::absolute_uri(&target).unwrap_or(target);
    Ok(vary_on_accept((StatusCode::SEE_OTHER, [(header::LOCATION, target)]).into_response()))
}

async fn page(context: RequestContext, Path((kind, id)): Path<(String, String)>) -> HandlerResult {
    let thing = Thing::load(&context, context.kind(&kind)?, Uris::id_of_decoded(&id)).await?;
    page::render(&context, &thing).await
}

/// Renders a record's page, so that another interface can serve it at its own URL.
pub(crate) async fn item_page(site: Arc<Site>, headers: HeaderMap, identifier: &str) -> Response {
    let context = RequestContext::new(site, headers);
    async { page::render(&context, &Thing::load(&context, Kind::Item, identifier).await?).await }
        .await
        .into_response()
}

async fn data(context: RequestContext, Path((kind, id)): Path<(String, String)>) -> HandlerResult {
    let thing = Thing::load(&context, context.kind(&kind)?, Uris::id_of_decoded(&id)).await?;
    context.rdf(&thing.document(&context))
}
