use std::path::PathBuf;
use std::time::Duration;

/// Why the connection settings of a source cannot be used. It never contains a secret value.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ConnectionError {
    #[error("this type of source needs an http or https URL")]
    NotHttp,
    #[error("the variable {0} is not set")]
    UnsetVariable(String),
    #[error("the header `{0}` has a name or a value that HTTP does not allow")]
    InvalidHeader(String),
    #[error("ca_file {}: {cause}", path.display())]
    UnreadableCaFile { path: PathBuf, cause: std::io::Error },
    #[error("ca_file {}: the file holds no certificate in PEM form", .0.display())]
    NoCertificate(PathBuf),
}

/// Why a request gave no usable reply.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FetchError {
    /// The connection could not be made, for this reason.
    #[error("cannot connect: {0}")]
    Connect(String),
    /// The server sent nothing for this long.
    #[error("no answer within the timeout of {0:?}")]
    Timeout(Duration),
    /// The transfer was interrupted or too slow, or the body is damaged gzip.
    #[error("the transfer failed: {0}")]
    Transfer(String),
    /// The server answered with this status code, which is not a success.
    #[error("the server answers HTTP {0}")]
    Status(u16),
    /// The server answered 429 or 503 with `Retry-After`, to this request or an earlier one, and the client gave up
    /// waiting.
    #[error("the server answers HTTP {status}, and asks for a pause of {} s", wait.as_secs_f64().ceil())]
    #[non_exhaustive]
    Overloaded {
        /// The status code of the reply that asked for the pause.
        status: u16,
        /// How much longer the server wants the client to wait.
        wait: Duration,
    },
    /// A link or redirect leads to this local file or private address, which is not the configured server.
    #[error("the request leads to {0}, which is a local file or a private address that is not configured")]
    Forbidden(String),
    /// There were too many redirects, or a redirect had no valid target.
    #[error("the server redirects too often, or to no valid address")]
    Redirects,
    /// The body is larger than this number of bytes, before or after decompression.
    #[error("the document is larger than the limit document_bytes ({0})")]
    TooLarge(u64),
    /// The body could not be buffered in a temporary file.
    #[error("the reply cannot be stored in a temporary file: {0}")]
    Spool(#[from] std::io::Error),
}

impl FetchError {
    /// Whether the server asks for fewer requests: by 429, or by 503 with `Retry-After`.
    pub fn is_overload(&self) -> bool {
        matches!(self, Self::Status(429) | Self::Overloaded { .. })
    }

    /// Whether the connection failed, so that any other request to this address would fail too.
    pub(crate) fn is_unreachable(&self) -> bool {
        matches!(self, Self::Connect(_))
    }
}

impl From<reqwest::Error> for FetchError {
    fn from(error: reqwest::Error) -> Self {
        let is_connect = error.is_connect() || error.is_builder();
        // The URL may contain a secret. The innermost cause is the most informative one.
        let error = error.without_url();
        let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |error| error.source());
        match causes.last() {
            Some(cause) if cause.is::<Self>() => match cause.downcast_ref() {
                Some(Self::Forbidden(address)) => Self::Forbidden(address.clone()),
                _ => Self::Connect(cause.to_string()),
            },
            cause if is_connect => Self::Connect(cause.map(ToString::to_string).unwrap_or_default()),
            cause => Self::Transfer(cause.map(ToString::to_string).unwrap_or_default()),
        }
    }
}
