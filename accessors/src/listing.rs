//! Lists whose pages are read whole and lead from one to the next, as those of OpenSearch and the OGC APIs do.

use std::collections::HashSet;

use isobroker_model::formats::{Document, Envelope, Part, Unreadable};
use isobroker_model::seams::{AccessError, Event};
use serde_json::{Map, Value};
use url::Url;

use crate::outbox::{blocking, unreadable};
use crate::reporter::{Reporter, Scope};
use crate::signs::Count;
use crate::{FetchError, Fetcher, Request};

/// After this many linked pages in a row without a new record, the server is not going to give more.
const MOST_BARREN_PAGES: u32 = 10;

pub(crate) struct Page {
    pub(crate) documents: Vec<Document>,
    faults: Vec<Unreadable>,
    pub(crate) envelope: Envelope,
    /// Where the page says that the next one is.
    pub(crate) next: Option<Url>,
    /// A link to the next page that is no valid address.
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
            match envelope.is_list || !documents.is_empty() {
                _ if status >= 300 => Err(FetchError::Status(status).into()),
                false => Err("the answer is not a list of records".into()),
                true => {
                    let link =
                        envelope.next_page.as_deref().map(|link| url.join(link).map_err(|_| link.to_owned()));
                    let bad_link = link.clone().and_then(Result::err);
                    // Some servers link the last page to itself. By POST, it is the body that differs.
                    let next = link.and_then(Result::ok).or(header_link);
                    let next = next.filter(|next| *next != url || envelope.next_post.is_some());
                    Ok::<_, isobroker_model::seams::Cause>(Self {
                        documents,
                        faults,
                        envelope,
                        next,
                        bad_link,
                    })
                }
            }
        });
        read.await?.map_err(|cause| AccessError::at(request.shown(), cause))
    }

    pub(crate) fn received(&self) -> u64 {
        (self.documents.len() + self.faults.len()) as u64
    }
}

/// Follows one list to its end, and reports its records. `guess` gives the request for what follows so many pages
/// and records, for lists without links.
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
    let mut barren = 0;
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
        barren = if listed.len() as u64 > count.listed { 0 } else { barren + 1 };
        count.listed = listed.len() as u64;
        if let Some(link) = page.bad_link.filter(|_| page.next.is_none() && !count.has_all()) {
            reporter
                .signs
                .gap(format!("{}: its link to the next page is not valid: {link}", request.shown()));
        }

        let most_barren = if page.next.is_some() { MOST_BARREN_PAGES } else { 1 };
        is_linked |= page.next.is_some();
        let may_guess = !is_linked && !count.has_all() && size > 0;
        let Some(next) = page.next.or_else(|| guess(pages, received).filter(|_| may_guess)) else { break };
        if barren >= most_barren {
            if !count.has_all() && (count.total().is_none() || count.has_broken_off()) {
                reporter.signs.gap(format!("{}: its pages repeat themselves", request.shown()));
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
    reporter.signs.add_or_fail(&count);
    reporter.finish_scope(scope);
    Ok(())
}
