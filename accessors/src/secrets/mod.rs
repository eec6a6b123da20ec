//! What the operator has configured for a source is secret by its value, and is removed wherever it comes back.

mod guard;
mod parameters;
mod patterns;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, PoisonError, RwLock};

pub(crate) use guard::Guarded;
use parameters::Parameter;
pub(crate) use parameters::public_address;
use percent_encoding::percent_decode_str;
use regex::Regex;
use url::Url;

use crate::{Location, Proxy, Source};

/// Stands where a secret was, outside the query of an address.
const MASK: &str = "REDACTED";
/// A shorter value would be found by chance in other text.
const SHORTEST_KEY: usize = 8;
const SHORTEST_WORD_AS_KEY: usize = 12;
const SHORTEST_IN_MESSAGE: usize = 4;
/// Headers whose values say what is wanted, and are no credentials.
const PUBLIC_HEADERS: [&str; 9] = [
    "from",
    "accept",
    "accept-language",
    "accept-encoding",
    "user-agent",
    "content-type",
    "host",
    "referer",
    "origin",
];

/// The secrets of the sources that this process has opened, by the names of those.
static IN_USE: RwLock<BTreeMap<String, Arc<Secrets>>> = RwLock::new(BTreeMap::new());

/// A text without the secrets of any source that this process has opened. It is for logs and traces.
pub fn hide_secrets(text: &str) -> Cow<'_, str> {
    let in_use = IN_USE.read().unwrap_or_else(PoisonError::into_inner);
    in_use
        .values()
        .fold(text.into(), |text, secrets| secrets.remove_from_document(&text).map_or(text, Cow::Owned))
}

/// Whether a value is unlikely to stand in a record for any other reason: it is no word, phrase, date or address.
fn looks_like_key(value: &str) -> bool {
    let rest = value.strip_prefix(char::is_uppercase).unwrap_or(value);
    let is_word = rest.chars().all(char::is_lowercase);
    let is_phrase = value.contains(' ') && value.chars().all(|c| c.is_alphabetic() || c == ' ');
    let is_date =
        value.get(..10).is_some_and(|day| day.parse::<jiff::civil::Date>().is_ok() && day.contains('-'));
    value.chars().count() >= SHORTEST_KEY && !is_word && !is_phrase && !is_date && !value.contains("://")
}

/// Whether a value is a name such as `noaa_ncei` or `sentinel-2-l2a`: words, and short codes between them.
fn is_compound_name(value: &str) -> bool {
    const LONGEST_CODE: usize = 4;
    let is_word = |part: &str| {
        part.len() >= LONGEST_CODE
            && part.strip_prefix(char::is_uppercase).unwrap_or(part).chars().all(char::is_lowercase)
    };
    let parts = || value.split(['-', '_', '.']);
    parts().any(is_word)
        && parts().all(|part| is_word(part) || part.len() <= LONGEST_CODE)
        && !parameters::is_named_as_secret(value)
}

/// What is looked for, before it is compiled.
#[derive(Default)]
struct Wanted {
    /// Parameters that are removed from any address.
    keys: Vec<String>,
    /// Parameters with everyday values, such as `catalogue=main`. Another server may use them too.
    own_parameters: Vec<String>,
    /// All hidden parameters, with any value: a message may be cut in the middle of one.
    names: Vec<String>,
    values: BTreeSet<String>,
    /// Values that only look like keys. They may as well name a collection, and stand in identifiers.
    likely_keys: BTreeSet<String>,
    /// Values that are masked only in messages, where a wrong mask does no harm.
    words: BTreeSet<String>,
    fingerprints: BTreeSet<String>,
}

