//! Which parameters of a source's address are public.

use url::Url;

use super::heuristics::looks_like_key;

/// The parameters of the protocols that are harvested, and MapServer's `map`. In lower case.
const PUBLIC: &[&str] = &[
    // OGC web services
    "service",
    "request",
    "version",
    "acceptversions",
    "acceptformats",
    "acceptlanguages",
    "sections",
    "updatesequence",
    "language",
    "format",
    "layers",
    "styles",
    "crs",
    "srs",
    "width",
    "height",
    "map",
    // CSW
    "typenames",
    "typename",
    "elementsetname",
    "elementname",
    "resulttype",
    "outputschema",
    "outputformat",
    "startposition",
    "maxrecords",
    "namespace",
    "sortby",
    "constraint",
    "constraintlanguage",
    "constraint_language_version",
    "distributedsearch",
    "hopcount",
    "id",
    "uuid",
    // OAI-PMH
    "verb",
    "metadataprefix",
    "set",
    "from",
    "until",
    "identifier",
    "resumptiontoken",
    // OGC APIs and STAC
    "f",
    "lang",
    "limit",
    "offset",
    "bbox",
    "datetime",
    "q",
    "type",
    "ids",
    "externalids",
    "collection",
    "collections",
    "filter",
    "filter-lang",
    "profile",
    // OpenSearch, with pycsw's switch for it
    "searchterms",
    "parentidentifier",
    "count",
    "startindex",
    "startpage",
    "mode",
    // DCAT, as CKAN serves it
    "page",
    "modified_since",
    "fq",
    "profiles",
    // THREDDS
    "dataset",
];

/// If a parameter name contains one of these words, its value is a key, whatever the value looks like.
const SECRET_WORDS: [&str; 10] =
    ["key", "token", "secret", "pass", "pwd", "auth", "sig", "credential", "session", "ticket"];

/// One `name=value` of a query, decoded.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Parameter {
    pub(super) name: String,
    pub(super) value: String,
}

pub(super) fn is_named_as_secret(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    SECRET_WORDS.iter().any(|word| name.contains(word))
}

fn parse(pair: &str) -> Option<Parameter> {
    let (name, value) = url::form_urlencoded::parse(pair.as_bytes()).next()?;
    Some(Parameter { name: name.into_owned(), value: value.into_owned() })
}

fn is_public(parameter: &Parameter, declared: &[String]) -> bool {
    let name = parameter.name.to_ascii_lowercase();
    // A parameter without a value is either a flag, such as `?wsdl`, or the key itself.
    (parameter.value.is_empty() && !looks_like_key(&parameter.name))
        || PUBLIC.contains(&name.as_str())
        || declared.iter().any(|public| public.eq_ignore_ascii_case(&name))
}

/// The hidden parameters in a part of a query. Some servers also take `;` between parameters.
fn hidden_in(pair: &str, declared: &[String]) -> Vec<Parameter> {
    let whole = parse(pair).filter(|it| !is_public(it, declared));
    whole.into_iter().chain(after_semicolons(pair, declared)).collect()
}

/// A semicolon may also be part of a value, so only what is clearly a key counts.
fn after_semicolons(text: &str, declared: &[String]) -> Vec<Parameter> {
    let is_key = |it: &Parameter| {
        let is_name = it.name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
        is_name && !it.value.is_empty() && (is_named_as_secret(&it.name) || looks_like_key(&it.value))
    };
    text.split(';').skip(1).filter_map(parse).filter(|it| is_key(it) && !is_public(it, declared)).collect()
}

/// The parameters of the query that are neither known nor `declared` to be public.
pub(super) fn hidden(url: &Url, declared: &[String]) -> Vec<Parameter> {
    url.query().unwrap_or_default().split('&').flat_map(|pair| hidden_in(pair, declared)).collect()
}

/// Keys in the path, such as `;jsessionid=…`.
pub(super) fn hidden_in_path(url: &Url, declared: &[String]) -> Vec<Parameter> {
    url.path().split('/').flat_map(|segment| after_semicolons(segment, declared)).collect()
}

/// The address without user, password and hidden parameters.
pub(crate) fn public_address(url: &Url, declared: &[String]) -> Url {
    let mut shown = url.clone();
    if !hidden(url, declared).is_empty() {
        let pairs = url.query().unwrap_or_default().split('&');
        let kept: Vec<_> =
            pairs.filter(|pair| !pair.is_empty() && hidden_in(pair, declared).is_empty()).collect();
        shown.set_query(Some(kept.join("&").as_str()).filter(|query| !query.is_empty()));
    }
    // These fail only for URLs that cannot have credentials.
    let _ = shown.set_username("");
    let _ = shown.set_password(None);
    shown
}
