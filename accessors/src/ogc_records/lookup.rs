//! Asks for one record by its address.

use std::collections::HashMap;

use isobroker_model::Limits;
use isobroker_model::formats::Document;
use isobroker_model::seams::{AccessError, Event, Harvest, HeldItem, Presence, Route};
use url::Url;

use super::plan::{self, ItemList, JSON, Plan};
use crate::completeness::is_not_found;
use crate::listing::Page;
use crate::{Fetcher, Request};

/// The collections of records that a harvest found.
#[derive(Default)]
pub(super) struct Collections {
    pub(super) lists: Vec<ItemList>,
    /// The catalogues that could not be read.
    pub(super) failed: Vec<Url>,
    pub(super) limits: Limits,
    /// The collections whose lists were read.
    pub(super) finished: Vec<String>,
    /// A few identifiers that each collection listed.
    pub(super) samples: HashMap<String, Vec<String>>,
}

/// `None` if nothing is at the record's address.
async fn fetch(
    fetcher: &Fetcher,
    list: &ItemList,
    identifier: &str,
) -> Result<Option<Document>, AccessError> {
    let request = Request::get(list.item_url(identifier)).accepting(JSON).along(&Route::direct());
    let documents = match Page::fetch(fetcher, &request).await {
        Err(error) if is_not_found(&error) => return Ok(None),
        page => page?.documents,
    };
    let found = documents.into_iter().find(|document| document.identifier().as_deref() == Some(identifier));
    found.map(Some).ok_or_else(|| AccessError::at(request.shown(), "the answer is not that record"))
}

async fn send(
    item: &HeldItem,
    document: Document,
    scope: &str,
    url: Url,
    harvest: &dyn Harvest,
) -> Result<Presence, AccessError> {
    let document = if item.name == item.identifier { document } else { document.in_scope(scope) };
    let url = Some(Request::get(url).shown().into());
    let finished = Event::Finished { item: item.name.clone(), stamp: Some(scope.to_owned()) };
    harvest.send(vec![Event::Document { item: item.name.clone(), document, url }, finished]).await?;
    Ok(Presence::Found)
}

/// Servers and proxies treat other characters in a path in different ways, and then answer 404.
fn is_safe_in_path(identifier: &str) -> bool {
    identifier.chars().all(|c| c.is_ascii_alphanumeric() || "-_:".contains(c))
}

impl Collections {
    pub(super) async fn look_up(
        &self,
        fetcher: &Fetcher,
        item: &HeldItem,
        harvest: &dyn Harvest,
    ) -> Result<Presence, AccessError> {
        let scope = harvest.last_stamps(std::slice::from_ref(&item.name)).await?.pop().flatten();
        let list = self.lists.iter().find(|list| match &scope {
            Some(scope) => list.collection == *scope,
            None => item
                .url
                .as_deref()
                .is_some_and(|url| url.split('?').next() == list.url.as_str().split('?').next()),
        });
        if !item.name.ends_with(&item.identifier) {
            return Ok(Presence::Unsupported);
        }
        match (list, scope) {
            (Some(list), _) => match fetch(fetcher, list, &item.identifier).await? {
                Some(document) => {
                    send(item, document, &list.collection, list.item_url(&item.identifier), harvest).await
                }
                None => self.absence(fetcher, list, item).await,
            },
            (None, Some(scope)) => self.look_up_collection(fetcher, item, &scope, harvest).await,
            (None, None) => Ok(Presence::Unsupported),
        }
    }

    /// Asks for a collection that is itself a record, such as one of STAC, where it was found before.
    async fn look_up_collection(
        &self,
        fetcher: &Fetcher,
        item: &HeldItem,
        scope: &str,
        harvest: &dyn Harvest,
    ) -> Result<Presence, AccessError> {
        // While a catalogue fails, a 404 for what lies below it is part of the same fault.
        let is_in_failed_part = |url: &Url| {
            self.failed
                .iter()
                .any(|failed| url.path().starts_with(failed.path().trim_end_matches(|c| c != '/')))
        };
        let url = item.url.as_deref().and_then(|url| Url::parse(url).ok());
        let Some(url) =
            url.filter(|url| plan::scope_of(url, fetcher.home()) == scope && !is_in_failed_part(url))
        else {
            return Ok(Presence::Unsupported);
        };
        let documents = match Plan::collections_at(fetcher, url.clone(), self.limits).await {
            Err(error) if is_not_found(&error) && url.query().is_none() => return Ok(Presence::NotThere),
            documents => documents?,
        };
        match documents.into_iter().find(|document| document.identifier().as_ref() == Some(&item.identifier))
        {
            Some(document) => send(item, document, scope, url, harvest).await,
            // It may be on another page by now.
            None => Ok(Presence::Unsupported),
        }
    }

    /// Decides what a 404 for a record means.
    async fn absence(
        &self,
        fetcher: &Fetcher,
        list: &ItemList,
        item: &HeldItem,
    ) -> Result<Presence, AccessError> {
        if self.lists.len() == 1 {
            return Ok(if is_safe_in_path(&item.identifier) { Presence::Gone } else { Presence::NotThere });
        }
        // One collection can be down while the others answer, so a known record of the same collection is checked.
        let Some(controls) = self.samples.get(&list.collection) else {
            // The collection has no records left. Its empty list shows that it works.
            let has_answered = self.finished.contains(&list.collection);
            return Ok(if has_answered { Presence::NotThere } else { Presence::Unsupported });
        };
        for control in controls {
            if fetch(fetcher, list, control).await?.is_some() {
                return Ok(Presence::NotThere);
            }
        }
        Ok(Presence::Unsupported)
    }
}