/// The secrets of one source, ready to be removed from texts.
///
/// ```
/// use isobroker_accessors::{Location, Secrets, Source};
///
/// let location = Location::parse("https://example.org/wms?sig=8f3a91c2d7", ".".as_ref())?;
/// let secrets = Secrets::of(&Source::new("maps", location));
/// let link = "https://example.org/wms?sig=8f3a91c2d7&amp;layers=roads";
/// assert_eq!(secrets.remove_from_document(link).as_deref(), Some("https://example.org/wms?layers=roads"));
/// # Ok::<(), isobroker_accessors::LocationError>(())
/// ```
#[derive(Clone, Default)]
pub struct Secrets {
    host: String,
    keys: Option<Regex>,
    own_parameters: Option<Regex>,
    names: Option<Regex>,
    values: Option<Regex>,
    /// Each with its own mask, so that two identifiers stay different.
    likely_keys: Vec<(Regex, String)>,
    words: Option<Regex>,
    fingerprints: BTreeSet<String>,
}

/// A hash that is too short to tell anything of the secret.
fn fingerprint(secret: &str) -> String {
    format!("{:06x}", xxhash_rust::xxh3::xxh3_64(secret.as_bytes()) >> 40)
}

impl Wanted {
    fn note(&mut self, secret: &str) {
        self.fingerprints.insert(fingerprint(secret));
    }

    fn add_value(&mut self, value: &str, is_surely_secret: bool) {
        let length = value.chars().count();
        if is_surely_secret && (looks_like_key(value) || length >= SHORTEST_WORD_AS_KEY) {
            self.note(value);
            self.values.insert(value.to_owned());
        } else if looks_like_key(value) && !is_compound_name(value) {
            self.note(value);
            self.likely_keys.insert(value.to_owned());
        } else if length >= SHORTEST_IN_MESSAGE {
            self.words.insert(value.to_owned());
        }
    }

    fn add_pair(&mut self, Parameter { name, value }: &Parameter) {
        self.note(&format!("{name}={value}"));
        if value.is_empty() {
            return self.keys.push(patterns::spellings(name));
        }
        let is_key = parameters::is_named_as_secret(name) || looks_like_key(value);
        let pairs = if is_key { &mut self.keys } else { &mut self.own_parameters };
        pairs.push(patterns::pair(name, &patterns::spellings(value)));
        self.names.push(patterns::pair(name, patterns::ANY_VALUE));
    }

    fn add_address(&mut self, url: &Url, source: &Source) {
        let public = public_address(url, &source.connection.public_parameters);
        for parameter in parameters::hidden(url, &source.connection.public_parameters) {
            self.add_pair(&parameter);
            let value = if parameter.value.is_empty() { &parameter.name } else { &parameter.value };
            if !public.as_str().contains(value) && !source.name.contains(value) {
                self.add_value(value, parameters::is_named_as_secret(&parameter.name));
            }
        }
        for parameter in parameters::hidden_in_path(url, &source.connection.public_parameters) {
            self.add_value(&parameter.value, true);
        }
        self.add_user(url);
    }

    fn add_header(&mut self, name: &str, value: &str, is_surely_secret: bool) {
        self.add_value(without_scheme(value), is_surely_secret || parameters::is_named_as_secret(name));
        if name.eq_ignore_ascii_case("cookie") {
            for (_, cookie) in value.split(';').filter_map(|pair| pair.split_once('=')) {
                self.add_value(cookie.trim().trim_matches('"'), true);
            }
        }
    }

    fn add_user(&mut self, url: &Url) {
        // A user without a password is how some services take their key.
        let secret = url.password().filter(|password| !password.is_empty()).unwrap_or(url.username());
        self.add_value(&percent_decode_str(secret).decode_utf8_lossy(), true);
    }

