//! Requests as XML, plain or in a SOAP 1.2 envelope.

use axum::http::StatusCode;
use isobroker_model::Limits;
use isobroker_model::query::{Filter, Prefixes, cql, ogc_filter};
use isobroker_model::xml::{Element, ns};

use super::encoding::Encoding;
use super::exception::Exception;
use super::request::{
    self, Context, GetCapabilities, GetRecordById, GetRecords, QueryParts, Request, choice,
};
use super::{describe, domain, publication};
use crate::parameters::Parameters;

const IN_QUERY: [&str; 4] = ["ElementSetName", "ElementName", "Constraint", "SortBy"];

/// `parameters` are those of the URL that the XML was sent to.
pub(super) fn read(
    mut root: Element<'_>,
    parameters: &Parameters,
    context: Context,
    encoding: &mut Encoding,
) -> Result<Request, Exception> {
    *encoding = if root.name() == "Envelope" { Encoding::Soap } else { Encoding::Xml };
    if *encoding == Encoding::Soap {
        let content = root
            .child("Body")
            .and_then(|body| body.children().next())
            .filter(|_| root.namespace() == ns::SOAP);
        root = content.ok_or_else(|| {
            Exception::general(StatusCode::OK, "the envelope must be of SOAP 1.2, with a request in its body")
        })?;
    }
    let query = root.child("Query");
    // In XML, a KVP parameter is an attribute or a child of the root, `Query` or `DistributedSearch`.
    let get = &|name: &str| {
        [Some(root), query, root.child("DistributedSearch")]
            .into_iter()
            .flatten()
            .find_map(|it| it.attribute(name).map(str::to_owned).or_else(|| it.text_of(name)))
    };
    choice(get, "service", &["CSW"])?;
    let prefixes_at = |element| Prefixes::default().and_those_at(element);
    match request::operation(root.name(), get, context, encoding)? {
        "GetCapabilities" => {
            let list = |name| root.child(name).map_or_else(Vec::new, |list| texts(list.children()));
            GetCapabilities::read(
                &list("AcceptVersions"),
                list("Sections"),
                root.attribute("language").or(parameters.get("language")),
            )
        }
        "DescribeRecord" => describe::read(
            get,
            root.all("TypeName").filter_map(|name| Some((name.text()?.into_owned(), prefixes_at(name)))),
        ),
        "GetDomain" => {
            let prefixes = prefixes_at(root.child("PropertyName").unwrap_or(root));
            domain::read(&texts(root.all("ParameterName")), &texts(root.all("PropertyName")), &prefixes)
        }
        "GetRecords" => {
            let query = query.ok_or_else(|| Exception::missing("Query"))?;
            // A misspelt Constraint would otherwise match everything.
            if let Some(unknown) = query.children().find(|child| !IN_QUERY.contains(&child.name())) {
                return Err(Exception::not_one_of("Query", unknown.name(), &IN_QUERY));
            }
            let sort = query
                .child("SortBy")
                .map(ogc_filter::read_sort)
                .transpose()
                .map_err(|error| Exception::invalid("SortBy", error))?;
            let parts = QueryParts {
                prefixes: prefixes_at(query.child("ElementName").unwrap_or(query)),
                element_names: texts(query.all("ElementName")),
                filter: constraint(query, context.limits)?.unwrap_or_default(),
                sort: sort.unwrap_or_default(),
                is_distributed: root.child("DistributedSearch").is_some(),
            };
            GetRecords::read(get, parts, || root.detached())
        }
        "GetRecordById" => GetRecordById::read(get, texts(root.all("Id"))),
        "Transaction" => publication::read_transaction(root, context.limits),
        "Harvest" => publication::read_harvest(get),
        _ => get("Id").map(Request::GetRepositoryItem).ok_or_else(|| Exception::missing("Id")),
    }
}

fn texts<'a>(elements: impl Iterator<Item = Element<'a>>) -> Vec<String> {
    elements.filter_map(Element::text).map(String::from).collect()
}

pub(super) fn constraint(parent: Element<'_>, limits: Limits) -> Result<Option<Filter>, Exception> {
    let Some(constraint) = parent.child("Constraint") else { return Ok(None) };
    let prefixes = Prefixes::default();
    Ok(Some(match constraint.children().next() {
        Some(text) if text.name() == "CqlText" => {
            cql::read(&text.raw_text(), &prefixes.and_those_at(text), limits)?
        }
        Some(filter) => ogc_filter::read(filter, &prefixes, limits)?,
        None => return Err(Exception::invalid("Constraint", "a Constraint must hold a Filter or a CqlText")),
    }))
}
