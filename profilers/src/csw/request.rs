//! Requests, and the checks that they get however they were encoded.

use isobroker_model::formats::{Detail, Format};
use isobroker_model::query::{Filter, SortKey};
use isobroker_model::xml::ns;

use super::VERSION;
use super::exception::Exception;

pub(super) const OPERATIONS: [&str; 3] = ["GetCapabilities", "GetRecords", "GetRecordById"];
pub(super) const TYPE_NAMES: [&str; 2] = ["csw:Record", "gmd:MD_Metadata"];
pub(super) const OUTPUT_SCHEMAS: [&str; 3] = [ns::CSW, ns::GMD, OWN_SCHEMA];
pub(super) const OUTPUT_FORMATS: [&str; 2] = ["application/xml", "text/xml"];
pub(super) const ELEMENT_SETS: [&str; 3] = ["brief", "summary", "full"];
pub(super) const RESULT_TYPES: [&str; 2] = ["hits", "results"];
/// GeoNetwork's word for "each record in the format that it came in".
const OWN_SCHEMA: &str = "own";

#[derive(Debug)]
#[allow(clippy::enum_variant_names, reason = "they are the names of the operations")]
pub(super) enum Request {
    GetCapabilities(GetCapabilities),
    GetRecords(Box<GetRecords>),
    GetRecordById(GetRecordById),
}

#[derive(Debug, Default)]
pub(super) struct GetCapabilities {
    /// None means all.
    pub(super) sections: Vec<String>,
}

#[derive(Debug)]
pub(super) struct GetRecords {
    pub(super) output: Output,
    pub(super) result_type: ResultType,
    pub(super) start_position: u64,
    pub(super) max_records: u64,
    pub(super) filter: Filter,
    pub(super) sort: Vec<SortKey>,
    pub(super) request_id: Option<String>,
}

#[derive(Debug)]
pub(super) struct GetRecordById {
    pub(super) output: Output,
    pub(super) identifiers: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ResultType {
    Hits,
    Results,
}

/// How records are to be written.
#[derive(Clone, Debug)]
pub(super) struct Output {
    /// `None` for the originals.
    pub(super) format: Option<Format>,
    pub(super) detail: Detail,
}

/// Looks up a parameter by its name in the standard.
pub(super) type Lookup<'a> = &'a dyn Fn(&str) -> Option<String>;

/// The place of a parameter's value among those allowed.
pub(super) fn choice(get: Lookup<'_>, parameter: &str, allowed: &[&str]) -> Result<Option<usize>, Exception> {
    let place = |value: String| {
        allowed
            .iter()
            .position(|known| known.eq_ignore_ascii_case(&value))
            .ok_or_else(|| Exception::not_one_of(parameter, &value, allowed))
    };
    get(parameter).map(place).transpose()
}

/// The operation's own spelling.
pub(super) fn operation(name: &str) -> Result<&'static str, Exception> {
    OPERATIONS
        .into_iter()
        .find(|known| known.eq_ignore_ascii_case(name))
        .ok_or_else(|| Exception::unsupported(name))
}

impl GetCapabilities {
    pub(super) fn new(accepted_versions: &[String], sections: Vec<String>) -> Result<Self, Exception> {
        if !accepted_versions.is_empty() && !accepted_versions.iter().any(|version| version == VERSION) {
            let text = format!(
                "this catalogue speaks CSW {VERSION}, which is not among: {}",
                accepted_versions.join(", ")
            );
            return Err(Exception::new("VersionNegotiationFailed", Some("acceptVersions"), text));
        }
        Ok(Self { sections })
    }
}

impl Output {
    pub(super) fn read(get: Lookup<'_>) -> Result<Self, Exception> {
        choice(get, "outputFormat", &OUTPUT_FORMATS)?;
        let format = match get("outputSchema").as_deref() {
            None | Some("csw:Record" | "OGCCORE") => Some(Format::CswRecord),
            Some("csw:IsoRecord" | ns::GMI) => Some(Format::Iso19139),
            Some(_) => choice(get, "outputSchema", &OUTPUT_SCHEMAS)?
                .and_then(|place| Format::of_namespace(OUTPUT_SCHEMAS[place])),
        };
        let detail = choice(get, "ElementSetName", &ELEMENT_SETS)?
            .map(|place| [Detail::Brief, Detail::Summary, Detail::Full][place]);
        Ok(Self { format, detail: detail.unwrap_or(Detail::Summary) })
    }
}

impl GetRecords {
    pub(super) fn read(get: Lookup<'_>, filter: Filter, sort: Vec<SortKey>) -> Result<Self, Exception> {
        let type_names = get("typeNames").ok_or_else(|| Exception::missing("typeNames"))?;
        // Every record can be served as either type, so the name selects nothing.
        for name in type_names.split([',', ' ', '\n', '\t']).filter(|name| !name.is_empty()) {
            if !["Record", "MD_Metadata", "MI_Metadata"].contains(&name.rsplit(':').next().unwrap_or(name)) {
                return Err(Exception::not_one_of("typeNames", name, &TYPE_NAMES));
            }
        }
        let number = |parameter: &str, least: u64, default: u64| {
            let Some(written) = get(parameter) else { return Ok(default) };
            let digits = written.trim_start_matches('+');
            let number =
                digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| digits.parse().unwrap_or(u64::MAX));
            let text = format!("{parameter} is `{written}`; it must be a whole number from {least}");
            number
                .filter(|number| *number >= least && !digits.is_empty())
                .ok_or_else(|| Exception::invalid(parameter, text))
        };
        Ok(Self {
            output: Output::read(get)?,
            result_type: choice(get, "resultType", &RESULT_TYPES)?
                .map_or(ResultType::Hits, |place| [ResultType::Hits, ResultType::Results][place]),
            // OWSLib and others count from 0 for the first page.
            start_position: number("startPosition", 0, 1)?.max(1),
            max_records: number("maxRecords", 0, 10)?,
            filter,
            sort,
            request_id: get("requestId"),
        })
    }
}

impl GetRecordById {
    pub(super) fn read(get: Lookup<'_>, identifiers: Vec<String>) -> Result<Self, Exception> {
        if identifiers.is_empty() {
            return Err(Exception::missing("Id"));
        }
        Ok(Self { output: Output::read(get)?, identifiers })
    }
}
