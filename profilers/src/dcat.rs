//! The catalogue as DCAT: `data.json`, and DCAT-AP in RDF.

use std::sync::Arc;

use axum::Router;
use axum::extract::{RawQuery, State};
use axum::http::{HeaderMap, StatusCode};
use axum::response::Response;
use axum::routing::get;
use isobroker_model::formats::rdf::Uris;
use isobroker_model::formats::{Format, Interface, ListWriter, Paging, WebLink};
use isobroker_model::query::{Comparison, Filter, Property, Query, SortKey};
use isobroker_model::seams::{CatalogError, Entry};

use crate::http::{LIGHT_PAGE, compute, failure, page_links, refusal, reply};
use crate::parameters::Parameters;
use crate::stream::{self, Pieces};
use crate::{Endpoint, Profiler, Site};

const USUAL_PAGE: usize = 100;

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
            let answer = async move |State(site): State<Arc<Site>>,
                                     RawQuery(query): RawQuery,
                                     headers: HeaderMap| {
                let base = site.base_url.of(&headers);
                match Listing::read(
                    Parameters::parse(query.unwrap_or_default().as_bytes()),
                    format,
                    site.limits.page_size,
                ) {
                    Ok(listing) => listing.answer(site, &base).await.unwrap_or_else(|error| failure(&error)),
                    Err(cause) => refusal(StatusCode::BAD_REQUEST, cause),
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

struct Listing {
    format: Format,
    query: Query,
    /// `None` for the whole catalogue.
    page: Option<usize>,
    is_bare: bool,
    parameters: Parameters,
}

impl Listing {
    fn read(parameters: Parameters, format: Format, largest_page: usize) -> Result<Self, String> {
        let number = |name: &str| {
            let read = |written: &str| {
                written
                    .parse()
                    .ok()
                    .filter(|number: &usize| *number > 0)
                    .ok_or(format!("{name}: `{written}` is not a whole number from 1"))
            };
            parameters.get(name).map(read).transpose()
        };
        let is_bare = match parameters.get("shape") {
            None | Some("catalog") => false,
            Some("list") => true,
            Some(other) => return Err(format!("shape: `{other}` is neither `catalog` nor `list`")),
        };
        let mut filters: Vec<_> =
            parameters.get("source").map(|name| Filter::is(Property::Source, name)).into_iter().collect();
        if let Some(written) = parameters.get("modified_since") {
            // An unescaped `+` of an offset arrives as a space.
            let written = if written.contains('T') { written.replace(' ', "+") } else { written.to_owned() };
            filters.push(
                Filter::compare(Property::Modified, Comparison::GreaterOrEqual, &written, false)
                    .map_err(|cause| format!("modified_since: {cause}"))?,
            );
        }
        let page = number("page")?.or((is_bare || format != Format::DcatJson).then_some(1));
        let mut query = Query::new(Filter::And(filters));
        query.sort.extend(SortKey::new(Property::Modified, true));
        query.limit = number("page_size")?.unwrap_or(USUAL_PAGE).min(largest_page).max(1);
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
            Pieces::push(&mut list, &page.entries, uris) + &list.finish()
        };
        Ok(reply(StatusCode::OK, media_type, compute(self.query.limit > LIGHT_PAGE, write).await))
    }
}

impl Pieces for ListWriter {
    fn push(&mut self, entries: &[Entry], uris: Uris) -> String {
        self.set_uris(uris);
        entries.iter().map(|entry| self.push(&entry.record, entry.original.as_ref())).collect()
    }

    fn finish(self) -> String {
        self.finish()
    }
}
