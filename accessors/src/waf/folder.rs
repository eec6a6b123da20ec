//! The listing of one web folder, and how it compares with the listings of earlier runs.

use std::collections::{BTreeMap, HashSet};
use std::io::Read;

use isobroker_model::decode_text;
use isobroker_model::seams::{AccessError, Cause, Event, Harvest};
use url::Url;

use super::{file, links};
use crate::http::without_credentials;
use crate::outbox::blocking;
use crate::{Fetcher, Reply, Request};

const MAX_LISTING_BYTES: u64 = 256 << 20;
const MAX_PAGES: usize = 100_000;
/// After this many consecutive anomalous listings, the change to a folder is accepted as permanent.
const MAX_ANOMALOUS_LISTINGS: u32 = 6;
/// The same limit for a listing that has lost its entries while the server does not confirm that they are gone.
const MAX_UNCONFIRMED_LISTINGS: u32 = 20;
const SAMPLE_SIZE: usize = 8;

pub(super) struct Page {
    pub(super) links: Vec<Url>,
    /// The folder that it lists.
    here: Url,
    /// Whether it links to anything below itself.
    has_entries: bool,
    pub(super) is_index: bool,
    has_end_tag: bool,
    next: Option<Url>,
}

impl Page {
    pub(super) async fn read(reply: Reply) -> Result<Self, AccessError> {
        let shown = without_credentials(&reply.url);
        let read = move || -> Result<_, Cause> {
            let header_link = reply.next_link();
            let mut bytes = Vec::new();
            if reply.body.take(MAX_LISTING_BYTES).read_to_end(&mut bytes)? as u64 == MAX_LISTING_BYTES {
                return Err(format!("the listing is larger than {MAX_LISTING_BYTES} bytes").into());
            }
            let page = decode_text(&bytes)?;
            if links::is_truncated(&page) {
                return Err("the listing is truncated".into());
            }
            let here = links::folder_of(&reply.url);
            let links = links::links(&page, &reply.url);
            Ok(Self {
                has_entries: links
                    .entries
                    .iter()
                    .any(|link| links::path_below(&here, link).is_some_and(|path| !path.is_empty())),
                is_index: links::is_index(&page),
                has_end_tag: links::has_end_tag(&page),
                next: links.next.or(header_link).filter(|next| next.origin() == here.origin()),
                links: links.entries,
                here,
            })
        };
        blocking(read).await?.map_err(|cause| AccessError::at(shown, cause))
    }

    /// Reads a listing and the pages that continue it.
    pub(super) async fn read_all(fetcher: &Fetcher, first: Reply) -> Result<Self, AccessError> {
        let mut visited = HashSet::from([first.url.clone()]);
        let mut all = Self::read(first).await?;
        while let Some(next) = all.next.take().filter(|next| visited.insert(next.clone())) {
            let request = Request::get(next);
            if visited.len() > MAX_PAGES {
                return Err(AccessError::at(
                    request.shown(),
                    format!("the listing has over {MAX_PAGES} pages"),
                ));
            }
            let reply = fetcher.fetch(&request).await.and_then(Reply::success);
            let page = Self::read(reply.map_err(|error| AccessError::at(request.shown(), error))?).await?;
            if !page.has_entries && !page.is_index {
                return Err(AccessError::at(request.shown(), "the answer is not a page of the listing"));
            }
            all.links.extend(page.links);
            all.has_end_tag &= page.has_end_tag;
            all.next = page.next.filter(|_| page.has_entries);
        }
        Ok(all)
    }

    /// The paths of its folders and metadata files, each with its hash, in the order of the hashes.
    fn entries(&self) -> BTreeMap<u32, String> {
        let is_wanted = |path: &String| {
            let name = path.rsplit('/').next().unwrap_or_default();
            path.ends_with('/') || file::expected_content(name) == Some(file::ExpectedContent::Metadata)
        };
        let paths =
            self.links.iter().filter_map(|link| links::path_below(&self.here, link)).filter(is_wanted);
        paths.map(|path| (xxhash_rust::xxh3::xxh3_64(path.as_bytes()) as u32, path)).collect()
    }
}

