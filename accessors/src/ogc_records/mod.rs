//! [OGC API Records](https://docs.ogc.org/is/20-004r1/20-004r1.html), and the collections of STAC and other OGC APIs.

mod lookup;
mod plan;

use std::sync::Arc;
use std::time::{Duration, Instant};

use async_trait::async_trait;
use isobroker_model::Limits;
use isobroker_model::formats::Document;
use isobroker_model::query::Property;
use isobroker_model::seams::{
    AccessError, Accessor, Harvest, HeldItem, Listing, LivePage, LiveQuery, Presence, Route,
};
use lookup::Collections;
use plan::{JSON, Plan};
use tokio::sync::Mutex;
use url::Url;

use crate::completeness::ends_harvest;
use crate::http::with_parameters;
use crate::listing::{self, Page};
use crate::reporter::{Reporter, Scope};
use crate::simple_query::{SimpleQuery, SupportedParameters};
use crate::{FetchError, Fetcher, Http, Request, Source, waf};

const PAGE_SIZE: usize = 100;
/// How long a live source's list of collections is cached.
const PLAN_TTL: Duration = Duration::from_secs(300);
/// The standard reads several words as a phrase, and servers differ.
const SUPPORTED_PARAMETERS: SupportedParameters =
    SupportedParameters { words: true, several_words: false, bounds: true, period: true };

pub(crate) fn open(source: &Source, http: &Http) -> Result<Box<dyn Accessor>, AccessError> {
    waf::if_saved(source, http, "ogc-records").unwrap_or_else(|| {
        let page_size = source.page_size.unwrap_or(PAGE_SIZE);
        Ok(Box::new(Records {
            fetcher: http.fetcher(source)?,
            limits: http.limits(),
            page_size,
            plan: Mutex::default(),
            listed: Mutex::default(),
        }))
    })
}

struct Records {
    fetcher: Fetcher,
    limits: Limits,
    page_size: usize,
    plan: Mutex<Option<(Instant, Arc<Plan>)>>,
    /// What the last harvest found.
    listed: Mutex<Arc<Collections>>,
}

fn with_more(list: &Url, parameters: &[(&str, &str)]) -> Url {
    with_parameters(list, &parameters.iter().map(|(key, _)| *key).collect::<Vec<_>>(), parameters)
}

fn status_of(error: &AccessError) -> Option<u16> {
    let AccessError::Source { cause, .. } = error else { return None };
    if let Some(FetchError::Status(status)) = cause.downcast_ref() { Some(*status) } else { None }
}

impl Records {
    async fn recent_plan(&self) -> Result<Arc<Plan>, AccessError> {
        let mut known = self.plan.lock().await;
        if let Some((_, plan)) = known.as_ref().filter(|(made, _)| made.elapsed() < PLAN_TTL) {
            return Ok(Arc::clone(plan));
        }
        let plan = Plan::of(&self.fetcher, self.limits, false).await?;
        match plan.gap {
            Some(gap) => Err(AccessError::at(Request::get(self.fetcher.home().clone()).shown(), gap)),
            None => Ok(Arc::clone(&known.insert((Instant::now(), Arc::new(plan))).1)),
        }
    }

    async fn live_page(&self, url: Url, route: &Route) -> Result<Page, AccessError> {
        Page::fetch(&self.fetcher, &Request::get(url).accepting(JSON).urgent().along(route)).await
    }

    /// The first page of a list, and whether the server accepted the filter.
    async fn first_page(
        &self,
        list: &Url,
        query: &LiveQuery,
        simple: &SimpleQuery,
    ) -> Result<(Page, bool), AccessError> {
        let size = query.size.to_string();
        let period = (simple.start.is_some() || simple.end.is_some())
            .then(|| [&simple.start, &simple.end].map(|end| end.as_deref().unwrap_or("..")).join("/"));
        let sort = query.sort.and_then(|key| {
            let names =
                [(Property::Identifier, "id"), (Property::Title, "title"), (Property::Modified, "updated")];
            let (_, name) = names.into_iter().find(|(property, _)| *property == key.property())?;
            Some(format!("{}{name}", if key.is_descending() { "-" } else { "" }))
        });
        let asked = [
            ("limit", Some(&size)),
            ("q", simple.words.as_ref()),
            ("bbox", simple.bounds.as_ref()),
            ("datetime", period.as_ref()),
            ("sortby", sort.as_ref()),
        ];
        let asked: Vec<_> =
            asked.into_iter().filter_map(|(key, value)| Some((key, value?.as_str()))).collect();
        let unsorted = asked.len() - usize::from(sort.is_some());
        // If the server refuses the request, retry without the sort order, and then without the filter.
        let mut lengths = vec![asked.len(), unsorted, 1];
        lengths.dedup();
        let mut refusal = AccessError::Stopped;
        for length in lengths {
            match self.live_page(with_more(list, &asked[..length]), &query.route).await {
                Err(error) if matches!(status_of(&error), Some(400 | 422 | 501)) => refusal = error,
                page => return Ok((page?, length >= unsorted)),
            }
        }
        Err(refusal)
    }
}

