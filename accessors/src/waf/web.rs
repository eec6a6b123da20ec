use std::collections::HashSet;
use std::sync::Mutex;

use async_trait::async_trait;
use futures_util::{StreamExt, TryStreamExt, stream};
use isobroker_model::Limits;
use isobroker_model::formats::Unreadable;
use isobroker_model::seams::{AccessError, Accessor, Event, Harvest, HeldItem, Listing, Presence};
use url::Url;

use super::file::{self, ExpectedContent, File};
use super::folder::{Anomaly, Page, PreviousListing};
use super::linker::{History, Known, Linker};
use super::links;
use crate::completeness::{Completeness, ends_harvest, is_gone, is_not_found};
use crate::http::without_credentials;
use crate::outbox::{blocking, pump, unreadable};
use crate::sync::lock;
use crate::{FetchError, Fetcher, Reply, Request};

/// A folder that is nested deeper than this is assumed to link to itself.
const MAX_DEPTH: usize = 32;
const FILE_BATCH_SIZE: usize = 256;
/// If most files cannot be fetched, and at least this many, the failure is attributed to the server.
const MIN_FAILURES_FOR_OUTAGE: u64 = 3;
/// The item of the top folder. No file has this name, because hidden files are skipped.
const ROOT: &str = "./";

pub(super) struct WebFolder {
    fetcher: Fetcher,
    limits: Limits,
    /// What the last harvest found, unless the source is a single file.
    layout: Mutex<Option<Layout>>,
}

#[derive(Clone)]
struct Layout {
    root: Url,
    /// The folders that could not be listed. A 404 for a file in one of them is part of the same fault.
    failing: Vec<String>,
}

/// One harvest of a web folder.
struct Visit<'a> {
    folder: &'a WebFolder,
    harvest: &'a dyn Harvest,
    linker: Linker,
    notes: Mutex<Notes>,
}

#[derive(Default)]
struct Notes {
    completeness: Completeness,
    /// The unchanged files that hold CERIF, with their stamps.
    waiting: Vec<(Linked, Option<String>)>,
    failing_folders: Vec<String>,
    fetched_files: u64,
    failed_files: u64,
    last_failure: String,
}

struct Linked {
    url: Url,
    item: String,
    expected_content: ExpectedContent,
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
            let expected_content =
                file::expected_content(item.trim_end_matches('/').rsplit('/').next().unwrap_or_default());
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
            if is_folder {
                self.folders.push(url);
            } else if let Some(expected_content) = expected_content {
                files.push(Linked { url, item, expected_content });
            }
        }
        files
    }
}

impl Layout {
    /// The URL of a file, or `None` if the file cannot be looked up.
    fn address(&self, item: &HeldItem) -> Option<Url> {
        if self.failing.iter().any(|folder| folder == ROOT || item.name.starts_with(folder)) {
            return None;
        }
        let held = item.url.as_deref().and_then(|url| Url::parse(url).ok());
        held.filter(|url| links::path_below(&self.root, url).is_some()).or_else(|| {
            // The folder has moved since the file last changed.
            let (path, query) =
                item.name.split_once('?').map_or((&*item.name, None), |(path, query)| (path, Some(query)));
            let mut url = self.root.clone();
            url.path_segments_mut().ok()?.pop_if_empty().extend(path.split('/'));
            url.set_query(query);
            Some(url)
        })
    }
}

impl WebFolder {
    pub(super) fn new(fetcher: Fetcher, limits: Limits) -> Self {
        Self { fetcher, limits, layout: Mutex::default() }
    }

