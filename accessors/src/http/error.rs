use std::time::Duration;

/// Why a request gave no usable reply.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FetchError {
    #[error("cannot connect: {0}")]
    Connect(String),
    #[error("no answer within the timeout of {0:?}")]
    Timeout(Duration),
    #[error("the transfer broke off: {0}")]
    Transfer(String),
    #[error("the server answers HTTP {0}")]
    Status(u16),
    /// The server answered 429 or 503 with `Retry-After`, to this request or an earlier one, and we wait no longer.
    #[error("the server answers HTTP {status}, and asks for a pause of {} s", wait.as_secs_f64().ceil())]
    #[non_exhaustive]
    Overloaded { status: u16, wait: Duration },
    #[error("it leads to {0}, which is a local file or a private address that is not configured")]
    Forbidden(String),
    #[error("it redirects too often, or to no valid address")]
    Redirects,
    #[error("it is larger than the limit document_bytes ({0})")]
    TooLarge(u64),
    #[error("it cannot be kept in a temporary file: {0}")]
    Spool(#[from] std::io::Error),
}

impl FetchError {
    /// Whether the server asks for fewer requests: by 429, or by 503 with `Retry-After`.
    pub fn is_overload(&self) -> bool {
        matches!(self, Self::Status(429) | Self::Overloaded { .. })
    }

    /// Whether no other request to that address would do better.
    pub(crate) fn is_unreachable(&self) -> bool {
        matches!(self, Self::Connect(_))
    }
}

impl From<reqwest::Error> for FetchError {
    fn from(error: reqwest::Error) -> Self {
        let is_connect = error.is_connect() || error.is_builder();
        // The URL may hold a secret, and the innermost cause is the one that tells something.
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
