use std::fs::{self, Metadata};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use async_trait::async_trait;
use isobroker_model::Limits;
use isobroker_model::formats::Unreadable;
use isobroker_model::seams::{AccessError, Accessor, Event, Harvest, HeldItem, Listing, Presence};
use walkdir::WalkDir;

use super::file::{self, ExpectedContent, File};
use super::linker::{History, Known, Linker};
use crate::completeness::Completeness;
use crate::outbox::{Outbox, blocking, pump, unreadable};

const FILE_BATCH_SIZE: usize = 2048;
/// File times can be as coarse as two seconds, so a file that changed more recently gets no stamp.
const MIN_AGE_FOR_STAMP: Duration = Duration::from_secs(2);

pub(super) struct LocalFolder {
    pub(super) root: PathBuf,
    /// Empty means all files.
    pub(super) files: Vec<PathBuf>,
    pub(super) limits: Limits,
}

struct Found {
    path: PathBuf,
    file: File,
}

/// A resumable traversal of the folder.
struct Walk {
    root: PathBuf,
    entries: walkdir::IntoIter,
    /// Whether the files were named one by one, and so are all meant to be metadata.
    is_chosen: bool,
    completeness: Completeness,
}

impl Walk {
    fn next_files(&mut self) -> Vec<Found> {
        let mut files = Vec::new();
        while files.len() < FILE_BATCH_SIZE
            && let Some(entry) = self.entries.next()
        {
            match entry {
                Ok(entry) if entry.file_type().is_dir() => {
                    if entry.depth() > 0 && is_hidden(entry.path()) {
                        self.entries.skip_current_dir();
                    }
                }
                Ok(entry) if entry.file_type().is_file() => files.extend(self.found(entry.path())),
                Ok(_) => {}
                // A link back to a folder above adds nothing.
                Err(error) if error.loop_ancestor().is_some() => {}
                Err(error) if error.depth() > 0 && error.path().is_some_and(is_hidden) => {}
                // A dangling link to metadata is reported when it is opened. Any other dangling link may have been a
                // folder.
                Err(error) => {
                    let link =
                        error.path().filter(|path| path.is_symlink()).and_then(|link| self.found(link));
                    match link.filter(|link| link.file.expected_content == ExpectedContent::Metadata) {
                        Some(link) => files.push(link),
                        None => self.completeness.gap(error),
                    }
                }
            }
        }
        files
    }

    fn found(&self, path: &Path) -> Option<Found> {
        let name = path.file_name()?.to_string_lossy();
        let (item, expected_content) = match path.strip_prefix(&self.root).ok().filter(|_| path != self.root)
        {
            Some(relative) => (
                relative.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/"),
                if self.is_chosen { ExpectedContent::Metadata } else { file::expected_content(&name)? },
            ),
            None => (name.into_owned(), ExpectedContent::Metadata),
        };
        let stamp = fs::metadata(path).ok().as_ref().and_then(stamp);
        Some(Found {
            path: path.to_owned(),
            file: File { item, expected_content, stamp, url: None, history: History::NoCerif },
        })
    }
}

fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.'))
}

/// A hash of the file's size and times. `None` if the file has only just changed.
fn stamp(metadata: &Metadata) -> Option<String> {
    let modified = metadata.modified().ok()?;
    // The time of the last change to the inode catches copies that keep the time of modification.
    #[cfg(unix)]
    let changed = {
        use std::os::unix::fs::MetadataExt;
        (metadata.ctime(), metadata.ctime_nsec())
    };
    #[cfg(not(unix))]
    let changed = (0, 0);
    let is_old_enough = modified.elapsed().is_ok_and(|age| age >= MIN_AGE_FOR_STAMP);
    let modified = modified.duration_since(UNIX_EPOCH).unwrap_or_default().as_nanos();
    is_old_enough.then(|| {
        format!(
            "{:x}",
            xxhash_rust::xxh3::xxh3_64(format!("{} {modified} {changed:?}", metadata.len()).as_bytes())
        )
    })
}

