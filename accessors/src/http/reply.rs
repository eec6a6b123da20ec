use std::time::{Duration, SystemTime};

use isobroker_model::Limits;
use isobroker_model::formats::{Envelope, Part, Parts, ReadError, ServiceFault};
use isobroker_model::seams::Cause;
use isobroker_model::xml::{Element, Fragment};
use reqwest::header::{self, HeaderMap, HeaderName};
use url::Url;

use super::{Body, FetchError, link_header};

/// A resource that changed more recently than this gets no [stamp](Reply::stamp).
const MIN_AGE_FOR_STAMP: Duration = Duration::from_secs(2);

/// A reply of any status.
#[non_exhaustive]
pub struct Reply {
    /// The HTTP status code.
    pub status: u16,
    /// The final URL, after redirects.
    pub url: Url,
    /// The complete body, already downloaded.
    pub body: Body,
    pub(super) headers: HeaderMap,
    pub(super) limits: Limits,
}

impl Reply {
    /// The reply, if its status is 2xx.
    pub fn success(self) -> Result<Self, FetchError> {
        self.failure().map_or(Ok(self), Err)
    }

    fn failure(&self) -> Option<FetchError> {
        (!(200..300).contains(&self.status)).then_some(FetchError::Status(self.status))
    }

    pub(super) fn header(&self, name: HeaderName) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    fn time(&self, name: HeaderName) -> Option<SystemTime> {
        httpdate::parse_http_date(self.header(name)?).ok()
    }

    /// The URL of the next page, from the `Link` header.
    pub fn next_link(&self) -> Option<Url> {
        self.headers.get_all(header::LINK).iter().find_map(|value| {
            self.url.join(link_header::target(&String::from_utf8_lossy(value.as_bytes()), "next")?).ok()
        })
    }

    /// The validators (`ETag` and `Last-Modified`) for a later conditional request.
    ///
    /// Servers derive validators from a time in whole seconds, so a file that has just changed could change again
    /// undetected. Such a file gets no stamp.
    pub fn stamp(&self) -> Option<String> {
        let now = self.time(header::DATE).unwrap_or_else(SystemTime::now);
        let age =
            self.time(header::LAST_MODIFIED).map(|modified| now.duration_since(modified).unwrap_or_default());
        let validators =
            [header::ETAG, header::LAST_MODIFIED].map(|name| self.header(name).unwrap_or_default());
        let usable = validators != ["", ""] && age.is_none_or(|age| age >= MIN_AGE_FOR_STAMP);
        usable.then(|| validators.join("\n"))
    }

    /// Reads a small XML reply whole. A service exception in the body says more than the status, so it takes
    /// precedence. Blocks.
    pub(crate) fn read_root<T>(self, read: impl FnOnce(Element<'_>) -> Result<T, Cause>) -> Result<T, Cause> {
        let failure = self.failure();
        let parsed = Fragment::from_reader(self.body, self.limits).and_then(|mut root| {
            root.parse(|root| match (ServiceFault::of(root), &failure) {
                (Some(fault), _) => Some(Err(ReadError::Fault(fault).into())),
                (None, Some(_)) => None,
                (None, None) => Some(read(root)),
            })
        });
        match (parsed, failure) {
            (Ok(Some(result)), _) => result,
            (Err(error), None) => Err(error.into()),
            _ => Err(FetchError::Status(self.status).into()),
        }
    }

    /// Visits the parts of a list reply until `visit` returns false. Blocks.
    pub(crate) fn read_parts(self, mut visit: impl FnMut(Part) -> bool) -> Result<Envelope, Cause> {
        let failure = self.failure();
        let read = || {
            let mut parts =
                Parts::new(self.body, self.limits)?.at(Some(super::without_credentials(&self.url).as_str()));
            while parts.next().transpose()?.is_some_and(&mut visit) {}
            Ok(parts.envelope().clone())
        };
        match (read(), failure) {
            (Err(fault @ ReadError::Fault(_)), _) | (Err(fault), None) => Err(fault.into()),
            // OAI-PMH's `noRecordsMatch` comes with 422 from some servers.
            (Ok(envelope), failure) if failure.is_none() || self.status < 500 => Ok(envelope),
            _ => Err(FetchError::Status(self.status).into()),
        }
    }
}
