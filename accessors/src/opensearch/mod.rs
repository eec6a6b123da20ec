//! [OpenSearch](https://github.com/dewitt/opensearch) with the Geo and Time extensions, and plain feeds.

mod template;

use async_trait::async_trait;
use isobroker_model::query::{Comparison, Filter, Literal, Property, Test};
use isobroker_model::seams::{
    AccessError, Accessor, Cause, Event, Harvest, Listing, LivePage, LiveQuery, Route,
};
use isobroker_model::xml::Element;
use template::Template;
use tokio::sync::OnceCell;
use url::Url;

use crate::completeness::{fetch_error, is_not_found};
use crate::listing::{self, Page};
use crate::reporter::{Reporter, Scope};
use crate::simple_query::SimpleQuery;
use crate::{FetchError, Fetcher, Http, Request, Source, waf};

const PAGE_SIZE: usize = 100;
/// Remembered once the records have been listed through a description, and not from a plain feed.
const HAS_DESCRIPTION: &str = "description";

pub(crate) fn open(source: &Source, http: &Http) -> Result<Box<dyn Accessor>, AccessError> {
    waf::if_saved(source, http, "opensearch").unwrap_or_else(|| {
        let page_size = source.page_size.unwrap_or(PAGE_SIZE);
        Ok(Box::new(OpenSearch { fetcher: http.fetcher(source)?, page_size, template: OnceCell::new() }))
    })
}

struct OpenSearch {
    fetcher: Fetcher,
    page_size: usize,
    template: OnceCell<Template>,
}

/// The template at an address, and the description that it links to if it is a feed.
fn read_start(root: Element<'_>, url: Url) -> Result<(Template, Option<Url>), Cause> {
    let feed = match root.name() {
        "OpenSearchDescription" => return Ok((Template::read(root, url)?, None)),
        "feed" => root,
        "rss" => root.child("channel").unwrap_or(root),
        other => {
            return Err(format!("the answer is <{other}>, not an OpenSearch description or a feed").into());
        }
    };
    let link =
        feed.all("link").find(|it| it.attribute("rel") == Some("search")).and_then(|it| it.attribute("href"));
    // If the feed URL has a query, that query selects the wanted records, so the description is not used.
    let description = link.and_then(|link| url.join(link).ok()).filter(|_| url.query().is_none());
    Ok((Template::fixed(url, feed.text_of("title")), description))
}

enum Discovery {
    /// The address is a description, or a feed that links to none.
    Direct(Template),
    /// The URL is a feed. The template comes from the description that the feed links to.
    Described(Template),
    /// The description that the feed links to cannot be read. The feed may hold only the latest records.
    FeedOnly(Template, AccessError),
}

impl Discovery {
    fn into_template(self) -> Template {
        let (Self::Direct(template) | Self::Described(template) | Self::FeedOnly(template, _)) = self;
        template
    }
}

/// Whether the server failed, as opposed to having no description at that address.
fn is_transient(error: &AccessError) -> bool {
    !is_not_found(error) && fetch_error(error).is_some_and(|cause| !matches!(cause, FetchError::Forbidden(_)))
}

impl OpenSearch {
    /// Finds the URL template. `prepare` sets the retry policy of each request.
    async fn discover(&self, prepare: fn(Request) -> Request) -> Result<Discovery, AccessError> {
        let read = async |url: Url| {
            let request = prepare(Request::get(url.clone())).along(&Route::direct());
            self.fetcher.read(&request, |root| read_start(root, url)).await
        };
        Ok(match read(self.fetcher.home().clone()).await? {
            (feed, Some(description)) => match read(description).await {
                Ok((template, _)) => Discovery::Described(template),
                Err(error) => Discovery::FeedOnly(feed, error),
            },
            (template, None) => Discovery::Direct(template),
        })
    }

    async fn template(&self) -> Result<&Template, AccessError> {
        let find = async || match self.discover(Request::once).await? {
            Discovery::FeedOnly(_, error) if is_transient(&error) => Err(error),
            discovery => Ok(discovery.into_template()),
        };
        self.template.get_or_try_init(find).await
    }

