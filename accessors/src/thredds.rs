//! A THREDDS catalogue and the catalogues that it refers to.

use std::collections::HashSet;

use async_trait::async_trait;
use futures_util::{StreamExt, stream};
use isobroker_model::formats::derived::Identifiers;
use isobroker_model::formats::thredds::{Catalogue, Reference};
use isobroker_model::seams::{AccessError, Accessor, Event, Harvest, HeldItem, Listing, Presence};
use tokio::sync::Mutex;
use url::Url;

use crate::completeness::{Completeness, ends_harvest, is_not_found};
use crate::http::without_credentials;
use crate::outbox::blocking;
use crate::{Fetcher, Http, Request, Source, waf};

/// Without this limit, a folder that links to itself would be followed forever.
const MAX_DEPTH: usize = 32;

pub(crate) fn open(source: &Source, http: &Http) -> Result<Box<dyn Accessor>, AccessError> {
    waf::if_saved(source, http, "thredds").unwrap_or_else(|| {
        Ok(Box::new(Thredds {
            fetcher: http.fetcher(source)?,
            concurrency: http.limits().host_requests,
            failed: Mutex::default(),
        }))
    })
}

struct Thredds {
    fetcher: Fetcher,
    concurrency: usize,
    /// The folders of the catalogues that the last listing could not read.
    failed: Mutex<Vec<String>>,
}

/// Users often paste the URL of the HTML page. The XML catalogue is next to that page.
fn as_xml(url: &Url) -> Url {
    let mut url = url.clone();
    let path = match url.path() {
        page if page.ends_with(".html") => format!("{}.xml", page.trim_end_matches(".html")),
        folder if folder.ends_with('/') || folder.ends_with("/thredds") => {
            format!("{}/catalog.xml", folder.trim_end_matches('/'))
        }
        other => other.to_owned(),
    };
    url.set_path(&path);
    url.set_fragment(None);
    url
}

impl Thredds {
    async fn read(&self, request: Request, place: Reference) -> Result<Catalogue, AccessError> {
        let reply =
            self.fetcher.fetch(&request).await.map_err(|error| AccessError::at(request.shown(), error))?;
        let place = place.moved_to(without_credentials(&reply.url).as_str());
        let read = blocking(|| {
            reply.read_root(|root| {
                Catalogue::read(root, place)
                    .ok_or_else(|| format!("the answer is <{}>, not a THREDDS catalogue", root.name()).into())
            })
        });
        read.await?.map_err(|cause| AccessError::at(request.shown(), cause))
    }
}

#[async_trait]
impl Accessor for Thredds {
    async fn harvest(&self, harvest: &dyn Harvest) -> Result<Listing, AccessError> {
        let home = as_xml(self.fetcher.home());
        let mut level = vec![(home.clone(), Reference::default())];
        let mut visited = HashSet::from([home.clone()]);
        let mut identifiers = Identifiers::default();
        let mut completeness = Completeness::default();
        let mut failed = Vec::new();
        for depth in 0..MAX_DEPTH {
            let read = async |(url, place): (Url, Reference)| {
                (without_credentials(&url), self.read(Request::get(url), place).await)
            };
            let mut reads = stream::iter(std::mem::take(&mut level)).map(read).buffered(self.concurrency);
            while let Some((url, catalogue)) = reads.next().await {
                let catalogue = match catalogue {
                    Err(error) if depth > 0 && !ends_harvest(&error) => {
                        completeness.gap(error);
                        failed.push(url.path().trim_end_matches(|c| c != '/').to_owned());
                        continue;
                    }
                    read => read?,
                };
                for reference in catalogue.references {
                    // Another server's catalogue is a source of its own.
                    let target = reference
                        .url()
                        .and_then(|url| Url::parse(url).ok())
                        .filter(|it| it.host() == home.host());
                    let target = target.map(|url| as_xml(&url)).filter(|url| visited.insert(url.clone()));
                    if let Some(url) = target {
                        level.push((url, reference));
                    }
                }
                let item =
                    url.path().to_owned() + &url.query().map(|query| format!("?{query}")).unwrap_or_default();
                let name = item.clone();
                let mut datasets = catalogue.datasets;
                let sort_out = move || {
                    datasets.retain_mut(|dataset| identifiers.assign(&name, dataset));
                    (datasets, identifiers)
                };
                let (datasets, assigned) = blocking(sort_out).await?;
                identifiers = assigned;
                let events = datasets.into_iter().map(|document| Event::Document {
                    item: item.clone(),
                    document,
                    url: Some(url.to_string()),
                });
                harvest
                    .send(events.chain([Event::Finished { item: item.clone(), stamp: None }]).collect())
                    .await?;
            }
        }
        if !level.is_empty() {
            completeness.gap(format!("catalogue references are nested more than {MAX_DEPTH} levels deep"));
        }
        *self.failed.lock().await = failed;
        Ok(completeness.into_listing(None))
    }

    /// The datasets are not sent, because they inherit metadata from their parent catalogues.
    async fn look_up(&self, item: &HeldItem, _harvest: &dyn Harvest) -> Result<Presence, AccessError> {
        // While a catalogue is still referenced, a 404 for it or its children is an error and not a deletion.
        let is_in_failed_part = self.failed.lock().await.iter().any(|folder| item.name.starts_with(folder));
        let home = self.fetcher.home();
        let url =
            home.join(&item.name).ok().filter(|url| url.origin() == home.origin() && !is_in_failed_part);
        let Some(url) = url else { return Ok(Presence::Unsupported) };
        match self.read(Request::get(url), Reference::default()).await {
            Err(error) if is_not_found(&error) => Ok(Presence::NotThere),
            read => read.map(|_| Presence::Found),
        }
    }

    async fn probe(&self) -> Result<String, AccessError> {
        let catalogue =
            self.read(Request::get(as_xml(self.fetcher.home())).once(), Reference::default()).await?;
        Ok(catalogue.name.unwrap_or_else(|| "a THREDDS catalogue".to_owned()))
    }
}
