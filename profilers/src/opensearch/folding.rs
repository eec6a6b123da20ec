//! One result for records that are duplicates, with exact counts and stable pages.

use std::collections::{HashMap, HashSet};

use isobroker_model::query::{FacetRequest, Filter, Property, Query};
use isobroker_model::seams::{CatalogError, Page};

use crate::Site;

/// For each result, the identifier and the source of its duplicates.
pub(super) type Duplicates = HashMap<String, Vec<(String, String)>>;

pub(super) async fn search(site: &Site, mut query: Query) -> Result<(Page, Duplicates), CatalogError> {
    let groups = match &site.links {
        Some(links) => links.duplicates().await?,
        None => Default::default(),
    };
    let mut all = Query::new(query.filter.clone());
    (all.limit, all.facets) = (0, vec![FacetRequest { property: Property::Identifier, limit: usize::MAX }]);
    let facets = if groups.is_empty() { Vec::new() } else { site.catalog.search(all).await?.facets };
    let matching: HashSet<_> =
        facets.iter().flat_map(|facet| &facet.values).map(|it| it.value.as_str()).collect();
    // Of the members that match, the first stands for the group; one that does not match never hides one that does.
    let hidden = groups.iter().flat_map(|group| {
        group.iter().filter(|(identifier, _)| matching.contains(identifier.as_str())).skip(1)
    });
    query.filter = Filter::And(vec![
        query.filter,
        !Filter::Or(hidden.map(|(identifier, _)| Filter::is(Property::Identifier, identifier)).collect()),
    ]);
    let page = site.catalog.search(query).await?;
    let shown: HashSet<_> = page.entries.iter().map(|entry| &entry.record.identifier).collect();
    let others = |group: &Vec<(String, String)>| {
        let (own, _) = group.iter().find(|(identifier, _)| shown.contains(identifier))?;
        Some((own.clone(), group.iter().filter(|(identifier, _)| identifier != own).cloned().collect()))
    };
    let duplicates = groups.iter().filter_map(others).collect();
    Ok((page, duplicates))
}
