//! Collects the secrets of a source or a URL, and compiles the patterns that find them.

use std::collections::BTreeSet;

use percent_encoding::percent_decode_str;
use url::Url;

use super::fingerprint::fingerprint;
use super::heuristics::{is_compound_name, looks_like_key};
use super::parameters::{self, Parameter, public_address};
use super::{MASK, Secrets, patterns};
use crate::{Location, Proxy, Source};

/// A secret of this length is removed from documents even if it is a plain word.
const MIN_WORD_KEY_LENGTH: usize = 12;
/// A shorter value is not masked even in messages.
const MIN_LENGTH_IN_MESSAGE: usize = 4;
/// Headers whose values describe the request and are not credentials.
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

impl Secrets {
    /// Collects the source's non-public URL parameters, its credentials and its header values.
    pub fn of(source: &Source) -> Self {
        let Location::Url(url) = &source.location else { return Self::default() };
        let connection = &source.connection;
        let mut builder = SecretsBuilder::default();
        builder.add_address(url, source);
        if let Proxy::At(proxy) = &connection.proxy {
            builder.add_user(proxy);
        }
        let variables = connection.password_env.iter().chain(&connection.token_env);
        let mut values: Vec<_> = variables.filter_map(|name| crate::http::secret(name).ok()).collect();
        values.extend(crate::http::authorization(url, connection).ok().flatten());
        for value in &values {
            builder.add_value(without_scheme(value), true);
        }
        for (name, value) in &connection.headers {
            if !PUBLIC_HEADERS.contains(&name.to_ascii_lowercase().as_str()) {
                builder.add_header(name, value, false);
            }
        }
        for (name, variable) in &connection.headers_env {
            if let Ok(value) = crate::http::secret(variable) {
                builder.add_header(name, &value, true);
            }
        }
        for value in connection.secret_values.0.iter().filter(|value| !value.is_empty()) {
            builder.note(value);
            builder.values.insert(value.clone());
        }
        builder.compile(url.host_str().unwrap_or_default())
    }

    /// Collects the hidden parameters of a URL that a record was fetched from. The source may have generated them, for
    /// example for paging, so they are removed only from URLs.
    pub fn of_request(url: &Url, public: &[String], only_if_named_as_secret: bool) -> Self {
        let mut builder = SecretsBuilder::default();
        for parameter in parameters::hidden(url, public) {
            if !only_if_named_as_secret || parameters::is_named_as_secret(&parameter.name) {
                builder.add_pair(&parameter);
            }
        }
        builder.compile(url.host_str().unwrap_or_default())
    }

    /// Parameters such as `authkey` and `token`, whatever their values.
    pub fn of_usual_names() -> Self {
        let keys = crate::http::SECRET_KEYS.map(|name| patterns::pair(name, patterns::ANY_VALUE));
        SecretsBuilder { keys: keys.into(), ..SecretsBuilder::default() }.compile("")
    }
}

/// The strings to search for, before they are compiled to regular expressions.
#[derive(Default)]
struct SecretsBuilder {
    /// Parameters that are removed from any address.
    keys: Vec<String>,
    /// Parameters with common values, such as `catalogue=main`. Another server may use them too.
    own_parameters: Vec<String>,
    /// All hidden parameters, with any value, because a message may be truncated in the middle of a value.
    names: Vec<String>,
    values: BTreeSet<String>,
    /// Values that only look like keys. They may also be collection names that appear in identifiers.
    likely_keys: BTreeSet<String>,
    /// Values that are masked only in messages, where a wrong mask does no harm.
    words: BTreeSet<String>,
    fingerprints: BTreeSet<String>,
}

impl SecretsBuilder {
    fn note(&mut self, secret: &str) {
        self.fingerprints.insert(fingerprint(secret));
    }

    fn add_value(&mut self, value: &str, is_surely_secret: bool) {
        let length = value.chars().count();
        if is_surely_secret && (looks_like_key(value) || length >= MIN_WORD_KEY_LENGTH) {
            self.note(value);
            self.values.insert(value.to_owned());
        } else if looks_like_key(value) && !is_compound_name(value) {
            self.note(value);
            self.likely_keys.insert(value.to_owned());
        } else if length >= MIN_LENGTH_IN_MESSAGE {
            self.words.insert(value.to_owned());
        }
    }

    fn add_pair(&mut self, Parameter { name, value }: &Parameter) {
        self.note(&format!("{name}={value}"));
        if value.is_empty() {
            self.keys.push(patterns::spellings(name));
            return;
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
        // Some services take their key as a user name without a password.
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
