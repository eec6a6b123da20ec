//! [OGC API Records, Part 1](https://docs.ogc.org/is/20-004r1/20-004r1.html), as JSON and HTML.

mod collections;
mod description;
mod items;
mod pages;
mod search;

use std::sync::Arc;

use axum::Router;
use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use isobroker_model::seams::CatalogError;
use serde_json::{Value, json};

use crate::http::{catalog_error_status, reply};
use crate::negotiation::{quality, vary_on_accept};
use crate::parameters::Parameters;
use crate::{Endpoint, Profiler, Site, api_viewer};

const PATH: &str = "/ogcapi";
const JSON: &str = "application/json";
const GEOJSON: &str = "application/geo+json";
const OPENAPI: &str = "application/vnd.oai.openapi+json;version=3.0";

const CONFORMANCE: [(&str, &[&str]); 6] = [
    ("ogcapi-common-1/1.0", &["core", "landing-page", "json", "html", "oas30"]),
    ("ogcapi-common-2/1.0", &["collections"]),
    ("ogcapi-features-1/1.0", &["core", "geojson", "html", "oas30"]),
    ("ogcapi-features-3/1.0", &["queryables", "queryables-query-parameters", "filter", "features-filter"]),
    (
        "ogcapi-records-1/1.0",
        &[
            "record-core",
            "record-collection",
            "record-core-query-parameters",
            "record-api",
            "searchable-catalog",
            "sorting",
            "filtering",
            "json",
            "html",
            "oas30",
        ],
    ),
    ("cql2/1.0", &["cql2-text", "basic-cql2", "basic-spatial-functions"]),
];

pub(crate) struct OgcApi;

impl Profiler for OgcApi {
    fn endpoints(&self) -> Vec<Endpoint> {
        vec![Endpoint { name: "OGC API Records", example: PATH }]
    }

    fn routes(&self, site: Arc<Site>) -> Router {
        let api = Router::new()
            .route("/conformance", get(conformance))
            .route("/openapi", get(openapi))
            .route("/collections", get(collections::list))
            .route("/collections/{collection}", get(collections::one))
            .route("/collections/{collection}/queryables", get(collections::queryables))
            .route("/collections/{collection}/sortables", get(collections::sortables))
            .route("/collections/{collection}/items", get(items::list))
            .route("/collections/{collection}/items/{*identifier}", get(items::one));
        Router::new()
            .route(PATH, get(landing))
            .route("/ogcapi/", get(landing))
            .nest(PATH, api)
            .with_state(site)
    }
}

struct Problem(StatusCode, String);

type HandlerResult = Result<Response, Problem>;

impl Problem {
    fn invalid(parameter: &str, cause: impl std::fmt::Display) -> Self {
        Self(StatusCode::BAD_REQUEST, format!("{parameter}: {cause}"))
    }
}

impl From<CatalogError> for Problem {
    fn from(error: CatalogError) -> Self {
        let (status, text) = catalog_error_status(&error);
        Self(status, text)
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let code = match self.0 {
            StatusCode::BAD_REQUEST => "InvalidParameterValue",
            StatusCode::NOT_FOUND => "NotFound",
            _ => "NoApplicableCode",
        };
        reply(self.0, JSON, json!({ "code": code, "description": self.1 }).to_string())
    }
}

/// The request data that every handler needs.
struct RequestContext {
    site: Arc<Site>,
    base: String,
    /// The address of the landing page.
    root: String,
    headers: HeaderMap,
    parameters: Parameters,
    wants_html: bool,
}

impl FromRequestParts<Arc<Site>> for RequestContext {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, site: &Arc<Site>) -> Result<Self, Problem> {
        let parameters = Parameters::parse(parts.uri.query().unwrap_or_default().as_bytes());
        let headers = parts.headers.clone();
        let wants_html = match parameters.get("f").map(str::to_ascii_lowercase).as_deref() {
            None => {
                [JSON, GEOJSON].iter().all(|other| quality(&headers, "text/html") > quality(&headers, other))
            }
            Some("html") => true,
            Some("json" | "geojson") => false,
            Some(_) => return Err(Problem::invalid("f", "it must be json or html")),
        };
        let base = site.base_url.of(&headers);
        Ok(Self {
            site: Arc::clone(site),
            root: format!("{base}{PATH}"),
            base,
            headers,
            parameters,
            wants_html,
        })
    }
}

impl RequestContext {
    fn link(&self, rel: &str, path: &str, media_type: &str, title: &str) -> Value {
        json!({ "rel": rel, "href": format!("{}{path}", self.root), "type": media_type, "title": title })
    }

    /// A document's links to itself, as JSON and as HTML.
    fn own_links(&self, path: &str, media_type: &str) -> Vec<Value> {
        vec![
            self.link("self", &format!("{path}?f=json"), media_type, "This as JSON"),
            self.link("alternate", &format!("{path}?f=html"), "text/html", "This as HTML"),
        ]
    }

    fn document(&self, title: &str, media_type: &str, document: &Value) -> HandlerResult {
        Ok(vary_on_accept(if self.wants_html {
            pages::document(self, title, document)
        } else {
            reply(StatusCode::OK, media_type, document.to_string())
        }))
    }
}

async fn landing(context: RequestContext) -> HandlerResult {
    let mut links = context.own_links("", JSON);
    links.extend([
        context.link("data", "/collections", JSON, "Collections"),
        context.link(
            "http://www.opengis.net/def/rel/ogc/1.0/ogc-catalog",
            "/collections/all",
            JSON,
            "All records",
        ),
        context.link("conformance", "/conformance", JSON, "Conformance"),
        context.link("service-desc", "/openapi?f=json", OPENAPI, "The API in OpenAPI"),
        context.link("service-doc", "/openapi?f=html", "text/html", "The API, to read and try"),
    ]);
    let service = &context.site.service;
    context.document(
        "OGC API Records",
        JSON,
        &json!({ "title": service.title, "description": service.summary, "links": links }),
    )
}

async fn conformance(context: RequestContext) -> HandlerResult {
    let classes = CONFORMANCE.iter().flat_map(|(standard, classes)| {
        classes.iter().map(move |class| format!("http://www.opengis.net/spec/{standard}/conf/{class}"))
    });
    context.document(
        "Conformance",
        JSON,
        &json!({ "conformsTo": classes.collect::<Vec<_>>(), "links": context.own_links("/conformance", JSON) }),
    )
}

async fn openapi(context: RequestContext) -> HandlerResult {
    Ok(vary_on_accept(if context.wants_html {
        api_viewer::page(&context.base, "OGC API Records", "/ogcapi/openapi?f=json")
    } else {
        reply(
            StatusCode::OK,
            OPENAPI,
            description::document(&context, &collections::names(&context).await?).to_string(),
        )
    }))
}
