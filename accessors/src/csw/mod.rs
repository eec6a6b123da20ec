//! [CSW 2.0.2](https://www.ogc.org/standards/cat/) catalogues.

mod capabilities;
mod constraint;
mod dialect;
mod live;
mod pager;
mod records;
mod translation;
mod windows;

use async_trait::async_trait;
use capabilities::Capabilities;
use isobroker_model::formats::Document;
use isobroker_model::seams::{AccessError, Accessor, Harvest, Listing, LivePage, LiveQuery, Route};
use tokio::sync::OnceCell;

use crate::{Fetcher, Http, Request, Source};

const PAGE_SIZE: usize = 100;

pub(crate) fn open(source: &Source, http: &Http) -> Result<Box<dyn Accessor>, AccessError> {
    Ok(Box::new(Csw {
        fetcher: http.fetcher(source)?,
        source: source.clone(),
        live_dialect: OnceCell::new(),
    }))
}

struct Csw {
    fetcher: Fetcher,
    source: Source,
    live_dialect: OnceCell<dialect::Dialect>,
}

impl Csw {
    fn capabilities_request(&self) -> Request {
        Request::get(dialect::url(self.fetcher.home(), "GetCapabilities", &[("acceptVersions", "2.0.2")]))
    }
}

#[async_trait]
impl Accessor for Csw {
    async fn harvest(&self, harvest: &dyn Harvest) -> Result<Listing, AccessError> {
        let capabilities = self.fetcher.read(&self.capabilities_request(), Capabilities::read).await?;
        let mut schemas =
            self.source.format.clone().map_or_else(|| capabilities.schemas(), |schema| vec![schema]);
        // A passing failure must not replace the ISO records that we hold by Dublin Core.
        if let Some(used) = schemas.iter().position(|schema| Some(schema) == harvest.mode().cursor.as_ref()) {
            schemas.truncate(used + 1);
        }
        let dialects = capabilities.dialects(self.fetcher.home(), &schemas, self.source.quirks);
        pager::harvest(&self.fetcher, harvest, dialects, self.source.page_size.unwrap_or(PAGE_SIZE)).await
    }

    async fn probe(&self) -> Result<String, AccessError> {
        let capabilities = self.fetcher.read(&self.capabilities_request().once(), Capabilities::read).await?;
        Ok(capabilities.title.unwrap_or_else(|| "a CSW catalogue".to_owned()))
    }

    async fn search(&self, query: &LiveQuery) -> Result<LivePage, AccessError> {
        self.search_live(query).await
    }

    async fn fetch(&self, identifier: &str, route: &Route) -> Result<Vec<Document>, AccessError> {
        self.fetch_live(identifier, route).await
    }
}
