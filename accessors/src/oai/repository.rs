//! A repository's description of itself.

use isobroker_model::formats::{Format, ReadError};
use isobroker_model::seams::AccessError;
use isobroker_model::xml::Element;
use url::Url;

use crate::http::with_parameters;
use crate::{FetchError, Fetcher, Request};

pub(super) const DUBLIN_CORE: &str = "oai_dc";
const KEYS: [&str; 7] = ["verb", "metadataPrefix", "set", "from", "until", "identifier", "resumptionToken"];

#[derive(Clone)]
pub(super) struct Repository {
    pub(super) fetcher: Fetcher,
}

#[derive(Default)]
pub(super) struct Identity {
    pub(super) name: Option<String>,
    pub(super) knows_seconds: bool,
    /// `deletedRecord` is `no`: a deleted record just vanishes.
    pub(super) hides_deletions: bool,
}

impl Repository {
    pub(super) fn url(&self, verb: &str, parameters: &[(&str, &str)]) -> Url {
        with_parameters(self.fetcher.home(), &KEYS, &[&[("verb", verb)], parameters].concat())
    }

    pub(super) fn record_url(&self, identifier: &str, prefix: &str) -> Url {
        self.url("GetRecord", &[("identifier", identifier), ("metadataPrefix", prefix)])
    }

    pub(super) async fn identify(&self, once: bool) -> Result<Identity, AccessError> {
        let request = Request::get(self.url("Identify", &[]));
        let request = if once { request.once() } else { request };
        let read = |root: Element<'_>| {
            let identify = root
                .child("Identify")
                .ok_or_else(|| format!("the answer is <{}>, not an Identify reply", root.name()))?;
            Ok(Identity {
                name: identify.text_of("repositoryName"),
                knows_seconds: identify
                    .text_of("granularity")
                    .is_some_and(|granularity| granularity.contains('T')),
                hides_deletions: identify
                    .text_of("deletedRecord")
                    .is_some_and(|policy| policy.eq_ignore_ascii_case("no")),
            })
        };
        self.fetcher.read(&request, read).await
    }

    /// The prefixes of the formats that we read, richest first.
    pub(super) async fn prefixes(&self) -> Result<Vec<String>, AccessError> {
        let read = |root: Element<'_>| {
            let formats = root.child("ListMetadataFormats").ok_or("the answer is not a list of formats")?;
            let mut known: Vec<_> = formats.all("metadataFormat").filter_map(rank).collect();
            known.sort_by_key(|(richness, _)| std::cmp::Reverse(*richness));
            Ok(known.into_iter().map(|(_, prefix)| prefix).collect())
        };
        self.fetcher.read(&Request::get(self.url("ListMetadataFormats", &[])), read).await
    }
}

fn rank(offered: Element<'_>) -> Option<(u8, String)> {
    let prefix = offered.text_of("metadataPrefix")?;
    let by_namespace = ["metadataNamespace", "schema"]
        .into_iter()
        .find_map(|name| Format::of_namespace(&offered.text_of(name)?));
    let richness = match (prefix.to_ascii_lowercase().as_str(), by_namespace) {
        // Several prefixes may claim the Dublin Core namespace. Only `oai_dc` is certain to be that format.
        (DUBLIN_CORE, _) => Format::OaiDc.richness(),
        (_, Some(Format::OaiDc)) => 0,
        (_, Some(format)) => format.richness(),
        ("iso19139" | "iso" | "gmd", None) => Format::Iso19139.richness(),
        ("qdc" | "oai_qdc" | "dcterms" | "nsdl_dc", None) => Format::CswRecord.richness(),
        _ => return None,
    };
    Some((richness, prefix))
}

/// The code of the OAI-PMH error that a request ended in.
pub(super) fn error_code(error: &AccessError) -> Option<&str> {
    let AccessError::Source { cause, .. } = error else { return None };
    match cause.downcast_ref() {
        Some(ReadError::Fault(fault)) => Some(&fault.code),
        _ => None,
    }
}

/// Whether the repository does not offer what was asked for, as opposed to failing at it.
pub(super) fn is_refusal(error: &AccessError) -> bool {
    let AccessError::Source { cause, .. } = error else { return false };
    error_code(error).is_some()
        || matches!(cause.downcast_ref(), Some(FetchError::Status(400 | 404 | 405 | 501)))
}

/// Turns a refusal into `None`. Some repositories support little more than ListRecords, which is enough.
pub(super) fn unless_refused<T>(result: Result<T, AccessError>) -> Result<Option<T>, AccessError> {
    match result {
        Err(error) if is_refusal(&error) => Ok(None),
        other => other.map(Some),
    }
}