    fn visit<'a>(&'a self, harvest: &'a dyn Harvest) -> Visit<'a> {
        Visit { folder: self, harvest, linker: Linker::default(), notes: Mutex::default() }
    }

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
        // A link that was a folder before is checked as a folder, whatever the server answers now.
        if linked.expected_content == ExpectedContent::Unknown
            && PreviousListing::of(&format!("{}/", linked.item), harvest).await?.had_entries
        {
            return Ok(Some(linked.url));
        }
        match self.fetch(&Request::get(linked.url.clone()).unless_stamped(known.stamp.clone())).await {
            Ok(reply)
                if reply.url.path().ends_with('/')
                    && links::is_web_page(reply.body.head())
                    && linked.expected_content == ExpectedContent::Unknown =>
            {
                return Ok(Some(reply.url));
            }
            Ok(reply) => {
                lock(&self.notes).fetched_files += 1;
                self.read_reply(linked, known, reply).await?;
            }
            Err(error) if ends_harvest(&error) => return Err(error),
            // It may be a folder, whose files would then be missed.
            Err(error) if linked.expected_content == ExpectedContent::Unknown && !is_not_found(&error) => {
                return Ok(Some(linked.url));
            }
            // The listing is out of date. The driver asks again before it deletes.
            Err(error) if is_gone(&error) && harvest.held_format(&linked.item).await?.is_some() => {
                self.note_failed_file(error.to_string());
            }
            Err(AccessError::Source { cause, .. }) => {
                if matches!(cause.downcast_ref(), Some(FetchError::Status(404)))
                    && harvest.held_format(&linked.item).await?.is_some()
                {
                    let warning = format!(
                        "{} is listed and answers 404; its records are kept while it is listed",
                        linked.item
                    );
                    harvest.send(vec![Event::Warning(warning)]).await?;
                }
                self.linker.note_failure(known.history(None));
                self.note_failed_file(format!("{}: {cause}", linked.item));
                harvest.send(unreadable(linked.item, Unreadable::because(cause)).into()).await?;
            }
            Err(error) => return Err(error),
        }
        Ok(None)
    }

    fn note_failed_file(&self, failure: String) {
        let mut notes = lock(&self.notes);
        notes.failed_files += 1;
        notes.last_failure = failure;
    }

    async fn read_reply(&self, linked: Linked, known: Known, reply: Reply) -> Result<(), AccessError> {
        match reply.status {
            304 if known.history(None) == History::Cerif => {
                lock(&self.notes).waiting.push((linked, known.stamp))
            }
            304 => self.harvest.send(vec![Event::Unchanged { item: linked.item }]).await?,
            _ => {
                let url = Some(without_credentials(&linked.url).into());
                let stamp = reply.stamp();
                let history = known.history(stamp.as_deref());
                let file = File {
                    item: linked.item,
                    expected_content: linked.expected_content,
                    stamp,
                    url,
                    history,
                };
                let limits = self.folder.limits;
                let linker = self.linker.clone();
                pump(self.harvest, move |outbox| file.read(reply.body, limits, &linker, outbox)).await?;
            }
        }
        Ok(())
    }

    /// Joins the CERIF files, and ends the listing.
    async fn finish(self) -> Result<Listing, AccessError> {
        let waiting = std::mem::take(&mut lock(&self.notes).waiting);
        if !self
            .linker
            .report_if_unchanged(waiting.iter().map(|(linked, stamp)| (&linked.item, stamp)), self.harvest)
            .await?
        {
            let reads = stream::iter(waiting)
                .map(|(linked, stamp)| self.read_file(linked, Known::to_read_again(stamp)));
            reads.buffer_unordered(self.folder.limits.host_requests).try_collect::<Vec<_>>().await?;
        }
        let Notes { mut completeness, fetched_files, failed_files, last_failure, .. } =
            std::mem::take(&mut *lock(&self.notes));
        if failed_files >= MIN_FAILURES_FOR_OUTAGE && failed_files > fetched_files {
            completeness.gap(format!("most of its files cannot be fetched, such as {last_failure}"));
        }
        self.linker.finish(completeness, self.harvest).await
    }

    async fn crawl(&self, first: Reply) -> Result<(), AccessError> {
        let root = links::folder_of(&first.url);
        let mut crawl = Crawl { root: root.clone(), visited: HashSet::new(), folders: Vec::new() };
        let url = first.url.clone();
        let page = Page::read_all(&self.folder.fetcher, first).await?;
        let mut listed = self.compare(ROOT.to_owned(), &url, Ok(page)).await?;
        loop {
            let mut files = crawl.take(listed);
            while !files.is_empty() {
                let some = files.split_off(files.len().saturating_sub(FILE_BATCH_SIZE));
                let (folders, unknown): (Vec<_>, Vec<_>) =
                    self.read_files(some).await?.into_iter().partition(|url| url.path().ends_with('/'));
                crawl.take(folders);
                crawl.folders.extend(unknown);
            }
            let Some(folder) = crawl.folders.pop() else { break };
            let path = links::path_below(&root, &folder).unwrap_or_default();
            if path.matches('/').count() > MAX_DEPTH {
                let folder = without_credentials(&folder);
                lock(&self.notes)
                    .completeness
                    .gap(format!("{folder} is over {MAX_DEPTH} folders deep; a folder may link to itself"));
                break;
            }
            let page = self.subfolder(&root, folder.clone()).await;
            listed = self.compare(format!("{}/", path.trim_end_matches('/')), &folder, page).await?;
        }
        let failing = std::mem::take(&mut lock(&self.notes).failing_folders);
        *lock(&self.folder.layout) = Some(Layout { root, failing });
        Ok(())
    }

    async fn subfolder(&self, root: &Url, folder: Url) -> Result<Page, AccessError> {
        let request = Request::get(folder);
        let reply = self.fetch(&request).await?;
        // A login page or the home page must not be mistaken for an empty folder.
        if links::path_below(root, &reply.url).is_none_or(|path| path.is_empty())
            || !links::is_web_page(reply.body.head())
        {
            return Err(AccessError::at(request.shown(), "the answer is not the listing of that folder"));
        }
        Page::read_all(&self.folder.fetcher, reply).await
    }

    /// Whether the server's answer for an entry confirms that the page is right to omit the entry.
    async fn explains_loss(&self, entry: Url, page: &Page) -> Result<bool, AccessError> {
        match self.fetch(&Request::get(entry)).await {
            Ok(reply) => Ok(page.is_index && !links::is_web_page(reply.body.head())),
            Err(error) if ends_harvest(&error) => Err(error),
            Err(error) => Ok(is_not_found(&error)),
        }
    }

    /// Compares a folder's listing with the previous listing, and returns its links.
    async fn compare(
        &self,
        item: String,
        url: &Url,
        page: Result<Page, AccessError>,
    ) -> Result<Vec<Url>, AccessError> {
        let previous = PreviousListing::of(&item, self.harvest).await?;
        let url = without_credentials(url);
        let is_change_permanent = previous.is_change_permanent();
        let note_failing = || {
            if !is_change_permanent {
                lock(&self.notes).failing_folders.push(item.clone());
            }
        };
        let page = match page {
            Err(error) if !ends_harvest(&error) => {
                lock(&self.notes).completeness.gap(error);
                note_failing();
                if previous.had_entries {
                    previous.after_failure().save(item, self.harvest).await?;
                }
                return Ok(Vec::new());
            }
            page => page?,
        };
        let mut anomaly = previous.anomaly(&page);
        if !matches!(anomaly, Some(Anomaly::AnotherPage))
            && let Some(lost) = previous.lost_entry(&page)
            && !self.explains_loss(lost, &page).await?
        {
            anomaly = Some(Anomaly::AnotherPage);
        }
        let now = match anomaly {
            None => PreviousListing::after(&page),
            Some(Anomaly::AnotherPage) => {
                lock(&self.notes)
                    .completeness
                    .unclear(format!("{url}: this URL listed files before and is now another page"));
                note_failing();
                previous.after_failure()
            }
            Some(Anomaly::NoEndTag) => {
                lock(&self.notes)
                    .completeness
                    .unclear(format!("{url}: the listing has lost its end tag, and may be cut short"));
                previous.after_failure()
            }
        };
        now.save(item, self.harvest).await.map(|()| page.links)
    }
}

