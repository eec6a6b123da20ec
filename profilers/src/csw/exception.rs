//! OWS 1.0 exception reports.

use std::fmt::Display;

use axum::http::StatusCode;
use isobroker_model::query::FilterError;
use isobroker_model::seams::CatalogError;
use isobroker_model::xml::{XmlError, XmlWriter};

use crate::http::BodyError;

#[derive(Debug)]
pub(super) struct Exception {
    code: &'static str,
    locator: Option<String>,
    pub(super) text: String,
    /// 200 for an invalid request. CSW 2.0.2 defines no status, and its clients read the report only on a 200.
    pub(super) status: StatusCode,
}

impl Exception {
    pub(super) fn new(code: &'static str, locator: Option<&str>, text: impl Display) -> Self {
        Self { code, locator: locator.map(str::to_owned), text: text.to_string(), status: StatusCode::OK }
    }

    pub(super) fn missing(parameter: &str) -> Self {
        Self::new("MissingParameterValue", Some(parameter), format_args!("{parameter} is required"))
    }

    pub(super) fn invalid(parameter: &str, text: impl Display) -> Self {
        Self::new("InvalidParameterValue", Some(parameter), text)
    }

    pub(super) fn not_one_of(parameter: &str, value: &str, allowed: &[&str]) -> Self {
        Self::invalid(
            parameter,
            format_args!("{parameter} is `{value}`; it must be one of: {}", allowed.join(", ")),
        )
    }

    pub(super) fn unsupported(operation: &str) -> Self {
        Self::new(
            "OperationNotSupported",
            Some(operation),
            format_args!("`{operation}` is not an operation of this catalogue"),
        )
    }

    pub(super) fn general(status: StatusCode, text: impl Display) -> Self {
        Self { status, ..Self::new("NoApplicableCode", None, text) }
    }

    pub(super) fn write(&self, xml: &mut XmlWriter) {
        xml.tag("ows:ExceptionReport")
            .declare(&["ows"])
            .attr("version", "1.2.0")
            .attr("language", "en")
            .with(|xml| {
                let exception = xml
                    .tag("ows:Exception")
                    .attr("exceptionCode", self.code)
                    .attr_if("locator", self.locator.as_ref());
                exception.with(|xml| xml.tag("ows:ExceptionText").text(&self.text));
            });
    }
}

impl From<FilterError> for Exception {
    fn from(error: FilterError) -> Self {
        Self::invalid("Constraint", error)
    }
}

impl From<XmlError> for Exception {
    fn from(error: XmlError) -> Self {
        Self::general(StatusCode::OK, format_args!("the request cannot be read: {error}"))
    }
}

impl From<BodyError> for Exception {
    fn from(error: BodyError) -> Self {
        Self::general(error.status(), error)
    }
}

impl From<CatalogError> for Exception {
    fn from(error: CatalogError) -> Self {
        let (status, text) = crate::http::catalog_error_status(&error);
        Self::general(status, text)
    }
}
