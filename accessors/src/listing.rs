//! Paged lists in which each page is read whole and leads to the next page, as in OpenSearch and the OGC APIs.

use std::collections::HashSet;

use isobroker_model::formats::{Document, Envelope, Part, Unreadable};
use isobroker_model::seams::{AccessError, Event};
use serde_json::{Map, Value};
use url::Url;

use crate::completeness::Count;
use crate::outbox::{blocking, unreadable};
use crate::reporter::{Reporter, Scope};
use crate::{FetchError, Fetcher, Request};

/// Paging stops after this many consecutive linked pages without a new record.
const MAX_STALLED_PAGES: u32 = 10;

pub(crate) struct Page {
    pub(crate) documents: Vec<Document>,
    faults: Vec<Unreadable>,
    pub(crate) envelope: Envelope,
    /// The URL of the next page, as this page states it.
    pub(crate) next: Option<Url>,
    /// A link to the next page that is not a valid URL.
    bad_link: Option<String>,
}

impl Page {
    pub(crate) async fn fetch(fetcher: &Fetcher, request: &Request) -> Result<Self, AccessError> {
        let reply = fetcher.fetch(request).await.map_err(|error| AccessError::at(request.shown(), error))?;
        let status = reply.status;
        let url = reply.url.clone();
        let header_link = reply.next_link();
        let read = blocking(move || {
            let mut documents = Vec::new();
            let mut faults = Vec::new();
            let envelope = reply.read_parts(|part| {
                match part {
                    Part::Document(document) => documents.push(document),
                    Part::Unreadable(fault) => faults.push(fault),
                    _ => {}
                }
                true
            })?;
            if status >= 300 {
                return Err(FetchError::Status(status).into());
            }
            if !envelope.is_list && documents.is_empty() {
                return Err("the answer is not a list of records".into());
            }
            let body_link = envelope.next_page.as_deref().and_then(|link| url.join(link).ok());
            let bad_link = envelope.next_page.clone().filter(|_| body_link.is_none());
            // Some servers link the last page to itself. With POST, the URL is the same and the body differs.
            let next = body_link.or(header_link).filter(|next| *next != url || envelope.next_post.is_some());
            Ok::<_, isobroker_model::seams::Cause>(Self { documents, faults, envelope, next, bad_link })
        });
        read.await?.map_err(|cause| AccessError::at(request.shown(), cause))
    }

    pub(crate) fn received(&self) -> u64 {
        (self.documents.len() + self.faults.len()) as u64
    }
}

/// Follows one list to its end and reports its records. For a list without links, `guess` builds the URL of the next
/// page from the numbers of pages and records received.
pub(crate) async fn walk(
    reporter: &mut Reporter<'_>,
    fetcher: &Fetcher,
    mut request: Request,
    scope: &Scope,
    guess: impl Fn(u64, u64) -> Option<Url> + Send + Sync,
) -> Result<(), AccessError> {
    let mut count = Count::default();
    let mut listed = HashSet::new();
    let mut received = 0;
    let mut last_size = 0;
    let mut is_linked = false;
    let mut stalled_pages = 0;
    let mut body = Map::new();
    for pages in 1.. {
        let mut page = Page::fetch(fetcher, &request).await?;
        let size = page.received();
        received += size;
        count.note_total(page.envelope.total, size == 0);
        if size > 0 {
            count.ends_on_full_page = size == std::mem::replace(&mut last_size, size);
        }
        reporter.harvest.send(count.total().map(Event::Expected).into_iter().collect()).await?;
        let mut keys = reporter.report(std::mem::take(&mut page.documents), &request.shown(), scope).await?;
        for fault in page.faults {
            if fault.identifier.is_some() {
                keys.push(reporter.report_fault(fault).await?);
            } else {
                count.unidentified += 1;
                reporter
                    .harvest
                    .send(unreadable("a record without identifier".to_owned(), fault).into())
                    .await?;
            }
        }
        count.has_repeats |= keys.iter().any(|key| listed.contains(key));
        listed.extend(keys);
        stalled_pages = if listed.len() as u64 > count.listed { 0 } else { stalled_pages + 1 };
        count.listed = listed.len() as u64;
        if let Some(link) = page.bad_link.filter(|_| page.next.is_none() && !count.has_all()) {
            reporter
                .completeness
                .gap(format!("{}: the link to the next page is not valid: {link}", request.shown()));
        }

        let max_stalled_pages = if page.next.is_some() { MAX_STALLED_PAGES } else { 1 };
        is_linked |= page.next.is_some();
        let may_guess = !is_linked && !count.has_all() && size > 0;
        let Some(next) = page.next.or_else(|| guess(pages, received).filter(|_| may_guess)) else { break };
        if stalled_pages >= max_stalled_pages {
            if !count.has_all() && (count.total().is_none() || count.is_truncated()) {
                reporter.completeness.gap(format!("{}: the server repeats the same pages", request.shown()));
            }
            break;
        }
        let post = page.envelope.next_post.map(|link| {
            if !link.merge {
                body.clear();
            }
            body.extend(link.body);
            Value::Object(body.clone()).to_string()
        });
        request = request.to(next).with_json(post);
    }
    reporter.completeness.add_or_fail(&count);
    reporter.finish_scope(scope);
    Ok(())
}
