//! The encoding of a response: plain XML, a SOAP 1.2 envelope, or JSON.

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::Response;
use isobroker_model::xml::{Element, Fragment, XmlWriter};
use serde_json::{Map, Value};

use super::exception::Exception;
use crate::http::{compute, reply};

pub(super) const SOAP_TYPE: &str = "application/soap+xml";
pub(super) const JSON_TYPE: &str = "application/json";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Encoding {
    Xml,
    Soap,
    /// The XML in pycsw's JSON form.
    Json,
}

impl Encoding {
    /// Returns a writer that is positioned where the content of the response starts.
    pub(super) fn start(self) -> XmlWriter {
        let mut xml = if self == Self::Json { XmlWriter::fragment() } else { XmlWriter::document() };
        if self == Self::Soap {
            xml.tag("soap:Envelope").declare(&["soap"]).open();
            xml.tag("soap:Body").open();
        }
        xml
    }

    pub(super) async fn finish(self, answer: Result<XmlWriter, Exception>) -> Response {
        let (status, mut xml) =
            answer.map_or_else(|exception| self.error_response(&exception), |xml| (StatusCode::OK, xml));
        let mut response = match self {
            Self::Xml => reply(status, "application/xml", xml.finish()),
            Self::Soap => {
                xml.close("soap:Body");
                xml.close("soap:Envelope");
                reply(status, SOAP_TYPE, xml.finish())
            }
            Self::Json => {
                let convert = move || {
                    Fragment::trusted(xml.finish())
                        .parse(|root| serde_json::json!({ root.qualified_name(): json(root) }).to_string())
                };
                match compute(true, convert).await {
                    Ok(text) => reply(status, JSON_TYPE, text),
                    Err(error) => reply(
                        StatusCode::INTERNAL_SERVER_ERROR,
                        "text/plain",
                        format!("the reply cannot be given as JSON: {error}"),
                    ),
                }
            }
        };
        if status == StatusCode::UNAUTHORIZED {
            // Not `Basic`: a browser would remember the token, and send it with other sites' forms.
            response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response
    }

    fn error_response(self, exception: &Exception) -> (StatusCode, XmlWriter) {
        let mut xml = self.start();
        if self != Self::Soap {
            exception.write(&mut xml);
            return (exception.status, xml);
        }
        xml.tag("soap:Fault").with(|xml| {
            let fault_code = if exception.status.is_server_error() { "soap:Receiver" } else { "soap:Sender" };
            xml.tag("soap:Code").with(|xml| xml.tag("soap:Value").text(fault_code));
            xml.tag("soap:Reason")
                .with(|xml| xml.tag("soap:Text").attr("xml:lang", "en").text(&exception.text));
            xml.tag("soap:Detail").with(|xml| exception.write(xml));
        });
        (if exception.status == StatusCode::OK { StatusCode::BAD_REQUEST } else { exception.status }, xml)
    }
}

/// Attributes start with `@`, text beside them is `#text`, and a repeated element is a list.
fn json(element: Element<'_>) -> Value {
    let mut members: Map<_, _> =
        element.attributes().map(|(name, value)| (format!("@{name}"), value.into())).collect();
    for child in element.children() {
        let value = json(child);
        match members.get_mut(child.qualified_name()) {
            None => {
                members.insert(child.qualified_name().to_owned(), value);
            }
            Some(Value::Array(earlier)) => earlier.push(value),
            Some(earlier) => *earlier = Value::Array(vec![earlier.take(), value]),
        }
    }
    let text = Some(element.raw_text().trim().to_owned()).filter(|text| !text.is_empty());
    if members.is_empty() {
        return text.into();
    }
    if let Some(text) = text {
        members.insert("#text".to_owned(), text.into());
    }
    members.into()
}
