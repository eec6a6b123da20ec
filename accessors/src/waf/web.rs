use std::collections::HashSet;
use std::io::Read;
use std::sync::{Mutex, PoisonError};

use async_trait::async_trait;
use futures_util::{StreamExt, TryStreamExt, stream};
use isobroker_model::formats::Unreadable;
use isobroker_model::seams::{AccessError, Accessor, Cause, Event, Harvest, Listing};
use isobroker_model::{Limits, decode_text};
use url::Url;

use super::file::{self, File, Promise};
use super::linker::{History, Known, Linker};
use super::links;
use crate::http::without_credentials;
use crate::outbox::{blocking, pump, unreadable};
use crate::{Fetcher, Reply, Request};

/// Deeper than this, a folder links to itself.
const DEEPEST: usize = 32;
const LARGEST_LISTING: u64 = 256 << 20;
const FILES_AT_A_TIME: usize = 256;
/// The stamp of a subfolder that listed something.
const HAD_ENTRIES: &str = "had entries";

pub(super) struct WebFolder {
    pub(super) fetcher: Fetcher,
    pub(super) limits: Limits,
}

/// One harvest of a web folder.
struct Visit<'a> {
    folder: &'a WebFolder,
    harvest: &'a dyn Harvest,
    linker: Linker,
    /// The unchanged files that hold CERIF, with their stamps.
    waiting: Mutex<Vec<(Linked, Option<String>)>>,
}

struct Linked {
    url: Url,
    item: String,
    promise: Promise,
}

struct Page {
    links: Vec<Url>,
    is_index: bool,
}

/// What is left to do in a crawl.
struct Crawl {
    root: Url,
    visited: HashSet<u128>,
    folders: Vec<Url>,
}

impl Crawl {
    /// Queues the new folders among the links, and returns the new files.
    fn take(&mut self, links: Vec<Url>) -> Vec<Linked> {
        let mut files = Vec::new();
        for mut url in links {
            let Some(mut item) = links::path_below(&self.root, &url).filter(|path| !path.is_empty()) else {
                continue;
            };
            let is_folder = item.ends_with('/');
            let promise = file::promise(item.trim_end_matches('/').rsplit('/').next().unwrap_or_default());
            if is_folder {
                // `?C=N;O=D` is the same folder in another order.
                url.set_query(None);
            } else if let Some(query) = without_credentials(&url).query() {
                item = format!("{item}?{query}");
            }
            let is_hidden = item.split('/').any(|segment| segment.starts_with('.'));
            if is_hidden || !self.visited.insert(xxhash_rust::xxh3::xxh3_128(item.as_bytes())) {
                continue;
            }
            match promise {
                _ if is_folder => self.folders.push(url),
                Some(promise) => files.push(Linked { url, item, promise }),
                None => {}
            }
        }
        files
    }
}

impl WebFolder {
    async fn fetch(&self, request: &Request) -> Result<Reply, AccessError> {
        let reply = self.fetcher.fetch(request).await.and_then(|reply| match reply.status {
            304 => Ok(reply),
            _ => reply.success(),
        });
        reply.map_err(|error| AccessError::at(request.shown(), error))
    }
}

