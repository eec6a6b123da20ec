//! Finds the records behind a set, a person, an organisation or a project.

use isobroker_model::Record;
use isobroker_model::formats::rdf::{self, Kind, Mention};
use isobroker_model::query::{Filter, Pattern, Property, Wildcards};

/// The property that lists the things of a kind.
pub(crate) fn key(kind: Kind) -> Property {
    match kind {
        Kind::Set => Property::Source,
        Kind::Person => Property::PersonKey,
        Kind::Organization => Property::OrganisationKey,
        Kind::Project => Property::ProjectKey,
        _ => Property::Identifier,
    }
}

/// Keys with this pattern, in which `*` is the wildcard.
pub(crate) fn keys_like(kind: Kind, pattern: &str) -> Filter {
    let wildcards = Wildcards { any: Some('*'), ..Wildcards::NONE };
    Filter::like(key(kind), Pattern::new(pattern, wildcards)).unwrap_or_default()
}

/// The records that describe a thing.
pub(crate) fn records_of(kind: Kind, id: &str) -> Filter {
    match kind {
        Kind::Item | Kind::Set => Filter::is(key(kind), id),
        _ if id.contains(['*', '/']) => Filter::Or(Vec::new()),
        _ => keys_like(kind, &format!("{}*", Mention::prefix(id))),
    }
}

/// The records that may refer to this one.
pub(crate) fn referring_to(record: &Record) -> Filter {
    Filter::Or(rdf::known_as(record).iter().map(|name| Filter::is(Property::LinksTo, name)).collect())
}