/// A summary of a folder's previous listing. It is stored as the stamp of the folder's item.
#[derive(Clone, Default)]
pub(super) struct PreviousListing {
    pub(super) had_entries: bool,
    had_end_tag: bool,
    /// The number of consecutive listings that failed or were anomalous.
    failures: u32,
    /// The hashes of a few entries, and the path of one.
    sample: Vec<u32>,
    sample_path: String,
}

/// How a listing differs from the folder's previous listings.
pub(super) enum Anomaly {
    /// The listing may be an error page that was sent with a success status.
    AnotherPage,
    NoEndTag,
}

impl PreviousListing {
    const HAD_ENTRIES: &str = "had entries";
    const HAD_END_TAG: &str = ", had an end tag";
    const FAILURES: &str = ", failures: ";

    pub(super) async fn of(folder: &str, harvest: &dyn Harvest) -> Result<Self, AccessError> {
        let stamp = harvest.last_stamps(&[folder.to_owned()]).await?.pop().flatten().unwrap_or_default();
        let mut lines = stamp.splitn(3, '\n');
        let stamp = lines.next().unwrap_or_default();
        Ok(Self {
            sample: lines
                .next()
                .unwrap_or_default()
                .split(' ')
                .filter_map(|hash| hash.parse().ok())
                .collect(),
            sample_path: lines.next().unwrap_or_default().to_owned(),
            had_entries: stamp.starts_with(Self::HAD_ENTRIES),
            had_end_tag: stamp.contains(Self::HAD_END_TAG),
            failures: stamp.split_once(Self::FAILURES).and_then(|(_, count)| count.parse().ok()).unwrap_or(0),
        })
    }

    pub(super) async fn save(self, folder: String, harvest: &dyn Harvest) -> Result<(), AccessError> {
        let entries = if self.had_entries { Self::HAD_ENTRIES } else { "was empty" };
        let end_tag = if self.had_end_tag { Self::HAD_END_TAG } else { "" };
        let sample = self.sample.iter().map(u32::to_string).collect::<Vec<_>>().join(" ");
        let stamp = Some(format!(
            "{entries}{end_tag}{}{}\n{sample}\n{}",
            Self::FAILURES,
            self.failures,
            self.sample_path
        ));
        harvest.send(vec![Event::Finished { item: folder, stamp }]).await
    }

    /// If the page has none of the folder's previous entries, returns the URL of one previous entry.
    pub(super) fn lost_entry(&self, page: &Page) -> Option<Url> {
        let entries = page.entries();
        if self.sample.is_empty()
            || self.sample.iter().any(|hash| entries.contains_key(hash))
            || self.failures >= MAX_UNCONFIRMED_LISTINGS
        {
            return None;
        }
        let mut url = page.here.clone();
        url.path_segments_mut().ok()?.pop_if_empty().extend(self.sample_path.split('/'));
        Some(url)
    }

    pub(super) fn anomaly(&self, page: &Page) -> Option<Anomaly> {
        if self.had_entries && !page.has_entries && !page.is_index {
            return Some(Anomaly::AnotherPage);
        }
        (self.had_end_tag && !page.has_end_tag && !self.is_change_permanent()).then_some(Anomaly::NoEndTag)
    }

    pub(super) fn after_failure(self) -> Self {
        Self { failures: self.failures.saturating_add(1), ..self }
    }

    pub(super) fn after(page: &Page) -> Self {
        let entries = page.entries();
        Self {
            had_entries: page.has_entries,
            had_end_tag: page.has_end_tag,
            failures: 0,
            sample: entries.keys().take(SAMPLE_SIZE).copied().collect(),
            sample_path: entries.into_values().next().unwrap_or_default(),
        }
    }

    /// Whether the listing has failed so often that the failure is not transient.
    pub(super) fn is_change_permanent(&self) -> bool {
        self.failures >= MAX_ANOMALOUS_LISTINGS
    }
}