impl Visit<'_> {
    async fn fetch(&self, request: &Request) -> Result<Reply, AccessError> {
        self.folder.fetch(request).await
    }

    /// Reads the files that changed. Returns the links that turned out to be folders.
    async fn read_files(&self, files: Vec<Linked>) -> Result<Vec<Url>, AccessError> {
        let items: Vec<_> = files.iter().map(|file| file.item.clone()).collect();
        let known = Known::of(&items, self.harvest).await?;
        let reads =
            stream::iter(files.into_iter().zip(known)).map(|(file, known)| self.read_file(file, known));
        reads
            .buffer_unordered(self.folder.limits.host_requests)
            .try_filter_map(|folder| async { Ok(folder) })
            .try_collect()
            .await
    }

    async fn read_file(&self, linked: Linked, known: Known) -> Result<Option<Url>, AccessError> {
        let harvest = self.harvest;
        // What was a folder is held to the tests for one, whatever it answers now.
        if linked.promise == Promise::Unknown && had_entries(&format!("{}/", linked.item), harvest).await? {
            return Ok(Some(linked.url));
        }
        match self.fetch(&Request::get(linked.url.clone()).unless_stamped(known.stamp.clone())).await {
            Ok(reply)
                if reply.url.path().ends_with('/')
                    && links::is_web_page(reply.body.head())
                    && linked.promise == Promise::Unknown =>
            {
                return Ok(Some(reply.url));
            }
            Ok(reply) => self.read_reply(linked, known, reply).await?,
            // It may be a folder, whose files would then be missed.
            Err(error) if linked.promise == Promise::Unknown && !is_gone(&error) => {
                return Ok(Some(linked.url));
            }
            Err(AccessError::Source { cause, .. }) => {
                self.linker.note_failure(known.history(None));
                harvest.send(unreadable(linked.item, Unreadable::because(cause)).into()).await?;
            }
            Err(error) => return Err(error),
        }
        Ok(None)
    }

    async fn read_reply(&self, linked: Linked, known: Known, reply: Reply) -> Result<(), AccessError> {
        match reply.status {
            304 if known.history(None) == History::Cerif => {
                self.waiting.lock().unwrap_or_else(PoisonError::into_inner).push((linked, known.stamp))
            }
            304 => self.harvest.send(vec![Event::Unchanged { item: linked.item }]).await?,
            _ => {
                let (url, stamp) = (Some(without_credentials(&linked.url).into()), reply.stamp());
                let history = known.history(stamp.as_deref());
                let file = File { item: linked.item, promise: linked.promise, stamp, url, history };
                let (limits, linker) = (self.folder.limits, self.linker.clone());
                pump(self.harvest, move |outbox| file.read(reply.body, limits, &linker, outbox)).await?;
            }
        }
        Ok(())
    }

    /// Joins the CERIF files, and ends the listing.
    async fn finish(self, gap: Option<String>) -> Result<Listing, AccessError> {
        let waiting = std::mem::take(&mut *self.waiting.lock().unwrap_or_else(PoisonError::into_inner));
        if !self
            .linker
            .is_settled(waiting.iter().map(|(linked, stamp)| (&linked.item, stamp)), self.harvest)
            .await?
        {
            let reads = stream::iter(waiting)
                .map(|(linked, stamp)| self.read_file(linked, Known::to_read_again(stamp)));
            reads.buffer_unordered(self.folder.limits.host_requests).try_collect::<Vec<_>>().await?;
        }
        self.linker.finish(gap, self.harvest).await
    }

    /// Returns why a part of the folder could not be listed, if so.
    async fn crawl(&self, first: Reply) -> Result<Option<String>, AccessError> {
        let mut crawl =
            Crawl { root: links::folder_of(&first.url), visited: HashSet::new(), folders: Vec::new() };
        let mut listed = Ok(listing(first).await?.links);
        let mut gap = None;
        loop {
            let mut files = crawl.take(listed.unwrap_or_else(|error: AccessError| {
                gap.get_or_insert(error.to_string());
                Vec::new()
            }));
            while !files.is_empty() {
                let some = files.split_off(files.len().saturating_sub(FILES_AT_A_TIME));
                let (folders, unknown): (Vec<_>, Vec<_>) =
                    self.read_files(some).await?.into_iter().partition(|url| url.path().ends_with('/'));
                crawl.take(folders);
                crawl.folders.extend(unknown);
            }
            let Some(folder) = crawl.folders.pop() else {
                return Ok(gap);
            };
            if links::path_below(&crawl.root, &folder).is_some_and(|path| path.matches('/').count() > DEEPEST)
            {
                return Ok(Some(format!(
                    "{folder} is over {DEEPEST} folders deep; a folder may link to itself"
                )));
            }
            listed = self.subfolder(&crawl.root, folder).await;
        }
    }

    async fn subfolder(&self, root: &Url, folder: Url) -> Result<Vec<Url>, AccessError> {
        let harvest = self.harvest;
        let item = format!("{}/", links::path_below(root, &folder).unwrap_or_default().trim_end_matches('/'));
        let request = Request::get(folder);
        let reply = self.fetch(&request).await?;
        // A login page or the front page in its place must not pass for an empty folder.
        if links::path_below(root, &reply.url).is_none_or(|path| path.is_empty())
            || !links::is_web_page(reply.body.head())
        {
            return Err(AccessError::at(request.shown(), "the answer is not the listing of that folder"));
        }
        let here = links::folder_of(&reply.url);
        let page = listing(reply).await?;
        let has_entries =
            page.links.iter().any(|link| links::path_below(&here, link).is_some_and(|path| !path.is_empty()));
        // Nor must an error page that is sent as a success.
        if !has_entries && !page.is_index && had_entries(&item, harvest).await? {
            let cause =
                "it listed files before and is now another page; if that is right, harvest with --full";
            return Err(AccessError::at(request.shown(), cause));
        }
        harvest
            .send(vec![Event::Finished { item, stamp: has_entries.then(|| HAD_ENTRIES.to_owned()) }])
            .await?;
        Ok(page.links)
    }
}