    fn unusable(&self) -> AccessError {
        AccessError::at(
            Request::get(self.fetcher.home().clone()).shown(),
            "the OpenSearch template gives no valid URL",
        )
    }
}

/// The URL of the page after this many pages and records. `None` if the template cannot express it.
fn page_url(
    template: &Template,
    query: &SimpleQuery,
    uid: Option<&str>,
    size: usize,
    [pages, records]: [u64; 2],
) -> Option<Url> {
    let by_index = template.has("startIndex");
    if pages != 0 && !by_index && !template.has("startPage") {
        return None;
    }
    let [size, index, page] =
        [size as u64, template.first_index + records, template.first_page + pages].map(|it| it.to_string());
    template.url(&[
        ("searchTerms", query.words.as_deref()),
        ("geo:box", query.bounds.as_deref()),
        ("geo:uid", uid),
        ("time:start", query.start.as_deref()),
        ("time:end", query.end.as_deref()),
        ("count", Some(&size)),
        ("startIndex", Some(&index)),
        ("startPage", Some(page.as_str()).filter(|_| !by_index)),
    ])
}

#[async_trait]
impl Accessor for OpenSearch {
    async fn harvest(&self, harvest: &dyn Harvest) -> Result<Listing, AccessError> {
        let mut reporter = Reporter::new(harvest);
        let discovery = self.discover(std::convert::identity).await?;
        let was_described = harvest.mode().memory.as_deref() == Some(HAS_DESCRIPTION);
        match &discovery {
            Discovery::Described(_) => {
                harvest.send(vec![Event::Remember(HAS_DESCRIPTION.to_owned())]).await?
            }
            Discovery::FeedOnly(_, error) => {
                let reason =
                    format!("only the feed was read, because its OpenSearch description was not: {error}");
                if was_described || is_transient(error) {
                    reporter.completeness.unclear(reason);
                } else {
                    harvest.send(vec![Event::Warning(reason)]).await?;
                }
            }
            Discovery::Direct(_) => {}
        }
        let template = discovery.into_template();
        let all = SimpleQuery::default();
        let after = |pages, records| page_url(&template, &all, None, self.page_size, [pages, records]);
        let first = Request::get(after(0, 0).ok_or_else(|| self.unusable())?).along(&Route::direct());
        listing::walk(&mut reporter, &self.fetcher, first, &Scope::Feed, after).await?;
        reporter.finish().await
    }

    async fn probe(&self) -> Result<String, AccessError> {
        let template = self.discover(Request::once).await?.into_template();
        Ok(template.title.unwrap_or_else(|| "an OpenSearch service".to_owned()))
    }

    async fn search(&self, query: &LiveQuery) -> Result<LivePage, AccessError> {
        let template = self.template().await?;
        let simple = SimpleQuery::of(&query.filter, template.supported_parameters());
        let uid = match &query.filter {
            Filter::Property(
                Property::Identifier,
                Test::Compare(Comparison::Equal, Literal::Text { exact, .. }),
            ) => exact.as_deref(),
            _ => None,
        };
        let after = |place| page_url(template, &simple, uid, query.size, place);
        let resumed: Option<([u64; 2], Url)> =
            query.cursor.as_ref().and_then(|cursor| serde_json::from_str(cursor).ok());
        let ([pages, records], url) =
            resumed.or_else(|| Some(([0, 0], after([0, 0])?))).ok_or_else(|| self.unusable())?;
        let page = Page::fetch(&self.fetcher, &Request::get(url).urgent().along(&query.route)).await?;
        let place = [pages + 1, records + page.received()];
        let has_more = page.received() > 0 && page.envelope.total.is_none_or(|total| place[1] < total);
        let next = page.next.or_else(|| after(place)).filter(|_| has_more);
        let mut found = LivePage::default();
        found.documents = page.documents;
        found.total = page.envelope.total;
        found.unchecked = simple.unchecked;
        found.next = next.and_then(|url| serde_json::to_string(&(place, url)).ok());
        Ok(found)
    }
}
