use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use url::Url;

use crate::{Connection, Quirks, Secrets, secrets};

/// Where a source is. It is shown without credentials, and with only those parameters that are known to be public.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Location {
    /// A file or folder on this machine.
    Path(PathBuf),
    /// A URL. [`Location::parse`] accepts only `http` and `https` here.
    Url(Url),
}

/// Why a string is not a valid [`Location`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LocationError {
    /// The string is empty or only white space.
    #[error("the location is empty")]
    Empty,
    /// The string contains `://` but cannot be parsed as a URL.
    #[error("the location is not a valid URL: {0}")]
    Url(#[from] url::ParseError),
    /// The URL has an unsupported scheme, or is a `file` URL that names another host.
    #[error("`{0}` URLs are not supported; use http, https or a local path")]
    Scheme(String),
}

impl Location {
    /// Reads a URL, or a path that is relative to `base`.
    pub fn parse(written: &str, base: &Path) -> Result<Self, LocationError> {
        let written = written.trim();
        if written.is_empty() {
            return Err(LocationError::Empty);
        }
        if !written.contains("://") {
            let path = base.join(written);
            return Ok(Self::Path(
                path.canonicalize().or_else(|_| std::path::absolute(&path)).unwrap_or(path),
            ));
        }
        let url = Url::parse(written)?;
        match url.scheme() {
            "http" | "https" => Ok(Self::Url(url)),
            "file" => {
                url.to_file_path().map(Self::Path).map_err(|()| LocationError::Scheme("remote file".into()))
            }
            other => Err(LocationError::Scheme(other.to_owned())),
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Path(path) => path.display().fmt(f),
            Self::Url(url) => secrets::public_address(url, &[]).fmt(f),
        }
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The settings of a source that an accessor needs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Source {
    /// The name that identifies the source in the broker.
    pub name: String,
    /// The URL or local path to read from.
    pub location: Location,
    /// The name of the source's [`Protocol`](crate::Protocol). `None` means that the protocol is detected.
    pub kind: Option<String>,
    /// How long to wait for a reply, or for the next part of its body.
    pub timeout: Duration,
    /// How many records to ask for at a time.
    pub page_size: Option<usize>,
    /// The OAI-PMH sets to harvest. Empty means all records.
    pub sets: Vec<String>,
    /// The `metadataPrefix` or `outputSchema` to request instead of the richest one.
    pub format: Option<String>,
    /// The files to read from a local folder, in this order. Empty means all files.
    pub files: Vec<PathBuf>,
    /// Credentials, proxy, TLS and rate settings.
    pub connection: Connection,
    /// Workarounds for this server.
    pub quirks: Quirks,
    /// CQL that a record must meet to be kept.
    pub filter: Option<String>,
    /// Whether the source is queried at each search instead of being harvested.
    pub is_live: bool,
    /// How long live search results are cached.
    pub cache: Duration,
    /// How long one harvest, or one live search, may take.
    pub deadline: Duration,
    /// The interval between full harvests, which find changes and deletions that the source did not report.
    pub full_every: Option<Duration>,
}

impl Source {
    /// Creates a harvested source with default settings, whose protocol is detected.
    pub fn new(name: impl Into<String>, location: Location) -> Self {
        let timeout = Duration::from_secs(30);
        Self {
            name: name.into(),
            location,
            kind: None,
            timeout,
            page_size: None,
            sets: Vec::new(),
            format: None,
            files: Vec::new(),
            connection: Connection::default(),
            quirks: Quirks::default(),
            filter: None,
            is_live: false,
            cache: Duration::from_secs(30),
            deadline: Duration::from_hours(24),
            full_every: Some(Duration::from_hours(7 * 24)),
        }
    }

    /// Whether the source states this type.
    pub(crate) fn has_type(&self, kind: &str) -> bool {
        self.kind.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(kind))
    }

    /// Whether the file name has this extension, which is given in lower case and without the dot.
    pub(crate) fn has_extension(&self, extension: &str) -> bool {
        let path = match &self.location {
            Location::Path(path) => path.to_string_lossy().to_lowercase(),
            Location::Url(url) => url.path().to_lowercase(),
        };
        path.ends_with(&format!(".{extension}"))
    }

    /// The location for display: without secrets, but with the parameters that the source declares public.
    pub fn address(&self) -> String {
        let Location::Url(url) = &self.location else { return self.location.to_string() };
        let address = String::from(secrets::public_address(url, &self.connection.public_parameters));
        if self.connection.secret_values.0.is_empty() && !url.path().contains(';') {
            return address;
        }
        Secrets::of(self).remove_from_document(&address).unwrap_or(address)
    }

    /// The settings that decide which records are harvested, and in what form.
    pub fn selection(&self) -> String {
        let hidden = match &self.location {
            Location::Url(url) => secrets::hidden_selection(url, &self.connection.public_parameters),
            Location::Path(_) => None,
        };
        match (&self.filter, hidden) {
            (filter, Some(hidden)) => serde_json::json!([self.sets, self.format, filter, hidden]),
            (Some(filter), None) => serde_json::json!([self.sets, self.format, filter]),
            (None, None) => serde_json::json!([self.sets, self.format]),
        }
        .to_string()
    }
}
