//! [CSW 2.0.2](https://www.ogc.org/standards/cat/) with the ISO application profile.

mod capabilities;
mod exception;
mod kvp;
mod records;
mod request;
mod xml_request;

use std::sync::Arc;

use axum::Router;
use axum::extract::{Request as HttpRequest, State};
use axum::http::request::Parts;
use axum::http::{Method, StatusCode};
use axum::response::Response;
use axum::routing::get;
use exception::Exception;
use isobroker_model::xml::{Fragment, XmlWriter};
use request::Request;

use crate::http::{LIGHT_REQUEST_BYTES, compute, content_type, read_body, reply};
use crate::parameters::Parameters;
use crate::{Endpoint, Profiler, Site};

const PATH: &str = "/csw";
const VERSION: &str = "2.0.2";

pub(crate) struct Csw;

impl Profiler for Csw {
    fn endpoints(&self) -> Vec<Endpoint> {
        vec![Endpoint { name: "CSW", example: "/csw?service=CSW&request=GetCapabilities" }]
    }

    fn routes(&self, site: Arc<Site>) -> Router {
        Router::new()
            .route(PATH, get(serve).post(serve))
            .route("/csw/", get(serve).post(serve))
            .with_state(site)
    }
}

async fn serve(State(site): State<Arc<Site>>, request: HttpRequest) -> Response {
    let (head, body) = request.into_parts();
    let answered = async {
        let request = read(&site, &head, body).await?;
        answer(&site, &head, request, XmlWriter::document()).await
    };
    let (status, xml) = match answered.await {
        Ok(xml) => (StatusCode::OK, xml),
        Err(exception) => {
            let mut xml = XmlWriter::document();
            exception.write(&mut xml);
            (exception.status, xml)
        }
    };
    reply(status, "application/xml", xml.finish())
}

async fn read(site: &Site, head: &Parts, body: axum::body::Body) -> Result<Request, Exception> {
    let limits = site.limits;
    let query = head.uri.query().unwrap_or_default().as_bytes().to_vec();
    let body = if head.method == Method::POST { read_body(body, limits).await? } else { Default::default() };
    // curl and others label XML as a form unless told otherwise.
    let is_form = content_type(&head.headers).starts_with("application/x-www-form-urlencoded")
        && body.first().is_some_and(u8::is_ascii_alphabetic);
    compute(query.len() + body.len() > LIGHT_REQUEST_BYTES, move || {
        if is_form || body.is_empty() {
            return kvp::read(&Parameters::parse(&[&body[..], b"&", &query].concat()), limits);
        }
        Fragment::from_reader(&body[..], limits)?.parse(|root| xml_request::read(root, limits))?
    })
    .await
}

async fn answer(
    site: &Site,
    head: &Parts,
    request: Request,
    mut xml: XmlWriter,
) -> Result<XmlWriter, Exception> {
    match request {
        Request::GetCapabilities(request) => {
            capabilities::write(
                &mut xml,
                site,
                &format!("{}{PATH}", site.base_url.of(&head.headers)),
                &request,
            );
            Ok(xml)
        }
        Request::GetRecords(request) => records::get_records(site, *request, xml).await,
        Request::GetRecordById(request) => records::get_by_id(site, request, xml).await,
    }
}