#[async_trait]
impl Accessor for Records {
    async fn harvest(&self, harvest: &dyn Harvest) -> Result<Listing, AccessError> {
        let plan = Plan::of(&self.fetcher, self.limits, false).await?;
        let mut reporter = Reporter::new(harvest);
        if let Some(gap) = &plan.gap {
            reporter.completeness.gap(gap);
        }
        for (url, documents) in plan.collections {
            let scope = Scope::Collection(plan::scope_of(&url, self.fetcher.home()));
            reporter.report(documents, &url, &scope).await?;
            reporter.finish_scope(&scope);
        }
        let mut finished = Vec::new();
        for list in &plan.lists {
            let first = Request::get(with_more(&list.url, &[("limit", &self.page_size.to_string())]));
            let first = first.accepting(JSON).along(&Route::direct());
            let scope = Scope::Collection(list.collection.clone());
            match listing::walk(&mut reporter, &self.fetcher, first, &scope, |_, _| None).await {
                Err(error) if !ends_harvest(&error) => reporter.completeness.gap(error),
                walked => {
                    walked?;
                    finished.push(list.collection.clone());
                }
            }
        }
        *self.listed.lock().await = Arc::new(Collections {
            lists: plan.lists,
            failed: plan.failed,
            limits: self.limits,
            finished,
            samples: reporter.take_samples(),
        });
        reporter.finish().await
    }

    async fn look_up(&self, item: &HeldItem, harvest: &dyn Harvest) -> Result<Presence, AccessError> {
        let collections = Arc::clone(&*self.listed.lock().await);
        collections.look_up(&self.fetcher, item, harvest).await
    }

    async fn probe(&self) -> Result<String, AccessError> {
        Ok(Plan::of(&self.fetcher, self.limits, true).await?.title.unwrap_or_else(|| "an OGC API".to_owned()))
    }

    async fn search(&self, query: &LiveQuery) -> Result<LivePage, AccessError> {
        let plan = self.recent_plan().await?;
        let simple = SimpleQuery::of(&query.filter, SUPPORTED_PARAMETERS);
        let mut found = LivePage::default();
        // The list, the next page of it, and whether the server evaluates the query.
        let resumed: Option<(usize, Option<Url>, bool)> =
            query.cursor.as_ref().and_then(|cursor| serde_json::from_str(cursor).ok());
        if resumed.is_none() && !plan.collections.is_empty() {
            found.documents = plan.collections.iter().flat_map(|(_, documents)| documents.clone()).collect();
            found.unchecked = query.filter.clone();
            found.next =
                serde_json::to_string(&(0, None::<Url>, true)).ok().filter(|_| !plan.lists.is_empty());
            return Ok(found);
        }
        let (list, next, is_evaluated) = resumed.unwrap_or_default();
        let (page, is_evaluated) = match (next, plan.lists.get(list)) {
            (Some(next), _) => (self.live_page(next, &query.route).await?, is_evaluated),
            (None, Some(list)) => self.first_page(&list.url, query, &simple).await?,
            (None, None) => return Ok(found),
        };
        let next =
            match page.next.clone().filter(|_| page.received() > 0 && page.envelope.next_post.is_none()) {
                Some(next) => Some((list, Some(next), is_evaluated)),
                None => (list + 1 < plan.lists.len()).then_some((list + 1, None, true)),
            };
        found.next = next.and_then(|next| serde_json::to_string(&next).ok());
        found.total = page.envelope.total.filter(|_| plan.lists.len() == 1 && plan.collections.is_empty());
        found.unchecked = if is_evaluated { simple.unchecked } else { query.filter.clone() };
        found.documents = page.documents;
        Ok(found)
    }

    async fn fetch(&self, identifier: &str, route: &Route) -> Result<Vec<Document>, AccessError> {
        let plan = self.recent_plan().await?;
        let collections = plan.collections.iter().flat_map(|(_, documents)| documents);
        let mut found: Vec<_> =
            collections.filter(|document| document.name() == Some(identifier)).cloned().collect();
        for list in &plan.lists {
            if !found.is_empty() {
                break;
            }
            match self.live_page(list.item_url(identifier), route).await {
                Err(error) if status_of(&error).is_some_and(|status| status < 500) => {}
                page => found = page?.documents,
            }
        }
        Ok(found)
    }
}
