//! The catalogue as DCAT: `data.json`, and DCAT-AP in RDF.

use std::sync::Arc;

use axum::Router;
use axum::extract::{RawQuery, State};
use axum::http::{HeaderMap, StatusCode};
use axum::response::Response;
use axum::routing::get;
use isobroker_model::formats::rdf::Uris;
use isobroker_model::formats::{Format, Interface, ListWriter, Paging, WebLink};
use isobroker_model::query::{Comparison, Filter, FilterError, Property, Query, SortKey};
use isobroker_model::seams::{CatalogError, Entry};

use crate::http::{SMALL_PAGE_SIZE, catalog_error_response, compute, error_response, page_links, reply};
use crate::parameters::Parameters;
use crate::stream::{self, ChunkWriter};
use crate::{Endpoint, Profiler, Site};

const DEFAULT_PAGE_SIZE: usize = 100;

pub(crate) struct Dcat;

impl Profiler for Dcat {
    fn endpoints(&self) -> Vec<Endpoint> {
        vec![
            Endpoint { name: "DCAT as data.json", example: "/data.json" },
            Endpoint { name: "DCAT-AP as Turtle", example: "/data.ttl" },
        ]
    }

    fn routes(&self, site: Arc<Site>) -> Router {
        let route = |router: Router<Arc<Site>>, format: Format| {
            let answer =
                async move |State(site): State<Arc<Site>>, RawQuery(query): RawQuery, headers: HeaderMap| {
                    let base = site.base_url.of(&headers);
                    match Listing::read(
                        Parameters::parse(query.unwrap_or_default().as_bytes()),
                        format,
                        site.limits.page_size,
                    ) {
                        Ok(listing) => listing
                            .answer(site, &base)
                            .await
                            .unwrap_or_else(|error| catalog_error_response(&error)),
                        Err(cause) => error_response(StatusCode::BAD_REQUEST, cause),
                    }
                };
            router.route(&format!("/data.{}", format.extension()), get(answer))
        };
        Interface::Catalogue
            .offers()
            .iter()
            .map(|offer| offer.format)
            .fold(Router::new(), route)
            .with_state(site)
    }
}

#[derive(Debug, thiserror::Error)]
enum ParameterError {
    #[error("{name}: `{value}` is not a whole number from 1")]
    Number { name: &'static str, value: String },
    #[error("shape: `{0}` is neither `catalog` nor `list`")]
    Shape(String),
    #[error("modified_since: {0}")]
    ModifiedSince(FilterError),
}

struct Listing {
    format: Format,
    query: Query,
    /// `None` for the whole catalogue.
    page: Option<usize>,
    is_bare: bool,
    parameters: Parameters,
}

impl Listing {
    fn read(parameters: Parameters, format: Format, max_page_size: usize) -> Result<Self, ParameterError> {
        let number = |name: &'static str| {
            let read = |written: &str| {
                written
                    .parse()
                    .ok()
                    .filter(|number: &usize| *number > 0)
                    .ok_or_else(|| ParameterError::Number { name, value: written.to_owned() })
            };
            parameters.get(name).map(read).transpose()
        };
        let is_bare = match parameters.get("shape") {
            None | Some("catalog") => false,
            Some("list") => true,
            Some(other) => return Err(ParameterError::Shape(other.to_owned())),
        };
        let mut filters: Vec<_> =
            parameters.get("source").map(|name| Filter::is(Property::Source, name)).into_iter().collect();
        if let Some(written) = parameters.get("modified_since") {
            // An unescaped `+` of an offset arrives as a space.
            let written = if written.contains('T') { written.replace(' ', "+") } else { written.to_owned() };
            filters.push(
                Filter::compare(Property::Modified, Comparison::GreaterOrEqual, &written, false)
                    .map_err(ParameterError::ModifiedSince)?,
            );
        }
        let page = number("page")?.or((is_bare || format != Format::DcatJson).then_some(1));
        let mut query = Query::new(Filter::And(filters));
        query.sort.extend(SortKey::new(Property::Modified, true));
        query.limit = number("page_size")?.unwrap_or(DEFAULT_PAGE_SIZE).min(max_page_size).max(1);
        query.offset = (page.unwrap_or(1) - 1).saturating_mul(query.limit);
        Ok(Self { format, query, page, is_bare, parameters })
    }

    fn links(&self, base: &str, page: usize, total: u64) -> Vec<WebLink> {
        let kept = self.parameters.encoded_without(&["page"]);
        page_links(
            &format!("{base}/data.{}?{kept}page=", self.format.extension()),
            page,
            self.query.limit,
            total,
        )
    }

    async fn answer(self, site: Arc<Site>, base: &str) -> Result<Response, CatalogError> {
        let format = self.format;
        let media_type = self.format.media_type();
        let Some(number) = self.page else {
            let mut info = site.list_info(format, base, &[]).await?;
            info.links.push(WebLink::new("self", format!("{base}/data.json")));
            let scan = site.catalog.scan(self.query).await?;
            return Ok(stream::reply(
                media_type,
                stream::records(site, scan, info.uris.clone(), ListWriter::with_info(format, info)),
            ));
        };
        let page = site.catalog.search(self.query.clone()).await?;
        let mut info = site.list_info(format, base, &page.entries).await?;
        let mut paging = Paging::default();
        paging.total = page.total;
        paging.size = self.query.limit;
        info.links = self.links(base, number, page.total);
        info.paging = Some(paging);
        info.is_bare = self.is_bare;
        let write = move || {
            let uris = info.uris.clone();
            let mut list = ListWriter::with_info(format, info);
            ChunkWriter::push(&mut list, &page.entries, uris) + &list.finish()
        };
        Ok(reply(StatusCode::OK, media_type, compute(self.query.limit > SMALL_PAGE_SIZE, write).await))
    }
}

impl ChunkWriter for ListWriter {
    fn push(&mut self, entries: &[Entry], uris: Uris) -> String {
        self.set_uris(uris);
        entries.iter().map(|entry| self.push(&entry.record, entry.original.as_ref())).collect()
    }

    fn finish(self) -> String {
        self.finish()
    }
}
