//! A WMS, WFS or WCS, harvested from its capabilities document.

use async_trait::async_trait;
use isobroker_model::formats::{Document, Format, Origin};
use isobroker_model::seams::{AccessError, Accessor, Event, Harvest, Listing};

use crate::http::with_parameters;
use crate::listing::Page;
use crate::outbox::blocking;
use crate::{FetchError, Fetcher, Http, Request, Source, waf};

const SERVICES: [&str; 3] = ["WMS", "WFS", "WCS"];

pub(crate) fn open(source: &Source, http: &Http) -> Result<Box<dyn Accessor>, AccessError> {
    waf::if_saved(source, http, "ogc-service")
        .unwrap_or_else(|| Ok(Box::new(Endpoint { fetcher: http.fetcher(source)? })))
}

struct Endpoint {
    fetcher: Fetcher,
}

struct Offering {
    title: String,
    /// The identifier of the service's own record.
    identifier: String,
    /// The record of the service comes first.
    documents: Vec<Document>,
}

impl Endpoint {
    /// The service that the URL names, or else all services: one endpoint may offer several.
    fn services(&self) -> Vec<&'static str> {
        let home = self.fetcher.home();
        let stated =
            home.query_pairs().find(|(key, _)| key.eq_ignore_ascii_case("service")).map(|(_, value)| value);
        let last = home.path().trim_end_matches('/').rsplit('/').next().unwrap_or_default();
        let named = stated.unwrap_or(last.into()).to_ascii_uppercase();
        let service = SERVICES.into_iter().find(|service| named.trim_end_matches("SERVER") == *service);
        service.map_or(SERVICES.to_vec(), |service| vec![service])
    }

    fn request(&self, service: &str) -> Request {
        let parameters = [("service", service), ("request", "GetCapabilities")];
        Request::get(with_parameters(self.fetcher.home(), &["service", "request"], &parameters))
    }

    async fn offering(&self, request: &Request) -> Result<Offering, AccessError> {
        let documents = Page::fetch(&self.fetcher, request).await?.documents;
        let first = documents.first().cloned();
        let service = blocking(|| first?.read(&Origin::new("", "")).ok()).await?;
        let service = service
            .map(|mapped| mapped.record)
            .filter(|record| record.provenance.format == Some(Format::Capabilities));
        let service = service.ok_or_else(|| {
            AccessError::at(request.shown(), "the answer is not the capabilities of a WMS, WFS or WCS")
        })?;
        Ok(Offering { title: service.title.as_str().to_owned(), identifier: service.identifier, documents })
    }
}

#[async_trait]
impl Accessor for Endpoint {
    async fn harvest(&self, harvest: &dyn Harvest) -> Result<Listing, AccessError> {
        let mut identifiers = Vec::new();
        let mut first_error = None;
        let mut gap = None;
        for service in self.services() {
            let request = self.request(service);
            let item = service.to_owned();
            match self.offering(&request).await {
                // A static file gives the same reply for every service.
                Ok(offering) if identifiers.contains(&offering.identifier) => {}
                Ok(Offering { identifier, documents, .. }) => {
                    let url = Some(String::from(request.shown()));
                    let events = documents.into_iter().map(|document| Event::Document {
                        item: item.clone(),
                        document,
                        url: url.clone(),
                    });
                    harvest
                        .send(
                            events
                                .chain([Event::Finished {
                                    item: item.clone(),
                                    stamp: Some(identifier.clone()),
                                }])
                                .collect(),
                        )
                        .await?;
                    identifiers.push(identifier);
                }
                Err(error) => {
                    // Most endpoints are one service only, and refuse the others.
                    let was_there = harvest.last_stamps(&[item]).await?.pop().flatten().is_some();
                    gap = gap.or(was_there.then(|| error.to_string()));
                    first_error.get_or_insert(error);
                }
            }
        }
        match first_error.filter(|_| identifiers.is_empty()) {
            Some(error) => Err(error),
            None => Ok(gap.map_or(Listing::Complete { cursor: None }, Listing::Incomplete)),
        }
    }

    async fn probe(&self) -> Result<String, AccessError> {
        let mut first_error = None;
        for service in self.services() {
            match self.offering(&self.request(service).once()).await {
                Ok(offering) => {
                    return Ok(format!("{}, with {} layers", offering.title, offering.documents.len() - 1));
                }
                Err(AccessError::Source { cause, location })
                    if cause.downcast_ref().is_some_and(FetchError::is_unreachable) =>
                {
                    return Err(AccessError::Source { cause, location });
                }
                Err(error) => {
                    first_error.get_or_insert(error);
                }
            }
        }
        Err(first_error.unwrap_or(AccessError::Stopped))
    }
}
