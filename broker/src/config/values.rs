//! Values that are checked as they are read, so that an error can name its line.

use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Deserializer};

macro_rules! read_from_text {
    ($($type:ty),*) => {$(
        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.trim().parse().map_err(serde::de::Error::custom)
            }
        }
    )*};
}
read_from_text!(Name, Listen, BaseUrl, Interval, IntervalOrNever, CronLine, Variable, Network);

/// The name of a source. It stands in identifiers and URLs.
#[derive(Clone, Debug)]
pub(crate) struct Name(pub(crate) String);

impl Name {
    pub(crate) fn is_allowed(c: char) -> bool {
        c.is_ascii_alphanumeric() || "-_.".contains(c)
    }
}

impl FromStr for Name {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name.starts_with(|c: char| c.is_ascii_alphanumeric()) && name.chars().all(Self::is_allowed) {
            true if name == crate::config::PUBLISHED => {
                Err(format!("the name `{name}` is kept for records that come by transaction"))
            }
            true => Ok(Self(name.to_owned())),
            false => Err(format!(
                "`{name}` cannot name a source; start with a letter or digit, and use only a-z, A-Z, 0-9, `-`, `_` and `.`"
            )),
        }
    }
}

/// A host and a port.
#[derive(Clone, Debug)]
pub(crate) struct Listen(pub(crate) String);

impl FromStr for Listen {
    type Err = String;

    fn from_str(address: &str) -> Result<Self, String> {
        let (host, port) = address.rsplit_once(':').unwrap_or(("127.0.0.1", address));
        match port.parse::<u16>() {
            Ok(port) if !host.contains('/') => {
                Ok(Self(format!("{}:{port}", if host.is_empty() { "0.0.0.0" } else { host })))
            }
            _ => Err(format!("`{address}` is not an address such as 127.0.0.1:8080")),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct BaseUrl(pub(crate) url::Url);

impl FromStr for BaseUrl {
    type Err = String;

    fn from_str(written: &str) -> Result<Self, String> {
        let is_plain = |url: &url::Url| {
            matches!(url.scheme(), "http" | "https")
                && url.query().is_none()
                && url.fragment().is_none()
                && url.username().is_empty()
        };
        let url = url::Url::parse(written).ok().filter(is_plain);
        url.map(Self).ok_or_else(|| {
            "the base URL must be like https://catalogue.example.org/broker, without user or query".to_owned()
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Interval(pub(crate) Duration);

impl FromStr for Interval {
    type Err = String;

    fn from_str(written: &str) -> Result<Self, String> {
        const TEN_YEARS: Duration = Duration::from_secs(10 * 366 * 86_400);
        // To humantime `M` is a month, and people who write `30M` mean minutes.
        let duration = humantime::parse_duration(&written.to_lowercase())
            .ok()
            .filter(|it| !it.is_zero() && *it <= TEN_YEARS);
        duration.map(Self).ok_or_else(|| {
            format!("`{written}` is not a length of time such as \"30s\", \"15m\", \"6h\" or \"2d\"")
        })
    }
}

#[derive(Debug)]
pub(super) struct IntervalOrNever(pub(super) Option<Duration>);

impl FromStr for IntervalOrNever {
    type Err = String;

    fn from_str(written: &str) -> Result<Self, String> {
        if written.eq_ignore_ascii_case("never") {
            Ok(Self(None))
        } else {
            written.parse().map(|Interval(time)| Self(Some(time))).map_err(|cause| cause + ", or \"never\"")
        }
    }
}

/// The name of an environment variable.
#[derive(Debug)]
pub(super) struct Variable(pub(super) String);

impl FromStr for Variable {
    type Err = &'static str;

    /// What is written is not shown: it may be the secret itself.
    fn from_str(written: &str) -> Result<Self, Self::Err> {
        let name = written.trim_start_matches('$').trim_matches(['{', '}']);
        let is_name = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        is_name
            .then(|| Self(name.to_owned()))
            .ok_or("this key takes the name of a variable, such as SDI_PASSWORD")
    }
}

#[derive(Debug)]
pub(super) struct Network(pub(super) ipnet::IpNet);

impl FromStr for Network {
    type Err = String;

    fn from_str(written: &str) -> Result<Self, String> {
        let network = written.parse().or_else(|_| written.parse::<std::net::IpAddr>().map(Into::into));
        network
            .map(Self)
            .map_err(|_| format!("`{written}` is not an address or a network such as 10.0.0.0/8"))
    }
}

#[derive(Debug)]
pub(super) struct CronLine(pub(super) Box<croner::Cron>);

impl FromStr for CronLine {
    type Err = String;

    fn from_str(written: &str) -> Result<Self, String> {
        let wrong = |error| format!("`{written}` is not a cron line such as \"0 3 * * *\": {error}");
        let cron: croner::Cron = written.parse().map_err(wrong)?;
        cron.find_next_occurrence(&jiff::ZonedDateTime::now(), false).map_err(wrong)?;
        Ok(Self(Box::new(cron)))
    }
}

/// A text, or a list of texts.
#[derive(Debug, Default)]
pub(super) struct OneOrMany(pub(super) Vec<String>);

impl<'de> Deserialize<'de> for OneOrMany {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "expected a text in quotes, or a list of them")]
        enum Written {
            One(String),
            Many(Vec<String>),
        }
        Ok(Self(match Written::deserialize(deserializer)? {
            Written::One(one) => vec![one],
            Written::Many(many) => many,
        }))
    }
}
