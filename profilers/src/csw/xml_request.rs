//! Requests as XML.

use isobroker_model::Limits;
use isobroker_model::query::{Filter, ogc_filter};
use isobroker_model::xml::Element;

use super::VERSION;
use super::exception::Exception;
use super::request::{self, GetCapabilities, GetRecordById, GetRecords, Request, choice};

pub(super) fn read(root: Element<'_>, limits: Limits) -> Result<Request, Exception> {
    let operation = request::operation(root.name())?;
    let query = root.child("Query");
    // What KVP has as a parameter is here an attribute or a child, of the root or of its query.
    let get = &|name: &str| {
        [Some(root), query]
            .into_iter()
            .flatten()
            .find_map(|it| it.attribute(name).map(str::to_owned).or_else(|| it.text_of(name)))
    };
    choice(get, "service", &["CSW"])?;
    if operation == "GetCapabilities" {
        let list = |name| root.child(name).map_or_else(Vec::new, |list| texts(list.children()));
        return GetCapabilities::new(&list("AcceptVersions"), list("Sections")).map(Request::GetCapabilities);
    }
    choice(get, "version", &[VERSION])?;
    match operation {
        "GetRecords" => {
            let query = query.ok_or_else(|| Exception::missing("Query"))?;
            let sort = query
                .child("SortBy")
                .map(ogc_filter::read_sort)
                .transpose()
                .map_err(|error| Exception::invalid("SortBy", error))?;
            Ok(Request::GetRecords(Box::new(GetRecords::read(
                get,
                constraint(query, limits)?,
                sort.unwrap_or_default(),
            )?)))
        }
        _ => GetRecordById::read(get, texts(root.all("Id"))).map(Request::GetRecordById),
    }
}

fn texts<'a>(elements: impl Iterator<Item = Element<'a>>) -> Vec<String> {
    elements.filter_map(Element::text).map(String::from).collect()
}

fn constraint(parent: Element<'_>, limits: Limits) -> Result<Filter, Exception> {
    let Some(constraint) = parent.child("Constraint") else { return Ok(Filter::All) };
    let filter = constraint
        .child("Filter")
        .ok_or_else(|| Exception::invalid("Constraint", "a Constraint must hold a Filter"))?;
    Ok(ogc_filter::read(filter, limits)?)
}
