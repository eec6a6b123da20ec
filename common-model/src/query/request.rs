use std::collections::HashMap;
use std::sync::Arc;

use super::{Filter, FilterError, Property};
use crate::model::format::Format;

/// A search request to a catalogue: a filter, an order, a page and facets.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Query {
    /// The condition that results must meet.
    pub filter: Filter,
    /// Without keys, results are in order of relevance if the filter has keywords. The identifier
    /// always breaks ties. The complete matches of [`Filter::Best`] come before the partial ones in any order.
    pub sort: Vec<SortKey>,
    /// The number of results to skip.
    pub offset: usize,
    /// The maximum number of results to return.
    pub limit: usize,
    /// The properties whose values are counted over all results. If [`Filter::Best`] has complete matches, only they
    /// are counted.
    pub facets: Vec<FacetRequest>,
    /// Whether results come with their originals.
    pub with_originals: bool,
    /// The only format that results will be written in, in full. If a record's original can be served in that format,
    /// the record may be empty except for its identifier.
    pub only_for: Option<Format>,
    /// Groups of duplicates to collapse. Of the members of a group that pass the filter, only the first is a result.
    pub folded: Option<Arc<Duplicates>>,
}

/// Groups of records that are the same. A member is an identifier, with its source.
#[derive(Debug, Default, PartialEq)]
pub struct Duplicates {
    groups: Vec<Vec<(String, String)>>,
    group_of: HashMap<String, usize>,
}

impl Duplicates {
    /// Indexes the groups by identifier. Each member is `(identifier, source)`.
    pub fn new(groups: Vec<Vec<(String, String)>>) -> Self {
        let members = groups
            .iter()
            .enumerate()
            .flat_map(|(at, group)| group.iter().map(move |(identifier, _)| (identifier.clone(), at)));
        Self { group_of: members.collect(), groups }
    }

    /// All groups. Each member is `(identifier, source)`.
    pub fn groups(&self) -> &[Vec<(String, String)>] {
        &self.groups
    }

    /// The other members of a record's group.
    pub fn others<'a>(&'a self, identifier: &'a str) -> impl Iterator<Item = &'a (String, String)> {
        let group = self.group_of.get(identifier).into_iter().flat_map(|at| &self.groups[*at]);
        group.filter(move |(other, _)| other != identifier)
    }
}

impl Query {
    /// The first ten records that pass the filter.
    pub fn new(filter: Filter) -> Self {
        Self {
            filter,
            sort: Vec::new(),
            offset: 0,
            limit: 10,
            facets: Vec::new(),
            with_originals: false,
            only_for: None,
            folded: None,
        }
    }
}

/// Records sort by their first value of the property. Those without one come last, in either direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SortKey {
    property: Property,
    descending: bool,
}

impl SortKey {
    /// A key for a property. `BoundingBox` sorts by area. It fails for a property that cannot be sorted.
    pub fn new(property: Property, descending: bool) -> Result<Self, FilterError> {
        let property = if property == Property::BoundingBox { Property::Area } else { property };
        if property.is_listable() {
            Ok(Self { property, descending })
        } else {
            Err(FilterError::Invalid(format!("results cannot be sorted by {}", property.name())))
        }
    }

    /// A key by the name of its property.
    pub fn named(name: &str, descending: bool) -> Result<Self, FilterError> {
        Self::new(
            Property::named(name).ok_or_else(|| FilterError::UnknownProperty(name.trim().to_owned()))?,
            descending,
        )
    }

    /// The property that records are sorted by.
    pub fn property(self) -> Property {
        self.property
    }

    /// Whether the highest value comes first.
    pub fn is_descending(self) -> bool {
        self.descending
    }
}

/// Asks for the most frequent values of a property among all results.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FacetRequest {
    /// The property whose values are counted.
    pub property: Property,
    /// The maximum number of values to return.
    pub limit: usize,
    /// Whether texts that differ only in case and accents count as one, under their most frequent spelling.
    pub ignores_case: bool,
    /// Only texts whose [folded](super::text::fold) form starts with this prefix.
    pub prefix: String,
}

impl FacetRequest {
    /// A request that distinguishes case and has no prefix.
    pub fn new(property: Property, limit: usize) -> Self {
        Self { property, limit, ignores_case: false, prefix: String::new() }
    }
}
