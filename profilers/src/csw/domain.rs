//! GetDomain.

use isobroker_model::query::text::fold;
use isobroker_model::query::{Filter, Kind, Prefixes, Property, Query, SortKey};
use isobroker_model::uri::valid_iri;
use isobroker_model::xml::XmlWriter;

use super::capabilities;
use super::exception::Exception;
use super::request::Request;
use crate::Site;

/// A list of values has at most this many times `page_size` entries.
const MAX_VALUE_PAGES: usize = 10;

/// A parameter or property whose values are requested, with its name as the request spelled it.
#[derive(Debug)]
pub(super) enum Domain {
    Parameter(String, Vec<&'static str>),
    Property(String, Property),
}

pub(super) fn read(
    parameters: &[String],
    properties: &[String],
    prefixes: &Prefixes,
) -> Result<Request, Exception> {
    if parameters.is_empty() && properties.is_empty() {
        return Err(Exception::missing("ParameterName"));
    }
    if parameters.len() + properties.len() > Property::ALL.len() {
        return Err(Exception::invalid("PropertyName", "more names are given than there are properties"));
    }
    let parameters = parameters.iter().map(|name| {
        let (operation, parameter) = name.split_once('.').unwrap_or_default();
        let found = capabilities::parameters(operation)
            .into_iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(parameter));
        let unknown = || {
            Exception::invalid(
                "ParameterName",
                format_args!("`{name}` is not a parameter such as GetRecords.outputSchema"),
            )
        };
        found.map(|(_, values)| Domain::Parameter(name.clone(), values)).ok_or_else(unknown)
    });
    let properties = properties.iter().map(|name| {
        prefixes
            .property(name)
            .map(|property| Domain::Property(name.clone(), property))
            .map_err(|error| Exception::invalid("PropertyName", error))
    });
    parameters.chain(properties).collect::<Result<_, _>>().map(Request::GetDomain)
}

pub(super) async fn write(xml: &mut XmlWriter, site: &Site, domains: &[Domain]) -> Result<(), Exception> {
    xml.tag("csw:GetDomainResponse").declare(&["csw"]).open();
    for domain in domains {
        xml.tag("csw:DomainValues").attr("type", "csw:Record").open();
        match domain {
            Domain::Parameter(name, values) => {
                xml.tag("csw:ParameterName").text(valid_iri(name));
                xml.tag("csw:ListOfValues").with(|xml| xml.each("csw:Value", values));
            }
            Domain::Property(name, property) => {
                xml.tag("csw:PropertyName").text(valid_iri(name));
                match property.kind() {
                    Kind::Text => list(xml, site, *property).await?,
                    Kind::Date | Kind::Number => range(xml, site, *property).await?,
                    _ => {}
                }
            }
        }
        xml.close("csw:DomainValues");
    }
    xml.close("csw:GetDomainResponse");
    Ok(())
}

async fn list(xml: &mut XmlWriter, site: &Site, property: Property) -> Result<(), Exception> {
    let mut values =
        site.catalog.values(property, site.limits.page_size.saturating_mul(MAX_VALUE_PAGES)).await?;
    values.sort_by_cached_key(|it| (fold(&it.value), it.value.clone()));
    if !values.is_empty() {
        xml.tag("csw:ListOfValues").with(|xml| {
            values.iter().for_each(|it| xml.tag("csw:Value").attr("count", it.count).text(&it.value))
        });
    }
    Ok(())
}

/// Writes the minimum and the maximum of the values that records are sorted by.
async fn range(xml: &mut XmlWriter, site: &Site, property: Property) -> Result<(), Exception> {
    let mut ends = Vec::new();
    for descending in [false, true] {
        let mut query = Query::new(Filter::present(property));
        query.sort = vec![SortKey::new(property, descending)?];
        query.limit = 1;
        let mut shown = Vec::new();
        for entry in site.catalog.search(query).await?.entries {
            property.for_each_value(&entry.record, |value| shown.push(value.to_string()));
        }
        ends.extend(shown.into_iter().find(|value| !value.is_empty()));
    }
    if let [min, max] = &ends[..] {
        xml.tag("csw:RangeOfValues").with(|xml| {
            xml.tag("csw:MinValue").text(min);
            xml.tag("csw:MaxValue").text(max);
        });
    }
    Ok(())
}