async fn had_entries(folder: &str, harvest: &dyn Harvest) -> Result<bool, AccessError> {
    Ok(harvest.stamps(&[folder.to_owned()]).await?.pop().flatten().is_some())
}

fn is_gone(error: &AccessError) -> bool {
    let AccessError::Source { cause, .. } = error else { return false };
    matches!(cause.downcast_ref(), Some(crate::FetchError::Status(404 | 410)))
}

async fn listing(reply: Reply) -> Result<Page, AccessError> {
    let shown = without_credentials(&reply.url);
    let read = move || -> Result<_, Cause> {
        let mut bytes = Vec::new();
        if reply.body.take(LARGEST_LISTING).read_to_end(&mut bytes)? as u64 == LARGEST_LISTING {
            return Err(format!("the listing is larger than {LARGEST_LISTING} bytes").into());
        }
        let page = decode_text(&bytes)?;
        if links::is_cut_short(&page) {
            Err("the listing is cut short".into())
        } else {
            Ok(Page { links: links::links(&page, &reply.url), is_index: links::is_index(&page) })
        }
    };
    blocking(read).await?.map_err(|cause| AccessError::at(shown, cause))
}

#[async_trait]
impl Accessor for WebFolder {
    async fn harvest(&self, harvest: &dyn Harvest) -> Result<Listing, AccessError> {
        let url = self.fetcher.home().clone();
        // If the source is a single file, this is its item.
        let item = url.path().rsplit('/').next().unwrap_or_default().to_owned();
        let known = Known::of(std::slice::from_ref(&item), harvest).await?.pop().unwrap_or_default();
        let reply = self.fetch(&Request::get(url.clone()).unless_stamped(known.stamp.clone())).await?;
        let visit = Visit { folder: self, harvest, linker: Linker::default(), waiting: Mutex::default() };
        let gap =
            match links::is_web_page(reply.body.head()) && file::promise(&item) != Some(Promise::Metadata) {
                true => visit.crawl(reply).await?,
                false => visit
                    .read_reply(Linked { url, item, promise: Promise::Metadata }, known, reply)
                    .await
                    .map(|()| None)?,
            };
        visit.finish(gap).await
    }

    async fn probe(&self) -> Result<String, AccessError> {
        let request = Request::get(self.fetcher.home().clone()).once();
        let reply = self.fetch(&request).await?;
        if !links::is_web_page(reply.body.head()) {
            let limits = self.limits;
            return blocking(move || file::probe(reply.body, limits))
                .await?
                .map_err(|error| AccessError::at(request.shown(), error));
        }
        let mut crawl =
            Crawl { root: links::folder_of(&reply.url), visited: HashSet::new(), folders: Vec::new() };
        match (crawl.take(listing(reply).await?.links).len(), crawl.folders.len()) {
            (0, 0) => Err(AccessError::at(
                request.shown(),
                "the page links to no metadata file or folder below itself",
            )),
            (files, folders) => Ok(format!("a web folder of {files} files and {folders} subfolders")),
        }
    }
}
