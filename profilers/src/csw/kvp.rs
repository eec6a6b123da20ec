//! Requests as keys and values: GET, and form POST.

use isobroker_model::Limits;
use isobroker_model::query::{Filter, SortKey, ogc_filter};
use isobroker_model::xml::Fragment;

use super::VERSION;
use super::exception::Exception;
use super::request::{self, GetCapabilities, GetRecordById, GetRecords, Request, choice};
use crate::parameters::Parameters;

pub(super) fn read(parameters: &Parameters, limits: Limits) -> Result<Request, Exception> {
    // Someone has opened the bare address in a browser.
    if parameters.is_empty() {
        return Ok(Request::GetCapabilities(GetCapabilities::default()));
    }
    let get = &|name: &str| parameters.get(name).map(str::to_owned);
    choice(get, "service", &["CSW"])?.ok_or_else(|| Exception::missing("service"))?;
    let operation =
        request::operation(parameters.get("request").ok_or_else(|| Exception::missing("request"))?)?;
    if operation == "GetCapabilities" {
        return GetCapabilities::new(&parameters.list("acceptVersions"), parameters.list("sections"))
            .map(Request::GetCapabilities);
    }
    choice(get, "version", &[VERSION])?.ok_or_else(|| Exception::missing("version"))?;
    match operation {
        "GetRecords" => {
            let request = GetRecords::read(get, constraint(parameters, limits)?, sort(parameters)?)?;
            Ok(Request::GetRecords(Box::new(request)))
        }
        _ => {
            let mut identifiers = parameters.list("id");
            // The comma may be part of one identifier.
            if identifiers.len() > 1 {
                identifiers.extend(get("id"));
            }
            GetRecordById::read(get, identifiers).map(Request::GetRecordById)
        }
    }
}

fn constraint(parameters: &Parameters, limits: Limits) -> Result<Filter, Exception> {
    let Some(constraint) = parameters.get("constraint") else { return Ok(Filter::All) };
    choice(&|name| parameters.get(name).map(str::to_owned), "constraintLanguage", &["FILTER"])?;
    let filter = Fragment::from_reader(constraint.as_bytes(), limits)
        .and_then(|mut xml| xml.parse(|root| ogc_filter::read(root, limits)));
    Ok(filter.map_err(|error| {
        Exception::invalid("Constraint", format_args!("the filter cannot be read: {error}"))
    })??)
}

/// `dc:title:A,dct:modified:D`
fn sort(parameters: &Parameters) -> Result<Vec<SortKey>, Exception> {
    let key = |key: &String| {
        let (name, order) = key.rsplit_once([':', ' ']).unwrap_or((key, ""));
        match order.to_ascii_uppercase().as_str() {
            "A" | "ASC" => SortKey::named(name, false),
            "D" | "DESC" => SortKey::named(name, true),
            _ => SortKey::named(key, false),
        }
    };
    parameters
        .list("sortBy")
        .iter()
        .map(key)
        .collect::<Result<_, _>>()
        .map_err(|error| Exception::invalid("SortBy", error))
}
