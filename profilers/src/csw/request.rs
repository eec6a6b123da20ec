//! CSW requests, and the validation that the KVP and XML encodings share.

use isobroker_model::Limits;
use isobroker_model::query::{Filter, Prefixes, SortKey};
use isobroker_model::xml::{Fragment, ns};

use super::VERSION;
use super::describe::RecordType;
use super::domain::Domain;
use super::encoding::{Encoding, JSON_TYPE};
use super::exception::Exception;
use super::output::Output;
use super::publication::{Access, Publish};

const DEFAULT_MAX_RECORDS: u64 = 10;
const DEFAULT_HOP_COUNT: u64 = 2;
pub(super) const READ_OPERATIONS: [&str; 6] =
    ["GetCapabilities", "DescribeRecord", "GetDomain", "GetRecords", "GetRecordById", "GetRepositoryItem"];
pub(super) const WRITE_OPERATIONS: [&str; 2] = ["Transaction", "Harvest"];
pub(super) const TYPE_NAMES: [&str; 2] = ["csw:Record", "gmd:MD_Metadata"];
pub(super) const OUTPUT_FORMATS: [&str; 3] = ["application/xml", "text/xml", JSON_TYPE];
pub(super) const RESULT_TYPES: [&str; 3] = ["hits", "results", "validate"];
pub(super) const CONSTRAINT_LANGUAGES: [&str; 2] = ["FILTER", "CQL_TEXT"];

/// The settings that parsing a request depends on.
#[derive(Clone, Copy)]
pub(super) struct Context {
    pub(super) limits: Limits,
    pub(super) access: Access,
}

#[derive(Debug)]
pub(super) enum Request {
    GetCapabilities(GetCapabilities),
    DescribeRecord(Vec<RecordType>),
    GetDomain(Vec<Domain>),
    GetRecords(Box<GetRecords>),
    /// A valid GetRecords request with `resultType=validate`, which is only echoed.
    Validate(Fragment),
    GetRecordById(GetRecordById),
    /// pycsw's request for a record's original.
    GetRepositoryItem(String),
    Publish(Publish),
}

#[derive(Debug, Default)]
pub(super) struct GetCapabilities {
    /// An empty list means all sections.
    pub(super) sections: Vec<String>,
    pub(super) language: Option<String>,
}

#[derive(Debug)]
pub(super) struct GetRecords {
    pub(super) output: Output,
    pub(super) only_count: bool,
    pub(super) start_position: u64,
    pub(super) max_records: u64,
    pub(super) filter: Filter,
    pub(super) sort: Vec<SortKey>,
    pub(super) request_id: Option<String>,
    /// `None` unless the search is to be distributed.
    pub(super) hop_count: Option<u32>,
}

#[derive(Debug)]
pub(super) struct GetRecordById {
    pub(super) output: Output,
    pub(super) identifiers: Vec<String>,
}

/// Looks up a parameter by its name in the standard.
pub(super) type Lookup<'a> = &'a dyn Fn(&str) -> Option<String>;

/// The index of a parameter's value in `allowed`.
pub(super) fn choice(get: Lookup<'_>, parameter: &str, allowed: &[&str]) -> Result<Option<usize>, Exception> {
    let index = |value: String| {
        allowed
            .iter()
            .position(|known| known.eq_ignore_ascii_case(&value))
            .ok_or_else(|| Exception::not_one_of(parameter, &value, allowed))
    };
    get(parameter).map(index).transpose()
}

/// Validates the parameters that all operations share, and returns the canonical name of the operation.
pub(super) fn operation(
    name: &str,
    get: Lookup<'_>,
    context: Context,
    encoding: &mut Encoding,
) -> Result<&'static str, Exception> {
    let mut known = READ_OPERATIONS.into_iter().chain(WRITE_OPERATIONS);
    let operation =
        known.find(|known| known.eq_ignore_ascii_case(name)).ok_or_else(|| Exception::unsupported(name))?;
    if WRITE_OPERATIONS.contains(&operation) {
        context.access.check(operation)?;
    }
    if operation != "GetCapabilities" {
        choice(get, "version", &[VERSION])?;
        choice(get, "outputFormat", &OUTPUT_FORMATS)?;
    }
    if *encoding == Encoding::Xml
        && get("outputFormat").is_some_and(|format| format.eq_ignore_ascii_case(JSON_TYPE))
    {
        *encoding = Encoding::Json;
    }
    if get("ResponseHandler").is_some() {
        return Err(Exception::invalid(
            "ResponseHandler",
            "this catalogue only responds synchronously; leave ResponseHandler out",
        ));
    }
    Ok(operation)
}

