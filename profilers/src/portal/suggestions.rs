//! Completions of what is being typed, in the JSON of the OpenSearch Suggestions extension.

use axum::http::StatusCode;
use axum::response::Response;
use isobroker_model::query::text::fold;
use isobroker_model::query::{FacetRequest, Filter, Keywords, Property, Query};
use isobroker_model::seams::CatalogError;
use serde_json::json;

use super::RequestContext;
use crate::Site;
use crate::http::{catalog_error_response, reply};

const MAX_SUGGESTIONS: usize = 8;
const TYPED_BYTES: std::ops::RangeInclusive<usize> = 2..=200;
const SUGGESTED_PROPERTIES: [Property; 4] =
    [Property::Subject, Property::Author, Property::OrganisationName, Property::Title];

pub(super) async fn list(context: RequestContext) -> Response {
    let parameters = context.parameters();
    let typed = parameters.get("q").unwrap_or_default();
    match complete(&context.site, typed).await {
        Ok(found) => {
            reply(StatusCode::OK, "application/x-suggestions+json", json!([typed, found]).to_string())
        }
        Err(error) => catalog_error_response(&error),
    }
}

async fn complete(site: &Site, typed: &str) -> Result<Vec<String>, CatalogError> {
    if !TYPED_BYTES.contains(&typed.len()) {
        return Ok(Vec::new());
    }
    let mut found =
        starting_with(site, Filter::All, &SUGGESTED_PROPERTIES, typed.trim_start_matches('"')).await?;
    if let Some((before, last)) = typed.rsplit_once(' ').filter(|_| found.len() < MAX_SUGGESTIONS) {
        let ends =
            starting_with(site, Filter::Keywords(Keywords::parse(before)), &SUGGESTED_PROPERTIES[..2], last)
                .await?;
        found.extend(ends.into_iter().map(|end| format!("{before} {end}")));
    }
    let mut seen = std::collections::HashSet::new();
    found.retain(|suggestion| seen.insert(fold(suggestion)));
    found.truncate(MAX_SUGGESTIONS);
    Ok(found)
}

/// Values of the matching records, most frequent first.
async fn starting_with(
    site: &Site,
    filter: Filter,
    properties: &[Property],
    start: &str,
) -> Result<Vec<String>, CatalogError> {
    let request = |property: &Property| {
        let mut request = FacetRequest::new(*property, MAX_SUGGESTIONS);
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