    fn compile(self, host: &str) -> Secrets {
        // The longest first, because one secret may begin with another.
        let spelt = |values: &BTreeSet<String>| {
            let mut values: Vec<_> = values.iter().collect();
            values.sort_by_key(|value| std::cmp::Reverse(value.len()));
            values.into_iter().map(|value| patterns::spellings(value)).collect::<Vec<_>>()
        };
        let whole_word = |word: String| format!(r"\b{{start-half}}{word}\b{{end-half}}");
        let mut likely_keys: Vec<_> = self.likely_keys.iter().collect();
        likely_keys.sort_by_key(|value| std::cmp::Reverse(value.len()));
        let with_mask = |value: &String| {
            Some((patterns::any_of(&[patterns::spellings(value)])?, format!("{MASK}-{}", fingerprint(value))))
        };
        Secrets {
            likely_keys: likely_keys.into_iter().filter_map(with_mask).collect(),
            host: host.to_owned(),
            keys: patterns::any_pair(&self.keys),
            own_parameters: patterns::any_pair(&self.own_parameters),
            names: patterns::any_pair(&self.names),
            values: patterns::any_of(&spelt(&self.values)),
            words: patterns::any_of(&spelt(&self.words).into_iter().map(whole_word).collect::<Vec<_>>()),
            fingerprints: self.fingerprints,
        }
    }
}

/// Returns `None` for a text that it leaves as it is.
type Edit<'a> = &'a dyn Fn(&str) -> Option<String>;