/// Resolves a type name. Returns `None` if the type is not supported.
pub(super) fn record_type(name: &str, prefixes: &Prefixes) -> Option<RecordType> {
    match prefixes.resolve(name) {
        (Some(ns::CSW) | None, "Record") => Some(RecordType::DublinCore),
        (Some(ns::GMD | ns::GMI) | None, "MD_Metadata" | "MI_Metadata") => Some(RecordType::Iso),
        _ => None,
    }
}

impl GetCapabilities {
    pub(super) fn read(
        accepted_versions: &[String],
        sections: Vec<String>,
        language: Option<&str>,
    ) -> Result<Request, Exception> {
        if !accepted_versions.is_empty() && !accepted_versions.iter().any(|version| version == VERSION) {
            let text = format!(
                "this catalogue supports CSW {VERSION}, which is not among: {}",
                accepted_versions.join(", ")
            );
            return Err(Exception::new("VersionNegotiationFailed", None, text));
        }
        Ok(Request::GetCapabilities(Self { sections, language: language.map(str::to_owned) }))
    }
}

/// The parts of GetRecords that each encoding writes in its own way.
pub(super) struct QueryParts {
    pub(super) prefixes: Prefixes,
    pub(super) element_names: Vec<String>,
    pub(super) filter: Filter,
    pub(super) sort: Vec<SortKey>,
    pub(super) is_distributed: bool,
}

impl GetRecords {
    pub(super) fn read(
        get: Lookup<'_>,
        parts: QueryParts,
        echo: impl FnOnce() -> Fragment,
    ) -> Result<Request, Exception> {
        let QueryParts { prefixes, element_names, filter, sort, is_distributed } = parts;
        let type_names = get("typeNames").ok_or_else(|| Exception::missing("typeNames"))?;
        // Every record can be served as either type, so the name does not filter the results.
        let mut names = type_names.split([',', ' ', '\n', '\t']).filter(|name| !name.is_empty());
        if let Some(unknown) = names.find(|name| record_type(name, &prefixes).is_none()) {
            return Err(Exception::not_one_of("typeNames", unknown, &TYPE_NAMES));
        }
        let number = |parameter: &str, default: u64| {
            let Some(written) = get(parameter) else { return Ok(default) };
            let digits = Some(written.trim_start_matches('+'))
                .filter(|it| !it.is_empty() && it.bytes().all(|byte| byte.is_ascii_digit()));
            let text = format!("{parameter} is `{written}`; it must be a whole number, and not negative");
            digits
                .map(|digits| digits.parse().unwrap_or(u64::MAX))
                .ok_or_else(|| Exception::invalid(parameter, text))
        };
        let result_type =
            choice(get, "resultType", &RESULT_TYPES)?.map_or("hits", |index| RESULT_TYPES[index]);
        let request = Self {
            output: Output::read(get, &element_names, &prefixes)?,
            only_count: result_type == "hits",
            // OWSLib and others count from 0 for the first page.
            start_position: number("startPosition", 1)?.max(1),
            max_records: number("maxRecords", DEFAULT_MAX_RECORDS)?,
            filter,
            sort,
            request_id: get("requestId"),
            hop_count: is_distributed
                .then(|| number("hopCount", DEFAULT_HOP_COUNT))
                .transpose()?
                .map(|hops| hops.min(u32::MAX.into()) as u32),
        };
        Ok(if result_type == "validate" {
            Request::Validate(echo())
        } else {
            Request::GetRecords(Box::new(request))
        })
    }
}

impl GetRecordById {
    pub(super) fn read(get: Lookup<'_>, identifiers: Vec<String>) -> Result<Request, Exception> {
        if identifiers.is_empty() {
            return Err(Exception::missing("Id"));
        }
        Ok(Request::GetRecordById(Self {
            output: Output::read(get, &[], &Prefixes::default())?,
            identifiers,
        }))
    }
}
