//! Asks for one record by its address in its collection.

use std::collections::HashMap;

use isobroker_model::formats::Document;
use isobroker_model::seams::{AccessError, Event, Harvest, HeldItem, Presence, Route};

use super::plan::{ItemList, JSON};
use crate::listing::Page;
use crate::signs::is_not_found;
use crate::{Fetcher, Request};

/// The collections of records that a harvest found.
#[derive(Default)]
pub(super) struct Collections {
    lists: Vec<ItemList>,
    /// A few identifiers that each collection listed.
    samples: HashMap<String, Vec<String>>,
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

/// Servers and proxies treat other characters in a path in different ways, and then answer 404.
fn is_safe_in_path(identifier: &str) -> bool {
    identifier.chars().all(|c| c.is_ascii_alphanumeric() || "-_:".contains(c))
}

impl Collections {
    pub(super) fn new(lists: Vec<ItemList>, samples: HashMap<String, Vec<String>>) -> Self {
        Self { lists, samples }
    }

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
        let Some(list) = list.filter(|_| item.name.ends_with(&item.identifier)) else {
            return Ok(Presence::Unsupported);
        };
        let Some(mut document) = fetch(fetcher, list, &item.identifier).await? else {
            return self.absence(fetcher, list, item).await;
        };
        if item.name != item.identifier {
            document = document.in_scope(&list.collection);
        }
        let url = Some(Request::get(list.item_url(&item.identifier)).shown().into());
        let finished = Event::Finished { item: item.name.clone(), stamp: Some(list.collection.clone()) };
        harvest.send(vec![Event::Document { item: item.name.clone(), document, url }, finished]).await?;
        Ok(Presence::Found)
    }

    /// What a 404 means.
    async fn absence(
        &self,
        fetcher: &Fetcher,
        list: &ItemList,
        item: &HeldItem,
    ) -> Result<Presence, AccessError> {
        if self.lists.len() == 1 {
            return Ok(if is_safe_in_path(&item.identifier) { Presence::Gone } else { Presence::NotThere });
        }
        // One collection can be down while the others answer, so it needs a control of its own.
        for control in self.samples.get(&list.collection).into_iter().flatten() {
            if fetch(fetcher, list, control).await?.is_some() {
                return Ok(Presence::NotThere);
            }
        }
        Ok(Presence::Unsupported)
    }
}
