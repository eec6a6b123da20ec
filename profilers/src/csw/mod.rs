//! [CSW 2.0.2](https://www.ogc.org/standards/cat/) with the ISO application profile, as an INSPIRE discovery service.

mod capabilities;
mod describe;
mod domain;
mod encoding;
mod exception;
mod inspire;
mod kvp;
mod output;
mod publication;
mod records;
mod request;
mod xml_request;

use std::sync::Arc;

use axum::Router;
use axum::body::Body;
use axum::extract::{Request as HttpRequest, State};
use axum::http::request::Parts;
use axum::http::{HeaderMap, Method, StatusCode};
use axum::response::Response;
use axum::routing::get;
use encoding::Encoding;
use exception::Exception;
use isobroker_model::xml::{Fragment, XmlWriter};
use request::Request;

use crate::http::{SMALL_REQUEST_BYTES, compute, content_type, read_body, reply};
use crate::parameters::Parameters;
use crate::{Endpoint, Profiler, Site, live};

const PATH: &str = "/csw";
const METADATA_PATH: &str = "/csw/metadata.xml";
const VERSION: &str = "2.0.2";

pub(crate) struct Csw;

impl Profiler for Csw {
    fn endpoints(&self) -> Vec<Endpoint> {
        vec![
            Endpoint { name: "CSW", example: "/csw?service=CSW&request=GetCapabilities" },
            Endpoint {
                name: "CSW records",
                example: "/csw?service=CSW&version=2.0.2&request=GetRecords&typeNames=csw:Record&resultType=results",
            },
        ]
    }

    fn routes(&self, site: Arc<Site>) -> Router {
        let own_record = async |State(site): State<Arc<Site>>, headers: HeaderMap| {
            reply(
                StatusCode::OK,
                "application/xml",
                inspire::service_record(&site, &site.base_url.of(&headers)),
            )
        };
        let service = get(serve).post(serve);
        Router::new()
            .route(PATH, service.clone())
            .route("/csw/", service)
            .route(METADATA_PATH, get(own_record))
            .with_state(site)
    }
}

async fn serve(State(site): State<Arc<Site>>, request: HttpRequest) -> Response {
    let (head, body) = request.into_parts();
    let (encoding, request) = read(&site, &head, body).await;
    let mut added = HeaderMap::new();
    let answered = async { answer(&site, &head, request?, encoding.start(), &mut added).await };
    let mut response = encoding.finish(answered.await).await;
    response.headers_mut().extend(added);
    response
}

async fn read(site: &Arc<Site>, head: &Parts, body: Body) -> (Encoding, Result<Request, Exception>) {
    let is_soap = content_type(&head.headers).starts_with(encoding::SOAP_TYPE);
    let mut encoding = if is_soap { Encoding::Soap } else { Encoding::Xml };
    let body =
        if head.method == Method::POST { read_body(body, site.limits).await } else { Ok(Default::default()) };
    let body = match body {
        Ok(body) => body,
        Err(error) => return (encoding, Err(error.into())),
    };
    let query = head.uri.query().unwrap_or_default().as_bytes().to_vec();
    // By default, curl and other clients send XML with the content type of a form.
    let is_form = content_type(&head.headers).starts_with("application/x-www-form-urlencoded")
        && body.first().is_some_and(u8::is_ascii_alphabetic);
    let context = request::Context { limits: site.limits, access: publication::access(site, &head.headers) };
    compute(query.len() + body.len() > SMALL_REQUEST_BYTES, move || {
        let request = if is_form || body.is_empty() {
            kvp::read(&Parameters::parse(&[&body[..], b"&", &query].concat()), context, &mut encoding)
        } else {
            Fragment::from_reader(&body[..], context.limits)
                .and_then(|mut xml| {
                    xml.parse(|root| {
                        xml_request::read(root, &Parameters::parse(&query), context, &mut encoding)
                    })
                })
                .unwrap_or_else(|error| Err(error.into()))
        };
        (encoding, request)
    })
    .await
}

async fn answer(
    site: &Site,
    head: &Parts,
    request: Request,
    mut xml: XmlWriter,
    added: &mut HeaderMap,
) -> Result<XmlWriter, Exception> {
    match request {
        Request::GetCapabilities(request) => {
            capabilities::write(&mut xml, site, &site.base_url.of(&head.headers), &request)
        }
        Request::DescribeRecord(types) => describe::write(&mut xml, &types),
        Request::GetDomain(domains) => domain::write(&mut xml, site, &domains).await?,
        Request::Validate(echo) => records::acknowledge(&mut xml, echo)?,
        Request::GetRecords(request) => {
            (xml, *added) = records::get_records(site, *request, live::route(&head.headers), xml).await?
        }
        Request::GetRecordById(request) => {
            return records::get_by_id(site, request, live::route(&head.headers), xml).await;
        }
        Request::GetRepositoryItem(identifier) => records::get_original(&mut xml, site, identifier).await?,
        Request::Publish(request) => publication::answer(&mut xml, site, &head.headers, request).await?,
    }
    Ok(xml)
}
