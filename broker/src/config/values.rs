//! Values that are checked as they are read, so that an error can name its line.

use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Deserializer};

use super::invalid::ValueError;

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

/// The name of a source. It appears in identifiers and URLs.
#[derive(Clone, Debug)]
pub(crate) struct Name(pub(crate) String);

impl Name {
    pub(crate) fn is_allowed(c: char) -> bool {
        c.is_ascii_alphanumeric() || "-_.".contains(c)
    }

    /// `noun` says in the error what the name is for.
    pub(super) fn parse_for(noun: &'static str, name: &str) -> Result<Self, ValueError> {
        if !name.starts_with(|c: char| c.is_ascii_alphanumeric()) || !name.chars().all(Self::is_allowed) {
            return Err(ValueError::Name { name: name.to_owned(), noun });
        }
        if name == super::PUBLISHED {
            return Err(ValueError::ReservedName(name.to_owned()));
        }
        Ok(Self(name.to_owned()))
    }
}

impl FromStr for Name {
    type Err = ValueError;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        Self::parse_for("source", name)
    }
}

/// A host and a port.
#[derive(Clone, Debug)]
pub(crate) struct Listen(pub(crate) String);

impl FromStr for Listen {
    type Err = ValueError;

    fn from_str(address: &str) -> Result<Self, Self::Err> {
        let (host, port) = address.rsplit_once(':').unwrap_or(("127.0.0.1", address));
        match port.parse::<u16>() {
            Ok(port) if !host.contains('/') => {
                Ok(Self(format!("{}:{port}", if host.is_empty() { "0.0.0.0" } else { host })))
            }
            _ => Err(ValueError::Listen(address.to_owned())),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct BaseUrl(pub(crate) url::Url);

impl FromStr for BaseUrl {
    type Err = ValueError;

    fn from_str(written: &str) -> Result<Self, Self::Err> {
        let is_plain = |url: &url::Url| {
            matches!(url.scheme(), "http" | "https")
                && url.query().is_none()
                && url.fragment().is_none()
                && url.username().is_empty()
        };
        let url = url::Url::parse(written).ok().filter(is_plain);
        url.map(Self).ok_or(ValueError::BaseUrl)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Interval(pub(crate) Duration);

impl FromStr for Interval {
    type Err = ValueError;

    fn from_str(written: &str) -> Result<Self, Self::Err> {
        const TEN_YEARS: Duration = Duration::from_secs(10 * 366 * 86_400);
        // To humantime `M` is a month, and people who write `30M` mean minutes.
        let duration = humantime::parse_duration(&written.to_lowercase())
            .ok()
            .filter(|it| !it.is_zero() && *it <= TEN_YEARS);
        duration.map(Self).ok_or_else(|| ValueError::Interval(written.to_owned()))
    }
}

#[derive(Debug)]
pub(super) struct IntervalOrNever(pub(super) Option<Duration>);

impl FromStr for IntervalOrNever {
    type Err = ValueError;

    fn from_str(written: &str) -> Result<Self, Self::Err> {
        if written.eq_ignore_ascii_case("never") {
            Ok(Self(None))
        } else {
            let Interval(time) =
                written.parse().map_err(|cause| ValueError::IntervalOrNever(Box::new(cause)))?;
            Ok(Self(Some(time)))
        }
    }
}

/// The name of an environment variable.
#[derive(Debug)]
pub(super) struct Variable(pub(super) String);

impl FromStr for Variable {
    type Err = ValueError;

    fn from_str(written: &str) -> Result<Self, Self::Err> {
        let name = written.trim_start_matches('$').trim_matches(['{', '}']);
        let is_name = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        is_name.then(|| Self(name.to_owned())).ok_or(ValueError::Variable)
    }
}

#[derive(Debug)]
pub(super) struct Network(pub(super) ipnet::IpNet);

impl FromStr for Network {
    type Err = ValueError;

    fn from_str(written: &str) -> Result<Self, Self::Err> {
        let network = written.parse().or_else(|_| written.parse::<std::net::IpAddr>().map(Into::into));
        network.map(Self).map_err(|_| ValueError::Network(written.to_owned()))
    }
}

#[derive(Debug)]
pub(super) struct CronLine(pub(super) Box<croner::Cron>);

impl FromStr for CronLine {
    type Err = ValueError;

    fn from_str(written: &str) -> Result<Self, Self::Err> {
        let wrong = |cause| ValueError::Cron { written: written.to_owned(), cause };
        let cron: croner::Cron = written.parse().map_err(wrong)?;
        cron.find_next_occurrence(&jiff::ZonedDateTime::now(), false).map_err(wrong)?;
        Ok(Self(Box::new(cron)))
    }
}

/// A string, or a list of strings.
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
