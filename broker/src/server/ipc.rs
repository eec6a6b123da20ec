//! Hands work from a command to the server that has the data folder open.
//!
//! A request is a file in that folder. So write access to the data is the permission, and no port or token is needed.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::join_all;
use isobroker_accessors::Source;
use isobroker_model::seams::{HarvestOptions, RunReport};
use serde::{Deserialize, Serialize};

use super::ServerState;
use crate::ownership::give_to_owner_of;

pub(crate) const POLL_INTERVAL: Duration = Duration::from_millis(100);
const REQUEST: &str = "request";
const REPLY: &str = "reply";

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Request {
    /// `sources` are those of the caller's config. Without names, they and the server's own are harvested.
    Harvest {
        names: Vec<String>,
        sources: Vec<Source>,
        options: HarvestOptions,
    },
    Remove(String),
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Reply {
    Harvested(Vec<(String, RunReport)>),
    Removed(Option<u64>),
    WrongCall(String),
    Failed(String),
}

fn folder(data_dir: &Path) -> PathBuf {
    data_dir.join("requests")
}

/// Writes a file atomically. Only its owner can read it, because a URL may contain a password.
/// It is locked for as long as the returned handle lives.
fn write(path: &Path, content: &impl Serialize) -> io::Result<fs::File> {
    let folder = path.parent().unwrap_or(path);
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    file.write_all(&serde_json::to_vec(content)?)?;
    give_to_owner_of(&fs::metadata(folder)?, file.as_file());
    file.as_file().lock_shared()?;
    file.persist(path).map_err(|error| error.error)
}

/// A request file that waits for a server. Dropping this deletes the request and its reply.
pub(crate) struct PendingRequest {
    path: PathBuf,
    /// Shows that the caller is still waiting.
    _lock: fs::File,
}

impl PendingRequest {
    /// `None` when no server has ever used the folder.
    pub(crate) fn submit(data_dir: &Path, request: &Request) -> io::Result<Option<Self>> {
        let folder = folder(data_dir);
        let path = folder.join(format!("{}-{}", jiff::Timestamp::now().as_nanosecond(), std::process::id()));
        folder
            .is_dir()
            .then(|| write(&path.with_extension(REQUEST), request).map(|lock| Self { path, _lock: lock }))
            .transpose()
    }

    pub(crate) fn reply(&self) -> io::Result<Option<Reply>> {
        match fs::read(self.path.with_extension(REPLY)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Ok(bytes) if bytes.is_empty() => {
                Ok(Some(Reply::Failed("the server could not write its reply; its log says why".to_owned())))
            }
            read => Ok(Some(serde_json::from_slice(&read?)?)),
        }
    }
}

impl Drop for PendingRequest {
    fn drop(&mut self) {
        for extension in [REQUEST, REPLY] {
            let _ = fs::remove_file(self.path.with_extension(extension));
        }
    }
}

/// Answers requests until the harvester stops.
pub(crate) async fn serve(data_dir: PathBuf, state: Arc<ServerState>) {
    let folder = folder(&data_dir);
    let mut answering = tokio::task::JoinSet::new();
    loop {
        let inbox = folder.clone();
        for (path, request) in
            tokio::task::spawn_blocking(move || take_requests(&inbox)).await.unwrap_or_default()
        {
            let state = Arc::clone(&state);
            answering.spawn(async move {
                let reply = match request {
                    Ok(request) => answer(&state, request).await,
                    Err(error) => Reply::Failed(format!("the server cannot read the request: {error}")),
                };
                if let Err(error) = write(&path.with_extension(REPLY), &reply) {
                    tracing::error!("cannot write a reply in {}: {error}", path.display());
                    // An empty file needs no disk space, and ends the command's wait.
                    let _ = fs::File::create(path.with_extension(REPLY));
                }
            });
        }
        while answering.try_join_next().is_some() {}
        if tokio::time::timeout(POLL_INTERVAL, state.scheduler.harvester().stopped()).await.is_ok() {
            answering.join_all().await;
            return;
        }
    }
}

fn take_requests(folder: &Path) -> Vec<(PathBuf, io::Result<Request>)> {
    let listing =
        fs::read_dir(folder).or_else(|_| fs::create_dir_all(folder).and_then(|()| fs::read_dir(folder)));
    let paths = listing.into_iter().flatten().flatten().map(|entry| entry.path());
    let requests = paths
        .filter(|path| path.extension().is_some_and(|extension| extension == REQUEST))
        .filter_map(|path| {
            // The request of a killed command must not run, because it could delete records days later.
            let is_abandoned = fs::File::open(&path).is_ok_and(|file| file.try_lock().is_ok());
            let request = fs::read(&path).and_then(|bytes| Ok(serde_json::from_slice(&bytes)?));
            fs::remove_file(&path).ok().filter(|()| !is_abandoned).map(|()| (path, request))
        });
    requests.collect()
}

async fn answer(state: &ServerState, request: Request) -> Reply {
    let scheduler = &state.scheduler;
    match request {
        Request::Remove(name) => {
            state.forget(&name).await.map_or_else(|error| Reply::Failed(error.to_string()), Reply::Removed)
        }
        Request::Harvest { names, mut sources, options } => {
            let own: Vec<_> = scheduler
                .sources()
                .into_iter()
                .filter(|own| sources.iter().all(|it| it.name != own.name))
                .collect();
            sources.extend(own);
            let run = async |source: Source| {
                let report = scheduler.harvester().run(&source, options).await;
                crate::harvest::log(&source, &report);
                (source.name, report)
            };
            match select(sources, &names) {
                Ok(sources) => {
                    let reports = join_all(sources.into_iter().map(run)).await;
                    scheduler.harvester().reconcile().await;
                    Reply::Harvested(reports)
                }
                Err(error) => Reply::WrongCall(error.to_string()),
            }
        }
    }
}

/// Why the requested sources cannot be harvested.
#[derive(Debug, thiserror::Error)]
pub(crate) enum SelectError {
    #[error("there is no source in the config; add one with `isobroker add URL`")]
    NoSources,
    #[error("there is no source named `{name}`; did you mean `{nearest}`?")]
    Unknown { name: String, nearest: String },
    #[error("`{0}` is a live source, which is asked at each search and not harvested")]
    Live(String),
}

/// The sources with these names, or all of them.
pub(crate) fn select(mut sources: Vec<Source>, names: &[String]) -> Result<Vec<Source>, SelectError> {
    let known = || sources.iter().map(|source| source.name.as_str());
    if sources.is_empty() {
        return Err(SelectError::NoSources);
    }
    if let Some(unknown) = names.iter().find(|name| known().all(|known| known != *name)) {
        let nearest = crate::config::nearest(unknown, known()).unwrap_or_default();
        return Err(SelectError::Unknown { name: unknown.clone(), nearest: nearest.to_owned() });
    }
    if let Some(live) = sources.iter().find(|source| source.is_live && names.contains(&source.name)) {
        return Err(SelectError::Live(live.name.clone()));
    }
    sources.retain(|source| !source.is_live && (names.is_empty() || names.contains(&source.name)));
    Ok(sources)
}
