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

use crate::http::{catalog_failure, reply};
use crate::negotiation::{quality, varying};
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

type Answer = Result<Response, Problem>;

impl Problem {
    fn invalid(parameter: &str, cause: impl std::fmt::Display) -> Self {
        Self(StatusCode::BAD_REQUEST, format!("{parameter}: {cause}"))
    }
}

impl From<CatalogError> for Problem {
    fn from(error: CatalogError) -> Self {
        let (status, text) = catalog_failure(&error);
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

/// What every handler needs of a request.
struct Call {
    site: Arc<Site>,
    base: String,
    /// The address of the landing page.
    root: String,
    headers: HeaderMap,
    parameters: Parameters,
    wants_html: bool,
}

impl FromRequestParts<Arc<Site>> for Call {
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

impl Call {
    fn link(&self, rel: &str, path: &str, media_type: &str, title: &str) -> Value {
        json!({ "rel": rel, "href": format!("{}{path}", self.root), "type": media_type, "title": title })
    }

    /// The links of a document to itself, in both forms.
    fn own_links(&self, path: &str, media_type: &str) -> Vec<Value> {
        vec![
            self.link("self", &format!("{path}?f=json"), media_type, "This as JSON"),
            self.link("alternate", &format!("{path}?f=html"), "text/html", "This as HTML"),
        ]
    }

    fn document(&self, title: &str, media_type: &str, document: &Value) -> Answer {
        Ok(varying(if self.wants_html {
            pages::document(self, title, document)
        } else {
            reply(StatusCode::OK, media_type, document.to_string())
        }))
    }
}

async fn landing(call: Call) -> Answer {
    let mut links = call.own_links("", JSON);
    links.extend([
        call.link("data", "/collections", JSON, "Collections"),
        call.link(
            "http://www.opengis.net/def/rel/ogc/1.0/ogc-catalog",
            "/collections/all",
            JSON,
            "All records",
        ),
        call.link("conformance", "/conformance", JSON, "Conformance"),
        call.link("service-desc", "/openapi?f=json", OPENAPI, "The API in OpenAPI"),
        call.link("service-doc", "/openapi?f=html", "text/html", "The API, to read and try"),
    ]);
    let service = &call.site.service;
    call.document(
        "OGC API Records",
        JSON,
        &json!({ "title": service.title, "description": service.summary, "links": links }),
    )
}

async fn conformance(call: Call) -> Answer {
    let classes = CONFORMANCE.iter().flat_map(|(standard, classes)| {
        classes.iter().map(move |class| format!("http://www.opengis.net/spec/{standard}/conf/{class}"))
    });
    call.document(
        "Conformance",
        JSON,
        &json!({ "conformsTo": classes.collect::<Vec<_>>(), "links": call.own_links("/conformance", JSON) }),
    )
}

async fn openapi(call: Call) -> Answer {
    Ok(varying(if call.wants_html {
        api_viewer::page(&call.base, "OGC API Records", "/ogcapi/openapi?f=json")
    } else {
        reply(
            StatusCode::OK,
            OPENAPI,
            description::document(&call, &collections::names(&call).await?).to_string(),
        )
    }))
}
