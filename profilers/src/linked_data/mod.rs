//! Every record, source, person, organisation and project at an address of its own.

mod career;
mod directory;
mod discovery;
mod dump;
mod page;
mod record_page;
mod schema_org;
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
use crate::http::{cacheable, failure, page_links, refusal};
use crate::negotiation::{self, RDF, varying};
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

/// What every handler needs of a request.
struct Visit {
    site: Arc<Site>,
    base: String,
    uris: Uris,
    headers: HeaderMap,
    parameters: Parameters,
    /// From 1.
    page: usize,
}

/// A reply that ends a request early.
struct Stop(Box<Response>);

type Answer = Result<Response, Stop>;

impl From<CatalogError> for Stop {
    fn from(error: CatalogError) -> Self {
        Self(Box::new(failure(&error)))
    }
}

impl IntoResponse for Stop {
    fn into_response(self) -> Response {
        *self.0
    }
}

impl FromRequestParts<Arc<Site>> for Visit {
    type Rejection = Response;

    async fn from_request_parts(parts: &mut Parts, site: &Arc<Site>) -> Result<Self, Response> {
        let parameters = Parameters::parse(parts.uri.query().unwrap_or_default().as_bytes());
        let page =
            parameters.get("page").map_or(Some(1), |written| written.parse().ok().filter(|page| *page > 0));
        let page =
            page.ok_or_else(|| refusal(StatusCode::BAD_REQUEST, "page: it is not a whole number from 1"))?;
        Ok(Self { parameters, page, ..Self::new(Arc::clone(site), parts.headers.clone()) })
    }
}

impl Visit {
    fn new(site: Arc<Site>, headers: HeaderMap) -> Self {
        let base = site.base_url.of(&headers);
        Self { site, uris: Uris::below(&base), base, headers, parameters: Parameters::parse(b""), page: 1 }
    }

    fn titled<'a>(&'a self, title: &'a str) -> Page<'a> {
        Page::new(&self.site, &self.base, title)
    }

    fn wants_html(&self) -> bool {
        let quality = |media_type| negotiation::quality(&self.headers, media_type);
        // We send no XHTML, so a wildcard that covers it does not ask for a page.
        let xhtml = Some(quality("application/xhtml+xml")).filter(|(_, exactness)| *exactness > 1);
        let mut html = xhtml.into_iter().chain([quality("text/html")]);
        html.any(|html| html.0 > 0.0 && RDF.iter().all(|offer| html >= quality(offer.0)))
    }

    fn missing(&self, status: StatusCode, text: &str) -> Stop {
        let response = if self.wants_html() {
            self.titled(status.canonical_reason().unwrap_or_default()).refusal(status, text)
        } else {
            refusal(status, text)
        };
        Stop(Box::new(varying(response)))
    }

    fn kind(&self, name: &str) -> Result<Kind, Stop> {
        Kind::named(name).ok_or_else(|| {
            self.missing(StatusCode::NOT_FOUND, "The kinds are item, set, person, organization and project.")
        })
    }

    fn html(&self, title: &str, head: maud::Markup, content: maud::Markup) -> Response {
        self.titled(title).cacheable(&self.headers, head, content)
    }

    fn rdf(&self, triples: &[Triple]) -> Answer {
        let (media_type, _, format) =
            negotiation::choose(&self.headers, self.parameters.get("format"), &RDF).map_err(Stop)?;
        let mut writer = RdfWriter::new(format);
        Ok(varying(cacheable(&self.headers, media_type, writer.push(triples, None) + &writer.finish())))
    }

    fn offset(&self) -> usize {
        (self.page - 1).saturating_mul(PAGE_SIZE)
    }

    /// Where this page lies among those at an address.
    fn paging(&self, address: &str, total: u64) -> (Paging, Vec<WebLink>) {
        let mut paging = Paging::default();
        paging.total = total;
        paging.size = PAGE_SIZE;
        (paging, page_links(&format!("{address}?page="), self.page, PAGE_SIZE, total))
    }
}

async fn redirect(visit: Visit, Path((kind, id)): Path<(String, String)>) -> Answer {
    let kind = visit.kind(&kind)?;
    let id = Uris::id_of_decoded(&id).to_owned();
    Thing::expect(&visit, kind, &id).await?;
    if !visit.wants_html() {
        negotiation::choose(&visit.headers, None, &RDF).map_err(Stop)?;
    }
    let target = visit.uris.at(if visit.wants_html() { "page" } else { "data" }, kind, &id);
    let target = isobroker_model::uri::absolute_uri(&target).unwrap_or(target);
    Ok(varying((StatusCode::SEE_OTHER, [(header::LOCATION, target)]).into_response()))
}

async fn page(visit: Visit, Path((kind, id)): Path<(String, String)>) -> Answer {
    let thing = Thing::load(&visit, visit.kind(&kind)?, Uris::id_of_decoded(&id)).await?;
    page::render(&visit, &thing).await
}

/// A record's page, for another interface to serve at an address of its own.
pub(crate) async fn item_page(site: Arc<Site>, headers: HeaderMap, identifier: &str) -> Response {
    let visit = Visit::new(site, headers);
    async { page::render(&visit, &Thing::load(&visit, Kind::Item, identifier).await?).await }
        .await
        .into_response()
}

async fn data(visit: Visit, Path((kind, id)): Path<(String, String)>) -> Answer {
    let thing = Thing::load(&visit, visit.kind(&kind)?, Uris::id_of_decoded(&id)).await?;
    visit.rdf(&thing.document(&visit))
}
