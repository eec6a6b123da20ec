//! [CSW 2.0.2](https://www.ogc.org/standards/cat/) catalogues.

mod capabilities;
mod constraint;
mod dialect;
mod fallback;
mod live;
mod lookup;
mod pager;
mod records;
mod translation;
mod windows;

use async_trait::async_trait;
use capabilities::Capabilities;
use isobroker_model::formats::{Document, Format};
use isobroker_model::seams::{
    AccessError, Accessor, Event, Harvest, HeldItem, Listing, LivePage, LiveQuery, Presence, Route,
};
use isobroker_model::xml::ns;
use records::Records;
use tokio::sync::{Mutex, OnceCell};

use crate::{Fetcher, Http, Request, Source};

const PAGE_SIZE: usize = 100;

pub(crate) fn open(source: &Source, http: &Http) -> Result<Box<dyn Accessor>, AccessError> {
    Ok(Box::new(Csw {
        fetcher: http.fetcher(source)?,
        source: source.clone(),
        live_dialect: OnceCell::new(),
        harvest_dialect: Mutex::default(),
    }))
}

struct Csw {
    fetcher: Fetcher,
    source: Source,
    live_dialect: OnceCell<dialect::Dialect>,
    /// The dialect that worked in the last harvest.
    harvest_dialect: Mutex<Option<dialect::Dialect>>,
}

impl Csw {
    fn capabilities_request(&self) -> Request {
        Request::get(dialect::url(self.fetcher.home(), "GetCapabilities", &[("acceptVersions", "2.0.2")]))
    }

    /// The schemas to try. None is poorer than the schema used before, because a transient failure must not replace
    /// stored ISO records by Dublin Core.
    fn schemas(&self, capabilities: &Capabilities, used: Option<&String>) -> Vec<String> {
        if let Some(chosen) = &self.source.format {
            return vec![chosen.clone()];
        }
        let mut schemas = capabilities.schemas();
        let Some(used) = used else { return schemas };
        let richness = |schema: &str| Format::of_namespace(schema).map(Format::richness);
        match schemas.iter().position(|schema| schema == used) {
            Some(place) => schemas.truncate(place + 1),
            None => {
                schemas.retain(|schema| richness(schema) > Some(Format::CswRecord.richness()));
                schemas.push(used.clone());
            }
        }
        schemas
    }
}

/// Adds a hint on how to use Dublin Core, for a server that fails only on the schema of the stored records.
fn with_hint(error: AccessError) -> AccessError {
    let is_fatal = pager::is_fatal(&error);
    match error {
        AccessError::Source { location, cause } if !is_fatal => AccessError::at(
            location,
            format!("{cause}; if the server no longer offers this schema, set format = \"{}\"", ns::CSW),
        ),
        other => other,
    }
}

#[async_trait]
impl Accessor for Csw {
    async fn harvest(&self, harvest: &dyn Harvest) -> Result<Listing, AccessError> {
        let capabilities = self.fetcher.read(&self.capabilities_request(), Capabilities::read).await?;
        let used = harvest.mode().memory.as_ref();
        let schemas = self.schemas(&capabilities, used);
        let dialects = capabilities.dialects(self.fetcher.home(), &schemas, self.source.quirks);
        let page_size = self.source.page_size.unwrap_or(PAGE_SIZE);
        let records = Records::new(&self.fetcher, harvest);
        let is_restricted = self.source.format.is_none() && !schemas.iter().any(|it| it == ns::CSW);
        let negotiated = pager::negotiate(&records, dialects, page_size).await;
        let (dialect, first) =
            negotiated.map_err(|error| if is_restricted { with_hint(error) } else { error })?;
        let mut events = vec![Event::Remember(dialect.schema.clone())];
        if dialect.is_dublin_core() && schemas.len() > 1 {
            events.push(Event::Warning(format!(
                "the server offers {} and fails on it, so Dublin Core was read",
                schemas[0]
            )));
        }
        harvest.send(events).await?;
        *self.harvest_dialect.lock().await = Some(dialect.clone());
        pager::harvest(&records, dialect, first, page_size).await
    }

    async fn look_up(&self, item: &HeldItem, harvest: &dyn Harvest) -> Result<Presence, AccessError> {
        let dialect = self.harvest_dialect.lock().await.clone();
        match dialect.filter(|_| item.name == item.identifier) {
            Some(dialect) => lookup::look_up(&self.fetcher, &dialect, &item.name, harvest).await,
            None => Ok(Presence::Unsupported),
        }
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
