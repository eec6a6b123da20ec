//! From a landing page, a collection or a STAC catalogue to what there is to harvest.

use std::collections::{HashSet, VecDeque};
use std::io::Read;

use isobroker_model::formats::{Document, Part, Parts};
use isobroker_model::seams::{AccessError, Cause, Route};
use serde_json::{Value, json};
use url::Url;

use crate::http::with_parameters;
use crate::outbox::blocking;
use crate::{Fetcher, Request};

pub(super) const JSON: &str = "application/geo+json, application/json";
/// Past this, a catalogue that makes up ever new pages is cut off.
const MOST_DOCUMENTS: usize = 100_000;

#[derive(Default)]
pub(super) struct Plan {
    pub(super) title: Option<String>,
    /// The item lists of the collections of records.
    pub(super) lists: Vec<Url>,
    /// The other collections, each of which is one record, with where they were found.
    pub(super) collections: Vec<(Url, Vec<Document>)>,
    /// Why some may be missing.
    pub(super) gap: Option<String>,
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
        let mut bytes = Vec::new();
        reply.body.take(limits.record_bytes + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > limits.record_bytes {
            return Err(format!("it is larger than the limit record_bytes ({})", limits.record_bytes).into());
        }
        let text = isobroker_model::decode_text(&bytes)?;
        let object = serde_json::from_str(text.trim_start_matches('\u{feff}'))
            .map_err(|_| "the answer is not JSON")?;
        Ok::<_, Cause>((reply.url, object))
    });
    read.await?.map_err(|cause| AccessError::at(Request::get(url).shown(), cause))
}

/// The links with a relation, which may be spelt as a URI, that lead to JSON.
fn links<'a>(object: &'a Value, base: &'a Url, relation: &'a str) -> impl Iterator<Item = Url> + 'a {
    let all = object["links"].as_array().into_iter().flatten();
    let wanted = all.filter(move |link| {
        link["rel"].as_str().is_some_and(|rel| rel.rsplit('/').next() == Some(relation))
            && link["type"].as_str().is_none_or(|kind| kind.contains("json") && !kind.contains("ld+json"))
    });
    wanted.filter_map(|link| base.join(link["href"].as_str()?).ok())
}

fn holds_records(collection: &Value) -> bool {
    collection["itemType"] == "record"
}

impl Plan {
    /// With `is_trial`, only the first document is read.
    pub(super) async fn of(
        fetcher: &Fetcher,
        limits: isobroker_model::Limits,
        is_trial: bool,
    ) -> Result<Self, AccessError> {
        let (mut plan, home) = (Self::default(), fetcher.home().clone());
        let (mut open, mut visited) = (VecDeque::from([home.clone()]), HashSet::from([home.clone()]));
        while let Some(url) = open.pop_front() {
            let is_first = url == home;
            let (url, object) = match object(fetcher, url, limits).await {
                Err(error) if !is_first => {
                    plan.gap.get_or_insert(error.to_string());
                    continue;
                }
                fetched => fetched?,
            };
            let Some(further) = plan.take(&object, &url, limits) else {
                let error = AccessError::at(Request::get(url).shown(), "it is no OGC API or STAC catalogue");
                if is_first {
                    return Err(error);
                }
                plan.gap.get_or_insert(error.to_string());
                continue;
            };
            plan.title = plan.title.take().or(object["title"].as_str().map(str::to_owned));
            open.extend(further.into_iter().filter(|url| !is_trial && visited.insert(url.clone())));
            if visited.len() > MOST_DOCUMENTS {
                plan.gap = Some(format!("it has over {MOST_DOCUMENTS} catalogues and pages of collections"));
                break;
            }
        }
        Ok(plan)
    }

    /// Returns the documents to read next; `None` if this is none of the API's.
    fn take(&mut self, object: &Value, url: &Url, limits: isobroker_model::Limits) -> Option<Vec<Url>> {
        let (collections, further): (Vec<_>, Vec<_>) = match object["collections"].as_array() {
            _ if object["features"].is_array() && object["links"].is_array() => {
                self.lists.push(url.clone());
                return Some(Vec::new());
            }
            Some(collections) => (collections.iter().collect(), links(object, url, "next").collect()),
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
            self.gap = self.gap.take().or(items
                .is_none()
                .then(|| format!("the collection {} has no link to its items", catalogue["id"])));
            self.lists.extend(items);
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
        self.collections.extend((!documents.is_empty()).then(|| (url.clone(), documents)));
        Some(further)
    }
}
