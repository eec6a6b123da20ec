//! Finds what to harvest, starting from a landing page, a collection or a STAC catalogue.

use std::collections::{HashSet, VecDeque};
use std::io::Read;

use isobroker_model::formats::{Document, Envelope, Part, Parts, json_links};
use isobroker_model::seams::{AccessError, Cause, Route};
use serde_json::{Value, json};
use url::Url;

use crate::completeness::ends_harvest;
use crate::http::with_parameters;
use crate::outbox::blocking;
use crate::{Fetcher, Request};

pub(super) const JSON: &str = "application/geo+json, application/json";
/// Stops the crawl of a catalogue that generates new pages without end.
const MAX_DOCUMENTS: usize = 100_000;

#[derive(Default)]
pub(super) struct Plan {
    pub(super) title: Option<String>,
    /// The item lists of the collections of records.
    pub(super) lists: Vec<ItemList>,
    /// The other collections, each of which is one record, with where they were found.
    pub(super) collections: Vec<(Url, Vec<Document>)>,
    /// Why some collections may be missing.
    pub(super) gap: Option<String>,
    /// The documents that could not be read.
    pub(super) failed: Vec<Url>,
}

/// The list of one collection's records.
pub(super) struct ItemList {
    pub(super) collection: String,
    pub(super) url: Url,
}

impl ItemList {
    pub(super) fn item_url(&self, identifier: &str) -> Url {
        let mut url = self.url.clone();
        if let Ok(mut path) = url.path_segments_mut() {
            path.pop_if_empty().push(identifier);
        }
        url
    }
}

/// A name for the document at an address, which stays the same if the whole catalogue moves.
pub(super) fn scope_of(url: &Url, home: &Url) -> String {
    let folder = home.path().rsplit_once('/').map_or("", |(folder, _)| folder);
    let below = url.path().strip_prefix(folder).unwrap_or(url.path());
    let below =
        below.rsplit_once('/').filter(|(_, file)| file.ends_with(".json")).map_or(below, |(above, _)| above);
    Some(below.trim_matches('/')).filter(|name| !name.is_empty()).unwrap_or("root").to_owned()
}

async fn object(
    fetcher: &Fetcher,
    url: Url,
    limits: isobroker_model::Limits,
) -> Result<(Url, Value), AccessError> {
    let fetch = async |url: Url| {
        let request = Request::get(url).accepting(JSON).along(&Route::direct());
        let reply = fetcher.fetch(&request).await.and_then(|reply| reply.success());
        reply.map_err(|error| AccessError::at(request.shown(), error))
    };
    let mut reply = fetch(url.clone()).await?;
    // Some servers take the format only as a parameter.
    if reply
        .body
        .head()
        .trim_ascii_start()
        .get(..9)
        .is_some_and(|start| start.eq_ignore_ascii_case(b"<!doctype"))
    {
        reply = fetch(with_parameters(&url, &["f"], &[("f", "json")])).await?;
    }
    let read = blocking(move || {
        let header_link = reply.next_link();
        let mut bytes = Vec::new();
        reply.body.take(limits.record_bytes + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > limits.record_bytes {
            return Err(format!(
                "the document is larger than the limit record_bytes ({})",
                limits.record_bytes
            )
            .into());
        }
        let text = isobroker_model::decode_text(&bytes)?;
        let mut object: Value = serde_json::from_str(text.trim_start_matches('\u{feff}'))
            .map_err(|_| "the answer is not JSON")?;
        if let (Some(next), Some(members)) = (header_link, object.as_object_mut()) {
            members.entry("next").or_insert(next.as_str().into());
        }
        Ok::<_, Cause>((reply.url, object))
    });
    read.await?.map_err(|cause| AccessError::at(Request::get(url).shown(), cause))
}

/// The links with a relation, which may be spelt as a URI, that lead to JSON.
fn links<'a>(object: &'a Value, base: &'a Url, relation: &'a str) -> impl Iterator<Item = Url> + 'a {
    let wanted = json_links::with_relation(object, relation).filter(|link| json_links::leads_to_json(link));
    wanted.filter_map(|link| base.join(link["href"].as_str()?).ok())
}

fn holds_records(collection: &Value) -> bool {
    let is_record =
        |kind: &Value| kind.as_str().is_some_and(|kind| kind.trim().eq_ignore_ascii_case("record"));
    match &collection["itemType"] {
        Value::Array(several) => several.iter().any(is_record),
        one => is_record(one),
    }
}

