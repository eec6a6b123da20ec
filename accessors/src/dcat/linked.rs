//! Datasets that a catalogue lists by their addresses and does not describe. Each address is an item.

use std::collections::BTreeSet;

use futures_util::{StreamExt, TryStreamExt, stream};
use isobroker_model::formats::{Part, Unreadable};
use isobroker_model::seams::{AccessError, Cause, Event, Harvest};
use url::Url;

use crate::completeness::ends_harvest;
use crate::outbox::{blocking, unreadable};
use crate::{Fetcher, Request};

const RDF: &str = "text/turtle, application/ld+json, application/rdf+xml, application/n-triples, */*;q=0.1";
const CONCURRENT_REQUESTS: usize = 4;

/// Reports the datasets on the catalogue's own host, and warns of the others.
pub(super) async fn read(
    fetcher: &Fetcher,
    harvest: &dyn Harvest,
    links: BTreeSet<String>,
) -> Result<(), AccessError> {
    let mut own = Vec::new();
    let mut foreign = Vec::new();
    for link in links {
        match Url::parse(&link) {
            Ok(url) if url.host() == fetcher.home().host() => own.push(url),
            _ => foreign.push(link),
        }
    }
    if let Some(first) = foreign.first() {
        let count = foreign.len();
        let warning = format!(
            "{count} of its datasets are only listed, by addresses on another host such as {first}, and were not read"
        );
        harvest.send(vec![Event::Warning(warning)]).await?;
    }
    let reads: Vec<_> = own.into_iter().map(|url| read_one(fetcher, harvest, url)).collect();
    stream::iter(reads).buffer_unordered(CONCURRENT_REQUESTS).try_collect().await
}

async fn read_one(fetcher: &Fetcher, harvest: &dyn Harvest, url: Url) -> Result<(), AccessError> {
    let request = Request::get(url).accepting(RDF);
    let item = String::from(request.shown());
    let events = match describe(fetcher, &request, item.clone()).await {
        Err(error) if !ends_harvest(&error) => unreadable(item, Unreadable::because(error)).into(),
        events => events?,
    };
    harvest.send(events).await
}

async fn describe(fetcher: &Fetcher, request: &Request, item: String) -> Result<Vec<Event>, AccessError> {
    let reply = fetcher.fetch(request).await.and_then(|reply| reply.success());
    let reply = reply.map_err(|error| AccessError::at(request.shown(), error))?;
    let read = blocking(move || -> Result<_, Cause> {
        let mut events = Vec::new();
        reply.read_parts(|part| {
            match part {
                Part::Document(document) => {
                    events.push(Event::Document { item: item.clone(), document, url: Some(item.clone()) })
                }
                Part::Unreadable(fault) => events.push(Event::Unreadable { item: item.clone(), fault }),
                _ => {}
            }
            true
        })?;
        if events.is_empty() {
            return Err("the document describes no dataset".into());
        }
        events.push(Event::Finished { item, stamp: None });
        Ok(events)
    });
    read.await?.map_err(|cause| AccessError::at(request.shown(), cause))
}
