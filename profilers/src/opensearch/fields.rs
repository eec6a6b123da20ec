//! The parameters that filter by the value of a property. Several values of one parameter are combined with OR.

use isobroker_model::query::{Comparison, Filter, FilterError, Pattern, Property, Wildcards};

use super::search::{BadParameter, wrong};
use crate::parameters::Parameters;

/// Each parameter's name, its property, and whether its value is a comma-separated list.
pub(super) const FIELDS: [(&str, Property, bool); 12] = [
    ("source", Property::Source, true),
    ("type", Property::Type, true),
    ("topic", Property::TopicCategory, true),
    ("year", Property::Year, true),
    ("keyword", Property::Subject, false),
    ("organisation", Property::OrganisationName, false),
    ("organization", Property::OrganisationName, false),
    ("author", Property::Author, false),
    ("series", Property::Series, false),
    ("dataFormat", Property::Format, false),
    ("based", Property::OrganisationPlace, false),
    ("lacks", Property::InspireLacks, false),
];

fn filter(property: Property, value: &str) -> Result<Filter, FilterError> {
    let equal = |value| Filter::compare(property, Comparison::Equal, value, false);
    match property {
        Property::Year if let Some((first, last)) = value.split_once('/') => {
            Filter::between(property, first, last)
        }
        Property::OrganisationName => match value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(whole) => equal(whole),
            // The wildcard is a control character, because no name contains one.
            None => Filter::like(
                property,
                Pattern::new(&format!("\0{value}\0"), Wildcards { any: Some('\0'), ..Wildcards::NONE }),
            ),
        },
        _ => equal(value),
    }
}

pub(super) fn filters(parameters: &Parameters, max_values: usize) -> Result<Vec<Filter>, BadParameter> {
    let mut groups = Vec::new();
    for spellings in FIELDS.chunk_by(|a, b| a.1 == b.1) {
        let (name, property, is_list) = spellings[0];
        let written = spellings.iter().flat_map(|(name, ..)| parameters.all(name));
        let values = written.flat_map(|list| list.split(move |it| is_list && it == ',')).map(str::trim);
        let group = values.filter(|value| !value.is_empty()).map(|value| filter(property, value));
        let group = group.collect::<Result<Vec<_>, _>>().map_err(|cause| wrong(name, cause))?;
        if group.len() > max_values {
            return Err(wrong(name, FilterError::TooManyTerms(max_values)));
        }
        groups.push(group);
    }
    let identifiers = ["uid", "identifier", "id"].into_iter().flat_map(|name| parameters.all(name));
    let either = |value| [Property::Identifier, Property::ResourceIdentifier].map(|it| Filter::is(it, value));
    groups.push(identifiers.flat_map(either).collect());
    Ok(groups.into_iter().filter(|group| !group.is_empty()).map(Filter::Or).collect())
}