impl Plan {
    /// With `is_trial`, only the first document is read.
    pub(super) async fn of(
        fetcher: &Fetcher,
        limits: isobroker_model::Limits,
        is_trial: bool,
    ) -> Result<Self, AccessError> {
        let mut plan = Self::default();
        let home = fetcher.home().clone();
        let mut open = VecDeque::from([home.clone()]);
        let mut visited = HashSet::from([home.clone()]);
        while let Some(url) = open.pop_front() {
            let is_first = url == home;
            let (url, object) = match object(fetcher, url.clone(), limits).await {
                Err(error) if !is_first && !ends_harvest(&error) => {
                    plan.gap.get_or_insert(error.to_string());
                    plan.failed.push(url);
                    continue;
                }
                fetched => fetched?,
            };
            let Some(further) = plan.take(&object, &url, limits) else {
                let error = AccessError::at(
                    Request::get(url.clone()).shown(),
                    "the answer is not an OGC API or STAC catalogue",
                );
                if is_first {
                    return Err(error);
                }
                plan.gap.get_or_insert(error.to_string());
                plan.failed.push(url);
                continue;
            };
            plan.title = plan.title.take().or(object["title"].as_str().map(str::to_owned));
            open.extend(further.into_iter().filter(|url| !is_trial && visited.insert(url.clone())));
            if visited.len() > MAX_DOCUMENTS {
                plan.gap =
                    Some(format!("the source has over {MAX_DOCUMENTS} catalogues and pages of collections"));
                break;
            }
        }
        Ok(plan)
    }

    /// The collections that one document describes, except those that hold records.
    pub(super) async fn collections_at(
        fetcher: &Fetcher,
        url: Url,
        limits: isobroker_model::Limits,
    ) -> Result<Vec<Document>, AccessError> {
        let (url, object) = object(fetcher, url, limits).await?;
        let mut plan = Self::default();
        plan.take(&object, &url, limits);
        Ok(plan.collections.into_iter().flat_map(|(_, documents)| documents).collect())
    }

    /// The next page of a list of collections.
    fn next_page(&mut self, object: &Value, url: &Url) -> Option<Url> {
        let mut envelope = Envelope::default();
        json_links::read_next(object, &mut envelope);
        let next = url.join(&envelope.next_page?).ok().filter(|_| envelope.next_post.is_none());
        if next.is_none() {
            let page = Request::get(url.clone()).shown();
            self.gap.get_or_insert(format!(
                "{page}: the link to the next page of collections cannot be followed"
            ));
        }
        next
    }

    /// Adds a document to the plan, and returns the URLs to read next. `None` if the document is not part of the API.
    fn take(&mut self, object: &Value, url: &Url, limits: isobroker_model::Limits) -> Option<Vec<Url>> {
        if object["features"].is_array() && object["links"].is_array() {
            self.lists.push(ItemList { collection: "items".to_owned(), url: url.clone() });
            return Some(Vec::new());
        }
        let (collections, further): (Vec<_>, Vec<_>) = match object["collections"].as_array() {
            Some(collections) => {
                (collections.iter().collect(), self.next_page(object, url).into_iter().collect())
            }
            None if holds_records(object) || object["extent"].is_object() => {
                (vec![object], links(object, url, "child").collect())
            }
            None => match links(object, url, "data").next() {
                Some(collections) => (Vec::new(), vec![collections]),
                None if object["stac_version"].is_string() => {
                    (Vec::new(), links(object, url, "child").collect())
                }
                None => return None,
            },
        };
        let (mut catalogues, others): (Vec<_>, Vec<_>) =
            collections.into_iter().partition(|it| holds_records(it));
        // A broker has each record in `all`, and again under its source.
        if let Some(all) = catalogues.iter().find(|it| it["id"] == "all") {
            catalogues = vec![*all];
        }
        for catalogue in catalogues {
            let items = links(catalogue, url, "items").next();
            if items.is_none() && self.gap.is_none() {
                self.gap = Some(format!("the collection {} has no link to its items", catalogue["id"]));
            }
            let name = catalogue["id"].as_str().map_or_else(|| catalogue["id"].to_string(), str::to_owned);
            // Two catalogues of one API may each have a collection of this name.
            let is_taken = self.lists.iter().any(|list| list.collection == name);
            let new = items.filter(|url| self.lists.iter().all(|list| list.url != *url));
            if let Some(url) = new {
                let collection = if is_taken { url.path().trim_matches('/').to_owned() } else { name };
                self.lists.push(ItemList { collection, url });
            }
        }
        let list = json!({ "collections": others }).to_string();
        let mut documents = Vec::new();
        for part in Parts::new(list.as_bytes(), limits).into_iter().flatten() {
            match part {
                Ok(Part::Document(document)) => documents.push(document),
                _ => {
                    self.gap =
                        Some(format!("{}: a collection cannot be read", Request::get(url.clone()).shown()))
                }
            }
        }
        if !documents.is_empty() {
            self.collections.push((url.clone(), documents));
        }
        Some(further)
    }
}
