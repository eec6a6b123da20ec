//! The URL template of a description document.

use isobroker_model::seams::Cause;
use isobroker_model::uri::encode_component;
use isobroker_model::xml::Element;
use url::Url;

use crate::simple_query::SupportedParameters;

/// The feeds that are read, best first.
const MEDIA_TYPES: [&str; 3] = ["application/atom+xml", "application/rss+xml", "application/geo+json"];
const EXTENSIONS: [(&str, &str); 2] = [("/extensions/geo/", "geo"), ("/extensions/time/", "time")];
const ALWAYS: [(&str, &str); 3] =
    [("language", "*"), ("inputEncoding", "UTF-8"), ("outputEncoding", "UTF-8")];
const PAGING: [&str; 4] = ["searchTerms", "count", "startIndex", "startPage"];

#[derive(Clone, Debug)]
pub(super) struct Template {
    pub(super) title: Option<String>,
    /// The template, with the document's namespace prefixes replaced by the standard ones.
    text: String,
    base: Url,
    pub(super) first_index: u64,
    pub(super) first_page: u64,
}

/// Replaces each `{name}`; `fill` is also told whether it is optional.
fn replaced(text: &str, mut fill: impl FnMut(&str, bool) -> String) -> String {
    let mut pieces = text.split('{');
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(start, |done, piece| {
        let (name, rest) = piece.split_once('}').unwrap_or((piece, ""));
        done + &fill(name.trim_end_matches('?'), name.ends_with('?')) + rest
    })
}

impl Template {
    /// A feed that takes no parameters.
    pub(super) fn fixed(url: Url, title: Option<String>) -> Self {
        Self { title, text: url.as_str().replace('{', "%7B"), base: url, first_index: 1, first_page: 1 }
    }

    pub(super) fn read(description: Element<'_>, base: Url) -> Result<Self, Cause> {
        let usable = |url: Element<'_>| {
            let is_get = url.attribute("method").is_none_or(|method| method.eq_ignore_ascii_case("get"));
            let has_results = url
                .attribute("rel")
                .is_none_or(|rel| rel.split(' ').any(|it| it == "results" || it == "collection"));
            let mut can_be_filled = is_get && has_results;
            let text = replaced(url.attribute("template")?, |name, is_optional| {
                let (prefix, local) = name.split_once(':').unwrap_or(("", name));
                let namespace = url.resolve_prefix(Some(prefix)).unwrap_or_default();
                let name = match EXTENSIONS.iter().find(|(path, _)| namespace.contains(path)) {
                    Some((_, usual)) => format!("{usual}:{local}"),
                    None if namespace.contains("/spec/opensearch/1.1") => local.to_owned(),
                    None => name.to_owned(),
                };
                if let Some((_, value)) = ALWAYS.iter().find(|(known, _)| *known == name && !is_optional) {
                    return (*value).to_owned();
                }
                can_be_filled &= is_optional
                    || PAGING.contains(&name.as_str())
                    || name.starts_with("geo:")
                    || name.starts_with("time:");
                format!("{{{name}}}")
            });
            let first = |name| url.attribute(name).and_then(|offset| offset.parse().ok()).unwrap_or(1);
            let title = description.text_of("LongName").or_else(|| description.text_of("ShortName"));
            can_be_filled.then(|| Self {
                title,
                text,
                base: base.clone(),
                first_index: first("indexOffset"),
                first_page: first("pageOffset"),
            })
        };
        let of_type = |wanted: &str| {
            description
                .all("Url")
                .filter(|url| url.attribute("type").is_some_and(|kind| kind.starts_with(wanted)))
                .find_map(usable)
        };
        MEDIA_TYPES.into_iter().find_map(of_type).ok_or_else(|| {
            "the OpenSearch description has no template for Atom, RSS or GeoJSON that can be filled in".into()
        })
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.text.contains(&format!("{{{name}}}"))
    }

    pub(super) fn supported_parameters(&self) -> SupportedParameters {
        let period = self.has("time:start") && self.has("time:end");
        SupportedParameters {
            words: self.has("searchTerms"),
            several_words: true,
            bounds: self.has("geo:box"),
            period,
        }
    }

    /// Parameters that get no value are left out.
    pub(super) fn url(&self, values: &[(&str, Option<&str>)]) -> Option<Url> {
        let value = |name: &str| values.iter().find(|(known, _)| *known == name)?.1;
        let fill = |text: &str| {
            replaced(text, |name, _| encode_component(value(name).unwrap_or_default()).into_owned())
        };
        let (path, query) = self.text.split_once('?').unwrap_or((&self.text, ""));
        // Some servers list everything only if the search terms are there, and empty.
        let is_wanted = |pair: &&str| {
            !pair.is_empty()
                && (!pair.ends_with('}') || pair.ends_with("{searchTerms}") || !fill(pair).ends_with('='))
        };
        let pairs: Vec<_> = query.split('&').filter(is_wanted).map(fill).collect();
        let mut url = self.base.join(&fill(path)).ok()?;
        url.set_query(Some(pairs.join("&")).filter(|query| !query.is_empty()).as_deref());
        Some(url)
    }
}