fn read(found: Found, limits: Limits, linker: &Linker, outbox: &mut Outbox) {
    match crate::gzip::open(&found.path, limits) {
        Ok(content) => found.file.read(content, limits, linker, outbox),
        Err(error) => {
            linker.note_failure(found.file.history);
            outbox.extend(unreadable(found.file.item, Unreadable::because(error)));
        }
    }
}

impl LocalFolder {
    /// Reads the files that changed. Returns the unchanged ones that hold CERIF.
    async fn read_changed(
        &self,
        files: Vec<Found>,
        linker: &Linker,
        harvest: &dyn Harvest,
    ) -> Result<Vec<Found>, AccessError> {
        let items: Vec<_> = files.iter().map(|found| found.file.item.clone()).collect();
        let known = Known::of(&items, harvest).await?;
        let limits = self.limits;
        let linker = linker.clone();
        pump(harvest, move |outbox| {
            let mut waiting = Vec::new();
            for (mut found, known) in files.into_iter().zip(known) {
                let is_same = known.stamp.is_some() && known.stamp == found.file.stamp;
                found.file.history = known.history(found.file.stamp.as_deref());
                if !outbox.is_open() {
                    break;
                }
                if !is_same {
                    read(found, limits, &linker, outbox);
                } else if found.file.history == History::SameCerif {
                    waiting.push(found);
                } else {
                    outbox.push(Event::Unchanged { item: found.file.item });
                }
            }
            waiting
        })
        .await
    }
}

#[async_trait]
impl Accessor for LocalFolder {
    async fn harvest(&self, harvest: &dyn Harvest) -> Result<Listing, AccessError> {
        tokio::fs::metadata(&self.root).await.map_err(|error| AccessError::at(self.root.display(), error))?;
        let entries = WalkDir::new(&self.root).follow_links(true).into_iter();
        let mut walk = Walk {
            root: self.root.clone(),
            entries,
            is_chosen: !self.files.is_empty(),
            completeness: Completeness::default(),
        };
        let linker = Linker::default();
        let chosen = self.files.iter().filter_map(|path| walk.found(path)).collect();
        let mut waiting = self.read_changed(chosen, &linker, harvest).await?;
        while !walk.is_chosen {
            let files;
            (files, walk) = blocking(move || (walk.next_files(), walk)).await?;
            if files.is_empty() {
                break;
            }
            waiting.extend(self.read_changed(files, &linker, harvest).await?);
        }
        if !linker
            .report_if_unchanged(waiting.iter().map(|found| (&found.file.item, &found.file.stamp)), harvest)
            .await?
        {
            let limits = self.limits;
            let linker = linker.clone();
            pump(harvest, move |outbox| {
                waiting.into_iter().for_each(|found| read(found, limits, &linker, outbox))
            })
            .await?;
        }
        linker.finish(walk.completeness, harvest).await
    }

    async fn look_up(&self, item: &HeldItem, _harvest: &dyn Harvest) -> Result<Presence, AccessError> {
        let path = self.root.join(&item.name);
        let root = self.root.clone();
        blocking(move || {
            // A dangling link may point to a disk that is not mounted.
            let is_cut_off = path.ancestors().any(|above| above.is_symlink() && !above.exists());
            match fs::metadata(&path) {
                Ok(_) => Presence::Found,
                Err(error) if error.kind() == ErrorKind::NotFound && root.is_dir() && !is_cut_off => {
                    Presence::NotThere
                }
                Err(_) => Presence::Unsupported,
            }
        })
        .await
    }

    async fn probe(&self) -> Result<String, AccessError> {
        let root = self.root.clone();
        let limits = self.limits;
        let described = blocking(move || -> Result<_, isobroker_model::seams::Cause> {
            if fs::metadata(&root)?.is_dir() {
                Ok(format!("a folder of {} entries", fs::read_dir(&root)?.count()))
            } else {
                Ok(file::probe(crate::gzip::open(&root, limits)?, limits)?)
            }
        });
        described.await?.map_err(|cause| AccessError::at(self.root.display(), cause))
    }
}
