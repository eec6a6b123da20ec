//! Completions of what is being typed, in the JSON of the OpenSearch Suggestions extension.

use axum::http::StatusCode;
use axum::response::Response;
use isobroker_model::query::text::fold;
use isobroker_model::query::{FacetRequest, Filter, Keywords, Property, Query};
use isobroker_model::seams::CatalogError;
use serde_json::json;

use super::Visit;
use crate::Site;
use crate::http::{failure, reply};

const MOST: usize = 8;
const TYPED_BYTES: std::ops::RangeInclusive<usize> = 2..=200;
const OF_WHOLE_TEXT: [Property; 4] =
    [Property::Subject, Property::Author, Property::OrganisationName, Property::Title];

pub(super) async fn list(visit: Visit) -> Response {
    let parameters = visit.parameters();
    let typed = parameters.get("q").unwrap_or_default();
    match complete(&visit.site, typed).await {
        Ok(found) => {
            reply(StatusCode::OK, "application/x-suggestions+json", json!([typed, found]).to_string())
        }
        Err(error) => failure(&error),
    }
}

async fn complete(site: &Site, typed: &str) -> Result<Vec<String>, CatalogError> {
    if !TYPED_BYTES.contains(&typed.len()) {
        return Ok(Vec::new());
    }
    let mut found = starting_with(site, Filter::All, &OF_WHOLE_TEXT, typed.trim_start_matches('"')).await?;
    if let Some((before, last)) = typed.rsplit_once(' ').filter(|_| found.len() < MOST) {
        let ends =
            starting_with(site, Filter::Keywords(Keywords::parse(before)), &OF_WHOLE_TEXT[..2], last).await?;
        found.extend(ends.into_iter().map(|end| format!("{before} {end}")));
    }
    let mut seen = std::collections::HashSet::new();
    found.retain(|suggestion| seen.insert(fold(suggestion)));
    found.truncate(MOST);
    Ok(found)
}

/// Values of the matching records, commonest first.
async fn starting_with(
    site: &Site,
    filter: Filter,
    properties: &[Property],
    start: &str,
) -> Result<Vec<String>, CatalogError> {
    let request = |property: &Property| {
        let mut request = FacetRequest::new(*property, MOST);
        request.ignores_case = true;
        request.prefix = fold(start);
        request
    };
    let mut query = Query::new(filter);
    query.limit = 0;
    query.facets = properties.iter().map(request).collect();
    let mut values: Vec<_> =
        site.catalog.search(query).await?.facets.into_iter().flat_map(|it| it.values).collect();
    values.sort_by_key(|value| std::cmp::Reverse(value.count));
    Ok(values
        .into_iter()
        .map(|value| value.value)
        .filter(|value| value.len() <= *TYPED_BYTES.end())
        .collect())
}