/// Applies edits in turn. `None` if none of them changes the text.
fn edited(text: &str, edits: &[Edit<'_>]) -> Option<String> {
    edits.iter().fold(None, |edited: Option<String>, edit| edit(edited.as_deref().unwrap_or(text)).or(edited))
}

fn masked(values: Option<&Regex>, text: &str) -> Option<String> {
    match values?.replace_all(text, MASK) {
        Cow::Owned(masked) => Some(masked),
        Cow::Borrowed(_) => None,
    }
}

impl Secrets {
    /// The values of the source's address that are not public, its credentials, and the values of its headers.
    pub fn of(source: &Source) -> Self {
        let Location::Url(url) = &source.location else { return Self::default() };
        let connection = &source.connection;
        let mut wanted = Wanted::default();
        wanted.add_address(url, source);
        if let Proxy::At(proxy) = &connection.proxy {
            wanted.add_user(proxy);
        }
        let variables = connection.password_env.iter().chain(&connection.token_env);
        let mut values: Vec<_> = variables.filter_map(|name| crate::http::secret(name).ok()).collect();
        values.extend(crate::http::authorization(url, connection).ok().flatten());
        for value in &values {
            wanted.add_value(without_scheme(value), true);
        }
        for (name, value) in &connection.headers {
            if !PUBLIC_HEADERS.contains(&name.to_ascii_lowercase().as_str()) {
                wanted.add_header(name, value, false);
            }
        }
        for (name, variable) in &connection.headers_env {
            if let Ok(value) = crate::http::secret(variable) {
                wanted.add_header(name, &value, true);
            }
        }
        for value in connection.secret_values.0.iter().filter(|value| !value.is_empty()) {
            wanted.note(value);
            wanted.values.insert(value.clone());
        }
        wanted.compile(url.host_str().unwrap_or_default())
    }

    /// The hidden parameters of an address that a record was fetched from. Since the source may have made them up,
    /// as it does for paging, they are removed only from addresses.
    pub fn of_request(url: &Url, public: &[String], only_if_named_as_secret: bool) -> Self {
        let mut wanted = Wanted::default();
        for parameter in parameters::hidden(url, public) {
            if !only_if_named_as_secret || parameters::is_named_as_secret(&parameter.name) {
                wanted.add_pair(&parameter);
            }
        }
        wanted.compile(url.host_str().unwrap_or_default())
    }

    /// Parameters such as `authkey` and `token`, whatever their values.
    pub fn of_usual_names() -> Self {
        let keys = crate::http::SECRET_KEYS.map(|name| patterns::pair(name, patterns::ANY_VALUE));
        Wanted { keys: keys.into(), ..Wanted::default() }.compile("")
    }

    /// The hidden parameters of an address as text, so that two addresses can be compared.
    pub fn hidden_query(url: &Url, public: &[String]) -> String {
        format!("{:?}", parameters::hidden(url, public))
    }

    /// The secrets of a source, which [`hide_secrets`] knows from now on.
    pub(crate) fn put_in_use(source: &Source) -> Arc<Self> {
        let secrets = Arc::new(Self::of(source));
        if !secrets.is_empty() {
            IN_USE
                .write()
                .unwrap_or_else(PoisonError::into_inner)
                .insert(source.name.clone(), Arc::clone(&secrets));
        }
        secrets
    }

    /// Whether there is nothing to remove.
    pub fn is_empty(&self) -> bool {
        [&self.keys, &self.own_parameters, &self.values, &self.words].into_iter().all(Option::is_none)
            && self.likely_keys.is_empty()
    }

    /// A short hash of each secret that is removed from documents.
    pub fn fingerprints(&self) -> &BTreeSet<String> {
        &self.fingerprints
    }

    /// XML, JSON, RDF or plain text without the secrets, and as valid as it was. `None` if it holds none.
    pub fn remove_from_document(&self, text: &str) -> Option<String> {
        let is_own_address = |before: &str| {
            let address =
                before.rsplit(|c: char| c.is_whitespace() || "\"'<>".contains(c)).next().unwrap_or_default();
            !address.contains(':') || names_host(address, &self.host)
        };
        edited(
            text,
            &[
                &|text| patterns::remove_pairs(self.keys.as_ref()?, text, |_| true),
                &|text| patterns::remove_pairs(self.own_parameters.as_ref()?, text, is_own_address),
                &|text| masked(self.values.as_ref(), text),
                &|text| {
                    self.likely_keys.iter().fold(None, |edited: Option<String>, (key, mask)| {
                        patterns::replace_tokens(key, edited.as_deref().unwrap_or(text), mask).or(edited)
                    })
                },
            ],
        )
    }

    /// The same for an error or a warning, from which short and everyday values are removed too.
    pub fn remove_from_message(&self, text: &str) -> Option<String> {
        edited(
            text,
            &[
                &|text| self.remove_from_document(text),
                &|text| patterns::remove_pairs(self.names.as_ref()?, text, |_| true),
                &|text| masked(self.words.as_ref(), text),
            ],
        )
    }
}

/// Whether the host stands in the address as a whole name, after a slash or an `@` in any escaping.
fn names_host(address: &str, host: &str) -> bool {
    let address = address.to_ascii_lowercase();
    address.match_indices(host).any(|(start, _)| {
        let before = &address[..start];
        let after = &address[start + host.len()..];
        ["/", "@", "%2f", "%252f", "%40"].iter().any(|sign| before.ends_with(sign))
            && !after.starts_with(|c: char| c.is_ascii_alphanumeric() || ".-".contains(c))
    })
}

/// The credentials in the value of an `Authorization` header.
fn without_scheme(value: &str) -> &str {
    let is_scheme =
        |word: &str| ["basic", "bearer", "token", "apikey"].iter().any(|it| it.eq_ignore_ascii_case(word));
    value
        .trim()
        .split_once(' ')
        .filter(|(scheme, _)| is_scheme(scheme))
        .map_or(value.trim(), |(_, rest)| rest.trim())
}

/// A short hash of the hidden parameters that may select records, unless there are none.
pub(crate) fn hidden_selection(url: &Url, public: &[String]) -> Option<String> {
    let mut hidden = parameters::hidden(url, public);
    hidden.retain(|parameter| !parameters::is_named_as_secret(&parameter.name));
    let pairs: Vec<_> = hidden.iter().map(|it| format!("{}={}", it.name, it.value)).collect();
    (!pairs.is_empty()).then(|| fingerprint(&pairs.join("&")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn secrets(address: &str) -> Secrets {
        Secrets::of(&Source::new("s", Location::Url(address.parse().unwrap())))
    }

    #[test]
    fn a_key_is_removed_in_every_spelling_and_the_address_stays_valid() {
        let secrets = secrets("http://h/wms?map=a.map&sig=Zq9%2Bx%2F77%3D%3D&tenant=main");
        for (text, cleaned) in [
            ("http://h/wms?sig=Zq9%2Bx%2F77%3D%3D", "http://h/wms"),
            ("http://o/wms?SIG=Zq9+x/77==&amp;map=a.map", "http://o/wms?map=a.map"),
            ("http://h/wms?a=1&amp;sig=Zq9%2bx%2f77%3d%3d&amp;tenant=main&amp;", "http://h/wms?a=1&amp;"),
            (r#""http:\/\/h\/?a=1\u0026sig=Zq9+x\/77==""#, r#""http:\/\/h\/?a=1""#),
            ("?to=http%3A%2F%2Fh%3Fsig%3DZq9%252Bx%252F77%253D%253D%26a%3D1", "?to=http%3A%2F%2Fh%3Fa%3D1"),
            ("http://h/Zq9+x/77==/tiles", "http://h/REDACTED/tiles"),
        ] {
            assert_eq!(secrets.remove_from_document(text).as_deref(), Some(cleaned));
        }
    }

    #[test]
    fn an_everyday_value_stays_in_records_and_in_the_links_of_others() {
        let secrets = secrets("http://h/csw?tenant=groundwater&since=2020-01-31");
        for text in [
            "groundwater since 2020-01-31",
            "http://other/?tenant=groundwater",
            "http://h/?tenant=groundwaters",
        ] {
            assert_eq!(secrets.remove_from_document(text), None);
        }
        assert_eq!(
            secrets.remove_from_message("no tenant groundwater").as_deref(),
            Some("no tenant REDACTED")
        );
        assert_eq!(secrets.remove_from_message("GET /csw?tenant=gro").as_deref(), Some("GET /csw"));
    }

    #[test]
    fn a_value_that_may_be_a_name_does_not_merge_identifiers_or_damage_numbers() {
        let secrets = secrets("http://h/csw?org=noaa_ncei&project=10012345&project=10012346");
        assert_eq!(secrets.remove_from_document("urn:noaa_ncei:1 covers 210012345 m2"), None);
        let [first, second] =
            ["urn:10012345", "urn:10012346"].map(|it| secrets.remove_from_document(it).unwrap());
        assert!(first != second && first.starts_with("urn:REDACTED-"), "{first} {second}");
        assert!(!secrets.remove_from_document("?to=x%3D10012345").unwrap().contains("10012345"));
    }

    #[test]
    fn keys_after_a_semicolon_and_in_cookies_are_secret() {
        let url = "http://h/wms;jsessionid=zq9Path123?service=WMS;key=zq9Query123".parse().unwrap();
        let mut source = Source::new("s", Location::Url(url));
        source.connection.headers.insert("Cookie".to_owned(), "sid=zq9Cookie123; a=b".to_owned());
        let cleaned = Secrets::of(&source).remove_from_document("zq9Path123 zq9Query123 zq9Cookie123 b");
        assert_eq!(cleaned.as_deref(), Some("REDACTED REDACTED REDACTED b"));
        assert!(!source.address().contains("zq9"));
    }

    #[test]
    fn random_keys_never_survive() {
        let mut random = fastrand::Rng::with_seed(16);
        let alphabet: Vec<_> = "abcXYZ019+/=&%-_.~ <\"é".chars().collect();
        for _ in 0..50 {
            let key: String = "K7"
                .chars()
                .chain((0..12).filter_map(|_| random.choice(&alphabet).copied()))
                .chain(['z'])
                .collect();
            let encoded = isobroker_model::uri::encode_component(&key).to_string();
            let secrets = secrets(&format!("http://h/?key={encoded}"));
            let in_xml = key.replace('&', "&amp;").replace('<', "&lt;");
            for spelling in [key.clone(), encoded, in_xml, serde_json::to_string(&key).unwrap()] {
                let cleaned = secrets.remove_from_document(&format!("a {spelling} b")).unwrap();
                assert_eq!(cleaned.replace('"', ""), "a REDACTED b", "{key}");
            }
        }
    }
}
