//! Why a value or a table of the config is invalid. [`super::ConfigError`] adds the file and the line.

use isobroker_accessors::LocationError;
use isobroker_model::query::FilterError;

use super::MAX_NESTING_DEPTH;
use super::cluster::MAX_PREFIX_LENGTH;

/// A value that cannot be parsed.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ValueError {
    #[error("the name `{0}` is reserved for records that are published by transaction")]
    ReservedName(String),
    /// `noun` is "source" or "view".
    #[error(
        "`{name}` cannot name a {noun}; start with a letter or digit, and use only a-z, A-Z, 0-9, `-`, `_` and `.`"
    )]
    Name { name: String, noun: &'static str },
    #[error("`{0}` is not an address such as 127.0.0.1:8080")]
    Listen(String),
    /// The value is not shown, because it may contain a password.
    #[error("the base URL must be like https://catalogue.example.org/broker, without user or query")]
    BaseUrl,
    #[error(r#"`{0}` is not a length of time such as "30s", "15m", "6h" or "2d""#)]
    Interval(String),
    #[error(r#"{0}, or "never""#)]
    IntervalOrNever(Box<Self>),
    /// The value is not shown, because it may be the secret itself.
    #[error("this key takes the name of a variable, such as SDI_PASSWORD")]
    Variable,
    #[error("`{0}` is not an address or a network such as 10.0.0.0/8")]
    Network(String),
    #[error(r#"`{written}` is not a cron line such as "0 3 * * *": {cause}"#)]
    Cron { written: String, cause: croner::errors::CronError },
}

/// A setting that has the right type, but cannot be used.
#[derive(Debug, thiserror::Error)]
pub(crate) enum SettingError {
    #[error(transparent)]
    Value(#[from] ValueError),

    #[error("source `{name}`: {cause}")]
    InSource { name: String, cause: Box<Self> },
    #[error("there are two sources named `{0}`")]
    DuplicateSource(String),
    #[error("`{written}` is not a type of source; the types are {known}")]
    UnknownType { written: String, known: String },
    #[error("a live source needs a URL, and one of the types {live_types}")]
    CannotBeLive { live_types: String },
    #[error(r#"`{key}` must be "{}" or "{}""#, choices[0], choices[1])]
    Choice { key: &'static str, choices: [&'static str; 2] },
    #[error("give `every` or `cron`, not both")]
    TwoSchedules,
    #[error("give `token_env`, or `username` and `password_env`, not both")]
    TwoCredentials,
    #[error("`url` cannot be used: {0}")]
    Url(LocationError),
    #[error("`filter` cannot be used: {0}")]
    Filter(FilterError),
    #[error("`ca_file`: {0}")]
    CaFile(std::io::Error),
    #[error(r#"`proxy` must be "none", or a URL such as http://proxy.example.org:3128"#)]
    Proxy,

    #[error("view `{name}`: `filter` cannot be used: {cause}")]
    ViewFilter { name: String, cause: FilterError },
    #[error("there are two views named `{0}`")]
    DuplicateView(String),

    #[error("`urls` is missing")]
    NoClusterUrls,
    #[error("`urls` must be addresses such as http://127.0.0.1:9200")]
    ClusterUrls,
    #[error(
        "`prefix` must start with a letter or digit, and have at most {MAX_PREFIX_LENGTH} of a-z, 0-9, `-`, `_` and `.`"
    )]
    ClusterPrefix,
    #[error("`lease` must be at least 1s")]
    LeaseTooShort,

    #[error("`languages` needs at least one language")]
    NoLanguage,
    #[error("every key of [limits] must be at least 1")]
    ZeroLimit,
    #[error("`document_depth` and `filter_depth` can be at most {MAX_NESTING_DEPTH}")]
    DepthLimit,

    #[error("a [[reconcile.rule]] needs a field, and a threshold above 0 and at most 1")]
    ReconcileRule,
    #[error("[reconcile] same: {0} and {1} are identical, are of two kinds, or are under `different` too")]
    ForcedLink(String, String),
}