#[async_trait]
impl Accessor for WebFolder {
    async fn harvest(&self, harvest: &dyn Harvest) -> Result<Listing, AccessError> {
        let url = self.fetcher.home().clone();
        // If the source is a single file, this is its item.
        let item = url.path().rsplit('/').next().unwrap_or_default().to_owned();
        let known = Known::of(std::slice::from_ref(&item), harvest).await?.pop().unwrap_or_default();
        let request = Request::get(url.clone()).unless_stamped(known.stamp.clone());
        let reply = self.fetch(&request).await?;
        let visit = self.visit(harvest);
        if links::is_web_page(reply.body.head())
            && file::expected_content(&item) != Some(ExpectedContent::Metadata)
        {
            if harvest.held_format(&item).await?.is_some()
                && !links::is_index(&String::from_utf8_lossy(reply.body.head()))
            {
                return Err(AccessError::at(
                    request.shown(),
                    "the source was a file of metadata, and is now a web page",
                ));
            }
            visit.crawl(reply).await?;
        } else if PreviousListing::of(ROOT, harvest).await?.had_entries {
            return Err(AccessError::at(
                request.shown(),
                "the source was a folder, and the answer is not its listing",
            ));
        } else {
            visit
                .read_reply(Linked { url, item, expected_content: ExpectedContent::Metadata }, known, reply)
                .await?;
        }
        visit.finish().await
    }

    async fn look_up(&self, item: &HeldItem, harvest: &dyn Harvest) -> Result<Presence, AccessError> {
        let url = lock(&self.layout).as_ref().and_then(|layout| layout.address(item));
        let Some(url) = url else { return Ok(Presence::Unsupported) };
        let request = Request::get(url.clone());
        let reply = match self.fetch(&request).await {
            Err(error) if is_not_found(&error) => return Ok(Presence::NotThere),
            reply => reply?,
        };
        if links::is_web_page(reply.body.head()) {
            return Err(AccessError::at(request.shown(), "the answer is a web page"));
        }
        // A file of CERIF is not refreshed, because it can be read only with the others.
        let linked = Linked { url, item: item.name.clone(), expected_content: ExpectedContent::Metadata };
        self.visit(harvest).read_reply(linked, Known::default(), reply).await?;
        Ok(Presence::Found)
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
        match (crawl.take(Page::read(reply).await?.links).len(), crawl.folders.len()) {
            (0, 0) => Err(AccessError::at(
                request.shown(),
                "the page links to no metadata file or folder below itself",
            )),
            (files, folders) => Ok(format!("a web folder of {files} files and {folders} subfolders")),
        }
    }
}
