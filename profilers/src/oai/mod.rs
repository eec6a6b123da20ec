//! [OAI-PMH 2.0](https://www.openarchives.org/OAI/openarchivesprotocol.html).

mod formats;
mod identifier;
mod request;
mod selection;
mod verbs;

use std::sync::Arc;

use axum::Router;
use axum::body::Body;
use axum::extract::{RawQuery, State};
use axum::http::{HeaderMap, StatusCode};
use axum::response::Response;
use axum::routing::get;
use isobroker_model::Date;
use isobroker_model::seams::CatalogError;
use isobroker_model::xml::{XmlWriter, ns};
use request::Request;

use crate::http::{catalog_error_response, error_response, read_body, reply};
use crate::parameters::Parameters;
use crate::{Endpoint, Profiler, Site};

const PATH: &str = "/oai";

pub(crate) struct OaiPmh;

impl Profiler for OaiPmh {
    fn endpoints(&self) -> Vec<Endpoint> {
        vec![
            Endpoint { name: "OAI-PMH", example: "/oai?verb=Identify" },
            Endpoint { name: "OAI-PMH records", example: "/oai?verb=ListRecords&metadataPrefix=oai_dc" },
        ]
    }

    fn routes(&self, site: Arc<Site>) -> Router {
        let by_get = async |State(site): State<Arc<Site>>, RawQuery(query): RawQuery, headers: HeaderMap| {
            answer(&site, &headers, query.unwrap_or_default().as_bytes()).await
        };
        let by_post = async |State(site): State<Arc<Site>>,
                             RawQuery(query): RawQuery,
                             headers: HeaderMap,
                             body: Body| match read_body(body, site.limits).await {
            Ok(form) if form.is_empty() => {
                answer(&site, &headers, query.unwrap_or_default().as_bytes()).await
            }
            Ok(form) => answer(&site, &headers, form.trim_ascii()).await,
            Err(error) => error_response(error.status(), error),
        };
        Router::new().route(PATH, get(by_get).post(by_post)).with_state(site)
    }
}

enum OaiError {
    /// An error of the protocol, with its code.
    Protocol(&'static str, String),
    Catalog(CatalogError),
}

impl From<CatalogError> for OaiError {
    fn from(error: CatalogError) -> Self {
        Self::Catalog(error)
    }
}

async fn answer(site: &Site, headers: &HeaderMap, form: &[u8]) -> Response {
    // Taken before the catalogue is read, so that it is safe as the next harvest's `from`.
    let now = Date::from(jiff::Timestamp::now());
    let base = site.base_url.of(headers);
    let parameters = Parameters::parse(form);
    let start = |echo: bool| {
        let mut xml = XmlWriter::document();
        let location = format!("{} http://www.openarchives.org/OAI/2.0/OAI-PMH.xsd", ns::OAI);
        xml.tag("OAI-PMH")
            .attr("xmlns", ns::OAI)
            .declare(&["xsi"])
            .attr("xsi:schemaLocation", location)
            .open();
        xml.tag("responseDate").text(now);
        let echoed = parameters.pairs().filter(|_| echo);
        echoed
            .fold(xml.tag("request"), |tag, (name, value)| match name {
                "identifier" => tag.attr(name, isobroker_model::uri::valid_iri(value)),
                _ => tag.attr(name, value),
            })
            .text(format_args!("{base}{PATH}"));
        xml
    };
    let answered = async { verbs::answer(site, &base, Request::read(&parameters)?, start(true)).await };
    let mut xml = match answered.await {
        Ok(xml) => xml,
        Err(OaiError::Catalog(error)) => return catalog_error_response(&error),
        Err(OaiError::Protocol(code, text)) => {
            let mut xml = start(!matches!(code, "badVerb" | "badArgument"));
            xml.tag("error").attr("code", code).text(text);
            xml
        }
    };
    xml.close("OAI-PMH");
    reply(StatusCode::OK, "text/xml", xml.finish())
}
