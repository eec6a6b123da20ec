//! Requests as keys and values: GET, and form POST.

use isobroker_model::Limits;
use isobroker_model::query::{Filter, Prefixes, SortKey, cql, ogc_filter};
use isobroker_model::xml::{Fragment, XmlWriter};

use super::encoding::Encoding;
use super::exception::Exception;
use super::request::{
    self, CONSTRAINT_LANGUAGES, Context, GetCapabilities, GetRecordById, GetRecords, Lookup, QueryParts,
    Request, TYPE_NAMES, choice,
};
use super::{VERSION, describe, domain, publication};
use crate::parameters::Parameters;

pub(super) fn read(
    parameters: &Parameters,
    context: Context,
    encoding: &mut Encoding,
) -> Result<Request, Exception> {
    // Probably someone opened the URL without parameters in a browser.
    if parameters.is_empty() {
        return Ok(Request::GetCapabilities(GetCapabilities::default()));
    }
    let get = &|name: &str| parameters.get(name).map(str::to_owned);
    let required = |name| parameters.get(name).ok_or_else(|| Exception::missing(name));
    choice(get, "service", &["CSW"])?.ok_or_else(|| Exception::missing("service"))?;
    let operation = request::operation(required("request")?, get, context, encoding)?;
    if operation == "GetCapabilities" {
        return GetCapabilities::read(
            &parameters.list("acceptVersions"),
            parameters.list("sections"),
            parameters.get("language"),
        );
    }
    required("version")?;
    let prefixes = Prefixes::parse(parameters.get("namespace").unwrap_or_default());
    let prefixes = prefixes
        .ok_or_else(|| Exception::invalid("namespace", "namespace must be a list of xmlns(prefix=URI)"))?;
    match operation {
        "DescribeRecord" => describe::read(
            get,
            parameters.list("typeName").iter().map(|name| (name.clone(), prefixes.clone())),
        ),
        "GetDomain" => {
            domain::read(&parameters.list("parameterName"), &parameters.list("propertyName"), &prefixes)
        }
        "GetRecords" => {
            let filter = constraint(get, &prefixes, context.limits)?;
            let sort = sort(parameters, &prefixes)?;
            let is_distributed = choice(get, "distributedSearch", &["FALSE", "TRUE"])? == Some(1);
            GetRecords::read(
                get,
                QueryParts {
                    prefixes,
                    element_names: parameters.list("elementName"),
                    filter,
                    sort,
                    is_distributed,
                },
                || echo(get, context.limits),
            )
        }
        "GetRecordById" => {
            let mut identifiers = parameters.list("id");
            // The comma may be part of one identifier.
            identifiers.extend(get("id").filter(|whole| whole.contains(',')));
            GetRecordById::read(get, identifiers)
        }
        "GetRepositoryItem" => Ok(Request::GetRepositoryItem(required("id")?.to_owned())),
        "Harvest" => publication::read_harvest(get),
        _ => Err(Exception::invalid("request", "a Transaction must be sent as XML, by POST")),
    }
}

fn constraint(get: Lookup<'_>, prefixes: &Prefixes, limits: Limits) -> Result<Filter, Exception> {
    let language = choice(get, "constraintLanguage", &CONSTRAINT_LANGUAGES)?;
    let Some(constraint) = get("constraint") else { return Ok(Filter::All) };
    if CONSTRAINT_LANGUAGES[language.ok_or_else(|| Exception::missing("constraintLanguage"))?] == "CQL_TEXT" {
        // The examples in the standard put the constraint in double quotes.
        let quoted = constraint.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        return Ok(cql::read(quoted.unwrap_or(&constraint), prefixes, limits)?);
    }
    let filter = Fragment::from_reader(constraint.as_bytes(), limits)
        .and_then(|mut xml| xml.parse(|root| ogc_filter::read(root, prefixes, limits)));
    Ok(filter.map_err(|error| {
        Exception::invalid("Constraint", format_args!("the filter cannot be read: {error}"))
    })??)
}

/// `dc:title:A,dct:modified:D`
fn sort(parameters: &Parameters, prefixes: &Prefixes) -> Result<Vec<SortKey>, Exception> {
    let key = |key: &String| {
        let (name, order) = key.rsplit_once([':', ' ']).unwrap_or((key, ""));
        let (name, descending) = match order.to_ascii_uppercase().as_str() {
            "A" | "ASC" => (name, false),
            "D" | "DESC" => (name, true),
            _ => (key.as_str(), false),
        };
        SortKey::new(prefixes.property(name)?, descending)
    };
    parameters
        .list("sortBy")
        .iter()
        .map(key)
        .collect::<Result<_, _>>()
        .map_err(|error| Exception::invalid("SortBy", error))
}

/// The echoed request must be XML, so this converts the KVP request to XML.
fn echo(get: Lookup<'_>, limits: Limits) -> Fragment {
    let mut xml = XmlWriter::fragment();
    let root =
        xml.tag("csw:GetRecords").declare(&["csw", "gmd"]).attr("service", "CSW").attr("version", VERSION);
    root.attr("resultType", "validate").with(|xml| {
        let is_iso = get("typeNames").is_some_and(|names| names.contains("_Metadata"));
        xml.tag("csw:Query").attr("typeNames", TYPE_NAMES[usize::from(is_iso)]).with(|xml| {
            xml.tag("csw:ElementSetName")
                .text(get("elementSetName").unwrap_or_else(|| "summary".to_owned()).to_lowercase());
            if let Some(constraint) = get("constraint") {
                xml.tag("csw:Constraint").attr("version", "1.1.0").with(|xml| {
                    let as_filter = Fragment::from_reader(constraint.as_bytes(), limits)
                        .and_then(|mut filter| filter.parse(|root| root.write(xml)));
                    if as_filter.is_err() {
                        xml.tag("csw:CqlText").text(&constraint);
                    }
                });
            }
        });
    });
    Fragment::trusted(xml.finish())
}
